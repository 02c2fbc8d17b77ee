"""MATPOWER's DC lines. Its `runpf` leaves them out until they are toggled on, so they come out of service."""

from typing import Any

from gridsolve.service.formats.draft import Draft, Row, positive
from gridsolve.service.formats.matpower.columns import DC_LINE
from gridsolve.service.formats.matpower.matrices import Record, bus_id, finite, flaw, records_of
from gridsolve.solver import InvalidInput


def add_dc_lines(case: dict[str, Any], draft: Draft) -> None:
    """Add a link for each row of `dcline`. A row that cannot be read is left out with a warning."""
    try:
        lines = records_of(case, "dcline", DC_LINE, []) if "dcline" in case else []
    except InvalidInput as refusal:
        draft.warn(f"'dcline' is ignored. {refusal.faults[0].detail}")
        return
    if lines:
        draft.warn("The DC lines in 'dcline' are out of service, as runpf ignores them; updates can turn them on.")
    generators = draft.rows("generators")
    set_points_pu = {row["bus"]: row["vm_pu"] for row in generators if "vm_pu" in row and row.get("in_service", True)}
    for number, line in enumerate(lines, 1):
        if problem := flaw(line, ("F_BUS", "T_BUS"), ("PF", "LOSS0", "LOSS1")):
            draft.warn(f"Row {number} of 'dcline' is ignored: {problem}.")
        else:
            ends = _converter(line, "from", set_points_pu) | _converter(line, "to", set_points_pu)
            draft.add("dc_links", id=str(number), in_service=False, **_transfer(line, number, draft), **ends)


def _transfer(line: Record, number: int, draft: Draft) -> Row:
    """Return a link's power and loss.

    MATPOWER's loss goes with PF and its sign. Ours goes with what is sent, at whichever end.
    """
    if line["PF"] >= 0:
        return {"p_mw": line["PF"], "loss_mw": line["LOSS0"], "loss_percent": 100 * line["LOSS1"]}
    loss_mw = line["LOSS0"] + line["LOSS1"] * line["PF"]
    if loss_mw < 0:
        draft.warn(f"Row {number} of 'dcline' has no loss, where MATPOWER's would be negative.", "model_differs")
    return {"p_mw": line["PF"] - max(loss_mw, 0), "loss_mw": max(loss_mw, 0)}


def _converter(line: Record, end: str, set_points_pu: dict[str, float]) -> Row:
    """Return the fields of one end. MATPOWER's reactive limits are of what that end injects."""
    letter = end[0].upper()
    bus = bus_id(line[f"{letter}_BUS"])
    return {
        f"{end}_bus": bus,
        f"vm_{end}_pu": set_points_pu.get(bus) or positive(line[f"V{letter}"]),
        f"q_min_{end}_mvar": finite(0.0 - line[f"QMAX{letter}"]),
        f"q_max_{end}_mvar": finite(0.0 - line[f"QMIN{letter}"]),
    }
