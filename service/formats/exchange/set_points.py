"""Machines that disagree about a voltage. Files allow that and the solver does not, so one of them decides."""

from gridsolve.service.formats.draft import Draft

_SAME_PU = 1e-6


def settle_set_points(draft: Draft, node_of: dict[str, int]) -> None:
    """Make all machines follow the slack, or else the first.

    Afterwards the machines of one node regulate the same node, and all that regulate one node have the same set point.
    """
    regulated_from: dict[int, str] = {}  # by node: the bus that its machines regulate
    set_point_pu: dict[int, float] = {}  # by the node that is regulated
    for source in draft.rows("sources"):
        set_point_pu[node_of[source["bus"]]] = source.get("vm_pu", 1)

    def settled(bus: str, wanted_bus: str, wanted_pu: float, label: str) -> tuple[str, float]:
        """Return the bus that a machine on `bus` is to regulate, and its set point."""
        regulated = regulated_from.setdefault(node_of[bus], wanted_bus)
        vm_pu = set_point_pu.setdefault(node_of[regulated], wanted_pu)
        if node_of[regulated] != node_of[wanted_bus] or abs(vm_pu - wanted_pu) > _SAME_PU:
            reason = "Machines disagree about a voltage, so these follow the slack or the first one"
            draft.remark(label, reason, "conflicting_setpoints")
        return (bus if node_of[regulated] == node_of[bus] else regulated), vm_pu

    regulating = [row for row in draft.rows("generators") if "vm_pu" in row and row.get("in_service", True)]
    for row in sorted(regulating, key=lambda row: not row.get("slack")):
        wanted_bus = row.pop("regulated_bus", row["bus"])
        regulated, row["vm_pu"] = settled(row["bus"], wanted_bus, row["vm_pu"], f"generator {row['id']}")
        if regulated != row["bus"]:
            row["regulated_bus"] = regulated
    for link in draft.rows("dc_links"):
        for side in ("from", "to"):
            field = f"vm_{side}_pu"
            if field in link and link.get("in_service", True):
                bus = link[f"{side}_bus"]
                regulated, link[field] = settled(bus, bus, link[field], f"DC link {link['id']}")
                if regulated != bus:  # a link cannot regulate another bus
                    del link[field]
