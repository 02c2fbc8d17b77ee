"""The limits of a network as the rows of an optimization: sign·quantity ≤ sign·bound."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from gridsolve.solver.elements.interface import interface_members
from gridsolve.solver.elements.ratings import own_limits
from gridsolve.solver.errors import Notice
from gridsolve.solver.flows.limits import Limits
from gridsolve.solver.grid.balanced import BalancedGrid, scheduled_by_links
from gridsolve.solver.linalg import sparse
from gridsolve.solver.methods.terminals import Terminals
from gridsolve.solver.model.format import SIDES
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array, otherwise
from gridsolve.solver.study.moves import NO_LIMIT_MVA

_EXCESS_PER_PU = 1000
_ANGLE_TABLES = ("lines", "branches")


@dataclass(frozen=True)
class Restrictions:
    """One kind of limit in one table. The quantity is ln|V|, the angle across in radians, or a flow in p.u."""

    kind: Literal["voltage", "angle", "rating", "interface"]
    table: str
    limit: str  # the name of its field, or "rating"
    sign: int  # 1 for an upper limit and −1 for a lower one
    rows: Array
    terminal: Array
    bound: Array
    units: Array  # of the limit, to one of the quantity
    excess: Array  # what one of the quantity counts as an excess
    by_power: bool = False  # whether a rating is of apparent power, not of current
    weights: sparse.csr_array | None = None  # of interfaces: by row, the factor of each terminal's flow

    def times(self, factor: float) -> Restrictions:
        """Return the same limits for a quantity that is counted in units this many times smaller."""
        return replace(self, bound=self.bound * factor, units=self.units / factor, excess=self.excess / factor)

    def picked(self, which: Array) -> Restrictions:
        """Return some of the rows, which may repeat."""
        arrays = {key: getattr(self, key)[which] for key in ("rows", "terminal", "bound", "units", "excess")}
        return replace(self, **arrays, weights=None if self.weights is None else self.weights[which])

    def flow_weights(self, terminals: Terminals) -> sparse.csr_array:
        """Return the matrix that gives the quantity of a rating or an interface from the terminals' active powers."""
        if self.weights is not None:
            return self.weights
        return terminals.picking(terminals.numbers[self.table][self.rows, self.terminal])


class WatchedFlows:
    """The `flow_restrictions` of a DC flow as one list of rows: low ≤ weights · (the terminals' flows) ≤ high."""

    def __init__(self, restrictions: list[Restrictions], terminals: Terminals) -> None:
        self.restrictions = restrictions
        no_rows = sparse.csr_array((0, terminals.count))
        self.weights = sparse.vstack([no_rows, *(each.flow_weights(terminals) for each in restrictions)], format="csr")
        counts = np.array([len(each.rows) for each in restrictions], dtype=int)
        # By row: which of the restrictions it comes from, and its place there.
        self.group = np.repeat(np.arange(len(counts)), counts)
        self.place = np.arange(counts.sum()) - (np.cumsum(counts) - counts)[self.group]
        self.low = np.full(counts.sum(), -np.inf)
        self.high = np.full(counts.sum(), np.inf)
        for group, each in enumerate(restrictions):
            own = self.group == group
            if each.sign < 0:
                self.low[own] = each.bound
            else:
                self.high[own] = each.bound
            if each.kind == "rating":
                self.low[own] = -each.bound

    def named(self, row: int) -> tuple[str, int, str]:
        """Return the table of one row's element, its row there, and the name of the limit."""
        each = self.restrictions[self.group[row]]
        return each.table, int(each.rows[self.place[row]]), each.limit


def voltage_restrictions(grid: BalancedGrid, limits: Limits) -> Iterator[Restrictions]:
    for key, sign, bound in (("vm_min_pu", -1, limits.vm_min_pu), ("vm_max_pu", 1, limits.vm_max_pu)):
        rows = ((bound > 0) & grid.energized[grid.topology.bus_node]).nonzero()[0]
        vm_pu = bound[rows]
        yield Restrictions("voltage", "buses", key, sign, rows, 0 * rows, np.log(vm_pu), vm_pu, _EXCESS_PER_PU * vm_pu)


def voltage_errors(network: Network, grid: BalancedGrid, limits: Limits) -> Iterator[Notice]:
    crossed = (limits.vm_min_pu > limits.vm_max_pu) & grid.energized[grid.topology.bus_node]
    words = "with the options' defaults, vm_min_pu is above vm_max_pu."
    return network["buses"].errors(crossed, "vm_min_pu", "out_of_range", words)


def conducting(grid: BalancedGrid, name: str) -> Array:
    """Mark the elements of a table that are in service, closed at all ends and supplied."""
    return grid.ports[name].linked.all(axis=1) & grid.energized[grid.topology.nodes[name][:, 0]]


def angle_restrictions(network: Network, grid: BalancedGrid) -> Iterator[Restrictions]:
    for name in (name for name in _ANGLE_TABLES if len(network[name])):
        for key, sign in (("angle_min_deg", -1), ("angle_max_deg", 1)):
            rows = (network[name].given(key) & conducting(grid, name)).nonzero()[0]
            degrees = np.full(len(rows), np.degrees(1))
            yield Restrictions(
                "angle", name, key, sign, rows, 0 * rows, network[name][key][rows] / degrees, degrees, degrees
            )


