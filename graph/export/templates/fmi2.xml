{% from "description.xml" import definitions, identity, values %}
{% set plan = library.subject.plan %}
<?xml version="1.0" encoding="UTF-8"?>
<fmiModelDescription fmiVersion="2.0" modelName="{{ name }}" guid="{{ token }}" description="{{ plan.title | printable }}"
    generationTool="battflow" variableNamingConvention="flat">
  <CoSimulation modelIdentifier="{{ name }}" canHandleVariableCommunicationStepSize="true"
      canNotUseMemoryManagementFunctions="true" canGetAndSetFMUstate="true" canSerializeFMUstate="true">
    <SourceFiles>
      <File name="{{ name }}_fmi.c"/>
    </SourceFiles>
  </CoSimulation>
{{ definitions(units, plan) }}  <ModelVariables>
    <ScalarVariable name="time" valueReference="0" causality="independent" variability="continuous"><Real/></ScalarVariable>
{% for variable in variables %}
    <ScalarVariable {{ identity(variable) }}><{{ variable.type }}{{ values(variable) }}/></ScalarVariable>
{% endfor %}
  </ModelVariables>
  <ModelStructure>
{% for section in ["Outputs", "InitialUnknowns"] if library.outputs %}
    <{{ section }}>
{% for variable in variables if variable.causality == "output" %}
      <Unknown index="{{ variable.reference + 1 }}"/>
{% endfor %}
    </{{ section }}>
{% endfor %}
  </ModelStructure>
</fmiModelDescription>
