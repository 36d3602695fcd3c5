{% extends "unit.c" %}
{% block types %}
typedef enum { fmi3Independent, fmi3Constant, fmi3Fixed, fmi3Tunable, fmi3Discrete, fmi3Dependent } fmi3DependencyKind;
typedef enum { fmi3IntervalNotYetKnown, fmi3IntervalUnchanged, fmi3IntervalChanged } fmi3IntervalQualifier;
typedef void (*fmi3LogMessageCallback)(void *, fmi3Status, const char *, const char *);
typedef void (*fmi3IntermediateUpdateCallback)(void *, double, bool, bool, bool, bool, bool *, double *);
typedef void (*fmi3ClockUpdateCallback)(void *);
typedef void (*fmi3LockPreemptionCallback)(void);
typedef void (*fmi3UnlockPreemptionCallback)(void);
{% endblock %}
{% block functions %}
{% from "fmi_functions.c" import function, absent, access, common %}
{% set some = "const uint32_t *references, size_t count" %}
{% set first = "const char *name, const char *token, const char *resources, bool visible, bool logs" %}
static void fmu_say(const fmu *unit, int status, const char *message)
{
    const char *category = status == FMU_ERROR ? "logStatusError" : "logStatusWarning";

    if (unit->logger) {
        ((fmi3LogMessageCallback)unit->logger)(unit->environment, (fmi3Status)status, category, message);
    }
}

FMU_EXPORT void *FMU_NAME(fmi3InstantiateCoSimulation)({{ first }},
    bool uses_events, bool may_return_early, const uint32_t *intermediates, size_t count, void *environment,
    fmi3LogMessageCallback logger, fmi3IntermediateUpdateCallback update)
{
    (void)resources, (void)visible, (void)logs, (void)may_return_early, (void)intermediates, (void)count, (void)update;
    return uses_events ? NULL : fmu_new(name, token, environment, (void (*)(void))logger);
}

FMU_EXPORT void *FMU_NAME(fmi3InstantiateModelExchange)({{ first }},
    void *environment, fmi3LogMessageCallback logger)
{
    (void)name, (void)token, (void)resources, (void)visible, (void)logs, (void)environment, (void)logger;
    return NULL;
}

FMU_EXPORT void *FMU_NAME(fmi3InstantiateScheduledExecution)({{ first }},
    void *environment, fmi3LogMessageCallback logger, fmi3ClockUpdateCallback update, fmi3LockPreemptionCallback lock,
    fmi3UnlockPreemptionCallback unlock)
{
    (void)name, (void)token, (void)resources, (void)visible, (void)logs, (void)environment, (void)logger;
    (void)update, (void)lock, (void)unlock;
    return NULL;
}

{{ common(3, "FMUState", "Deserialize", "uint8_t") -}}
{% call function(3, "SetDebugLogging", "bool logs, size_t count, const char *const *categories") %}
    return FMU_OK;
{% endcall %}
{% call function(3, "EnterInitializationMode", "bool has_tolerance, double tolerance, double start, bool has_stop, double stop") %}
    ((fmu *)instance)->state.start = ((fmu *)instance)->state.values[0] = start;
    return FMU_OK;
{% endcall %}
{% call function(3, "DoStep", "double time, double step, bool keeps_no_state, bool *has_event, bool *ends, bool *is_early, double *reached") %}
    const int status = fmu_advance(instance, time + step);

    *has_event = *is_early = false;
    *ends = ((fmu *)instance)->model.finished;
    *reached = ((fmu *)instance)->state.values[0];
    return status;
{% endcall %}
{% for kind, type, letter in [
    ("Float64", "double", "R"), ("Int32", "int32_t", "I"), ("Boolean", "bool", "B"), ("Float32", "float", ""),
    ("Int8", "int8_t", ""), ("UInt8", "uint8_t", ""), ("Int16", "int16_t", ""), ("UInt16", "uint16_t", ""),
    ("UInt32", "uint32_t", ""), ("Int64", "int64_t", ""), ("UInt64", "uint64_t", ""), ("String", "const char *", ""),
] %}
{{ access(3, kind, type, letter, [some, ", size_t size"]) -}}
{% endfor %}
{% set derivative = some ~ ", const uint32_t *knowns, size_t known, const double *seed, size_t seeds, double *values, size_t size" %}
{% for kind, parameters in {
    "GetBinary": some ~ ", size_t *sizes, const uint8_t **values, size_t size",
    "SetBinary": some ~ ", const size_t *sizes, const uint8_t *const *values, size_t size",
    "GetClock": some ~ ", bool *values",
    "SetClock": some ~ ", const bool *values",
    "GetNumberOfVariableDependencies": "uint32_t reference, size_t *count",
    "GetVariableDependencies": "uint32_t reference, size_t *own, uint32_t *others, size_t *theirs, fmi3DependencyKind *kinds, size_t count",
    "GetDirectionalDerivative": derivative,
    "GetAdjointDerivative": derivative,
    "EnterConfigurationMode": "",
    "ExitConfigurationMode": "",
    "EnterEventMode": "",
    "EnterStepMode": "",
    "EnterContinuousTimeMode": "",
    "EvaluateDiscreteStates": "",
    "UpdateDiscreteStates": "bool *again, bool *ends, bool *nominals, bool *states, bool *has_next, double *next",
    "GetIntervalDecimal": some ~ ", double *intervals, fmi3IntervalQualifier *qualifiers",
    "GetIntervalFraction": some ~ ", uint64_t *counters, uint64_t *resolutions, fmi3IntervalQualifier *qualifiers",
    "GetShiftDecimal": some ~ ", double *shifts",
    "GetShiftFraction": some ~ ", uint64_t *counters, uint64_t *resolutions",
    "SetIntervalDecimal": some ~ ", const double *intervals",
    "SetIntervalFraction": some ~ ", const uint64_t *counters, const uint64_t *resolutions",
    "SetShiftDecimal": some ~ ", const double *shifts",
    "SetShiftFraction": some ~ ", const uint64_t *counters, const uint64_t *resolutions",
    "CompletedIntegratorStep": "bool keeps_no_state, bool *has_event, bool *ends",
    "SetTime": "double time",
    "SetContinuousStates": "const double *values, size_t count",
    "GetContinuousStates": "double *values, size_t count",
    "GetContinuousStateDerivatives": "double *values, size_t count",
    "GetNominalsOfContinuousStates": "double *values, size_t count",
    "GetEventIndicators": "double *values, size_t count",
    "GetNumberOfEventIndicators": "size_t *count",
    "GetNumberOfContinuousStates": "size_t *count",
    "GetOutputDerivatives": some ~ ", const int32_t *orders, double *values, size_t size",
    "ActivateModelPartition": "uint32_t clock_reference, double time",
}.items() %}
{{ absent(3, kind, parameters) -}}
{% endfor %}
{% endblock %}
