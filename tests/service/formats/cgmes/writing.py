"""Small CGMES models, written as the profiles' files."""

from xml.sax.saxutils import escape

from gridsolve import solver
from gridsolve.service.formats import read_network
from tests.service.formats.support import zipped

NAMESPACES = {"2.4.15": "http://iec.ch/TC57/2013/CIM-schema-cim16#", "3.0": "http://iec.ch/TC57/CIM100#"}
PROFILES = {
    "2.4.15": {
        "EQ": "http://entsoe.eu/CIM/EquipmentCore/3/1",
        "BD": "http://entsoe.eu/CIM/EquipmentBoundary/3/1",
        "SSH": "http://entsoe.eu/CIM/SteadyStateHypothesis/1/1",
        "TP": "http://entsoe.eu/CIM/Topology/4/1",
        "SV": "http://entsoe.eu/CIM/StateVariables/4/1",
        "GL": "http://entsoe.eu/CIM/GeographicalLocation/2/1",
    },
    "3.0": {
        "EQ": "http://iec.ch/TC57/ns/CIM/CoreEquipment-EU/3.0",
        "BD": "http://iec.ch/TC57/ns/CIM/EquipmentBoundary-EU/3.0",
        "SSH": "http://iec.ch/TC57/ns/CIM/SteadyStateHypothesis-EU/3.0",
        "TP": "http://iec.ch/TC57/ns/CIM/Topology-EU/3.0",
        "SV": "http://iec.ch/TC57/ns/CIM/StateVariables-EU/3.0",
        "GL": "http://iec.ch/TC57/ns/CIM/GeographicalLocation-EU/3.0",
    },
}
HOME = {"TopologicalNode": "TP", "TopologicalIsland": "SV", "Location": "GL", "PositionPoint": "GL"}
IN_SSH = {"p", "q", "connected", "open", "step", "sections", "controlEnabled", "enabled", "targetValue", "inService"}
IN_SSH |= {"targetDeadband", "referencePriority", "regulationStatus", "regulationTarget", "activePower"}
IN_SSH |= {"pPccControl", "qPccControl", "targetPpcc", "targetQpcc", "targetUdc", "targetUpcc", "targetIdc"}
ENUMERATIONS = {
    "mode": "RegulatingControlModeKind",
    "connectionKind": "WindingConnection",
    "limitType": "LimitTypeKind",
}
ENUMERATIONS |= {"sVCControlMode": "SVCControlMode", "pPccControl": "VsPpccControlKind"}
ENUMERATIONS |= {"type": "SynchronousMachineKind"}
ENUMERATIONS |= {"qPccControl": "VsQpccControlKind", "operatingMode": "CsOperatingModeKind"}
# The class that declares an attribute, where that is not the object's own.
OWNERS = {
    field: owner
    for owner, fields in {
        "IdentifiedObject": "name",
        "Equipment": "EquipmentContainer inService",
        "ACDCTerminal": "connected sequenceNumber",
        "RegulatingCondEq": "RegulatingControl",
        "Switch": "open normalOpen retained",
        "TransformerEnd": "endNumber",
        "RegulatingControl": "mode enabled targetValue targetDeadband",
        "ShuntCompensator": "maximumSections normalSections nomU sections",
        "TapChanger": "lowStep highStep neutralStep normalStep step neutralU ltcFlag TapChangerControl",
    }.items()
    for field in fields.split()
}
ROTATING = dict.fromkeys(("p", "q", "ratedS", "ratedU", "GeneratingUnit"), "RotatingMachine")
OWNERS_BY_CLASS = {
    "SynchronousMachine": ROTATING | {"controlEnabled": "RegulatingCondEq"},
    "LinearShuntCompensator": {"controlEnabled": "RegulatingCondEq"},
    "RatioTapChanger": {"controlEnabled": "TapChanger"},
    "TapChangerControl": {"Terminal": "RegulatingControl"},
    "PowerTransformerEnd": {"Terminal": "TransformerEnd"},
    "ACLineSegment": {"BaseVoltage": "ConductingEquipment"},
}


