"""The slack of an island for which a file names none."""

from collections.abc import Iterable

from gridsolve.service.formats.draft import Draft, Row


def largest(machines: Iterable[Row]) -> Row:
    """Return the generator with the highest rating; among equals, the one that produces most."""
    return max(machines, key=lambda row: (row.get("sn_mva") or row.get("p_max_mw", 0), abs(row["p_mw"])))


def make_slack(row: Row, label: object, stored_pu: float | None, node_of: dict[str, int], draft: Draft) -> None:
    """Make a generator a slack. `stored_pu` is its bus's voltage in the file, and `label` names it in warnings."""
    regulated = row.pop("regulated_bus", row["bus"])
    if node_of[regulated] != node_of[row["bus"]]:
        draft.remark(label, "A slack holds its own bus instead of the one that it regulates", "model_differs")
        row["vm_pu"] = stored_pu or row["vm_pu"]
    if "vm_pu" not in row and not stored_pu:
        draft.remark(label, "A slack without a target or a solved state holds 1 p.u.", "assumed")
    row.pop("q_mvar", None)
    row.setdefault("vm_pu", stored_pu or 1.0)
    row["slack"] = True
