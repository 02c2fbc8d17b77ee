"""Whatever can hold a voltage, as rows of `generators`."""

import math

import numpy as np

from gridsolve.service.formats.cgmes.controls import is_regulating, regulated_bus, target_pu
from gridsolve.service.formats.cgmes.loads import add_load, scheduled_power
from gridsolve.service.formats.cgmes.model import CimObject
from gridsolve.service.formats.cgmes.model_draft import ModelDraft
from gridsolve.service.formats.draft import Row

MACHINES = ("SynchronousMachine", "ExternalNetworkInjection", "PowerElectronicsConnection")

_CURVE_FIELDS = ("InitialReactiveCapabilityCurve", "ReactiveCapabilityCurve", "CapabilityCurve")


def add_machine(machine: CimObject, draft: ModelDraft) -> None:
    """Add a generator: PV if it regulates a voltage, else PQ."""
    fields = draft.on_one_bus(machine)
    produced = 0 - scheduled_power(machine, fields["in_service"])
    regulation = _regulation(machine, fields["bus"], draft)
    limits = reactive_limits(machine, produced.real, draft)
    if regulation and fields["in_service"] and limits == {"q_min_mvar": 0, "q_max_mvar": 0}:
        reason = "Machines regulate a voltage within reactive limits of 0, so enforce_q_limits leaves them no Q"
        draft.remark(machine, reason, "no_reactive_range")
    draft.add(
        "generators",
        **fields,
        p_mw=produced.real,
        **(regulation or {"q_mvar": produced.imag}),
        q_share=machine.above_zero("qPercent") if regulation else None,
        **limits,
        **_active_limits(machine, draft),
        **_short_circuit_fields(machine, draft.bus_kv[fields["bus"]]),
    )


def add_compensator(svc: CimObject, draft: ModelDraft) -> None:
    """Add a static var compensator, whose ratings are reactances in ohms."""
    fields = draft.on_one_bus(svc)
    bus = fields["bus"]
    regulation = _regulation(svc, bus, draft)
    if not svc.reference("RegulatingControl") and svc.flag("controlEnabled", False):
        target_kv = svc.number("voltageSetPoint", 0) if svc.word("sVCControlMode") == "voltage" else 0
        regulation = _set_point(svc, target_kv, bus, bus, draft)
    if regulation and svc.number("slope", 0):
        draft.remark(svc, "Static var compensators hold their voltage without their slope", "model_differs")
    low_mvar, high_mvar = (
        draft.bus_kv[bus] ** 2 / ohm if (ohm := abs(svc.number(f"{kind}Rating", 0))) else 0
        for kind in ("inductive", "capacitive")
    )
    q_mvar = svc.scheduled("q") if fields["in_service"] and not regulation else svc.number("q", 0)
    draft.add(
        "generators",
        **fields,
        p_mw=0,
        **(regulation | {"svc": True} if regulation else {"q_mvar": 0.0 - q_mvar}),
        q_min_mvar=0.0 - low_mvar,
        q_max_mvar=high_mvar,
        sn_mva=max(low_mvar, high_mvar) or 1,
        converter_current_pu=0,
    )


def add_equivalent_injection(injection: CimObject, draft: ModelDraft) -> None:
    """Add a generator if the injection regulates its voltage, else a load."""
    fields = draft.on_one_bus(injection)
    regulation = None
    if injection.flag("regulationCapability", True) and injection.flag("regulationStatus", False):
        regulation = _set_point(injection, injection.number("regulationTarget", 0), fields["bus"], fields["bus"], draft)
    if fields["in_service"] and injection.number("x", 0):
        draft.remark(injection, "Equivalent injections feed no fault, though they have an impedance")
    if not regulation:
        add_load(injection, draft)
        return
    p_mw = 0.0 - injection.scheduled("p")
    limits = reactive_limits(injection, p_mw, draft) | _active_limits(injection, draft)
    draft.add("generators", **fields, p_mw=p_mw, **regulation, **limits)


def _regulation(machine: CimObject, bus: str, draft: ModelDraft) -> Row | None:
    """Return a machine's set point and regulated bus, or None if it regulates no voltage."""
    if not machine.flag("controlEnabled", False):
        return None
    control = draft.model.linked(machine, "RegulatingControl")
    if not control or not is_regulating(machine, control):
        return None
    if control.word("mode") != "voltage":
        draft.remark(machine, "Machines that regulate anything but a voltage keep the q of the SSH")
        return None
    draft.model.linked(control, "Terminal")  # refuses one that is in no file
    return _set_point(machine, control.number("targetValue", 0), bus, regulated_bus(control, draft) or bus, draft)


