{# What the model descriptions of the two versions have in common. #}
{% macro number(value) %}{{ ("INF" if value > 0 else "-INF") if value | abs > 1.7976931348623157e308 else value }}{% endmacro %}
{% macro definitions(units, plan) %}
{% if units %}
  <UnitDefinitions>
{% for spelling, base in units.items() %}
    <Unit name="{{ spelling }}">{% if base %}<BaseUnit{{ base | xmlattr }}/>{% endif %}</Unit>
{% endfor %}
  </UnitDefinitions>
{% endif %}
  <LogCategories>
    <Category name="logStatusWarning"/>
    <Category name="logStatusError"/>
  </LogCategories>
  <DefaultExperiment startTime="0"{% if plan.steps %} stopTime="{{ '%.15g' % (plan.steps * plan.dt) }}"{% endif %} stepSize="{{ plan.dt }}"/>
{% endmacro %}
{% macro identity(variable) %}name="{{ variable.name }}" valueReference="{{ variable.reference }}" causality="{{ variable.causality }}" variability="{{ 'tunable' if variable.causality == 'parameter' else 'continuous' if variable.type == 'Real' else 'discrete' }}"{% if variable.field.about %} description="{{ variable.field.about | printable }}"{% endif %}{% endmacro %}
{% macro values(variable) %}
{%- if variable.unit %} unit="{{ variable.unit }}"{% endif %}
{%- if variable.field.lower > -1e308 %} min="{{ variable.field.lower }}"{% endif %}
{%- if variable.field.upper < 1e308 %} max="{{ variable.field.upper }}"{% endif %}
{%- if variable.causality != "output" %} start="{{ number(variable.start) if variable.type == 'Real' else variable.start | int }}"{% endif %}
{%- endmacro %}
