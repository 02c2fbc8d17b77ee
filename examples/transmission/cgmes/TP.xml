<?xml version="1.0" encoding="UTF-8"?>
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"
    xmlns:cim="http://iec.ch/TC57/CIM100#"
    xmlns:md="http://iec.ch/TC57/61970-552/ModelDescription/1#">
  <md:FullModel rdf:about="urn:uuid:model-TP">
    <md:Model.scenarioTime>2030-01-15T17:30:00Z</md:Model.scenarioTime>
    <md:Model.modelingAuthoritySet>http://valley.example/planning</md:Model.modelingAuthoritySet>
    <md:Model.version>1</md:Model.version>
    <md:Model.profile>http://iec.ch/TC57/ns/CIM/Topology-EU/3.0</md:Model.profile>
    <md:Model.DependentOn rdf:resource="urn:uuid:model-EQ"/>
  </md:FullModel>
  <cim:ConnectivityNode rdf:about="#_North">
    <cim:ConnectivityNode.TopologicalNode rdf:resource="#_North-node"/>
  </cim:ConnectivityNode>
  <cim:ConnectivityNode rdf:about="#_South">
    <cim:ConnectivityNode.TopologicalNode rdf:resource="#_South-node"/>
  </cim:ConnectivityNode>
  <cim:ConnectivityNode rdf:about="#_Town">
    <cim:ConnectivityNode.TopologicalNode rdf:resource="#_Town-node"/>
  </cim:ConnectivityNode>
  <cim:Terminal rdf:about="#_Plant-1">
    <cim:Terminal.TopologicalNode rdf:resource="#_North-node"/>
  </cim:Terminal>
  <cim:Terminal rdf:about="#_Line-1">
    <cim:Terminal.TopologicalNode rdf:resource="#_North-node"/>
  </cim:Terminal>
  <cim:Terminal rdf:about="#_Line-2">
    <cim:Terminal.TopologicalNode rdf:resource="#_South-node"/>
  </cim:Terminal>
  <cim:Terminal rdf:about="#_T1-1">
    <cim:Terminal.TopologicalNode rdf:resource="#_South-node"/>
  </cim:Terminal>
  <cim:Terminal rdf:about="#_T1-2">
    <cim:Terminal.TopologicalNode rdf:resource="#_Town-node"/>
  </cim:Terminal>
  <cim:Terminal rdf:about="#_Homes-1">
    <cim:Terminal.TopologicalNode rdf:resource="#_Town-node"/>
  </cim:Terminal>
  <cim:Terminal rdf:about="#_Bank-1">
    <cim:Terminal.TopologicalNode rdf:resource="#_Town-node"/>
  </cim:Terminal>
  <cim:TopologicalNode rdf:ID="_North-node">
    <cim:IdentifiedObject.name>North</cim:IdentifiedObject.name>
    <cim:TopologicalNode.BaseVoltage rdf:resource="#_400kV"/>
    <cim:TopologicalNode.ConnectivityNodeContainer rdf:resource="#_North-level"/>
  </cim:TopologicalNode>
  <cim:TopologicalNode rdf:ID="_South-node">
    <cim:IdentifiedObject.name>South</cim:IdentifiedObject.name>
    <cim:TopologicalNode.BaseVoltage rdf:resource="#_400kV"/>
    <cim:TopologicalNode.ConnectivityNodeContainer rdf:resource="#_South-level"/>
  </cim:TopologicalNode>
  <cim:TopologicalNode rdf:ID="_Town-node">
    <cim:IdentifiedObject.name>Town</cim:IdentifiedObject.name>
    <cim:TopologicalNode.BaseVoltage rdf:resource="#_110kV"/>
    <cim:TopologicalNode.ConnectivityNodeContainer rdf:resource="#_Town-level"/>
  </cim:TopologicalNode>
</rdf:RDF>
