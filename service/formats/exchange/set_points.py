"""Files let machines disagree about a voltage, and the solver does not. The slack holds, else the first."""

from gridsolve.service.formats.draft import Draft, Row

_SAME_PU = 1e-6


def settle_set_points(draft: Draft, node_of: dict[str, int]) -> None:
    """Afterwards all that is PV on one node holds the same node, and all that holds one node agrees."""
    held_from: dict[int, str] = {}
    target_pu: dict[int, float] = {}
    holders = [row for row in draft.rows("generators") if "vm_pu" in row and row.get("in_service", True)]

    def settled(bus: str, held: str, vm_pu: float, label: str) -> tuple[str, float]:
        first_held = held_from.setdefault(node_of[bus], held)
        first_pu = target_pu.setdefault(node_of[first_held], vm_pu)
        if node_of[first_held] != node_of[held] or abs(first_pu - vm_pu) > _SAME_PU:
            reason = "Machines disagree about a voltage, so these follow the slack or the first one"
            draft.remark(label, reason, "conflicting_setpoints")
        return (bus if node_of[first_held] == node_of[bus] else first_held), first_pu

    for row in sorted(holders, key=lambda row: not row.get("slack")):
        held = row.pop("regulated_bus", row["bus"])
        held, row["vm_pu"] = settled(row["bus"], held, row["vm_pu"], f"generator {row['id']}")
        if held != row["bus"]:
            row["regulated_bus"] = held
    for link in draft.rows("dc_links"):
        for side in _holding_sides(link):
            bus = link[f"{side}_bus"]
            held, link[f"vm_{side}_pu"] = settled(bus, bus, link[f"vm_{side}_pu"], f"DC link {link['id']}")
            if held != bus:  # a link cannot hold another bus
                del link[f"vm_{side}_pu"]


def _holding_sides(link: Row) -> list[str]:
    return [side for side in ("from", "to") if f"vm_{side}_pu" in link and link.get("in_service", True)]
