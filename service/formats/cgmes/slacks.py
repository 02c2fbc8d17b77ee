"""A slack for each island."""

from collections import defaultdict

from gridsolve.service.formats.cgmes.model_draft import ModelDraft
from gridsolve.service.formats.draft import Row

_CANNOT_BALANCE = ("StaticVarCompensator", "PowerElectronicsConnection")


def choose_slacks(draft: ModelDraft, node_of: dict[str, int], island_of: dict[str, int]) -> None:
    objects = draft.model.objects
    machines: defaultdict[int, list[Row]] = defaultdict(list)
    for row in draft.rows("generators"):
        if row.get("in_service", True) and objects[row["id"]].kind not in _CANNOT_BALANCE:
            machines[island_of[row["bus"]]].append(row)
    references = {island.reference("AngleRefTopologicalNode") for island in draft.model.of_class("TopologicalIsland")}
    reference_buses = {bus for bus, node in draft.topology.topological.items() if node.id in references}
    solved = {island_of[bus] for bus, row in draft.buses.items() if "vm_pu" in row}
    is_shared = any("participation" in row for row in draft.rows("generators"))
    for island, rows in machines.items():
        priorities = {row["id"]: objects[row["id"]].above_zero("referencePriority") or 0 for row in rows}
        if named := [row for row in rows if priorities[row["id"]]]:
            slack = min(named, key=lambda row: priorities[row["id"]])
        elif on_reference := [row for row in rows if row["bus"] in reference_buses]:
            slack = max(on_reference, key=_size)
        elif solved and island not in solved:
            draft.remark(objects[rows[0]["id"]], "Islands that are dead in the solved state get no slack", "assumed")
            continue
        else:
            slack = max(rows, key=_size)
            draft.remark(objects[slack["id"]], "An island names no slack, so its largest machine is it", "assumed")
        _make_slack(slack, node_of, draft)
        if is_shared:
            slack.setdefault("participation", 0)


def _size(row: Row) -> tuple[float, float]:
    return row.get("sn_mva") or row.get("p_max_mw", 0), abs(row["p_mw"])


def _make_slack(row: Row, node_of: dict[str, int], draft: ModelDraft) -> None:
    stored_pu = draft.buses[row["bus"]].get("vm_pu")
    if node_of[row.pop("regulated_bus", row["bus"])] != node_of[row["bus"]]:
        reason = "A slack holds its own bus instead of the one that it regulates"
        draft.remark(draft.model.objects[row["id"]], reason, "model_differs")
        row["vm_pu"] = stored_pu or row["vm_pu"]
    if "vm_pu" not in row and not stored_pu:
        draft.remark(
            draft.model.objects[row["id"]], "A slack without a target or a solved state holds 1 p.u.", "assumed"
        )
    row.pop("q_mvar", None)
    row.setdefault("vm_pu", stored_pu or 1.0)
    row["slack"] = True
