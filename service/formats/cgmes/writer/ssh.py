"""The steady state hypothesis (SSH): the powers, set points, steps and switch states of a model's objects."""

from functools import cache

from gridsolve.service.formats.cgmes.dc_poles import CONVERTERS
from gridsolve.service.formats.cgmes.loads import CONSUMERS
from gridsolve.service.formats.cgmes.model import CimObject, Model
from gridsolve.service.formats.cgmes.rdf import Header
from gridsolve.service.formats.cgmes.taps import CHANGERS
from gridsolve.service.formats.cgmes.topology import SWITCHES
from gridsolve.service.formats.cgmes.writer.rdf_text import ProfileText, Resource, Value

_ROTATING = ("SynchronousMachine", "AsynchronousMachine")
_SHUNTS = ("LinearShuntCompensator", "NonlinearShuntCompensator")
_REGULATING = (*_ROTATING, *_SHUNTS, "ExternalNetworkInjection", "PowerElectronicsConnection", "StaticVarCompensator")
_UNITS = tuple(f"{fuel}GeneratingUnit" for fuel in ("", "Hydro", "Nuclear", "Solar", "Thermal", "Wind"))
_LIMITS = ("CurrentLimit", "VoltageLimit", "ActivePowerLimit", "ApparentPowerLimit")
# The class that declares some attributes of the SSH, their names, and the classes that inherit them.
_DECLARED: list[tuple[str, str, tuple[str, ...]]] = [
    ("ACDCTerminal", "connected", ("Terminal", "DCTerminal", "ACDCConverterDCTerminal")),
    ("Switch", "open locked", (*SWITCHES, "DCSwitch", "DCBreaker", "DCDisconnector")),
    ("EnergyConsumer", "p q", CONSUMERS),
    ("EnergySource", "activePower reactivePower", ()),
    ("RegulatingCondEq", "controlEnabled", _REGULATING),
    ("RotatingMachine", "p q", _ROTATING),
    ("SynchronousMachine", "operatingMode referencePriority", ()),
    ("AsynchronousMachine", "asynchronousMachineType", ()),
    ("ExternalNetworkInjection", "referencePriority p q", ()),
    ("EquivalentInjection", "regulationStatus regulationTarget p q", ()),
    ("PowerElectronicsConnection", "p q", ()),
    ("StaticVarCompensator", "q", ()),
    ("BatteryUnit", "batteryState storedE", ()),
    ("ShuntCompensator", "sections", _SHUNTS),
    ("TapChanger", "controlEnabled step", CHANGERS),
    ("RegulatingControl", "discrete enabled targetDeadband targetValue", ("TapChangerControl",)),
    ("RegulatingControl", "targetValueUnitMultiplier", ("TapChangerControl",)),
    ("RegulatingControl", "maxAllowedTargetValue minAllowedTargetValue", ("TapChangerControl",)),
    ("GeneratingUnit", "normalPF", _UNITS),
    ("ControlArea", "netInterchange pTolerance", ()),
    ("ACDCConverter", "p q targetPpcc targetUdc", CONVERTERS),
    ("CsConverter", "operatingMode pPccControl targetAlpha targetGamma targetIdc", ()),
    ("VsConverter", "droop droopCompensation pPccControl qPccControl qShare targetQpcc targetUpcc", ()),
    ("VsConverter", "targetPowerFactor targetPhasePcc targetPWMfactor", ()),
]
_ENUMERATIONS = {"operatingMode", "asynchronousMachineType", "batteryState", "targetValueUnitMultiplier"}
_ENUMERATIONS |= {"pPccControl", "qPccControl"}


def ssh_files(model: Model, equipment: list[Header]) -> list[ProfileText]:
    """Return an SSH for each EQ, with the objects that this EQ defines."""
    files = {header.id: ProfileText("SSH", header, [header.spelling]) for header in equipment}
    # What a further part of an EQ defines, such as its limits, goes with the EQ of the same authority.
    by_authority = {header.authority: files[header.id] for header in reversed(equipment)}
    for each in model.objects.values():
        file = files.get(each.home.id) or by_authority.get(each.home.authority) or files[equipment[0].id]
        tags = _tags(each.kind, file.is_version_3)
        attributes = {tag: _value(each, name, file.namespace) for name, tag in tags.items()}
        attributes = {tag: value for tag, value in attributes.items() if value is not None}
        if attributes:
            # Version 3.0 names the class Equipment where it has nothing else to say of a piece of equipment.
            kind = "Equipment" if list(attributes) == ["Equipment.inService"] else each.kind
            file.describe(kind, Resource(each.spelling), attributes)
    return list(files.values())


@cache
def _declared_tags(is_version_3: bool) -> dict[str, dict[str, str]]:
    tags: dict[str, dict[str, str]] = {}
    limits = [(limit, "value", ()) for limit in _LIMITS if is_version_3]
    for owner, names, heirs in (*_DECLARED, *limits):
        for kind in (owner, *heirs):
            tags.setdefault(kind, {}).update({name: f"{owner}.{name}" for name in names.split()})
    return tags


def _tags(kind: str, is_version_3: bool) -> dict[str, str]:
    """Return the tag of each attribute that the SSH has for a class, by its short name."""
    return _declared_tags(is_version_3).get(kind, {}) | {"inService": "Equipment.inService"}


def _value(owner: CimObject, name: str, namespace: str) -> Value:
    if text := owner.text(name):
        return Resource(text) if name in _ENUMERATIONS else text
    return _implied(owner, name, namespace)


def _implied(owner: CimObject, name: str, namespace: str) -> Value:
    """Return a mandatory attribute that the original left out, as we have read it, or else None.

    Other tools skip all of an object's state, without a word, if one such attribute is missing.
    """
    match name:
        case "connected":
            return True
        case "open":
            return owner.flag("normalOpen", False)
        case "controlEnabled":
            has_steps = owner.kind in (*CHANGERS, *_SHUNTS)
            return has_steps and bool(owner.reference("TapChangerControl") or owner.reference("RegulatingControl"))
        case "enabled":
            return False
        case "discrete":
            return owner.kind == "TapChangerControl"
        case "step":
            return owner.text("normalStep")
        case "sections":
            return owner.text("normalSections")
        case "p" | "q" | "referencePriority":
            return 0
        case "targetValueUnitMultiplier":
            return Resource(f"{namespace}UnitMultiplier.{'k' if owner.word('mode') == 'voltage' else 'M'}")
        case "asynchronousMachineType":
            return Resource(f"{namespace}AsynchronousMachineKind.motor")
        case "operatingMode" if owner.kind == "SynchronousMachine":
            return Resource(f"{namespace}SynchronousMachineOperatingMode.generator")
    return None
