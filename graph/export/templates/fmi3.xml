{% from "description.xml" import definitions, identity, values %}
{% set plan = library.subject.plan %}
<?xml version="1.0" encoding="UTF-8"?>
<fmiModelDescription fmiVersion="3.0" modelName="{{ name }}" instantiationToken="{{ token }}"
    description="{{ plan.title | printable }}" generationTool="battflow" variableNamingConvention="flat">
  <CoSimulation modelIdentifier="{{ name }}" canHandleVariableCommunicationStepSize="true" canGetAndSetFMUState="true"
      canSerializeFMUState="true" fixedInternalStepSize="{{ plan.dt }}"/>
{{ definitions(units, plan) }}  <ModelVariables>
    <Float64 name="time" valueReference="0" causality="independent" variability="continuous"/>
{% for variable in variables %}
    <{{ {"Real": "Float64", "Integer": "Int32"}.get(variable.type, variable.type) }} {{ identity(variable) }}{{ values(variable) }}/>
{% endfor %}
  </ModelVariables>
  <ModelStructure>
{% for element in ["Output", "InitialUnknown"] %}
{% for variable in variables if variable.causality == "output" %}
    <{{ element }} valueReference="{{ variable.reference }}"/>
{% endfor %}
{% endfor %}
  </ModelStructure>
</fmiModelDescription>
