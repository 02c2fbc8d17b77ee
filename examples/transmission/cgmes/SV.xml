<?xml version="1.0" encoding="UTF-8"?>
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"
    xmlns:cim="http://iec.ch/TC57/CIM100#"
    xmlns:md="http://iec.ch/TC57/61970-552/ModelDescription/1#">
  <md:FullModel rdf:about="urn:uuid:model-SV">
    <md:Model.scenarioTime>2030-01-15T17:30:00Z</md:Model.scenarioTime>
    <md:Model.modelingAuthoritySet>http://valley.example/planning</md:Model.modelingAuthoritySet>
    <md:Model.version>1</md:Model.version>
    <md:Model.profile>http://iec.ch/TC57/ns/CIM/StateVariables-EU/3.0</md:Model.profile>
    <md:Model.DependentOn rdf:resource="urn:uuid:model-TP"/>
    <md:Model.DependentOn rdf:resource="urn:uuid:model-SSH"/>
  </md:FullModel>
  <cim:SvVoltage rdf:ID="_North-voltage">
    <cim:SvVoltage.TopologicalNode rdf:resource="#_North-node"/>
    <cim:SvVoltage.v>408.0</cim:SvVoltage.v>
    <cim:SvVoltage.angle>0.0</cim:SvVoltage.angle>
  </cim:SvVoltage>
  <cim:SvVoltage rdf:ID="_South-voltage">
    <cim:SvVoltage.TopologicalNode rdf:resource="#_South-node"/>
    <cim:SvVoltage.v>404.0865</cim:SvVoltage.v>
    <cim:SvVoltage.angle>-1.9745</cim:SvVoltage.angle>
  </cim:SvVoltage>
  <cim:SvVoltage rdf:ID="_Town-voltage">
    <cim:SvVoltage.TopologicalNode rdf:resource="#_Town-node"/>
    <cim:SvVoltage.v>108.4364</cim:SvVoltage.v>
    <cim:SvVoltage.angle>-7.13858</cim:SvVoltage.angle>
  </cim:SvVoltage>
</rdf:RDF>
