"""An estimate as the changes that write it into its network.

An estimate may determine what a bus injects, but not the part of each element on it. Those elements start from their
schedules and share the difference. Arrays run over the model's injectors, and then over P and Q; powers are injections.
"""

from collections.abc import Iterator

import numpy as np

from gridsolve.solver.calculations.state_estimation.flow import EstimatedFlow
from gridsolve.solver.calculations.state_estimation.model import INJECTING
from gridsolve.solver.elements.common import terminal_buses
from gridsolve.solver.elements.dc_link import LINK_ENDS, link_buses, link_power_mva
from gridsolve.solver.elements.machines import source_impedance
from gridsolve.solver.elements.star import Sequence
from gridsolve.solver.errors import Notice
from gridsolve.solver.flows.scheduled_power import scheduled_mva
from gridsolve.solver.grid.topology import anywhere_in, components
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.solved_state import Change, Row, SolvedState, changed
from gridsolve.solver.model.table import Array, Table, otherwise
from gridsolve.solver.study.solved_network import (
    bus_changes,
    generator_changes,
    position_changes,
    power_changes,
    set_point_changes,
    source_changes,
)

_P, _Q = 0, 1
_NOTICEABLE_MW = 1e-9


def state_of_estimate(stored: Network, flow: EstimatedFlow) -> SolvedState:
    """Return the estimate's state. `stored` is the network before the scan's status points were applied."""
    network, grid = flow.network, flow.grid
    rows = flow.estimate.model.injectors.rows
    vm_pu = otherwise(abs(flow.v), 1)
    parts_mva, is_known = _injections_mva(flow, vm_pu)
    injected_mva = parts_mva[:, _P] + 1j * parts_mva[:, _Q]
    solved_mva = {name: sign * injected_mva[rows[name]] for name, sign in INJECTING.items()}
    known = {name: is_known[rows[name]] for name in INJECTING}

    changes = [*position_changes(stored, network), *_voltage_changes(flow, solved_mva["sources"], known)]
    is_estimated = np.any(known["generators"], axis=1)
    changes += generator_changes(network, grid, vm_pu, solved_mva["generators"], is_estimated)
    changes += power_changes(network, grid, "loads", vm_pu, solved_mva["loads"], *known["loads"].T)

    added = _AddedLoads(network)
    motors = network["motors"]
    stopped = np.any(known["motors"], axis=1)
    changes += changed("motors", "loading_percent", stopped, 0.0)
    for row in stopped.nonzero()[0].tolist():
        added.add(motors, row, motors["bus"][row], solved_mva["motors"][row])
    if len(network["dc_links"]):
        taken_mva = solved_mva["dc_links"].reshape(-1, 2)
        changes += _link_changes(network["dc_links"], taken_mva, known["dc_links"].reshape(-1, 2, 2), added)

    is_partial = flow.unobservable.any() or not is_known[flow.estimate.model.injectors.live].all()
    detail = (
        "The estimate does not determine every bus's injection. There the elements keep their schedules and set points,"
        " so a flow differs from the estimate by the error of those. The option pseudo_std_percent avoids this."
    )
    return SolvedState(stored, changes, added.rows, [Notice("", "unobservable", detail)] if is_partial else [])


def _injections_mva(flow: EstimatedFlow, vm_pu: Array) -> tuple[Array, Array]:
    """Return each injector's P and Q, and whether they come from the estimate. If not, they are its schedule."""
    estimate, model = flow.estimate, flow.estimate.model
    # Where a value is not determined it is one of those that fit, so the sums that are determined are right.
    fitting_mva = estimate.slot_values[model.row_count :] * flow.network.base_mva
    undetermined = estimate.weighting.unknown_injectors
    is_known = model.injectors.live[:, None] & ~undetermined
    scheduled = _schedules_mva(flow, vm_pu)
    injected_mva = np.where(is_known, fitting_mva, scheduled)
    for part in (_P, _Q):
        if undetermined[:, part].any():
            group, is_determined = _bus_groups(flow, part)
            sharing = (undetermined[:, part] & is_determined[model.injectors.bus]).nonzero()[0]
            injected_mva[sharing, part] = _shared(
                group[model.injectors.bus[sharing]],
                fitting_mva[sharing, part],
                scheduled[sharing, part],
                _balancing(flow, part)[sharing],
            )
            is_known[sharing, part] = True
    return injected_mva, is_known


def _schedules_mva(flow: EstimatedFlow, vm_pu: Array) -> Array:
    network = flow.network
    by_table = {"sources": network["sources"]["p_mw"], "dc_links": link_power_mva(network["dc_links"]).ravel()}
    for name in INJECTING.keys() - by_table.keys():
        by_table[name] = INJECTING[name] * scheduled_mva(network, flow.grid, name, vm_pu)
    scheduled = np.concatenate([by_table[name] for name in INJECTING])
    return np.stack([scheduled.real, scheduled.imag], axis=1)


def _balancing(flow: EstimatedFlow, part: int) -> Array:
    """Tell which injectors a flow would ask for this part of the power: sources, and slacks or voltage holders."""
    injectors, roles = flow.estimate.model.injectors, flow.grid.roles
    balancing = np.zeros(len(injectors.bus), dtype=bool)
    balancing[injectors.rows["sources"]] = True
    if part == _P:
        balancing[injectors.rows["generators"]] = roles.slack
    else:
        balancing[injectors.rows["generators"]], balancing[injectors.rows["dc_links"]] = np.split(
            roles.holds, [len(roles.slack)]
        )
    return balancing