def angle_errors(network: Network, grid: BalancedGrid) -> Iterator[Notice]:
    for table in (network[name] for name in _ANGLE_TABLES if len(network[name])):
        crossed = (table["angle_min_deg"] > table["angle_max_deg"]) & conducting(grid, table.name)
        yield from table.errors(crossed, "angle_min_deg", "out_of_range", "angle_min_deg is above angle_max_deg.")


def _mva_per_pu(network: Network, name: str, limit_pu: Array) -> Array:
    """Return the MVA of a flow of 1 p.u. by terminal. A transformer's are at its rated voltage, not at its bus's."""
    table = network[name]
    if name == "transformers":
        nameplate_mva = (table["sn_mva"] * table["parallel"])[:, None]
    elif name == "transformers3w":
        nameplate_mva = table.stacked("sn_{}_mva", SIDES[name])
    else:
        return np.full(limit_pu.shape, network.base_mva)
    is_nameplate = limit_pu == own_limits(network, name).current_pu
    return np.where(is_nameplate, nameplate_mva / limit_pu, network.base_mva)


def rating_restrictions(
    network: Network, grid: BalancedGrid, limits: Limits, lossless: bool, percent: float | None = None
) -> Iterator[Restrictions]:
    """Yield the ratings, up to a loading of `percent` or else each element's own `max_loading_percent`.

    In a `lossless` model both ends carry the same, so only the tighter one is kept.
    """
    for name, rating in limits.ratings.items():
        if name in ("switches", "transformers1p"):
            continue
        carrying = grid.ports[name].y.any(axis=2) & grid.energized[grid.topology.nodes[name]]
        carrying[grid.topology.joined.get(name, [])] = False
        two_ends = len(SIDES[name]) == 2
        if lossless and two_ends:
            tighter_end = otherwise(rating.at_nominal_voltage_pu, np.inf).argmin(axis=1)
            carrying &= np.arange(2) == tighter_end[:, None]
        if lossless:
            quantities = [(rating.at_nominal_voltage_pu, True)]
        else:
            quantities = [(rating.current_pu, False), (rating.power_pu, True)]
        for limit_pu, by_power in quantities:
            if np.isnan(limit_pu).all():
                continue
            rows, terminal = (carrying & (limit_pu > 0)).nonzero()
            allowed = limits.max_loading_percent[name][rows] if percent is None else percent
            units = _mva_per_pu(network, name, limit_pu)[rows, terminal]
            # An overload shows at both ends, and counts once.
            excess = units / (np.bincount(rows)[rows] if two_ends else 1)
            bound = allowed / 100 * limit_pu[rows, terminal]
            yield Restrictions("rating", name, "rating", 1, rows, terminal, bound, units, excess, by_power)


def _beyond_the_model(network: Network, grid: BalancedGrid) -> Array:
    """Mark the interfaces with a member that has no impedance. The voltages do not tell its flow."""
    marked = np.zeros(len(network["interfaces"]), dtype=bool)
    for name, members in interface_members(network).items():
        marked[members.interface[np.isin(members.rows, grid.topology.joined.get(name, []))]] = True
    return marked


def interface_warnings(network: Network, grid: BalancedGrid) -> Iterator[Notice]:
    table = network["interfaces"]
    left_out = _beyond_the_model(network, grid) & table["in_service"] & table.given("p_min_mw", "p_max_mw")
    words = "a member has no impedance, so its limits are not kept here; a broken one is only in violations."
    return table.warnings(left_out, "members", "interface_not_kept", words)


def interface_restrictions(network: Network, grid: BalancedGrid) -> Iterator[Restrictions]:
    """Yield the interfaces' limits. What DC links carry is fixed, so it is taken off the bound."""
    table = network["interfaces"]
    if not len(table):
        return
    terminals = Terminals(grid)
    weights = sparse.csr_array((len(table), terminals.count))
    in_links_pu = np.zeros(len(table))
    for name, (interface, rows, terminal, factor) in interface_members(network).items():
        if name == "dc_links":
            np.add.at(in_links_pu, interface, -factor * scheduled_by_links(network, grid).real[rows, terminal])
        else:
            weights += sparse.csr_array((factor, (interface, terminals.numbers[name][rows, terminal])), weights.shape)
    is_kept = table["in_service"] & ~_beyond_the_model(network, grid)
    for key, sign in (("p_min_mw", -1), ("p_max_mw", 1)):
        if len(rows := np.flatnonzero(is_kept & (abs(table[key]) < NO_LIMIT_MVA))):
            bound = table[key][rows] / network.base_mva - in_links_pu[rows]
            mw = np.full(len(rows), network.base_mva)
            yield Restrictions("interface", table.name, key, sign, rows, 0 * rows, bound, mw, mw, weights=weights[rows])


def flow_restrictions(
    network: Network, grid: BalancedGrid, limits: Limits, percent: float | None = None
) -> list[Restrictions]:
    """Return the limits on the flows of the DC model: the ratings, up to `percent` if given, and the interfaces."""
    ratings = rating_restrictions(network, grid, limits, lossless=True, percent=percent)
    return [*ratings, *interface_restrictions(network, grid)]
