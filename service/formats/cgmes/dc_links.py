"""Point-to-point HVDC: each pole is a row of `dc_links`, at the operating point of the SSH.

A converter's powers count into it from the AC grid, as a link's do. Currents are in kA.
"""

from contextlib import suppress

from gridsolve.service.formats.cgmes.controls import target_pu
from gridsolve.service.formats.cgmes.dc_poles import CONVERTERS, DcCircuits, Pole
from gridsolve.service.formats.cgmes.machines import reactive_limits
from gridsolve.service.formats.cgmes.model import CimObject
from gridsolve.service.formats.cgmes.model_draft import ModelDraft
from gridsolve.service.formats.draft import Row
from gridsolve.service.formats.exchange.dc_current import steady_current_ka
from gridsolve.service.formats.records import convert_each
from gridsolve.solver import InvalidInput

SIDES = ("from", "to")

# Values of pPccControl
_HOLDS_DC_VOLTAGE = ("udc", "dcVoltage")
_HOLDS_POWER = ("pPcc", "activePower")
_HOLDS_CURRENT = "dcCurrent"
_USUAL_MVAR_PER_MW = 0.5  # what a line-commutated converter draws


def add_dc_links(draft: ModelDraft) -> None:
    """Add a link for each pole. A converter in service that belongs to no pole is refused, unless it is idle."""
    converters = draft.model.of_class(*CONVERTERS)
    if not converters:
        return
    circuits = DcCircuits(draft.model)
    done: set[CimObject] = set()

    def add(converter: CimObject) -> None:
        if converter in done:
            return
        if len(draft.topology.of_equipment.get(converter, ())) > 1:
            raise converter.error("a converter with two AC terminals is not modelled", "not_modelled")
        pole = circuits.pole(converter)
        if pole and done.isdisjoint(pole.converters):
            done.update(pole.converters)
            _add_link(pole, draft)
        elif not draft.on_one_bus(converter)["in_service"]:
            draft.remark(converter, "Converters that are out of service, and in no pole, are left out")
        elif circuits.is_cut_off(converter) and not converter.number("p", 0):
            _add_idle_converter(converter, draft)
        elif circuits.is_cut_off(converter):
            problem = "it carries power, but its DC side reaches no other converter. Add the model of the other end"
            raise converter.error(problem, "not_modelled")
        else:
            raise converter.error("it is in a DC grid, and only point-to-point links are modelled", "not_modelled")

    convert_each(converters, add, draft)


def _add_link(pole: Pole, draft: ModelDraft) -> None:
    ends = [draft.on_one_bus(converter) for converter in pole.converters]
    buses = {side: end["bus"] for side, end in zip(SIDES, ends, strict=True)}
    identity = {"id": pole.id, "name": draft.model.objects[pole.id].text("name")}
    draft.poles[pole.id] = pole
    if not all(end["in_service"] for end in ends):
        draft.add_between("dc_links", buses, **identity, in_service=False, p_mw=0)
        for converter, end in zip(pole.converters, ends, strict=True):
            if end["in_service"]:
                _add_idle_converter(converter, draft)
        return
    from_mw, to_mw = _powers_mw(pole, draft)
    fields: Row = {"p_mw": from_mw if from_mw >= to_mw else -to_mw, "loss_mw": max(round(from_mw + to_mw, 9), 0)}
    for side, converter, taken_mw in zip(SIDES, pole.converters, (from_mw, to_mw), strict=True):
        names = {"vm_pu": f"vm_{side}_pu", **{f"{q}_mvar": f"{q}_{side}_mvar" for q in ("q", "q_min", "q_max")}}
        fields |= {names[name]: value for name, value in _reactive_fields(converter, taken_mw, draft).items()}
    draft.add_between("dc_links", buses, **identity, **fields)


def _add_idle_converter(converter: CimObject, draft: ModelDraft) -> None:
    """Without its other end a voltage source converter still works as a STATCOM, and the other kind does nothing."""
    if converter.kind == "CsConverter":
        draft.remark(converter, "Line-commutated converters whose other end is off carry nothing, and are left out")
        return
    draft.remark(converter, "Voltage source converters whose other end is off became generators of Q", "model_differs")
    drawn = _reactive_fields(converter, 0, draft)
    opposites = {"q_mvar": "q_mvar", "q_min_mvar": "q_max_mvar", "q_max_mvar": "q_min_mvar"}
    produced = {opposite: 0.0 - drawn[name] for name, opposite in opposites.items() if name in drawn}
    draft.add("generators", **draft.on_one_bus(converter), p_mw=0, p_max_mw=0, vm_pu=drawn.get("vm_pu"), **produced)


