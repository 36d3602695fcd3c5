{% macro lines(statements, unused) %}
{% if statements %}
{{ statements | body }}
{% else %}
    {{ unused }}
{% endif %}
{% endmacro %}
void {{ name }}_init({{ name }}_t *self)
{
    unsigned char *bytes = (unsigned char *)self;

    for (size_t i = 0; i < sizeof *self; i++) {
        bytes[i] = 0;
    }
{{ library.first_values | body }}
}

{{ name }}_status {{ name }}_step({{ name }}_t *self, const {{ name }}_inputs *inputs, {{ name }}_outputs *outputs)
{
    int fault = {{ NAME }}_OK;

{{ lines(library.moves(library.inputs, "{ours} = {real}inputs->{theirs};"), "(void)inputs;") }}    {{ step }};
    if (fault) {
        return ({{ name }}_status)fault;
    }
{{ lines(library.moves(library.outputs, "outputs->{theirs} = {cast}{ours};"), "(void)outputs;") }}    return self->finished ? {{ NAME }}_FINISHED : {{ NAME }}_OK;
}

void {{ name }}_get_parameters(const {{ name }}_t *self, {{ name }}_parameters *parameters)
{
{{ lines(library.moves(library.parameters, "parameters->{theirs} = {ours};", "parameters->{theirs} = {ours}.high;"), "(void)self, (void)parameters;") }}}

{{ name }}_status {{ name }}_set_parameters({{ name }}_t *self, const {{ name }}_parameters *parameters)
{
    bool fits = true;

{{ lines(library.range_checks(), "(void)parameters;") }}    if (!fits) {
        return {{ NAME }}_REFUSED;
    }
{{ lines(library.moves(library.parameters, "{ours} = parameters->{theirs};", "{ours} = {ours}.high == parameters->{theirs} ? {ours} : wide_of_real(parameters->{theirs});"), "(void)self;") }}    return {{ NAME }}_OK;
}

/* The FNV-1a hash of its numbers, from a start that only this export has. */
static uint32_t {{ name }}_checksum(const {{ name }}_saved *saved)
{
    const unsigned char *bytes = (const unsigned char *)saved;
    uint32_t hash = 0x{{ library.signature[:8] }}u;

    for (size_t i = 0; i < offsetof({{ name }}_saved, checksum); i++) {
        hash = (hash ^ bytes[i]) * 16777619u;
    }
    return hash;
}

void {{ name }}_save(const {{ name }}_t *self, {{ name }}_saved *saved)
{
{% if not library.saving[3] %}
    saved->numbers[0] = 0;
{% endif %}
{{ library.saving[0] | body }}
    saved->checksum = {{ name }}_checksum(saved);
}

{{ name }}_status {{ name }}_restore({{ name }}_t *self, const {{ name }}_saved *saved)
{
    if (saved->checksum != {{ name }}_checksum(saved)) {
        return {{ NAME }}_REFUSED;
    }
{{ library.saving[1] | body }}
    return {{ NAME }}_OK;
}
