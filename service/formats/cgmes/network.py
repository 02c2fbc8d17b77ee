"""The objects of a CGMES model as a network in our format."""

from collections.abc import Callable
from functools import partial

from gridsolve.service.formats.cgmes.areas import add_areas
from gridsolve.service.formats.cgmes.buses import add_buses
from gridsolve.service.formats.cgmes.dc_links import add_dc_links
from gridsolve.service.formats.cgmes.dc_poles import CONVERTERS
from gridsolve.service.formats.cgmes.lines import LINES, add_line, add_switch
from gridsolve.service.formats.cgmes.loads import CONSUMERS, add_asynchronous_machine, add_load
from gridsolve.service.formats.cgmes.machines import MACHINES, add_compensator, add_equivalent_injection, add_machine
from gridsolve.service.formats.cgmes.model import CimObject, Model
from gridsolve.service.formats.cgmes.model_draft import ModelDraft
from gridsolve.service.formats.cgmes.ratings import read_limits
from gridsolve.service.formats.cgmes.shunts import SHUNTS, add_shunt
from gridsolve.service.formats.cgmes.slacks import choose_slacks
from gridsolve.service.formats.cgmes.solved_powers import compare_powers
from gridsolve.service.formats.cgmes.taps import CHANGERS
from gridsolve.service.formats.cgmes.topology import SWITCHES
from gridsolve.service.formats.cgmes.transformers import add_transformer, pair_units
from gridsolve.service.formats.exchange.connections import connections
from gridsolve.service.formats.exchange.set_points import settle_set_points
from gridsolve.service.formats.limits import Limits
from gridsolve.service.formats.records import convert_each
from gridsolve.solver import InvalidInput

_ADDERS: dict[str, Callable[[CimObject, ModelDraft], None]] = {
    **dict.fromkeys(SWITCHES, add_switch),
    **dict.fromkeys(LINES, add_line),
    "PowerTransformer": add_transformer,
    **dict.fromkeys((*CONSUMERS, "EnergySource"), add_load),
    "AsynchronousMachine": add_asynchronous_machine,
    **dict.fromkeys(MACHINES, add_machine),
    "StaticVarCompensator": add_compensator,
    "EquivalentInjection": add_equivalent_injection,
    **dict.fromkeys(SHUNTS, add_shunt),
}
_WITHOUT_EFFECT = ("BusbarSection", "SurgeArrester", "WaveTrap")
_EARTHING = ("Ground", "GroundingImpedance", "PetersenCoil")
# For each class that hangs on equipment, the field that says on which.
_PARTS = {
    "PowerTransformerEnd": "PowerTransformer",
    **dict.fromkeys(CHANGERS, "TransformerEnd"),
    "NonlinearShuntCompensatorPoint": "NonlinearShuntCompensator",
}


def convert_model(model: Model, limits: Limits) -> ModelDraft:
    """Convert the nodes, then all equipment. The errors of all objects are raised together."""
    draft = ModelDraft(model, limits)
    add_buses(draft)
    read_limits(draft)
    convert_each(model.of_class(*_PARTS), lambda part: model.required(part, _PARTS[part.kind]), draft)
    convert_each(model.of_class(*_ADDERS), partial(_convert, draft=draft), draft)
    add_dc_links(draft)
    modelled = {*_ADDERS, *CONVERTERS}
    others = [equipment for equipment in draft.topology.of_equipment if equipment.kind not in modelled]
    convert_each(others, partial(_leave_out, draft=draft), draft)
    draft.stop_at_errors()
    add_areas(draft)
    _remark_on_the_rest(draft)
    draft.sift()
    node_of, island_of = connections(draft)
    choose_slacks(draft, node_of, island_of)
    settle_set_points(draft, node_of)
    pair_units(draft, node_of)
    compare_powers(draft)
    return draft


def _convert(equipment: CimObject, draft: ModelDraft) -> None:
    """Add a piece of equipment. An error in one that is out of service only leaves it out."""
    try:
        _ADDERS[equipment.kind](equipment, draft)
    except InvalidInput as refusal:
        if _takes_part(equipment, draft) or refusal.faults[0].code == "limit_exceeded":
            raise
        draft.remark(refusal.faults[0].detail.rstrip("."), "Faulty equipment that is out of service is left out")


def _takes_part(equipment: CimObject, draft: ModelDraft) -> bool:
    """Tell whether a piece of equipment is in service, and not disconnected at all its terminals."""
    connected = [terminal.connected for terminal in draft.topology.of_equipment.get(equipment, ())]
    return equipment.flag("inService", True) and (any(connected) or not connected)


def _leave_out(equipment: CimObject, draft: ModelDraft) -> None:
    if equipment.kind in _WITHOUT_EFFECT:
        return
    if equipment.kind in _EARTHING:
        draft.remark(equipment, "Earthing equipment is left out; only a winding's rground and xground are used")
    elif _takes_part(equipment, draft):
        raise equipment.error("it is in service, and its class is not modelled", "not_modelled")
    else:
        draft.remark(equipment, "Equipment of a class that is not modelled is out of service, and left out")


def _remark_on_the_rest(draft: ModelDraft) -> None:
    for undefined in draft.model.undefined:
        draft.remark(undefined, "Objects of an SSH that no EQ defines are left out")
    for coupling in draft.model.of_class("MutualCoupling"):
        draft.remark(coupling, "Mutual couplings between lines, which act in earth faults, are left out")