def _loss_mw(converter: CimObject, i_ka: float) -> float:
    """The file gives MW, MW per ampere and ohms."""
    switching_mw = converter.number("switchingLoss", 0) * 1000 * abs(i_ka)
    return converter.number("idleLoss", 0) + switching_mw + converter.number("resistiveLoss", 0) * i_ka**2


def _powers_mw(pole: Pole, draft: ModelDraft) -> tuple[float, float]:
    """Return what each converter takes from its bus.

    One of them, the leader, has a power or current to hold. The other holds the DC voltage, and takes what is left.
    """
    leader, follower = sorted(pole.converters, key=_lead_rank)
    mode = leader.word("pPccControl")
    dc_kv = follower.above_zero("targetUdc") if follower.word("pPccControl") in _HOLDS_DC_VOLTAGE else None
    dc_kv = dc_kv or follower.above_zero("ratedUdc") or leader.positive("ratedUdc")
    if mode == _HOLDS_CURRENT:
        direction = -1 if leader.word("operatingMode") == "inverter" else 1
        i_ka = direction * abs(leader.scheduled("targetIdc")) / 1000
    else:
        if mode not in _HOLDS_POWER:
            draft.remark(leader, "Converters with a droop or another control of P keep their power", "model_differs")
        wanted_mw = leader.optional("targetPpcc") if mode not in _HOLDS_DC_VOLTAGE else None
        if wanted_mw is None:
            wanted_mw = leader.scheduled("p")
        # The current counts from the leader to the follower.
        i_ka = steady_current_ka(
            leader, lambda i_ka: (wanted_mw - _loss_mw(leader, i_ka)) / (dc_kv + pole.loop_ohm * i_ka)
        )
    taken_mw = {
        leader: round((dc_kv + pole.loop_ohm * i_ka) * i_ka + _loss_mw(leader, i_ka), 9),
        follower: -dc_kv * i_ka + _loss_mw(follower, i_ka),
    }
    return taken_mw[pole.converters[0]], taken_mw[pole.converters[1]]


def _lead_rank(converter: CimObject) -> tuple[bool, bool, float]:
    """Of two converters that both name a power, the one that takes it from the AC grid leads."""
    mode = converter.word("pPccControl")
    wanted_mw = converter.number("targetPpcc", 0)
    return mode in _HOLDS_DC_VOLTAGE, not wanted_mw and mode != _HOLDS_CURRENT, -wanted_mw


def _reactive_fields(converter: CimObject, taken_mw: float, draft: ModelDraft) -> Row:
    """Return `q_mvar` or `vm_pu`, and any limits, with reactive power counted into the converter."""
    bus = draft.on_one_bus(converter)["bus"]
    pcc = draft.topology.terminals.get(converter.reference("PccTerminal") or "")
    is_remote = pcc is not None and pcc.bus != bus
    if is_remote:
        draft.remark(converter, "Converters meet their targets at their own bus, not at PccTerminal", "model_differs")
    if converter.kind == "CsConverter":
        return {"q_mvar": _commutation_mvar(converter, taken_mw, draft)}
    mode = converter.word("qPccControl")
    if mode == "voltagePcc" and (vm_pu := target_pu(converter.number("targetUpcc", 0), pcc.bus if pcc else bus, draft)):
        fields = {"vm_pu": draft.buses[bus].get("vm_pu", vm_pu) if is_remote else vm_pu}
        produced = reactive_limits(converter, -taken_mw, draft)
        for name, opposite in (("q_min_mvar", "q_max_mvar"), ("q_max_mvar", "q_min_mvar")):
            if produced.get(opposite) is not None:
                fields[name] = 0.0 - produced[opposite]
        return fields
    if mode == "reactivePcc" and (q_mvar := converter.optional("targetQpcc")) is not None:
        return {"q_mvar": q_mvar}
    draft.remark(converter, "Converters without a target of Q or of the voltage keep the q of the SSH")
    return {"q_mvar": converter.number("q", 0)}


def _commutation_mvar(converter: CimObject, taken_mw: float, draft: ModelDraft) -> float:
    """Return what a line-commutated converter draws: the SSH's q, else the solved state's, else a usual share."""
    if q_mvar := converter.number("q", 0):
        return abs(q_mvar)
    if not taken_mw:
        return 0
    (terminal,) = draft.terminals(converter, 1)
    for flow in draft.model.referring("SvPowerFlow", "Terminal", draft.model.objects[terminal.id]):
        with suppress(InvalidInput):
            if q_mvar := flow.number("q"):
                return abs(q_mvar)
    draft.remark(converter, "Line-commutated converters without a q draw half as many Mvar as MW", "assumed")
    return _USUAL_MVAR_PER_MW * abs(taken_mw)
