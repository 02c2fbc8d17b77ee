<?xml version="1.0" encoding="UTF-8"?>
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"
    xmlns:cim="http://iec.ch/TC57/CIM100#"
    xmlns:md="http://iec.ch/TC57/61970-552/ModelDescription/1#">
  <md:FullModel rdf:about="urn:uuid:model-EQ">
    <md:Model.profile>http://iec.ch/TC57/ns/CIM/CoreEquipment-EU/3.0</md:Model.profile>
  </md:FullModel>
  <cim:BaseVoltage rdf:ID="_400kV">
    <cim:BaseVoltage.nominalVoltage>400</cim:BaseVoltage.nominalVoltage>
  </cim:BaseVoltage>
  <cim:VoltageLevel rdf:ID="_North-level">
    <cim:IdentifiedObject.name>North 400 kV</cim:IdentifiedObject.name>
    <cim:VoltageLevel.BaseVoltage rdf:resource="#_400kV"/>
  </cim:VoltageLevel>
  <cim:VoltageLevel rdf:ID="_South-level">
    <cim:IdentifiedObject.name>South 400 kV</cim:IdentifiedObject.name>
    <cim:VoltageLevel.BaseVoltage rdf:resource="#_400kV"/>
  </cim:VoltageLevel>
  <cim:BaseVoltage rdf:ID="_110kV">
    <cim:BaseVoltage.nominalVoltage>110</cim:BaseVoltage.nominalVoltage>
  </cim:BaseVoltage>
  <cim:VoltageLevel rdf:ID="_Town-level">
    <cim:IdentifiedObject.name>Town 110 kV</cim:IdentifiedObject.name>
    <cim:VoltageLevel.BaseVoltage rdf:resource="#_110kV"/>
  </cim:VoltageLevel>
  <cim:SynchronousMachine rdf:ID="_Plant">
    <cim:IdentifiedObject.name>Plant</cim:IdentifiedObject.name>
    <cim:SynchronousMachine.minQ>-150</cim:SynchronousMachine.minQ>
    <cim:SynchronousMachine.maxQ>250</cim:SynchronousMachine.maxQ>
    <cim:RotatingMachine.ratedS>500</cim:RotatingMachine.ratedS>
    <cim:RegulatingCondEq.RegulatingControl rdf:resource="#_Plant-control"/>
  </cim:SynchronousMachine>
  <cim:Terminal rdf:ID="_Plant-1">
    <cim:Terminal.ConductingEquipment rdf:resource="#_Plant"/>
    <cim:ACDCTerminal.sequenceNumber>1</cim:ACDCTerminal.sequenceNumber>
  </cim:Terminal>
  <cim:RegulatingControl rdf:ID="_Plant-control">
    <cim:RegulatingControl.mode rdf:resource="http://iec.ch/TC57/CIM100#RegulatingControlModeKind.voltage"/>
    <cim:RegulatingControl.Terminal rdf:resource="#_Plant-1"/>
  </cim:RegulatingControl>
  <cim:ACLineSegment rdf:ID="_Line">
    <cim:IdentifiedObject.name>Line</cim:IdentifiedObject.name>
    <cim:ACLineSegment.r>3.2</cim:ACLineSegment.r>
    <cim:ACLineSegment.x>32</cim:ACLineSegment.x>
    <cim:ACLineSegment.bch>0.0003125</cim:ACLineSegment.bch>
  </cim:ACLineSegment>
  <cim:Terminal rdf:ID="_Line-1">
    <cim:Terminal.ConductingEquipment rdf:resource="#_Line"/>
    <cim:ACDCTerminal.sequenceNumber>1</cim:ACDCTerminal.sequenceNumber>
  </cim:Terminal>
  <cim:Terminal rdf:ID="_Line-2">
    <cim:Terminal.ConductingEquipment rdf:resource="#_Line"/>
    <cim:ACDCTerminal.sequenceNumber>2</cim:ACDCTerminal.sequenceNumber>
  </cim:Terminal>
  <cim:PowerTransformer rdf:ID="_T1">
    <cim:IdentifiedObject.name>T1</cim:IdentifiedObject.name>
  </cim:PowerTransformer>
  <cim:Terminal rdf:ID="_T1-1">
    <cim:Terminal.ConductingEquipment rdf:resource="#_T1"/>
    <cim:ACDCTerminal.sequenceNumber>1</cim:ACDCTerminal.sequenceNumber>
  </cim:Terminal>
  <cim:Terminal rdf:ID="_T1-2">
    <cim:Terminal.ConductingEquipment rdf:resource="#_T1"/>
    <cim:ACDCTerminal.sequenceNumber>2</cim:ACDCTerminal.sequenceNumber>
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
  </cim:PowerTransformerEnd>
  <cim:EnergyConsumer rdf:ID="_Homes">
    <cim:IdentifiedObject.name>Homes</cim:IdentifiedObject.name>
  </cim:EnergyConsumer>
  <cim:Terminal rdf:ID="_Homes-1">
    <cim:Terminal.ConductingEquipment rdf:resource="#_Homes"/>
    <cim:ACDCTerminal.sequenceNumber>1</cim:ACDCTerminal.sequenceNumber>
  </cim:Terminal>
  <cim:LinearShuntCompensator rdf:ID="_Bank">
    <cim:IdentifiedObject.name>Bank</cim:IdentifiedObject.name>
    <cim:LinearShuntCompensator.bPerSection>0.002</cim:LinearShuntCompensator.bPerSection>
    <cim:ShuntCompensator.maximumSections>2</cim:ShuntCompensator.maximumSections>
  </cim:LinearShuntCompensator>
  <cim:Terminal rdf:ID="_Bank-1">
    <cim:Terminal.ConductingEquipment rdf:resource="#_Bank"/>
    <cim:ACDCTerminal.sequenceNumber>1</cim:ACDCTerminal.sequenceNumber>
  </cim:Terminal>
  <cim:RatioTapChanger rdf:ID="_Taps">
    <cim:RatioTapChanger.TransformerEnd rdf:resource="#_T1-end1"/>
    <cim:TapChanger.lowStep>1</cim:TapChanger.lowStep>
    <cim:TapChanger.highStep>17</cim:TapChanger.highStep>
    <cim:TapChanger.neutralStep>9</cim:TapChanger.neutralStep>
    <cim:TapChanger.normalStep>9</cim:TapChanger.normalStep>
    <cim:TapChanger.ltcFlag>true</cim:TapChanger.ltcFlag>
    <cim:RatioTapChanger.stepVoltageIncrement>1.25</cim:RatioTapChanger.stepVoltageIncrement>
    <cim:TapChanger.TapChangerControl rdf:resource="#_Taps-control"/>
  </cim:RatioTapChanger>
  <cim:TapChangerControl rdf:ID="_Taps-control">
    <cim:RegulatingControl.mode rdf:resource="http://iec.ch/TC57/CIM100#RegulatingControlModeKind.voltage"/>
    <cim:RegulatingControl.Terminal rdf:resource="#_T1-2"/>
  </cim:TapChangerControl>
</rdf:RDF>
