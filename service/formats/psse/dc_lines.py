"""Two-terminal and VSC DC lines as `dc_links`, at their scheduled operating point. Currents are in kA."""

import math

from gridsolve.service.formats.draft import Row
from gridsolve.service.formats.exchange.dc_current import steady_current_ka
from gridsolve.service.formats.psse.case import CaseRecord
from gridsolve.service.formats.psse.case_draft import CaseDraft
from gridsolve.service.formats.psse.generators import mvar_per_mw

_BRIDGE_RATIO = 3 * math.sqrt(2) / math.pi  # a six-pulse bridge's no-load DC voltage over its AC voltage
_CURRENT_MODE = 2  # of MDC
_LOWEST_TAP = 0.51  # the default of TMN
# A rectifier that falls short of its voltage by less than this share does so by the file's rounding.
_ROUNDING = 1e-4
# Values of TYPE
_HOLDS_DC_VOLTAGE = 1
_HOLDS_POWER = 2
_HOLDS_AC_VOLTAGE = 1  # of MODE
_NO_LIMIT_MVAR = 9999


class _Converter:
    """One end of a line-commutated link, at the file's AC voltage. `end` is R for the rectifier, I for the inverter.

    Each of its bridges has the DC voltage 1.35·E·cos α − (3·XC/π ± 2·RC)·I. E is the voltage at the valves, and α the
    firing angle of a rectifier or the extinction angle of an inverter.
    """

    def __init__(self, record: CaseRecord, end: str, draft: CaseDraft) -> None:
        self._record = record
        self._end = end
        self._bridge_count = record.positive(f"NB{end}")
        self._x_ohm = record.number(f"XC{end}", 0)
        self._drop_ohm = 3 * self._x_ohm / math.pi + (2 if end == "R" else -2) * record.number(f"RC{end}", 0)
        self._cos_least_angle = math.cos(math.radians(record.number(f"ANMN{end}", 0)))
        vm_pu = draft.buses[draft.bus(record, f"IP{end}")].get("vm_pu", 1)
        untapped_kv = vm_pu * record.positive(f"EBAS{end}") * record.positive(f"TR{end}", 1)
        tap = record.positive(f"TAP{end}", 1)
        lowest_tap = min(tap, record.above_zero(f"TMN{end}") or _LOWEST_TAP) if draft.header.is_on("DCTAPS") else tap
        self._valve_kv = untapped_kv / tap
        self._highest_valve_kv = untapped_kv / lowest_tap

    def highest_kv(self, i_ka: float) -> float:
        """Return the DC voltage at its least angle, with its tap as far as that can go."""
        if self._record.number(f"XCAP{self._end}", 0):
            return math.inf  # commutating capacitors raise it, and they are not modelled
        bridge_kv = _BRIDGE_RATIO * self._highest_valve_kv * self._cos_least_angle - self._drop_ohm * i_ka
        return self._bridge_count * bridge_kv

    def drawn_mvar(self, dc_kv: float, i_ka: float) -> float:
        """Return the reactive power that it draws. δ is α plus the overlap."""
        # Where the file's tap leaves too little voltage, the tap is taken to move until the least angle serves.
        needed_kv = (dc_kv / self._bridge_count + self._drop_ohm * i_ka) / _BRIDGE_RATIO
        cos_alpha = min(needed_kv / self._valve_kv, self._cos_least_angle)
        valve_kv = needed_kv / cos_alpha if cos_alpha > 0 else self._valve_kv
        cos_delta = cos_alpha - math.sqrt(2) * i_ka * self._x_ohm / valve_kv
        if dc_kv <= 0 or not -cos_alpha < cos_delta <= cos_alpha:
            fields = f"XC{self._end} and EBAS{self._end}"
            raise self._record.error(f"with {fields} as they are, the bridges cannot commutate this current")
        alpha = math.acos(cos_alpha)
        delta = math.acos(cos_delta)
        if delta - alpha < 1e-6:
            return dc_kv * i_ka * math.tan(alpha)
        reactive = 2 * (delta - alpha) + math.sin(2 * alpha) - math.sin(2 * delta)
        return dc_kv * i_ka * reactive / (math.cos(2 * alpha) - math.cos(2 * delta))


def add_two_terminal_line(record: CaseRecord, draft: CaseDraft) -> None:
    """Add a line-commutated link, from its rectifier to its inverter."""
    buses = {"from": draft.bus(record, "IPR"), "to": draft.bus(record, "IPI")}
    id = draft.new_id("dc_links", record.label("NAME"), record)
    if not record.code("MDC", range(3), 0) or not draft.is_live(*buses.values()):
        draft.add_between("dc_links", buses, id=id, in_service=False, p_mw=0)
        return
    draft.add_between("dc_links", buses, id=id, **_line_commutated_flow(record, f"DC link {id}", draft))
    reason = "Two-terminal DC lines draw the reactive power of the file's voltages and taps, whatever the flow"
    draft.remark(f"DC link {id}", reason, "model_differs")
    if record.number("XCAPR", 0) or record.number("XCAPI", 0):
        draft.remark(f"DC link {id}", "The commutating capacitors XCAPR and XCAPI are left out")


