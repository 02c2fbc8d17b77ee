"""Two-terminal and VSC DC lines as `dc_links`, at their scheduled operating point. Currents are in kA."""

import math
from collections.abc import Callable

from gridsolve.service.formats.draft import Row
from gridsolve.service.formats.psse.case import CaseRecord
from gridsolve.service.formats.psse.case_draft import CaseDraft
from gridsolve.service.formats.psse.generators import mvar_per_mw

_BRIDGE_RATIO = 3 * math.sqrt(2) / math.pi  # a six-pulse bridge's no-load DC voltage over its AC voltage
_CURRENT_MODE = 2  # of MDC
_HOLDS_DC_VOLTAGE, _HOLDS_POWER = 1, 2  # of TYPE
_HOLDS_AC_VOLTAGE = 1  # of MODE
_NO_LIMIT_MVAR = 9999
_MOST_ITERATIONS = 200


def add_two_terminal_line(record: CaseRecord, draft: CaseDraft) -> None:
    buses = draft.bus(record, "IPR"), draft.bus(record, "IPI")
    id = draft.new_id("dc_links", record.label("NAME"), record)
    is_on = bool(record.code("MDC", range(3), 0)) and draft.is_live(*buses)
    flow = _line_commutated_flow(record, buses, draft) if is_on else {"p_mw": 0}
    draft.add_between("dc_links", {"from": buses[0], "to": buses[1]}, id=id, in_service=is_on, **flow)
    if is_on:
        reason = "Two-terminal DC lines draw the reactive power of the file's voltages and taps, whatever the flow"
        draft.remark(f"DC link {id}", reason, "model_differs")
    if is_on and (record.number("XCAPR", 0) or record.number("XCAPI", 0)):
        draft.remark(f"DC link {id}", "The commutating capacitors XCAPR and XCAPI are left out")


def _line_commutated_flow(record: CaseRecord, buses: tuple[str, str], draft: CaseDraft) -> Row:
    demand, scheduled_kv = record.number("SETVL"), record.positive("VSCHD")
    line_ohm, compounding_ohm = record.number("RDC"), record.number("RCOMP", 0)
    if record.whole("MDC") == _CURRENT_MODE:
        i_ka = abs(demand) / 1000
    else:
        rise_ohm = (line_ohm if demand > 0 else 0) - compounding_ohm
        i_ka = _current_ka(record, lambda i_ka: abs(demand) / (scheduled_kv + rise_ohm * i_ka))
    inverter_kv = scheduled_kv - compounding_ohm * i_ka
    rectifier_kv = inverter_kv + line_ohm * i_ka
    vm_pu = [draft.buses[bus].get("vm_pu", 1) for bus in buses]
    return {
        "p_mw": rectifier_kv * i_ka,
        "loss_mw": line_ohm * i_ka**2,
        "q_from_mvar": _bridge_mvar(record, "R", rectifier_kv, i_ka, vm_pu[0]),
        "q_to_mvar": _bridge_mvar(record, "I", inverter_kv, i_ka, vm_pu[1]),
    }


def _bridge_mvar(record: CaseRecord, end: str, dc_kv: float, i_ka: float, vm_pu: float) -> float:
    """α is the firing or extinction angle, and δ the same plus the overlap."""
    valve_kv = vm_pu * record.positive(f"EBAS{end}") * record.positive(f"TR{end}", 1) / record.positive(f"TAP{end}", 1)
    x_ohm, r_ohm = record.number(f"XC{end}", 0), record.number(f"RC{end}", 0)
    drop_kv = (3 * x_ohm / math.pi + (2 if end == "R" else -2) * r_ohm) * i_ka
    cos_alpha = (dc_kv / record.positive(f"NB{end}") + drop_kv) / (_BRIDGE_RATIO * valve_kv)
    cos_alpha = min(cos_alpha, math.cos(math.radians(record.number(f"ANMN{end}", 0))))
    cos_delta = cos_alpha - math.sqrt(2) * i_ka * x_ohm / valve_kv
    if not -cos_alpha < cos_delta <= cos_alpha:
        raise record.fault(f"with XC{end} and EBAS{end} as they are, the bridges cannot commutate this current")
    alpha, delta = math.acos(cos_alpha), math.acos(cos_delta)
    if delta - alpha < 1e-6:
        return dc_kv * i_ka * math.tan(alpha)
    reactive = 2 * (delta - alpha) + math.sin(2 * alpha) - math.sin(2 * delta)
    return dc_kv * i_ka * reactive / (math.cos(2 * alpha) - math.cos(2 * delta))


