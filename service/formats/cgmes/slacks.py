"""A slack for each island."""

from collections import defaultdict

from gridsolve.service.formats.cgmes.model_draft import ModelDraft
from gridsolve.service.formats.draft import Row
from gridsolve.service.formats.exchange.slacks import largest, make_slack

_CANNOT_BALANCE = ("StaticVarCompensator", "PowerElectronicsConnection", "VsConverter")


def choose_slacks(draft: ModelDraft, node_of: dict[str, int], island_of: dict[str, int]) -> None:
    """Choose by `referencePriority`, else by the solved state's angle reference, else by size."""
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
            slack = largest(on_reference)
        elif solved and island not in solved:
            draft.remark(objects[rows[0]["id"]], "Islands that are dead in the solved state get no slack", "assumed")
            continue
        else:
            slack = largest(rows)
            draft.remark(objects[slack["id"]], "An island names no slack, so its largest machine is it", "assumed")
        make_slack(slack, objects[slack["id"]], draft.buses[slack["bus"]].get("vm_pu"), node_of, draft)
        if is_shared:
            slack.setdefault("participation", 0)