class Grid:
    """Attributes that begin with a capital are references. With `node_breaker`, terminals have ConnectivityNodes."""

    def __init__(self, version="2.4.15", node_breaker=False):
        self.version, self.node_breaker, self.objects = version, node_breaker, {}

    def add(self, kind, id, profile=None, **values):
        self.objects[id] = (kind, profile or HOME.get(kind, "SV" if kind.startswith("Sv") else "EQ"), values)
        return self

    def change(self, id, **values):
        self.objects[id][2].update(values)
        return self

    def node(self, id, kv):
        self.add("BaseVoltage", f"{kv}kV", nominalVoltage=kv)
        self.add("VoltageLevel", f"{id}-level", name=f"{id} {kv} kV", BaseVoltage=f"{kv}kV")
        if self.node_breaker:
            return self.add("ConnectivityNode", id, name=id, ConnectivityNodeContainer=f"{id}-level")
        return self.add("TopologicalNode", id, name=id, BaseVoltage=f"{kv}kV", ConnectivityNodeContainer=f"{id}-level")

    def equipment(self, kind, id, *nodes, **values):
        """Its terminals are `id-1`, `id-2` and so on."""
        self.add(kind, id, **{"name": id} | values)
        for number, node in enumerate(nodes, 1):
            place = {"ConnectivityNode" if self.node_breaker else "TopologicalNode": node}
            self.add(
                "Terminal", f"{id}-{number}", ConductingEquipment=id, sequenceNumber=number, connected=True, **place
            )
        return self

    def transformer(self, id, *ends):
        """Each end is a node and its attributes. The ends are `id-end1` and so on."""
        self.equipment("PowerTransformer", id, *(node for node, _ in ends))
        for number, (_, values) in enumerate(ends, 1):
            links = {"PowerTransformer": id, "Terminal": f"{id}-{number}", "endNumber": number}
            self.add("PowerTransformerEnd", f"{id}-end{number}", **links, **{"r": 0, "x": 0, "b": 0} | values)
        return self

    def regulate(self, id, terminal, target, kind="RegulatingControl", **values):
        values = {"mode": "voltage", "Terminal": terminal, "enabled": True, "targetValue": target} | values
        return self.add(kind, f"{id}-control", **values).change(id, controlEnabled=True, **{kind: f"{id}-control"})

    def complete(self):
        """Add the names, containers, units and nominal values that other tools insist on. All is in one substation."""
        self.add("GeographicalRegion", "Country", name="Country")
        self.add("SubGeographicalRegion", "Valley", name="Valley", Region="Country")
        self.add("Substation", "Station", name="Station", Region="Valley")
        for id, (kind, _, values) in list(self.objects.items()):
            terminal = self.objects.get(f"{id}-1", (None, None, {}))[2]
            node = terminal.get("ConnectivityNode") or terminal.get("TopologicalNode")
            base = node and self.objects[f"{node}-level"][2]["BaseVoltage"]
            values.setdefault("name", id)
            if kind == "VoltageLevel":
                values["Substation"] = "Station"
            elif kind == "PowerTransformer":
                values["EquipmentContainer"] = "Station"
            elif kind == "ACLineSegment":
                values["BaseVoltage"] = base
            elif node:
                values["EquipmentContainer"] = f"{node}-level"
            if kind == "SynchronousMachine":
                values |= {"GeneratingUnit": f"{id}-unit", "type": "generator"}
                self.add("GeneratingUnit", f"{id}-unit", name=id, minOperatingP=0, maxOperatingP=450)
                self.change(f"{id}-unit", initialP=0 if self.version == "2.4.15" else None)
            elif kind == "LinearShuntCompensator":
                values |= {"nomU": self.objects[base][2]["nominalVoltage"], "normalSections": 1, "gPerSection": 0}
        return self

    def files(self):
        parts = {profile: [] for profile in PROFILES[self.version]}
        for id, (kind, home, values) in self.objects.items():
            by_profile = {home: []}
            for field, value in values.items():
                profile = "TP" if field == "TopologicalNode" else "SSH" if field in IN_SSH else home
                if value is not None:
                    profile = profile if home == "EQ" and not kind.endswith("Point") else home
                    by_profile.setdefault(profile, []).append(self._attribute(kind, field, value))
            for profile, lines in by_profile.items():
                identity = f'rdf:ID="_{id}"' if profile == home else f'rdf:about="#_{id}"'
                parts[profile].append(f"  <cim:{kind} {identity}>\n{''.join(lines)}  </cim:{kind}>\n")
        return {f"{profile}.xml": self._file(profile, parts) for profile in parts if parts[profile]}

    def _attribute(self, kind, field, value):
        tag = f"cim:{(OWNERS | OWNERS_BY_CLASS.get(kind, {})).get(field, kind)}.{field}"
        if field in ENUMERATIONS:
            return f'    <{tag} rdf:resource="{NAMESPACES[self.version]}{ENUMERATIONS[field]}.{value}"/>\n'
        if field[0].isupper():
            return f'    <{tag} rdf:resource="#_{value}"/>\n'
        return f"    <{tag}>{str(value).lower() if isinstance(value, bool) else escape(str(value))}</{tag}>\n"

    def _file(self, profile, parts):
        needs = ["BD"] * bool(parts["BD"]) if profile == "EQ" else ["EQ"] * (profile != "BD")
        return (
            '<?xml version="1.0" encoding="UTF-8"?>\n'
            '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"\n'
            f'    xmlns:cim="{NAMESPACES[self.version]}"\n'
            '    xmlns:md="http://iec.ch/TC57/61970-552/ModelDescription/1#">\n'
            f'  <md:FullModel rdf:about="urn:uuid:model-{profile}">\n'
            "    <md:Model.scenarioTime>2030-01-15T17:30:00Z</md:Model.scenarioTime>\n"
            "    <md:Model.modelingAuthoritySet>http://valley.example/planning</md:Model.modelingAuthoritySet>\n"
            "    <md:Model.version>1</md:Model.version>\n"
            f"    <md:Model.profile>{PROFILES[self.version][profile]}</md:Model.profile>\n"
            + "".join(f'    <md:Model.DependentOn rdf:resource="urn:uuid:model-{other}"/>\n' for other in needs)
            + f"  </md:FullModel>\n{''.join(parts[profile])}</rdf:RDF>\n"
        )

    def read(self):
        """What is read must also be a valid network."""
        imported = read_network(zipped(self.files()))
        solver.Network.from_document(imported.document)
        return imported

    def row(self, table, id):
        return next(row for row in self.read().document[table] if row["id"] == id)

    def solve(self, calculation="load_flow", updates=None, **options):
        network = solver.Network.from_document(self.read().document).updated(updates or {})
        result = solver.calculate(network, calculation, options).to_document()
        tables = {name: rows for name, rows in result.items() if isinstance(rows, list) and name != "warnings"}
        return {name: {row.get("id", row.get("bus")): row for row in rows} for name, rows in tables.items()}