def _bus_groups(flow: EstimatedFlow, part: int) -> tuple[Array, Array]:
    """Label the buses that count as one, and tell by bus whether its group's injection is determined.

    A bus whose own injection is determined stands alone. The others go together along the joins whose flow is not.
    """
    estimate, vertex = flow.estimate, flow.estimate.model.vertex
    pairs = [np.empty((0, 2), dtype=np.int64)]
    for name, (_, undetermined) in flow.joins.items():
        pairs.append(terminal_buses(flow.network, name)[flow.grid.topology.joined[name]][undetermined[:, part]])
    label = components(len(vertex), *np.concatenate(pairs).T)
    stands_alone = estimate.weighting.known[vertex, part]
    has_unknown_outflow = anywhere_in(label, ~estimate.observability.usable[vertex, part])
    return np.where(stands_alone, len(vertex) + np.arange(len(vertex)), label), stands_alone | ~has_unknown_outflow


def _shared(group: Array, fitting: Array, scheduled: Array, is_balancing: Array) -> Array:
    """Return the schedules, moved so that each group adds up to what its `fitting` values do.

    The difference goes to the balancing ones equally, else to all by the size of their schedules, else to all equally.
    """

    def in_group(values: Array) -> Array:
        return np.bincount(group, values)[group]

    weight = np.where(in_group(is_balancing) > 0, is_balancing, abs(scheduled))
    weight = np.where(in_group(weight) > 0, weight, 1)
    return scheduled + in_group(fitting - scheduled) * weight / in_group(weight)


def _voltage_changes(flow: EstimatedFlow, source_mva: Array, known: dict[str, Array]) -> Iterator[Change]:
    """Yield the voltages of the buses, and the set points of the machines whose power the estimate determines."""
    network, grid, roles = flow.network, flow.grid, flow.grid.roles
    v = np.where(flow.energized, flow.v, np.nan)
    source_node, source_known = grid.topology.source_node, known["sources"]
    if (behind := source_node != grid.node["sources"]).any():
        at_bus = v[grid.node["sources"]]
        inner = at_bus + source_impedance(network, Sequence.POSITIVE) * np.conj(source_mva / network.base_mva / at_bus)
        v[source_node[behind]] = np.where(source_known.all(axis=1), inner, np.nan)[behind]
    va_rad = np.angle(v)

    # A slack holds the angle that its bus has in the network, so an unobservable bus must keep that.
    slack_buses = network["generators"]["bus"][roles.slack]
    keeps_angle = np.isin(np.arange(len(network["buses"])), slack_buses) & flow.unobservable
    for change in bus_changes(network, grid, abs(v), va_rad):
        kept = keeps_angle[change.rows] & (change.field == "va_deg")
        yield change._replace(rows=change.rows[~kept], values=change.values[~kept])

    # Machines that hold one node must agree, so they all follow if one does.
    turns = np.isin(source_node, np.append(source_node[source_known[:, _P]], grid.node["generators"][roles.slack]))
    turns &= grid.in_service["sources"]
    yield from source_changes(network, np.where(turns, source_mva.real, np.nan), va_rad[source_node])
    machine_known = np.append(known["generators"][:, _Q], known["dc_links"][:, _Q])
    is_known = np.zeros(len(v), dtype=bool)
    is_known[roles.target[roles.holds & machine_known]] = True
    is_known[source_node[source_known[:, _Q]]] = True
    yield from set_point_changes(network, grid, abs(v), is_known & ~np.isnan(v))


class _AddedLoads:
    """The loads that take what a motor or a link cannot be set to."""

    def __init__(self, network: Network) -> None:
        self.rows: list[Row] = []
        self._network = network
        self._ids: set[str] = set()

    def add(self, table: Table, row: int, bus: int, power_mva: complex) -> None:
        load_id = wanted_id = f"{table.name}/{table.ids[row]}"
        count = 1
        while load_id in self._network["loads"].row_of or load_id in self._ids:
            count += 1
            load_id = f"{wanted_id}#{count}"
        self._ids.add(load_id)
        bus_id = self._network["buses"].ids[bus]
        self.rows.append({"id": load_id, "bus": bus_id, "p_mw": float(power_mva.real), "q_mvar": float(power_mva.imag)})


def _link_changes(links: Table, taken_mva: Array, known: Array, added: _AddedLoads) -> list[Change]:
    """`taken_mva` is what flows into each link at each end, and `known` runs over link, end and part."""
    changes: list[Change] = []
    for end, side in enumerate(LINK_ENDS):
        is_pq = ~links.given(f"vm_{side}_pu")
        changes += changed("dc_links", f"q_{side}_mvar", known[:, end, _Q] & is_pq, taken_mva[:, end].imag)

    estimated = np.any(known[:, :, _P], axis=1)
    sending_end = taken_mva.real.argmax(axis=1)
    sent_mw = np.maximum(taken_mva.real.max(axis=1), 0)
    p_mw = np.where(sending_end == 0, sent_mw, -sent_mw)
    changes += changed("dc_links", "p_mw", estimated, p_mw)

    # The link's losses are not estimated, so its ends need not fit them.
    missing_mw = taken_mva.real + link_power_mva(links.with_columns({"p_mw": p_mw})).real
    for row in estimated.nonzero()[0].tolist():
        sending, receiving = sending_end[row], 1 - sending_end[row]
        added.add(links, row, link_buses(links)[row, receiving], missing_mw[row, receiving])
        if abs(missing_mw[row, sending]) > _NOTICEABLE_MW:  # both ends deliver power
            added.add(links, row, link_buses(links)[row, sending], missing_mw[row, sending])
    return changes