def _set_point(machine: CimObject, target: float, bus: str, regulated: str, draft: ModelDraft) -> Row | None:
    if (vm_pu := target_pu(target, regulated, draft)) is None:
        draft.remark(machine, "Machines without a target near their bus's nominal voltage keep the q of the SSH")
        return None
    return {"vm_pu": vm_pu, "regulated_bus": regulated if regulated != bus else None}


def reactive_limits(machine: CimObject, p_mw: float, draft: ModelDraft) -> Row:
    """Return the limits of the Q that it produces: from its capability curve at `p_mw`, else `minQ` and `maxQ`."""
    model = draft.model
    curve = next(filter(None, (model.linked(machine, field) for field in _CURVE_FIELDS)), None)
    if not curve or not (points := model.referring("CurveData", "Curve", curve)):
        return draft.ordered_limits(machine, q_min_mvar=machine.optional("minQ"), q_max_mvar=machine.optional("maxQ"))
    draft.reserve_positions(len(points))
    at_mw, *limits_mvar = np.array(
        sorted((point.number("xvalue"), point.number("y1value"), point.number("y2value")) for point in points)
    ).T
    low_mvar, high_mvar = (float(np.interp(p_mw, at_mw, limit)) for limit in limits_mvar)
    return draft.ordered_limits(machine, q_min_mvar=low_mvar, q_max_mvar=high_mvar)


def _active_limits(machine: CimObject, draft: ModelDraft) -> Row:
    """Return the active limits and participation. Those of a unit are split evenly between its machines."""
    if not (unit := draft.model.find(machine, "GeneratingUnit")):
        return draft.ordered_limits(machine, p_min_mw=machine.optional("minP"), p_max_mw=machine.optional("maxP"))
    count = len(draft.model.referring(machine.kind, "GeneratingUnit", unit))
    low_mw = unit.optional("minOperatingP")
    high_mw = unit.optional("maxOperatingP")
    share = unit.above_zero("normalPF")
    limits = draft.ordered_limits(machine, p_min_mw=low_mw and low_mw / count, p_max_mw=high_mw and high_mw / count)
    return limits | {"participation": share and share / count}


def _short_circuit_fields(machine: CimObject, bus_kv: float) -> Row:
    if machine.kind == "ExternalNetworkInjection":
        return _feeder_fields(machine, bus_kv)
    rating = {"sn_mva": machine.above_zero("ratedS"), "vn_kv": machine.above_zero("ratedU")}
    if machine.kind == "PowerElectronicsConnection":
        return rating | {"converter_current_pu": machine.above_zero("maxIFault")}
    cos_phi = machine.above_zero("ratedPowerFactor")
    fields = rating | {
        "xdss_pu": machine.above_zero("satDirectSubtransX"),
        "x2_pu": machine.above_zero("x2"),
        "r_ohm": machine.above_zero("r"),
        "cos_phi": cos_phi if cos_phi and cos_phi <= 1 else None,
        "pg_percent": machine.above_zero("voltageRegulationRange"),
    }
    if machine.flag("earthing", False) and (x0_pu := machine.above_zero("x0")):
        fields["x0_pu"] = x0_pu
        fields["rn_ohm"], fields["xn_ohm"] = (machine.above_zero(f"earthingStarPoint{part}") for part in "RX")
    return fields


def _feeder_fields(feeder: CimObject, bus_kv: float) -> Row:
    """Return the short-circuit data of an external network."""
    if not (current_a := feeder.above_zero("maxInitialSymShCCurrent")):
        return {}
    rx = abs(feeder.number("maxR1ToX1Ratio", 0.1))
    r0_x0 = abs(feeder.number("maxR0ToX0Ratio", 0.1))
    fields = {"sk_mva": math.sqrt(3) * bus_kv * current_a / 1000, "rx": rx}
    if z0_z1 := feeder.above_zero("maxZ0ToZ1Ratio"):
        fields |= {"x0_x": z0_z1 * math.hypot(1, rx) / math.hypot(1, r0_x0), "r0_x0": r0_x0}
    return fields
