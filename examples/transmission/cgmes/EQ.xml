<?xml version="1.0" encoding="UTF-8"?>
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"
    xmlns:cim="http://iec.ch/TC57/CIM100#"
    xmlns:md="http://iec.ch/TC57/61970-552/ModelDescription/1#">
  <md:FullModel rdf:about="urn:uuid:model-EQ">
    <md:Model.scenarioTime>2030-01-15T17:30:00Z</md:Model.scenarioTime>
    <md:Model.modelingAuthoritySet>http://valley.example/planning</md:Model.modelingAuthoritySet>
    <md:Model.version>1</md:Model.version>
    <md:Model.profile>http://iec.ch/TC57/ns/CIM/CoreEquipment-EU/3.0</md:Model.profile>
  </md:FullModel>
  <cim:GeographicalRegion rdf:ID="_Country">
    <cim:IdentifiedObject.name>SE</cim:IdentifiedObject.name>
  </cim:GeographicalRegion>
  <cim:SubGeographicalRegion rdf:ID="_Valley">
    <cim:IdentifiedObject.name>Valley</cim:IdentifiedObject.name>
    <cim:SubGeographicalRegion.Region rdf:resource="#_Country"/>
  </cim:SubGeographicalRegion>
  <cim:Substation rdf:ID="_Station">
    <cim:IdentifiedObject.name>South</cim:IdentifiedObject.name>
    <cim:Substation.Region rdf:resource="#_Valley"/>
  </cim:Substation>
  <cim:Substation rdf:ID="_North-site">
    <cim:IdentifiedObject.name>North</cim:IdentifiedObject.name>
    <cim:Substation.Region rdf:resource="#_Valley"/>
  </cim:Substation>
  <cim:BaseVoltage rdf:ID="_400kV">
    <cim:BaseVoltage.nominalVoltage>400</cim:BaseVoltage.nominalVoltage>
    <cim:IdentifiedObject.name>400kV</cim:IdentifiedObject.name>
  </cim:BaseVoltage>
  <cim:VoltageLevel rdf:ID="_North-level">
    <cim:IdentifiedObject.name>North 400 kV</cim:IdentifiedObject.name>
    <cim:VoltageLevel.BaseVoltage rdf:resource="#_400kV"/>
    <cim:VoltageLevel.Substation rdf:resource="#_North-site"/>
  </cim:VoltageLevel>
  <cim:ConnectivityNode rdf:ID="_North">
    <cim:IdentifiedObject.name>North</cim:IdentifiedObject.name>
    <cim:ConnectivityNode.ConnectivityNodeContainer rdf:resource="#_North-level"/>
  </cim:ConnectivityNode>
  <cim:VoltageLevel rdf:ID="_South-level">
    <cim:IdentifiedObject.name>South 400 kV</cim:IdentifiedObject.name>
    <cim:VoltageLevel.BaseVoltage rdf:resource="#_400kV"/>
    <cim:VoltageLevel.Substation rdf:resource="#_Station"/>
  </cim:VoltageLevel>
  <cim:ConnectivityNode rdf:ID="_South">
    <cim:IdentifiedObject.name>South</cim:IdentifiedObject.name>
    <cim:ConnectivityNode.ConnectivityNodeContainer rdf:resource="#_South-level"/>
  </cim:ConnectivityNode>
  <cim:BaseVoltage rdf:ID="_110kV">
    <cim:BaseVoltage.nominalVoltage>110</cim:BaseVoltage.nominalVoltage>
    <cim:IdentifiedObject.name>110kV</cim:IdentifiedObject.name>
  </cim:BaseVoltage>
  <cim:VoltageLevel rdf:ID="_Town-level">
    <cim:IdentifiedObject.name>Town 110 kV</cim:IdentifiedObject.name>
    <cim:VoltageLevel.BaseVoltage rdf:resource="#_110kV"/>
    <cim:VoltageLevel.Substation rdf:resource="#_Station"/>
  </cim:VoltageLevel>
  <cim:ConnectivityNode rdf:ID="_Town">
    <cim:IdentifiedObject.name>Town</cim:IdentifiedObject.name>
    <cim:ConnectivityNode.ConnectivityNodeContainer rdf:resource="#_Town-level"/>
  </cim:ConnectivityNode>
  <cim:SynchronousMachine rdf:ID="_Plant">
    <cim:IdentifiedObject.name>Plant</cim:IdentifiedObject.name>
    <cim:SynchronousMachine.minQ>-150</cim:SynchronousMachine.minQ>
    <cim:SynchronousMachine.maxQ>250</cim:SynchronousMachine.maxQ>
    <cim:RotatingMachine.ratedS>500</cim:RotatingMachine.ratedS>
    <cim:RegulatingCondEq.RegulatingControl rdf:resource="#_Plant-control"/>
    <cim:Equipment.EquipmentContainer rdf:resource="#_North-level"/>
    <cim:RotatingMachine.GeneratingUnit rdf:resource="#_Plant-unit"/>
    <cim:SynchronousMachine.type rdf:resource="http://iec.ch/TC57/CIM100#SynchronousMachineKind.generator"/>
  </cim:SynchronousMachine>
  <cim:Terminal rdf:ID="_Plant-1">
    <cim:Terminal.ConductingEquipment rdf:resource="#_Plant"/>
    <cim:ACDCTerminal.sequenceNumber>1</cim:ACDCTerminal.sequenceNumber>
    <cim:Terminal.ConnectivityNode rdf:resource="#_North"/>
    <cim:IdentifiedObject.name>Plant-1</cim:IdentifiedObject.name>
  </cim:Terminal>
  <cim:RegulatingControl rdf:ID="_Plant-control">
    <cim:RegulatingControl.mode rdf:resource="http://iec.ch/TC57/CIM100#RegulatingControlModeKind.voltage"/>
    <cim:RegulatingControl.Terminal rdf:resource="#_Plant-1"/>
    <cim:IdentifiedObject.name>Plant-control</cim:IdentifiedObject.name>
  </cim:RegulatingControl>
  <cim:ACLineSegment rdf:ID="_Line">
    <cim:IdentifiedObject.name>Line</cim:IdentifiedObject.name>
    <cim:ACLineSegment.r>3.2</cim:ACLineSegment.r>
    <cim:ACLineSegment.x>32</cim:ACLineSegment.x>
    <cim:ACLineSegment.bch>0.0003125</cim:ACLineSegment.bch>
    <cim:ConductingEquipment.BaseVoltage rdf:resource="#_400kV"/>
  </cim:ACLineSegment>
  <cim:Terminal rdf:ID="_Line-1">
    <cim:Terminal.ConductingEquipment rdf:resource="#_Line"/>
    <cim:ACDCTerminal.sequenceNumber>1</cim:ACDCTerminal.sequenceNumber>
    <cim:Terminal.ConnectivityNode rdf:resource="#_North"/>
    <cim:IdentifiedObject.name>Line-1</cim:IdentifiedObject.name>
  </cim:Terminal>
  <cim:Terminal rdf:ID="_Line-2">
    <cim:Terminal.ConductingEquipment rdf:resource="#_Line"/>
    <cim:ACDCTerminal.sequenceNumber>2</cim:ACDCTerminal.sequenceNumber>
    <cim:Terminal.ConnectivityNode rdf:resource="#_South"/>
    <cim:IdentifiedObject.name>Line-2</cim:IdentifiedObject.name>
  </cim:Terminal>
  <cim:PowerTransformer rdf:ID="_T1">
    <cim:IdentifiedObject.name>T1</cim:IdentifiedObject.name>
    <cim:Equipment.EquipmentContainer rdf:resource="#_Station"/>
  </cim:PowerTransformer>
  <cim:Terminal rdf:ID="_T1-1">
    <cim:Terminal.ConductingEquipment rdf:resource="#_T1"/>
    <cim:ACDCTerminal.sequenceNumber>1</cim:ACDCTerminal.sequenceNumber>
    <cim:Terminal.ConnectivityNode rdf:resource="#_South"/>
    <cim:IdentifiedObject.name>T1-1</cim:IdentifiedObject.name>
  </cim:Terminal>
  <cim:Terminal rdf:ID="_T1-2">
    <cim:Terminal.ConductingEquipment rdf:resource="#_T1"/>
    <cim:ACDCTerminal.sequenceNumber>2</cim:ACDCTerminal.sequenceNumber>
    <cim:Terminal.ConnectivityNode rdf:resource="#_Town"/>
    <cim:IdentifiedObject.name>T1-2</cim:IdentifiedObject.name>
  </cim:Terminal>
  <cim:PowerTransformerEnd rdf:ID="_T1-end1">
    <cim:PowerTransformerEnd.PowerTransformer rdf:resource="#_T1"/>
    <cim:TransformerEnd.Terminal rdf:resource="#_T1-1"/>
    <cim:TransformerEnd.endNumber>1</cim:TransformerEnd.endNumber>
    <cim:PowerTransformerEnd.r>1.6</cim:PowerTransformerEnd.r>
    <cim:PowerTransformerEnd.x>80</cim:PowerTransformerEnd.x>
    <cim:PowerTransformerEnd.b>0</cim:PowerTransformerEnd.b>
    <cim:PowerTransformerEnd.ratedU>400</cim:PowerTransformerEnd.ratedU>
    <cim:PowerTransformerEnd.ratedS>300</cim:PowerTransformerEnd.ratedS>
    <cim:IdentifiedObject.name>T1-end1</cim:IdentifiedObject.name>
  </cim:PowerTransformerEnd>
  <cim:PowerTransformerEnd rdf:ID="_T1-end2">
    <cim:PowerTransformerEnd.PowerTransformer rdf:resource="#_T1"/>
    <cim:TransformerEnd.Terminal rdf:resource="#_T1-2"/>
    <cim:TransformerEnd.endNumber>2</cim:TransformerEnd.endNumber>
    <cim:PowerTransformerEnd.r>0</cim:PowerTransformerEnd.r>
    <cim:PowerTransformerEnd.x>0</cim:PowerTransformerEnd.x>
    <cim:PowerTransformerEnd.b>0</cim:PowerTransformerEnd.b>
    <cim:PowerTransformerEnd.ratedU>110</cim:PowerTransformerEnd.ratedU>
    <cim:PowerTransformerEnd.ratedS>300</cim:PowerTransformerEnd.ratedS>
    <cim:IdentifiedObject.name>T1-end2</cim:IdentifiedObject.name>
  </cim:PowerTransformerEnd>
  <cim:EnergyConsumer rdf:ID="_Homes">
    <cim:IdentifiedObject.name>Homes</cim:IdentifiedObject.name>
    <cim:Equipment.EquipmentContainer rdf:resource="#_Town-level"/>
  </cim:EnergyConsumer>
  <cim:Terminal rdf:ID="_Homes-1">
    <cim:Terminal.ConductingEquipment rdf:resource="#_Homes"/>
    <cim:ACDCTerminal.sequenceNumber>1</cim:ACDCTerminal.sequenceNumber>
    <cim:Terminal.ConnectivityNode rdf:resource="#_Town"/>
    <cim:IdentifiedObject.name>Homes-1</cim:IdentifiedObject.name>
  </cim:Terminal>
  <cim:LinearShuntCompensator rdf:ID="_Bank">
    <cim:IdentifiedObject.name>Bank</cim:IdentifiedObject.name>
    <cim:LinearShuntCompensator.bPerSection>0.002</cim:LinearShuntCompensator.bPerSection>
    <cim:ShuntCompensator.maximumSections>2</cim:ShuntCompensator.maximumSections>
    <cim:Equipment.EquipmentContainer rdf:resource="#_Town-level"/>
    <cim:ShuntCompensator.nomU>110</cim:ShuntCompensator.nomU>
    <cim:ShuntCompensator.normalSections>1</cim:ShuntCompensator.normalSections>
    <cim:LinearShuntCompensator.gPerSection>0</cim:LinearShuntCompensator.gPerSection>
  </cim:LinearShuntCompensator>
  <cim:Terminal rdf:ID="_Bank-1">
    <cim:Terminal.ConductingEquipment rdf:resource="#_Bank"/>
    <cim:ACDCTerminal.sequenceNumber>1</cim:ACDCTerminal.sequenceNumber>
    <cim:Terminal.ConnectivityNode rdf:resource="#_Town"/>
    <cim:IdentifiedObject.name>Bank-1</cim:IdentifiedObject.name>
  </cim:Terminal>
  <cim:RatioTapChanger rdf:ID="_Taps">
    <cim:RatioTapChanger.TransformerEnd rdf:resource="#_T1-end1"/>
    <cim:TapChanger.lowStep>1</cim:TapChanger.lowStep>
    <cim:TapChanger.highStep>17</cim:TapChanger.highStep>
    <cim:TapChanger.neutralStep>9</cim:TapChanger.neutralStep>
    <cim:TapChanger.normalStep>9</cim:TapChanger.normalStep>
    <cim:TapChanger.ltcFlag>true</cim:TapChanger.ltcFlag>
    <cim:RatioTapChanger.stepVoltageIncrement>1.25</cim:RatioTapChanger.stepVoltageIncrement>
    <cim:TapChanger.neutralU>400</cim:TapChanger.neutralU>
    <cim:TapChanger.TapChangerControl rdf:resource="#_Taps-control"/>
    <cim:IdentifiedObject.name>Taps</cim:IdentifiedObject.name>
  </cim:RatioTapChanger>
  <cim:TapChangerControl rdf:ID="_Taps-control">
    <cim:RegulatingControl.mode rdf:resource="http://iec.ch/TC57/CIM100#RegulatingControlModeKind.voltage"/>
    <cim:RegulatingControl.Terminal rdf:resource="#_T1-2"/>
    <cim:IdentifiedObject.name>Taps-control</cim:IdentifiedObject.name>
  </cim:TapChangerControl>
  <cim:GeneratingUnit rdf:ID="_Plant-unit">
    <cim:IdentifiedObject.name>Plant</cim:IdentifiedObject.name>
    <cim:GeneratingUnit.minOperatingP>0</cim:GeneratingUnit.minOperatingP>
    <cim:GeneratingUnit.maxOperatingP>450</cim:GeneratingUnit.maxOperatingP>
  </cim:GeneratingUnit>
</rdf:RDF>
