{% from "rows.c" import each %}
#include "{{ name }}.c"

static {{ name }}_t the_instance;

#ifdef _WIN32
__declspec(dllexport)
#endif
int64_t enter(int64_t count, const double *given, double *rows, int *status)
{
    static {{ name }}_inputs inputs;
    static {{ name }}_outputs outputs;

    {{ name }}_init(&the_instance);
    for (int64_t row = 0; row < count; row++) {
{{ each(library.inputs, "inputs.{member} = ({type})given[{at}];") }}
        *status = {{ name }}_step(&the_instance, &inputs, &outputs);
        if (*status > {{ NAME }}_FINISHED) {
            return row;
        }
{{ each(library.outputs, "rows[{at}] = outputs.{member};") }}
        given += {{ library.subject.given.shape[1] }};
        rows += {{ library.subject.expected.shape[1] }};
    }
    return count;
}