def valley(**kind):
    """The grid of `examples/transmission`: North – line – South – transformer – Town."""
    grid = Grid(**kind).node("North", 400).node("South", 400).node("Town", 110)
    grid.equipment("SynchronousMachine", "Plant", "North", p=-180, q=0, referencePriority=1, minQ=-150, maxQ=250)
    grid.change("Plant", ratedS=500).regulate("Plant", "Plant-1", 408)
    grid.equipment("ACLineSegment", "Line", "North", "South", r=3.2, x=32, bch=3.125e-4)
    hv, lv = {"ratedU": 400, "ratedS": 300, "r": 1.6, "x": 80}, {"ratedU": 110, "ratedS": 300}
    grid.transformer("T1", ("South", hv), ("Town", lv))
    grid.equipment("EnergyConsumer", "Homes", "Town", p=180, q=60)
    return grid.equipment("LinearShuntCompensator", "Bank", "Town", bPerSection=0.002, sections=1, maximumSections=2)


def tapped(grid, kind="RatioTapChanger", end="T1-end1", id="Taps", **values):
    steps = {"lowStep": 1, "highStep": 17, "neutralStep": 9, "normalStep": 9, "step": 9, "ltcFlag": True}
    return grid.add(kind, id, TransformerEnd=end, **steps | values)
