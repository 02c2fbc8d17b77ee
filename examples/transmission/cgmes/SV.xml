<?xml version="1.0" encoding="UTF-8"?>
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"
    xmlns:cim="http://iec.ch/TC57/CIM100#"
    xmlns:md="http://iec.ch/TC57/61970-552/ModelDescription/1#">
  <md:FullModel rdf:about="urn:uuid:model-SV">
    <md:Model.profile>http://iec.ch/TC57/ns/CIM/StateVariables-EU/3.0</md:Model.profile>
    <md:Model.DependentOn rdf:resource="urn:uuid:model-EQ"/>
  </md:FullModel>
  <cim:SvVoltage rdf:ID="_North-voltage">
    <cim:SvVoltage.TopologicalNode rdf:resource="#_North"/>
    <cim:SvVoltage.v>408.0</cim:SvVoltage.v>
    <cim:SvVoltage.angle>0.0</cim:SvVoltage.angle>
  </cim:SvVoltage>
  <cim:SvVoltage rdf:ID="_South-voltage">
    <cim:SvVoltage.TopologicalNode rdf:resource="#_South"/>
    <cim:SvVoltage.v>404.086</cim:SvVoltage.v>
    <cim:SvVoltage.angle>-1.9745</cim:SvVoltage.angle>
  </cim:SvVoltage>
  <cim:SvVoltage rdf:ID="_Town-voltage">
    <cim:SvVoltage.TopologicalNode rdf:resource="#_Town"/>
    <cim:SvVoltage.v>108.436</cim:SvVoltage.v>
    <cim:SvVoltage.angle>-7.1386</cim:SvVoltage.angle>
  </cim:SvVoltage>
</rdf:RDF>
