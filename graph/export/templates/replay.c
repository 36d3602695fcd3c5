{% from "rows.c" import each %}
{% set given, wanted = library.subject.given.shape[1], library.subject.expected.shape[1] %}
/*
 * Written by battflow. It replays rows that the simulation recorded through {{ name }}_step, and compares the outputs.
 * Half way, it saves the state and goes on from a restored one. It returns 0 if every output is close enough.
 *
 *     cc -std=c99 -O2 {{ name }}.c {{ name }}_replay.c -lm -o replay && ./replay
 */
#include <stdio.h>

#include "{{ name }}.h"

enum { ROWS = {{ rows | length }}, INPUTS = {{ given }}, OUTPUTS = {{ wanted }} };

/* The inputs, and then the simulation's outputs. */
static const {{ real }} recorded[][{{ [width, 1] | max }}] = {
{% for row in rows or ["0"] %}
    {{ "{" }}{{ row }}{{ "}" }},
{% endfor %}
};

static const {{ real }} allowed[] = {{ "{" }}{{ allowed }}{{ "}" }};

static void fill_inputs({{ name }}_inputs *inputs, const {{ real }} *row)
{
{{ each(library.inputs, "inputs->{member} = ({type})row[{at}];") or "    (void)inputs, (void)row;\n" }}}

static void read_outputs(const {{ name }}_outputs *outputs, {{ real }} *row)
{
{{ each(library.outputs, "row[{at}] = (" ~ real ~ ")outputs->{member};") or "    (void)outputs, (void)row;\n" }}}

int main(void)
{
    static {{ name }}_t instance;
    static {{ name }}_saved saved;
    static {{ name }}_inputs inputs;
    static {{ name }}_outputs outputs;
    static {{ real }} found[OUTPUTS + 1];

    {{ name }}_init(&instance);
    for (long row = 0; row < ROWS; row++) {
        {{ name }}_status status = {{ NAME }}_OK;

        if (row == ROWS / 2) {
            {{ name }}_save(&instance, &saved);
            {{ name }}_init(&instance);
            status = {{ name }}_restore(&instance, &saved);
        }
        fill_inputs(&inputs, recorded[row]);
        status = status ? status : {{ name }}_step(&instance, &inputs, &outputs);
        if (status > {{ NAME }}_FINISHED) {
            printf("FAILED: status %d in row %ld, at %ld\n", (int)status, row, (long)instance.at);
            return 1;
        }
        read_outputs(&outputs, found);
        for (int i = 0; i < OUTPUTS; i++) {
            const {{ real }} difference = found[i] - recorded[row][INPUTS + i];

            if (!(difference <= allowed[i] && -difference <= allowed[i])) {
                printf("FAILED: number %d of the outputs is not the simulation's in row %ld\n", i, row);
                return 1;
            }
        }
    }
    printf("%s: %ld rows agree with the simulation\n", ROWS ? "Passed" : "FAILED", (long)ROWS);
    return ROWS ? 0 : 1;
}
