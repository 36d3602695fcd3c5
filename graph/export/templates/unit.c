{% from "rows.c" import each %}
{% set given, wanted = library.subject.given.shape[1], library.subject.expected.shape[1] %}
/* Written by battflow: {{ name }} as an FMU for co-simulation, in FMI {{ version }}.0. This is the one file to compile. */
#include "{{ name }}.c"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#if defined _WIN32 && !defined FMI{{ version }}_FUNCTION_PREFIX
#define FMU_EXPORT __declspec(dllexport)
#else
#define FMU_EXPORT
#endif

/* A tool that links several FMUs into one program gives each one's functions a prefix. */
#ifdef FMI{{ version }}_FUNCTION_PREFIX
#define FMU_JOIN(a, b) a##b
#define FMU_PREFIXED(a, b) FMU_JOIN(a, b)
#define FMU_NAME(name) FMU_PREFIXED(FMI{{ version }}_FUNCTION_PREFIX, name)
#else
#define FMU_NAME(name) name
#endif

/* Value references: the time, and then the inputs, the outputs and the parameters. */
enum { FMU_INPUTS = 1, FMU_OUTPUTS = {{ 1 + given }}, FMU_PARAMETERS = {{ 1 + given + wanted }}, FMU_VALUES = {{ 1 + variables | length }} };

#define FMU_OK 0
#define FMU_WARNING 1
#define FMU_DISCARD 2
#define FMU_ERROR 3

static const char fmu_token[] = "{{ token }}";
static const double fmu_step_size = {{ library.subject.plan.dt }};

/* Real, Integer or Boolean. */
static const char fmu_types[FMU_VALUES] = {'R'{% for variable in variables %}, '{{ variable.type[0] }}'{% endfor %}};

static const char *const fmu_faults[] = {
    "", "", "a signal is not a finite number", "a block has left its valid range", "an algebraic loop has no solution",
    "the solver cannot meet its tolerance", "a block has failed", "a parameter is out of its range, or a state is not of this FMU"
};

/* What an importer saves and restores. It holds no pointer, so its bytes are its serial form. */
typedef struct {
    {{ name }}_saved saved;
    double values[FMU_VALUES];
    double start;
    bool is_on_a_row, is_stale;
} fmu_state;

typedef struct fmu {
    {{ name }}_t model, trial;
    fmu_state state;
    bool has_failed;
    char name[256];
    void *environment;
    void (*logger)(void);
} fmu;

static void fmu_say(const fmu *unit, int status, const char *message);

static int fmu_refuse(const fmu *unit, const char *message)
{
    fmu_say(unit, FMU_ERROR, message);
    return FMU_ERROR;
}

static void fmu_reset(fmu *unit)
{
    {{ name }}_parameters parameters;
    double *values = unit->state.values;

    memset(&unit->state, 0, sizeof unit->state);
    unit->has_failed = false;
    unit->state.is_on_a_row = unit->state.is_stale = true;
    {{ name }}_init(&unit->model);
    {{ name }}_get_parameters(&unit->model, &parameters);
{% for variable in variables if variable.causality == "input" %}
    values[{{ variable.reference }}] = {{ variable.start }};
{% endfor %}
{{ each(library.parameters, "values[{at}] = (double)parameters.{member};", 1 + given + wanted) }}    (void)values;
}

static fmu *fmu_new(const char *name, const char *token, void *environment, void (*logger)(void))
{
    fmu *unit = calloc(1, sizeof *unit);

    if (unit) {
        snprintf(unit->name, sizeof unit->name, "%s", name ? name : "");
        unit->environment = environment;
        unit->logger = logger;
        fmu_reset(unit);
        if (!token || strcmp(token, fmu_token) != 0) {
            fmu_refuse(unit, "the model description is not that of this binary");
            free(unit);
            return NULL;
        }
    }
    return unit;
}

static {{ name }}_status fmu_apply_parameters({{ name }}_t *model, const double *values)
{
    {{ name }}_parameters parameters;

    memset(&parameters, 0, sizeof parameters);
{{ each(library.parameters, "parameters.{member} = ({type})values[{at}];", 1 + given + wanted) }}    (void)values;
    return {{ name }}_set_parameters(model, &parameters);
}

/* Takes a step of this model with the present inputs, and shows its outputs. */
static int fmu_take_step(fmu *unit, {{ name }}_t *model, int if_it_fails)
{
    {{ name }}_inputs inputs;
    {{ name }}_outputs outputs;
    {{ name }}_status status;
    double *values = unit->state.values;

    memset(&inputs, 0, sizeof inputs);
{{ each(library.inputs, "inputs.{member} = ({type})values[{at}];", 1) }}    status = {{ name }}_step(model, &inputs, &outputs);
    if (status > {{ NAME }}_FINISHED) {
        char message[160];

        snprintf(message, sizeof message, "%s at t = %g s", fmu_faults[status], (double)model->k * fmu_step_size);
        fmu_say(unit, if_it_fails, message);
        return if_it_fails;
    }
{{ each(library.outputs, "values[{at}] = (double)outputs.{member};", 1 + given) }}    (void)values;
    return FMU_OK;
}

