"""The changes that write a solution into its network, so that a plain flow on that network finds it again.

A load flow keeps the set points that it was given. An optimal flow or an estimate chooses voltages and reactive powers
freely, so these become the new set points.
"""

from collections.abc import Iterator

import numpy as np

from gridsolve.solver.elements.dc_link import LINK_ENDS
from gridsolve.solver.elements.injections import holds_voltage, power_mva, set_voltage_pu, source_voltage
from gridsolve.solver.elements.inverter import inverters
from gridsolve.solver.flows.dc import DcFlow
from gridsolve.solver.flows.scheduled_power import scheduled_mva, through_inverters, voltage_factors
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.grid.balanced import BalancedGrid
from gridsolve.solver.grid.local_control import holding_together, with_disturbed
from gridsolve.solver.model.network import STEPS, Network
from gridsolve.solver.model.solved_state import Change, SolvedState, changed, removed
from gridsolve.solver.model.table import Array, Table
from gridsolve.solver.model.tables.inverters import curve_points

# A value that is this close to the network's own stays as it was written.
_SAME = 1e-10
# An inverter function counts as followed if it gives the solved power within this.
_FOLLOWED_PU = 1e-8


def state_of_flow(network: Network, flow: Flow, chooses_set_points: bool = False) -> SolvedState:
    """Return the state of a balanced AC or DC flow. `network` is the one that was given to the calculation."""
    grid = flow.grid
    vm_pu = abs(flow.v)
    va_rad = np.where(flow.energized, flow.va_rad if isinstance(flow, DcFlow) else np.angle(flow.v), np.nan)
    sources, generators = flow.takes_part("sources"), flow.takes_part("generators")
    slack = _holds_an_angle(grid, generators)

    changes = [*position_changes(network, flow.network)]
    changes += bus_changes(network, grid, vm_pu if flow.has_magnitudes else None, va_rad)
    if sources.any():
        p_mw = flow.injection("sources").real * network.base_mva
        changes += source_changes(network, np.where(sources, p_mw, np.nan), va_rad[grid.topology.source_node])
    if generators.any():
        solved_mva = flow.injection("generators") * network.base_mva
        if flow.has_magnitudes:
            changes += generator_changes(network, grid, vm_pu, solved_mva, generators)
        else:
            changes += power_changes(network, grid, "generators", vm_pu, solved_mva.real + 0j, generators, False)
        changes += _slack_changes(network, generators, slack)

    if chooses_set_points and flow.has_magnitudes:
        changes += set_point_changes(network, grid, np.where(flow.energized, vm_pu, np.nan), flow.energized)
    elif "regulated_bus" in network["generators"].columns:
        # A slack holds its own bus. What it does to the reach of other machines matters only to voltages.
        local = grid.roles.assigned & network["generators"].given("regulated_bus")
        own_pu = set_voltage_pu(network, "generators")
        if flow.has_magnitudes:
            local = with_disturbed(network, grid, local, slack)
            own_pu = vm_pu[grid.node["generators"]]
        changes += removed(network["generators"], "regulated_bus", local)
        changes += changed("generators", "vm_pu", local, own_pu)
    return SolvedState(network, changes)


def position_changes(network: Network, final: Network) -> Iterator[Change]:
    """Yield the positions of the taps, shunts and switches that controls or a scan have moved."""
    if final is network:
        return
    for name in network.sizes:
        before, after = network[name], final[name]
        for key, column in after.columns.items():
            is_position = key in STEPS or after.fields[key].kind == "boolean"
            if is_position and column is not before.columns.get(key):
                yield from changed(name, key, after[key] != before[key], after[key].astype(float))


def bus_changes(network: Network, grid: BalancedGrid, vm_pu: Array | None, va_rad: Array) -> Iterator[Change]:
    """Yield the buses' voltages, from those of the nodes. A node whose angle is NaN has none."""
    node = grid.topology.bus_node
    va_deg = np.degrees(va_rad[node])
    every_bus = np.arange(len(node))
    yield Change("buses", "va_deg", every_bus, va_deg)
    if vm_pu is not None:
        yield Change("buses", "vm_pu", every_bus, np.where(np.isnan(va_deg), np.nan, vm_pu[node]))
        yield from removed(network["buses"], "vm_kv", np.isnan(va_deg))


def source_changes(network: Network, p_mw: Array, va_rad: Array) -> Iterator[Change]:
    """Yield the powers and angles of the sources. One whose power is NaN stays as it is."""
    is_known = ~np.isnan(p_mw)
    yield from changed("sources", "p_mw", is_known, p_mw)
    has_turned = abs(np.exp(1j * (va_rad - source_voltage(network)[1])) - 1) > _SAME
    yield from changed("sources", "va_deg", is_known & has_turned, np.degrees(va_rad))