def _current_ka(record: CaseRecord, improve: Callable[[float], float]) -> float:
    """A fixed point, which comes quickly since the losses are a small part of the power."""
    i_ka = 0.0
    for _ in range(_MOST_ITERATIONS):
        i_ka, last_ka = improve(i_ka), i_ka
        if abs(i_ka - last_ka) < 1e-12:
            return i_ka
    raise record.fault("no current carries this power at this DC voltage")


def add_vsc_line(record: CaseRecord, draft: CaseDraft) -> None:
    buses = {"from": draft.bus(record, "IBUS1"), "to": draft.bus(record, "IBUS2")}
    id = draft.new_id("dc_links", record.label("NAME"), record)
    types = [record.code(f"TYPE{end}", range(3), 0) for end in (1, 2)]
    is_on = record.is_on("MDC") and draft.is_live(*buses.values())
    if sorted(types) != [_HOLDS_DC_VOLTAGE, _HOLDS_POWER]:
        if is_on and all(types):
            raise record.fault("one converter must be of TYPE 1, and the other of TYPE 2")
        if is_on:
            draft.remark(f"DC link {id}", "A VSC line with a converter of TYPE 0 is out of service at both ends")
        draft.add_between("dc_links", buses, id=id, in_service=False, p_mw=0)
        return
    taken_mw = _vsc_powers_mw(record, 1 + types.index(_HOLDS_DC_VOLTAGE))
    draft.add_between(
        "dc_links",
        buses,
        id=id,
        in_service=is_on,
        p_mw=taken_mw[1] if taken_mw[1] >= taken_mw[2] else -taken_mw[2],
        loss_mw=max(taken_mw[1] + taken_mw[2], 0),
        **_vsc_end(record, 1, "from", taken_mw[1], draft),
        **_vsc_end(record, 2, "to", taken_mw[2], draft),
    )


def _vsc_powers_mw(record: CaseRecord, holding: int) -> dict[int, float]:
    """What each converter takes from its bus. The current flows away from the one `holding` the DC voltage."""
    feeding = 3 - holding
    dc_kv, fed_mw = record.positive(f"DCSET{holding}"), record.number(f"DCSET{feeding}")
    line_ohm = record.number("RDC", 0)

    def loss_mw(end: int, i_ka: float) -> float:
        linear_kw = record.number(f"ALOSS{end}", 0) + record.number(f"BLOSS{end}", 0) * 1000 * abs(i_ka)
        return max(linear_kw, record.number(f"MINLOSS{end}", 0)) / 1000

    i_ka = _current_ka(record, lambda i_ka: (fed_mw + loss_mw(feeding, i_ka)) / (dc_kv - line_ohm * i_ka))
    return {holding: dc_kv * i_ka + loss_mw(holding, i_ka), feeding: -fed_mw}


def _vsc_end(record: CaseRecord, end: int, side: str, taken_mw: float, draft: CaseDraft) -> Row:
    """The file counts reactive power into the bus, and a link into itself."""
    if record.code(f"MODE{end}", range(1, 3), _HOLDS_AC_VOLTAGE) != _HOLDS_AC_VOLTAGE:
        return {f"q_{side}_mvar": taken_mw * mvar_per_mw(record, f"ACSET{end}")}
    bus, vm_pu = draft.bus(record, f"IBUS{end}"), record.positive(f"ACSET{end}", 1)
    if draft.held_bus(record, f"VSREG{end}", bus) != bus:
        reason = "A converter that regulates another bus holds its own instead, at the file's voltage"
        draft.remark(record.id, reason, "model_differs")
        vm_pu = draft.buses[bus].get("vm_pu", vm_pu)
    limits = {
        f"q_min_{side}_mvar": 0.0 - record.number(f"MAXQ{end}", _NO_LIMIT_MVAR),
        f"q_max_{side}_mvar": 0.0 - record.number(f"MINQ{end}", -_NO_LIMIT_MVAR),
    }
    return {f"vm_{side}_pu": vm_pu, **draft.ordered_limits(record.id, **limits)}