/* On a row, the outputs are those that the next step would give. They are worked out on a copy when asked for. */
static int fmu_get(fmu *unit, size_t reference, char type, double *value)
{
    int status = FMU_OK;

    if (reference >= FMU_VALUES || fmu_types[reference] != type) {
        return fmu_refuse(unit, "there is no such variable of that type");
    }
    if (reference >= FMU_OUTPUTS && reference < FMU_PARAMETERS && unit->state.is_on_a_row && unit->state.is_stale) {
        unit->trial = unit->model;
        unit->state.is_stale = false;
        status = fmu_take_step(unit, &unit->trial, FMU_WARNING);
    }
    *value = unit->state.values[reference];
    return status;
}

static int fmu_set(fmu *unit, size_t reference, char type, double value)
{
    double before;

    if (reference >= FMU_VALUES || fmu_types[reference] != type) {
        return fmu_refuse(unit, "there is no such variable of that type");
    }
    if (reference < FMU_INPUTS || (reference >= FMU_OUTPUTS && reference < FMU_PARAMETERS)) {
        return fmu_refuse(unit, "only an input or a parameter can be set");
    }
    before = unit->state.values[reference];
    unit->state.values[reference] = value;
    if (reference >= FMU_PARAMETERS && fmu_apply_parameters(&unit->model, unit->state.values) != {{ NAME }}_OK) {
        unit->state.values[reference] = before;
        return fmu_refuse(unit, "that value is out of the parameter's range");
    }
    unit->state.is_stale = unit->state.is_stale || value != before;
    return FMU_OK;
}

/* Takes every step that starts before `end`. If `end` falls between two rows, the outputs hold. */
static int fmu_advance(fmu *unit, double end)
{
    const double rows = (end - unit->state.start) / fmu_step_size, slack = 1e-6 + 1e-9 * rows;

    if (unit->has_failed || !(end > unit->state.values[0] - slack * fmu_step_size && rows < 9e18)) {
        return fmu_refuse(unit, "it cannot step back in time, or on from a fault");
    }
    while ((double)unit->model.k < rows - slack && !unit->model.finished) {
        if (fmu_take_step(unit, &unit->model, FMU_ERROR) != FMU_OK) {
            unit->has_failed = true;
            return FMU_ERROR;
        }
    }
    unit->state.is_on_a_row = (double)unit->model.k < rows + slack && !unit->model.finished;
    unit->state.is_stale = true;
    unit->state.values[0] = unit->model.finished ? unit->state.start + (double)(unit->model.k - 1) * fmu_step_size : end;
    return FMU_OK;
}

static int fmu_copy_state(const fmu *unit, const void *bytes, void **state)
{
    if (!*state && !(*state = malloc(sizeof(fmu_state)))) {
        return fmu_refuse(unit, "there is no memory left");
    }
    memcpy(*state, bytes, sizeof(fmu_state));
    return FMU_OK;
}

static int fmu_get_state(fmu *unit, void **state)
{
    {{ name }}_save(&unit->model, &unit->state.saved);
    return fmu_copy_state(unit, &unit->state, state);
}

static int fmu_set_state(fmu *unit, const fmu_state *state)
{
    {{ name }}_init(&unit->trial);
    if (!state || fmu_apply_parameters(&unit->trial, state->values) || {{ name }}_restore(&unit->trial, &state->saved)) {
        return fmu_refuse(unit, fmu_faults[{{ NAME }}_REFUSED]);
    }
    unit->model = unit->trial;
    unit->state = *state;
    unit->has_failed = false;
    return FMU_OK;
}

static int fmu_serialize(const fmu *unit, const void *state, void *bytes, size_t size)
{
    return state && size >= sizeof(fmu_state) ? fmu_copy_state(unit, state, &bytes) : fmu_refuse(unit, "there is too little room");
}

static int fmu_deserialize(const fmu *unit, const void *bytes, size_t size, void **state)
{
    *state = NULL;
    return size == sizeof(fmu_state) ? fmu_copy_state(unit, bytes, state) : fmu_refuse(unit, fmu_faults[{{ NAME }}_REFUSED]);
}

/* The standard's declarations, unless its own header has been included. */
#ifndef fmi{{ version }}Functions_h
typedef enum { fmi{{ version }}OK, fmi{{ version }}Warning, fmi{{ version }}Discard, fmi{{ version }}Error, fmi{{ version }}Fatal } fmi{{ version }}Status;
{% block types %}{% endblock %}
#endif

{% block functions %}{% endblock %}
