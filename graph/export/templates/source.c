/* Written by battflow from the blocks' own Python, which is where to change it. {{ name }}.h says how to use it. */
#include "{{ name }}.h"

#include <math.h>

{{ functions | trim }}
