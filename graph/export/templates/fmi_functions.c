{# A function of the standard, with its body. Each parameter is written "type name", and may go unused. #}
{% macro function(version, name, parameters="", gives="") %}
{% set all = ["void *instance"] + (parameters.split(", ") if parameters else []) %}
FMU_EXPORT {{ gives or "fmi%dStatus" % version }} FMU_NAME(fmi{{ version }}{{ name }})({{ all | join(", ") }})
{
{% set body = caller() %}
{% for parameter in all if parameter.replace("*", " ").split()[-1] not in body.replace("(", " ").replace(")", " ").replace(",", " ").replace("*", " ").replace(";", " ").replace("[", " ").split() %}
    (void){{ parameter.replace("*", " ").split()[-1] }};
{% endfor %}
{{ body }}}

{% endmacro %}
{% macro absent(version, name, parameters="") %}
{% call function(version, name, parameters) %}
    return fmu_refuse(instance, "this FMU does not support fmi{{ version }}{{ name }}");
{% endcall %}
{% endmacro %}
{# Getting and setting the variables of one type. `letter` is empty for a type of which there are none. #}
{% macro access(version, name, type, letter, counts) %}
{% call function(version, "Get" ~ name, counts[0] ~ ", " ~ type ~ " *values" ~ counts[1]) %}
{% if letter %}
    int worst = FMU_OK;

    for (size_t i = 0; i < count && worst != FMU_ERROR; i++) {
        double value = 0;
        const int status = fmu_get(instance, references[i], '{{ letter }}', &value);

        values[i] = ({{ type }})value;
        worst = status > worst ? status : worst;
    }
    return worst;
{% else %}
    return count ? fmu_refuse(instance, "there is no variable of that type") : FMU_OK;
{% endif %}
{% endcall %}
{% call function(version, "Set" ~ name, counts[0] ~ ", " ~ type ~ " const *values" ~ counts[1]) %}
{% if letter %}
    for (size_t i = 0; i < count; i++) {
        if (fmu_set(instance, references[i], '{{ letter }}', values[i]{{ " != 0" if letter == "B" }}) != FMU_OK) {
            return FMU_ERROR;
        }
    }
    return FMU_OK;
{% else %}
    return count ? fmu_refuse(instance, "there is no variable of that type") : FMU_OK;
{% endif %}
{% endcall %}
{% endmacro %}
{# What the two versions have in common. They spell a few names differently. #}
{% macro common(version, state, deserialize, byte) %}
FMU_EXPORT const char *FMU_NAME(fmi{{ version }}GetVersion)(void) { return "{{ version }}.0"; }

{% call function(version, "FreeInstance", gives="void") %}
    free(instance);
{% endcall %}
{% for name in ["ExitInitializationMode", "Terminate"] %}
{% call function(version, name) %}
    return FMU_OK;
{% endcall %}
{% endfor %}
{% call function(version, "Reset") %}
    fmu_reset(instance);
    return FMU_OK;
{% endcall %}
{% call function(version, "Get" ~ state, "void **state") %}
    return fmu_get_state(instance, state);
{% endcall %}
{% call function(version, "Set" ~ state, "void *state") %}
    return fmu_set_state(instance, state);
{% endcall %}
{% call function(version, "Free" ~ state, "void **state") %}
    if (state) {
        free(*state);
        *state = NULL;
    }
    return FMU_OK;
{% endcall %}
{% call function(version, "Serialized" ~ state ~ "Size", "void *state, size_t *size") %}
    *size = sizeof(fmu_state);
    return FMU_OK;
{% endcall %}
{% call function(version, "Serialize" ~ state, "void *state, " ~ byte ~ " *bytes, size_t size") %}
    return fmu_serialize(instance, state, bytes, size);
{% endcall %}
{% call function(version, deserialize ~ state, "const " ~ byte ~ " *bytes, size_t size, void **state") %}
    return fmu_deserialize(instance, bytes, size, state);
{% endcall %}
{% endmacro %}