def _line_commutated_flow(record: CaseRecord, label: str, draft: CaseDraft) -> Row:
    """Return the link's powers. The inverter holds the scheduled DC voltage, if both ends can reach it."""
    rectifier = _Converter(record, "R", draft)
    inverter = _Converter(record, "I", draft)
    demand = record.number("SETVL")
    line_ohm = record.number("RDC")

    def scheduled_kv(i_ka: float) -> float:
        """Return the rectifier's DC voltage as the inverter would have it."""
        wanted_kv = record.positive("VSCHD") - record.number("RCOMP", 0) * i_ka
        return min(wanted_kv, inverter.highest_kv(i_ka)) + line_ohm * i_ka

    def rectifier_kv(i_ka: float) -> float:
        return min(scheduled_kv(i_ka), rectifier.highest_kv(i_ka))

    def ordered_ka(i_ka: float) -> float:
        if record.whole("MDC") == _CURRENT_MODE:
            return abs(demand) / 1000
        is_at_inverter = demand < 0
        return abs(demand) / (rectifier_kv(i_ka) - (line_ohm * i_ka if is_at_inverter else 0))

    i_ka = steady_current_ka(record, ordered_ka)
    if rectifier_kv(i_ka) < (1 - _ROUNDING) * scheduled_kv(i_ka):
        # The inverter takes over the current, at an order that is lower by the margin DELTI.
        share = 1 - min(max(record.number("DELTI", 0), 0), 1)
        i_ka = steady_current_ka(record, lambda i_ka: share * ordered_ka(i_ka))
        reason = "Rectifiers at their least angle lower the DC voltage, and the order by the margin DELTI"
        draft.remark(label, reason, "assumed")
    sending_kv = rectifier_kv(i_ka)
    return {
        "p_mw": sending_kv * i_ka,
        "loss_mw": line_ohm * i_ka**2,
        "q_from_mvar": rectifier.drawn_mvar(sending_kv, i_ka),
        "q_to_mvar": inverter.drawn_mvar(sending_kv - line_ohm * i_ka, i_ka),
    }


def add_vsc_line(record: CaseRecord, draft: CaseDraft) -> None:
    """Add a link of voltage source converters, from its first converter to its second."""
    buses = {"from": draft.bus(record, "IBUS1"), "to": draft.bus(record, "IBUS2")}
    id = draft.new_id("dc_links", record.label("NAME"), record)
    types = [record.code(f"TYPE{end}", range(3), 0) for end in (1, 2)]
    is_on = record.is_on("MDC") and draft.is_live(*buses.values())
    if sorted(types) != [_HOLDS_DC_VOLTAGE, _HOLDS_POWER]:
        if is_on and all(types):
            raise record.error("one converter must be of TYPE 1, and the other of TYPE 2")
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
    """Return what each converter takes from its bus. The current flows away from the one `holding` the DC voltage."""
    feeding = 3 - holding
    dc_kv = record.positive(f"DCSET{holding}")
    fed_mw = record.number(f"DCSET{feeding}")
    line_ohm = record.number("RDC", 0)

    def loss_mw(end: int, i_ka: float) -> float:
        linear_kw = record.number(f"ALOSS{end}", 0) + record.number(f"BLOSS{end}", 0) * 1000 * abs(i_ka)
        return max(linear_kw, record.number(f"MINLOSS{end}", 0)) / 1000

    i_ka = steady_current_ka(record, lambda i_ka: (fed_mw + loss_mw(feeding, i_ka)) / (dc_kv - line_ohm * i_ka))
    return {holding: dc_kv * i_ka + loss_mw(holding, i_ka), feeding: -fed_mw}


def _vsc_end(record: CaseRecord, end: int, side: str, taken_mw: float, draft: CaseDraft) -> Row:
    """Return one end's reactive fields. The file counts reactive power into the bus, and a link into itself."""
    if record.code(f"MODE{end}", range(1, 3), _HOLDS_AC_VOLTAGE) != _HOLDS_AC_VOLTAGE:
        return {f"q_{side}_mvar": taken_mw * mvar_per_mw(record, f"ACSET{end}")}
    bus = draft.bus(record, f"IBUS{end}")
    vm_pu = record.positive(f"ACSET{end}", 1)
    if draft.regulated_bus(record, f"VSREG{end}", bus) != bus:
        reason = "A converter that regulates another bus holds its own instead, at the file's voltage"
        draft.remark(record.id, reason, "model_differs")
        vm_pu = draft.buses[bus].get("vm_pu", vm_pu)
    limits = {
        f"q_min_{side}_mvar": 0.0 - record.number(f"MAXQ{end}", _NO_LIMIT_MVAR),
        f"q_max_{side}_mvar": 0.0 - record.number(f"MINQ{end}", -_NO_LIMIT_MVAR),
    }
    return {f"vm_{side}_pu": vm_pu, **draft.ordered_limits(record.id, **limits)}
