"""The slacks of a case: a machine on each swing bus, or a stand-in where such a bus has none."""

from collections import defaultdict

from gridsolve.service.formats.draft import Row
from gridsolve.service.formats.exchange.connections import Connections
from gridsolve.service.formats.exchange.slacks import largest, make_slack
from gridsolve.service.formats.psse.case_draft import BusType, CaseDraft


def choose_slacks(draft: CaseDraft, grid: Connections) -> None:
    """Make the first machine in service on each swing bus a slack.

    An island whose swing buses have none takes its largest machine. So does every island of a case without a swing bus.
    """
    machines = [row for row in draft.rows("generators") if _is_running_machine(row, draft)]
    swing_buses = [bus for bus, kind in draft.bus_types.items() if kind == BusType.SWING]
    first_on_bus = {row["bus"]: row for row in reversed(machines)}
    balanced_islands = set()
    for bus in swing_buses:
        if bus in first_on_bus:
            first_on_bus[bus]["slack"] = True
            first_on_bus[bus].pop("q_mvar", None)
            balanced_islands.add(grid.island_of[bus])
        else:
            draft.remark(f"bus {bus}", "A swing bus without a machine in service is a PQ bus", "slack_moved")
    # Until now, each machine with a fixed Q on a swing bus had a voltage too, in case it became the slack.
    for row in draft.rows("generators"):
        if "q_mvar" in row:
            row.pop("vm_pu", None)

    by_island = defaultdict(list)
    for row in machines:
        by_island[grid.island_of[row["bus"]]].append(row)
    islands = {grid.island_of[bus] for bus in swing_buses} or by_island.keys()
    for island in sorted((islands & by_island.keys()) - balanced_islands):
        slack = largest(by_island[island])
        label = f"generator {slack['id']}"
        draft.remark(label, "An island has no machine on a swing bus, so its largest machine is the slack", "assumed")
        make_slack(slack, label, draft.buses[slack["bus"]].get("vm_pu"), grid.node_of, draft)
    if not any(row.get("slack") for row in machines):
        _add_sources(swing_buses, grid, draft)


def _is_running_machine(row: Row, draft: CaseDraft) -> bool:
    is_machine = "sn_mva" in row  # and no FACTS device
    return is_machine and row.get("in_service", True) and draft.is_live(row["bus"])


def _add_sources(swing_buses: list[str], grid: Connections, draft: CaseDraft) -> None:
    """Feed a case without machines from the first swing bus of each island, at the file's voltage."""
    first_in_island = {grid.island_of[bus]: bus for bus in reversed(swing_buses)}
    for bus in reversed(first_in_island.values()):
        stored = draft.buses[bus]
        draft.add("sources", id=bus, bus=bus, vm_pu=stored.get("vm_pu"), va_deg=stored["va_deg"])
        draft.remark(f"bus {bus}", "No machine can be the slack, so a source is added on the swing bus", "assumed")
