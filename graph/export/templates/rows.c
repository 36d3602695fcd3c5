{# Moving the caller's structs to and from rows of plain numbers. #}
{% macro each(fields, statement, start=0) %}
{% set at = namespace(value=start) %}
{% for field in fields %}
{% if field.port.count == 1 %}
    {{ statement.format(member=field.member, at=at.value, type=field.type) }}
{% else %}
    for (int i = 0; i < {{ field.port.count }}; i++) {
        {{ statement.format(member=field.member ~ "[i]", at=at.value ~ " + i", type=field.type) }}
    }
{% endif %}
{% set at.value = at.value + field.port.count %}
{% endfor %}
{% endmacro %}
