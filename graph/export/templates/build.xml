<?xml version="1.0" encoding="UTF-8"?>
<fmiBuildDescription fmiVersion="3.0">
  <BuildConfiguration modelIdentifier="{{ name }}">
    <SourceFileSet language="C99">
      <SourceFile name="{{ name }}_fmi.c"/>
    </SourceFileSet>
  </BuildConfiguration>
</fmiBuildDescription>
