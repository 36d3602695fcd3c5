{% set plan = library.subject.plan %}
/*
 * {{ name }}: {{ library.subject.about | plain }}
 *
 * Written by battflow. Export it again rather than edit it.
 *
 * Call {{ name }}_init once, and then {{ name }}_step every {{ NAME }}_DT seconds. The caller owns the {{ name }}_t,
 * and may have any number of them. This is C99 with no heap, no recursion and no mutable globals. It needs only the
 * maths library. Do not build it with -ffast-math.
 */
#ifndef {{ NAME }}_H
#define {{ NAME }}_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define {{ NAME }}_DT {{ library.target.real(plan.dt) }}

typedef enum {
{% for status, meaning in statuses.items() %}
    {{ NAME }}_{{ status }}{{ "," if not loop.last }} /* {{ meaning }} */
{% endfor %}
} {{ name }}_status;
{% for kind, fields, about in [
    ("inputs", library.inputs, "Each is held over the step."),
    ("outputs", library.outputs, "At the time of the step's inputs."),
    ("parameters", library.parameters, "These may be changed between any two steps."),
] %}

/* {{ about }} */
typedef struct {
{% for field in fields %}
    {{ field.declaration }}
{% else %}
    char none;
{% endfor %}
} {{ name }}_{{ kind }};
{% endfor %}

/* All that the steps change, to be kept over a power cycle. It holds no pointer, and no parameter. */
typedef struct {
    int64_t counts[{{ library.saving[2] }}];
    {{ real }} numbers[{{ library.saving[3] or 1 }}];
    uint32_t checksum;
} {{ name }}_saved;

/*
 * What follows, up to the functions, is here only so that the caller can own the memory. Two members of {{ name }}_t may
 * be read: k counts the steps, and after a fault, `at` says where it arose, as {{ name }}.md lists.
 */
{% if has_time %}

/* A time as the sum of two floats, since one could not tell the steps of a day apart. */
typedef struct {
    float high, low;
} {{ name }}_time;
{% endif %}
{% if library.structs.overlapping %}

/* A solver is reached by two pointers at once, its own and its diagram's. Without this, GCC 12 may reorder them. */
#ifdef __GNUC__
#define {{ NAME }}_MAY_ALIAS __attribute__((may_alias))
#else
#define {{ NAME }}_MAY_ALIAS
#endif
{% endif %}
{% for struct in structs %}

{{ struct }}
{% endfor %}

/* Sets the state and the parameters to those of the diagram at time 0. */
void {{ name }}_init({{ name }}_t *self);

/* Takes one step. After a fault the outputs are as they were, and the state should be restored or set up afresh. */
{{ name }}_status {{ name }}_step({{ name }}_t *self, const {{ name }}_inputs *inputs, {{ name }}_outputs *outputs);

void {{ name }}_get_parameters(const {{ name }}_t *self, {{ name }}_parameters *parameters);

/* Sets all of them or, if one is out of its range, none. */
{{ name }}_status {{ name }}_set_parameters({{ name }}_t *self, const {{ name }}_parameters *parameters);

void {{ name }}_save(const {{ name }}_t *self, {{ name }}_saved *saved);

/* Call {{ name }}_init first. The steps then go on exactly as they would have. */
{{ name }}_status {{ name }}_restore({{ name }}_t *self, const {{ name }}_saved *saved);

#ifdef __cplusplus
}
#endif

#endif
