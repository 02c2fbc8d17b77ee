"""Loads, and the asynchronous machines that are a load and a motor."""

from gridsolve.service.formats.cgmes.model import CimObject
from gridsolve.service.formats.cgmes.model_draft import ModelDraft

CONSUMERS = ("EnergyConsumer", "ConformLoad", "NonConformLoad", "StationSupply")


def scheduled_power(equipment: CimObject, in_service: bool) -> complex:
    """Return MW + j·Mvar, positive out of the grid. An SSH may leave out what is not in service."""
    fields = ("activePower", "reactivePower") if equipment.kind == "EnergySource" else ("p", "q")
    return complex(*(equipment.scheduled(field) if in_service else equipment.number(field, 0) for field in fields))


def add_load(load: CimObject, draft: ModelDraft) -> None:
    fields = draft.on_one_bus(load)
    power = scheduled_power(load, fields["in_service"])
    if response := draft.model.linked(load, "LoadResponse"):
        p_z, p_i = _shares(response, "p")
        q_z, q_i = _shares(response, "q")
        if p_z or p_i or q_z or q_i:
            shares = {"z": p_z, "i": p_i, "z_q": q_z, "i_q": q_i}
            fields |= {f"const_{kind}_percent": 100 * share for kind, share in shares.items()}
    draft.add("loads", **fields, p_mw=power.real, q_mvar=power.imag)


def _shares(response: CimObject, part: str) -> tuple[float, float]:
    """Return the shares of constant impedance and of constant current in the `part` p or q.

    For an exponent they match its slope and its curvature at nominal voltage.
    """
    if response.flag("exponentModel", False):
        exponent = response.number(f"{part}VoltageExponent", 0)
        impedance = exponent * (exponent - 1) / 2
        return impedance, exponent - 2 * impedance
    impedance = response.number(f"{part}ConstantImpedance", 0)
    current = response.number(f"{part}ConstantCurrent", 0)
    total = impedance + current + response.number(f"{part}ConstantPower", 0)
    return (impedance / total, current / total) if total else (0, 0)


def add_asynchronous_machine(machine: CimObject, draft: ModelDraft) -> None:
    """Add a load, which carries its power in a flow, and a motor, which carries its current in a short circuit."""
    add_load(machine, draft)
    if machine.flag("converterFedDrive", False) and not machine.flag("reversible", False):
        return
    cos_phi = machine.above_zero("ratedPowerFactor")
    efficiency_percent = machine.above_zero("efficiency")
    shaft_mw = machine.above_zero("ratedMechanicalPower")
    if not (shaft_mw and cos_phi and efficiency_percent and cos_phi <= 1 and efficiency_percent <= 100):
        draft.remark(machine, "Asynchronous machines without rated power, power factor and efficiency feed no fault")
        return
    draft.add(
        "motors",
        **draft.on_one_bus(machine),
        pn_mw=shaft_mw,
        vn_kv=machine.above_zero("ratedU"),
        cos_phi=cos_phi,
        efficiency_percent=efficiency_percent,
        loading_percent=0,
        locked_rotor_pu=machine.above_zero("iaIrRatio"),
        rx=machine.above_zero("rxLockedRotorRatio"),
    )
