<?xml version="1.0" encoding="UTF-8"?>
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"
    xmlns:cim="http://iec.ch/TC57/CIM100#"
    xmlns:md="http://iec.ch/TC57/61970-552/ModelDescription/1#">
  <md:FullModel rdf:about="urn:uuid:model-SSH">
    <md:Model.scenarioTime>2030-01-15T17:30:00Z</md:Model.scenarioTime>
    <md:Model.modelingAuthoritySet>http://valley.example/planning</md:Model.modelingAuthoritySet>
    <md:Model.version>1</md:Model.version>
    <md:Model.profile>http://iec.ch/TC57/ns/CIM/SteadyStateHypothesis-EU/3.0</md:Model.profile>
    <md:Model.DependentOn rdf:resource="urn:uuid:model-EQ"/>
  </md:FullModel>
  <cim:SynchronousMachine rdf:about="#_Plant">
    <cim:RegulatingCondEq.controlEnabled>true</cim:RegulatingCondEq.controlEnabled>
    <cim:RotatingMachine.p>-180</cim:RotatingMachine.p>
    <cim:RotatingMachine.q>0</cim:RotatingMachine.q>
    <cim:SynchronousMachine.operatingMode rdf:resource="http://iec.ch/TC57/CIM100#SynchronousMachineOperatingMode.generator"/>
    <cim:SynchronousMachine.referencePriority>1</cim:SynchronousMachine.referencePriority>
  </cim:SynchronousMachine>
  <cim:Terminal rdf:about="#_Plant-1">
    <cim:ACDCTerminal.connected>true</cim:ACDCTerminal.connected>
  </cim:Terminal>
  <cim:RegulatingControl rdf:about="#_Plant-control">
    <cim:RegulatingControl.discrete>false</cim:RegulatingControl.discrete>
    <cim:RegulatingControl.enabled>true</cim:RegulatingControl.enabled>
    <cim:RegulatingControl.targetValue>408</cim:RegulatingControl.targetValue>
    <cim:RegulatingControl.targetValueUnitMultiplier rdf:resource="http://iec.ch/TC57/CIM100#UnitMultiplier.k"/>
  </cim:RegulatingControl>
  <cim:Terminal rdf:about="#_Line-1">
    <cim:ACDCTerminal.connected>true</cim:ACDCTerminal.connected>
  </cim:Terminal>
  <cim:Terminal rdf:about="#_Line-2">
    <cim:ACDCTerminal.connected>true</cim:ACDCTerminal.connected>
  </cim:Terminal>
  <cim:Terminal rdf:about="#_T1-1">
    <cim:ACDCTerminal.connected>true</cim:ACDCTerminal.connected>
  </cim:Terminal>
  <cim:Terminal rdf:about="#_T1-2">
    <cim:ACDCTerminal.connected>true</cim:ACDCTerminal.connected>
  </cim:Terminal>
  <cim:EnergyConsumer rdf:about="#_Homes">
    <cim:EnergyConsumer.p>180</cim:EnergyConsumer.p>
    <cim:EnergyConsumer.q>60</cim:EnergyConsumer.q>
  </cim:EnergyConsumer>
  <cim:Terminal rdf:about="#_Homes-1">
    <cim:ACDCTerminal.connected>true</cim:ACDCTerminal.connected>
  </cim:Terminal>
  <cim:LinearShuntCompensator rdf:about="#_Bank">
    <cim:RegulatingCondEq.controlEnabled>false</cim:RegulatingCondEq.controlEnabled>
    <cim:ShuntCompensator.sections>1</cim:ShuntCompensator.sections>
  </cim:LinearShuntCompensator>
  <cim:Terminal rdf:about="#_Bank-1">
    <cim:ACDCTerminal.connected>true</cim:ACDCTerminal.connected>
  </cim:Terminal>
  <cim:RatioTapChanger rdf:about="#_Taps">
    <cim:TapChanger.controlEnabled>true</cim:TapChanger.controlEnabled>
    <cim:TapChanger.step>9</cim:TapChanger.step>
  </cim:RatioTapChanger>
  <cim:TapChangerControl rdf:about="#_Taps-control">
    <cim:RegulatingControl.discrete>true</cim:RegulatingControl.discrete>
    <cim:RegulatingControl.enabled>true</cim:RegulatingControl.enabled>
    <cim:RegulatingControl.targetDeadband>2.2</cim:RegulatingControl.targetDeadband>
    <cim:RegulatingControl.targetValue>114.4</cim:RegulatingControl.targetValue>
    <cim:RegulatingControl.targetValueUnitMultiplier rdf:resource="http://iec.ch/TC57/CIM100#UnitMultiplier.k"/>
  </cim:TapChangerControl>
</rdf:RDF>