def power_changes(
    network: Network,
    grid: BalancedGrid,
    name: str,
    vm_pu: Array,
    solved_mva: Array,
    p_rows: Array,
    q_rows: Array | bool,
) -> Iterator[Change]:
    """Yield the set powers with which the marked rows exchange `solved_mva` at the nodes' voltages `vm_pu`."""
    factors = voltage_factors(network, grid, name, vm_pu)
    set_mva = power_mva(network, name)
    for key, part, rows in (("p_mw", np.real, p_rows), ("q_mvar", np.imag, q_rows)):
        nominal = part(solved_mva) / part(factors)
        yield from changed(name, key, rows & np.isfinite(nominal) & (abs(nominal - part(set_mva)) > _SAME), nominal)


def generator_changes(
    network: Network, grid: BalancedGrid, vm_pu: Array, solved_mva: Array, rows: Array
) -> Iterator[Change]:
    """Yield the powers of the marked generators. An inverter keeps its functions if they give the solved powers."""
    generators = network["generators"]
    has_functions = np.zeros(len(generators), dtype=bool)
    if found := inverters(network):
        has_functions[found.rows] = rows[found.rows]
    plain = rows & ~has_functions
    yield from power_changes(network, grid, "generators", vm_pu, solved_mva, plain, plain & ~holds_voltage(generators))
    if not has_functions.any():
        return

    def gives_solved(delivered_mva: Array) -> Array:
        return abs(delivered_mva - solved_mva) < _FOLLOWED_PU * network.base_mva

    at_solved_p = solved_mva.real + 1j * power_mva(network, "generators").imag
    follows_at_solved_p = gives_solved(through_inverters(network, grid, at_solved_p, vm_pu))
    # Where s_max_mva cuts both powers, the Q is that of the uncut P. Then only the old p_mw gives it again.
    follows_as_it_is = gives_solved(scheduled_mva(network, grid, "generators", vm_pu))
    replaced = has_functions & ~follows_at_solved_p & ~follows_as_it_is
    yield from changed("generators", "p_mw", has_functions & follows_at_solved_p, solved_mva.real)
    factors = voltage_factors(network, grid, "generators", vm_pu)
    yield from changed("generators", "p_mw", replaced, solved_mva.real / factors.real)
    yield from changed("generators", "q_mvar", replaced, solved_mva.imag / factors.imag)
    yield from _removed_functions(generators, replaced, solved_mva, vm_pu[grid.roles.target[: len(generators)]])


def _removed_functions(generators: Table, rows: Array, solved_mva: Array, sensed_pu: Array) -> Iterator[Change]:
    """Yield the removal of what would alter fixed powers. The new `q_mvar` displaces the functions that set Q."""
    yield from removed(generators, "q_by_headroom", rows)
    yield from removed(generators, "q_direction", rows)
    yield from removed(generators, "s_max_mva", rows & (abs(solved_mva) > generators["s_max_mva"]))
    above_ceiling = np.zeros(len(generators), dtype=bool)
    for row in (rows & generators.given("p_curve")).nonzero()[0].tolist():
        ceiling_mw = np.interp(sensed_pu[row], *curve_points(generators, "p_curve", row).T)
        above_ceiling[row] = solved_mva[row].real > ceiling_mw
    yield from removed(generators, "p_curve", above_ceiling)


def _holds_an_angle(grid: BalancedGrid, in_operation: Array) -> Array:
    """Tell by generator. With a distributed slack, only one node of each island holds its angle."""
    if grid.roles.shared_slack:
        return grid.roles.slack & in_operation & np.isin(grid.node["generators"], grid.slack_nodes)
    return grid.roles.slack & in_operation


def _slack_changes(network: Network, in_operation: Array, slack: Array) -> Iterator[Change]:
    generators = network["generators"]
    differs = in_operation & (slack != generators["slack"])
    if differs.any():
        yield from changed("generators", "slack", differs, slack.astype(float))
        # A slack without a voltage holds 1 p.u., and goes on doing so as a PV generator.
        yield from changed("generators", "vm_pu", differs & ~generators.given("vm_pu", "vm_kv"), 1.0)


def set_point_changes(network: Network, grid: BalancedGrid, vm_pu: Array, is_known: Array) -> Iterator[Change]:
    """Yield the voltages `vm_pu` as the set points of the machines that hold the nodes which `is_known` marks.

    Machines on several nodes that held one now each hold their own, as no rule of sharing would give their solved Q.
    """
    roles, count = grid.roles, len(network["generators"])
    holds = roles.holds & is_known[roles.target]
    local = with_disturbed(network, grid, (holds & holding_together(roles))[:count])

    set_pu = vm_pu[roles.target]
    set_pu[:count] = np.where(local, vm_pu[roles.node[:count]], set_pu[:count])
    holds &= ~np.isnan(set_pu)
    yield from removed(network["generators"], "regulated_bus", local & holds[:count])
    yield from changed("generators", "vm_pu", holds[:count], set_pu[:count])
    for end, side in enumerate(LINK_ENDS):
        yield from changed("dc_links", f"vm_{side}_pu", holds[count + end :: 2], set_pu[count + end :: 2])

    node = grid.topology.source_node
    has_moved = abs(vm_pu[node] - source_voltage(network)[0]) > _SAME
    yield from changed("sources", "vm_pu", grid.in_service["sources"] & is_known[node] & has_moved, vm_pu[node])
