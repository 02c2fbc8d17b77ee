"""Converts pandapower's costs and limits, for an OPF and a distributed slack. Nothing here stops a load flow."""

from gridsolve.service.formats.draft import UNLIMITED_MW, Row
from gridsolve.service.formats.pandapower.conversion import Conversion
from gridsolve.service.formats.records import Record

_PRODUCERS = ("ext_grid", "gen", "sgen")
_COEFFICIENTS = {"cost_fixed_per_h": "cp0_eur", "cost_per_mwh": "cp1_eur_per_mw", "cost_per_mw2h": "cp2_eur_per_mw2"}


def limits(record: Record) -> Row:
    return {
        "p_min_mw": record.optional("min_p_mw"),
        "p_max_mw": record.optional("max_p_mw"),
        "q_min_mvar": record.optional("min_q_mvar"),
        "q_max_mvar": record.optional("max_q_mvar"),
    }


def participation(record: Record, default: float, conversion: Conversion) -> float | None:
    if (weight := record.optional("slack_weight")) is not None and weight < 0:
        conversion.draft.warn(f"{record}: a negative slack_weight is ignored.")
        return None
    return None if weight == default else weight


def static_limits(sgen: Record, q_mvar: float, conversion: Conversion) -> Row:
    """Return the limits of an `sgen`, which keeps its set points unless it is controllable."""
    row = limits(sgen)
    low, high = row["q_min_mvar"], row["q_max_mvar"]
    if low is not None and high is not None and low > high:
        conversion.draft.warn(f"{sgen}: min_q_mvar is above max_q_mvar, so both are ignored.")
        row |= {"q_min_mvar": None, "q_max_mvar": None}
    elif (low is not None and q_mvar < low) or (high is not None and q_mvar > high):
        detail = "its q_mvar stays outside its limits, where pandapower's enforce_q_lims would cut it"
        conversion.draft.warn(f"{sgen}: {detail}.", "model_differs")
    is_fixed = not sgen.flag("controllable", False)
    return row | {"controllable": False if is_fixed and any(value is not None for value in row.values()) else None}


def add_poly_cost(cost: Record, conversion: Conversion) -> None:
    fields = {ours: cost.number(theirs, 0) for ours, theirs in _COEFFICIENTS.items()}
    _give_cost(cost, {name: value for name, value in fields.items() if value or name == "cost_per_mwh"}, conversion)


def add_pwl_cost(cost: Record, conversion: Conversion) -> None:
    """Add a piecewise linear cost, which the file has as pieces of (from, to, slope)."""
    if cost.choice("power_type", ("p", "q"), "p") == "q":
        raise cost.error("the cost of reactive power is not modelled")
    pieces = cost.raw("points")
    if not (isinstance(pieces, list) and pieces and all(isinstance(one, list) and len(one) == 3 for one in pieces)):
        raise cost.error("points must be lists of three numbers")
    points: list[Row] = []
    for piece in pieces:
        numbers = Record(cost.kind, cost.id, dict(zip(("from", "to", "slope"), piece, strict=True)), set())
        start_mw, end_mw, slope = map(numbers.number, numbers.values)
        points = points or [{"p_mw": start_mw, "cost_per_h": start_mw * slope}]
        if start_mw != points[-1]["p_mw"]:
            raise cost.error("each piece of points must start where the one before ends")
        points.append({"p_mw": end_mw, "cost_per_h": points[-1]["cost_per_h"] + (end_mw - start_mw) * slope})
    _give_cost(cost, {"cost_points": points}, conversion)


def _give_cost(cost: Record, fields: Row, conversion: Conversion) -> None:
    if (kind := cost.text("et") or "") not in _PRODUCERS:
        raise cost.error(f"only {', '.join(_PRODUCERS)} are dispatched, not {kind[:40]!r}")
    table, row = conversion.row_of(kind, str(cost.whole("element")), cost)
    if "cost_per_mwh" in row or "cost_points" in row:
        raise cost.error("its element has another cost")
    row |= fields
    # Without a maximum pandapower leaves the power free, and we would keep it.
    if table == "generators" and (kind, str(cost.whole("element"))) in conversion.controllable:
        row.setdefault("p_max_mw", UNLIMITED_MW)
