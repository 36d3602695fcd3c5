{% extends "unit.c" %}
{% block types %}
typedef enum { fmi2ModelExchange, fmi2CoSimulation } fmi2Type;
typedef enum { fmi2DoStepStatus, fmi2PendingStatus, fmi2LastSuccessfulTime, fmi2Terminated } fmi2StatusKind;
typedef void (*fmi2CallbackLogger)(void *, const char *, fmi2Status, const char *, const char *, ...);
typedef struct {
    fmi2CallbackLogger logger;
    void *(*allocateMemory)(size_t, size_t);
    void (*freeMemory)(void *);
    void (*stepFinished)(void *, fmi2Status);
    void *componentEnvironment;
} fmi2CallbackFunctions;
{% endblock %}
{% block functions %}
{% from "fmi_functions.c" import function, absent, access, common %}
{% set some = "const unsigned int *references, size_t count" %}
static void fmu_say(const fmu *unit, int status, const char *message)
{
    const char *category = status == FMU_ERROR ? "logStatusError" : "logStatusWarning";

    if (unit->logger) { /* The message is a format, and none of ours holds a percent sign. */
        ((fmi2CallbackLogger)unit->logger)(unit->environment, unit->name, (fmi2Status)status, category, message);
    }
}

FMU_EXPORT const char *FMU_NAME(fmi2GetTypesPlatform)(void) { return "default"; }

FMU_EXPORT void *FMU_NAME(fmi2Instantiate)(const char *name, fmi2Type type, const char *guid, const char *resources,
    const fmi2CallbackFunctions *callbacks, int visible, int logs)
{
    (void)resources, (void)visible, (void)logs;
    if (type != fmi2CoSimulation || !callbacks) {
        return NULL;
    }
    return fmu_new(name, guid, callbacks->componentEnvironment, (void (*)(void))callbacks->logger);
}

{{ common(2, "FMUstate", "DeSerialize", "char") -}}
{% call function(2, "SetDebugLogging", "int logs, size_t count, const char *const *categories") %}
    return FMU_OK;
{% endcall %}
{% call function(2, "SetupExperiment", "int has_tolerance, double tolerance, double start, int has_stop, double stop") %}
    ((fmu *)instance)->state.start = ((fmu *)instance)->state.values[0] = start;
    return FMU_OK;
{% endcall %}
{% call function(2, "EnterInitializationMode") %}
    return FMU_OK;
{% endcall %}
{% call function(2, "DoStep", "double time, double step, int keeps_no_state") %}
    const int status = fmu_advance(instance, time + step);

    return status == FMU_OK && ((fmu *)instance)->model.finished ? FMU_DISCARD : status;
{% endcall %}
{% call function(2, "GetRealStatus", "const fmi2StatusKind kind, double *value") %}
    *value = ((fmu *)instance)->state.values[0];
    return kind == fmi2LastSuccessfulTime ? FMU_OK : FMU_DISCARD;
{% endcall %}
{% call function(2, "GetBooleanStatus", "const fmi2StatusKind kind, int *value") %}
    *value = ((fmu *)instance)->model.finished;
    return kind == fmi2Terminated ? FMU_OK : FMU_DISCARD;
{% endcall %}
{% for kind, type in [("", "fmi2Status"), ("Integer", "int"), ("String", "const char *")] %}
{% call function(2, "Get" ~ kind ~ "Status", "const fmi2StatusKind kind, " ~ type ~ " *value") %}
    return FMU_DISCARD;
{% endcall %}
{% endfor %}
{% for kind, type, letter in [("Real", "double", "R"), ("Integer", "int", "I"), ("Boolean", "int", "B"), ("String", "const char *", "")] %}
{{ access(2, kind, type, letter, [some, ""]) -}}
{% endfor %}
{{ absent(2, "CancelStep") -}}
{{ absent(2, "SetRealInputDerivatives", some ~ ", const int *orders, const double *values") -}}
{{ absent(2, "GetRealOutputDerivatives", some ~ ", const int *orders, double *values") -}}
{{ absent(2, "GetDirectionalDerivative", some ~ ", const unsigned int *knowns, size_t known, const double *seed, double *values") | trim }}
{% endblock %}
