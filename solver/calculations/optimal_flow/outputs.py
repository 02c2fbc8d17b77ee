"""The powers that an optimal flow may choose, and the variables that stand for them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gridsolve.solver.calculations.optimal_flow.costs import Costs
from gridsolve.solver.elements.dc_link import LINK_ENDS, link_reactive_range_mvar
from gridsolve.solver.elements.injections import limit_exponents
from gridsolve.solver.errors import Notice
from gridsolve.solver.grid.balanced import BalancedGrid
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array, Table
from gridsolve.solver.model.tables.inverters import FIXED_POWER_FUNCTIONS
from gridsolve.solver.study.moves import active_range, open_range

ACTIVE, REACTIVE = 0, 1


@dataclass(frozen=True)
class Outputs:
    """One table's active or reactive powers, in MW or Mvar. Arrays run over its rows."""

    table: Table
    part: int
    keys: tuple[str, str]  # the fields that bound it from below and above
    node: Array
    free: Array
    low: Array
    high: Array
    costs: Costs
    exponent: Array  # of the voltage that the power and its limits go with
    end: int = 0  # of a DC link
    excess_per_mva: float = 10
    # Where these are false, `high` or `low` is no limit to be eased or exceeded: the output cannot go that way.
    may_rise: Array | bool = True
    may_fall: Array | bool = True

    def limits(self) -> Iterator[tuple[str, int, Array, Array]]:
        """Yield the lower and the upper limit, each as its field, its sign, its values and the rows that have it."""
        yield self.keys[0], -1, self.low, np.flatnonzero(self.free & self.may_fall & np.isfinite(self.low))
        yield self.keys[1], 1, self.high, np.flatnonzero(self.free & self.may_rise & np.isfinite(self.high))

    def up_to(self, price: float) -> "Outputs":
        """Return the outputs without the part of each range that costs more than this price."""
        high = np.where(
            (self.costs.marginal(self.low, upwards=True) > price) & (self.low > -np.inf), self.low, self.high
        )
        for row, curve in self.costs.curves.items():
            high[row] = curve.p_mw[1:-1][curve.slopes[1:] > price].min(initial=high[row])
        return replace(self, high=np.maximum(high, self.low))

    def errors(self) -> Iterator[Notice]:
        """Yield what is wrong with the limits and the costs of the free rows."""
        least, most = sorted(self.keys, reverse=True)  # by name, as a link's bound the other way round

        def words(row: int) -> str:
            return f"{least}{'' if self.table.given(least)[row] else ', which is 0 if not given,'} is above {most}."

        yield from self.table.errors(self.free & (self.low > self.high), least, "out_of_range", words)
        yield from self.costs.errors(self.table, self.free)
        for key in self.table.present(" ".join(FIXED_POWER_FUNCTIONS)):
            reason = f"optimal_flow cannot choose the power of a generator with {key}; set controllable to false."
            yield from self.table.errors(self.free & self.table.given(key), key, "conflicting_fields", reason)


def _of_machines(network: Network, grid: BalancedGrid, name: str) -> Iterator[Outputs]:
    """Yield the active and then the reactive powers of the sources or the generators."""
    table = network[name]
    node, is_running, _, free_p, low_mw, high_mw = active_range(network, grid, name)
    exponent = np.zeros(len(table), int)
    costs = Costs.of(table, is_running)
    yield Outputs(table, ACTIVE, ("p_min_mw", "p_max_mw"), node, free_p, low_mw, high_mw, costs, exponent)

    keys = ("q_min_mvar", "q_max_mvar")
    free_q = is_running
    if name == "generators":
        free_q = is_running & (grid.holding | (table["controllable"] & table.given(*keys)))
        exponent = limit_exponents(table)
    low_mvar, high_mvar = open_range(table["q_min_mvar"], table["q_max_mvar"])
    yield Outputs(table, REACTIVE, keys, node, free_q, low_mvar, high_mvar, Costs.none(len(table)), exponent)


def _of_links(network: Network, grid: BalancedGrid) -> Iterator[Outputs]:
    """Yield the reactive powers of the DC links' ends, each of which is a machine if it holds a voltage.

    A link's fields count into the link, so its maximum bounds the output from below.
    """
    links = network["dc_links"]
    first = len(network["generators"])
    low, high = open_range(*link_reactive_range_mvar(links))
    for end, side in enumerate(LINK_ENDS):
        node, free = (column[first + end :: 2] for column in (grid.roles.node, grid.roles.holds))
        keys = (f"q_max_{side}_mvar", f"q_min_{side}_mvar")
        costs = Costs.none(len(links))
        yield Outputs(links, REACTIVE, keys, node, free, low[:, end], high[:, end], costs, 0 * node, end)


def outputs_of(network: Network, grid: BalancedGrid, reactive: bool) -> list[Outputs]:
    """Return the outputs of each table that has rows; the reactive ones only if asked for."""
    found = [each for name in ("sources", "generators") for each in _of_machines(network, grid, name)]
    return [
        each for each in (*found, *_of_links(network, grid)) if len(each.table) and (reactive or each.part == ACTIVE)
    ]


class Pieces(NamedTuple):
    """The variables, in MW or Mvar, whose sums are the outputs. A convex cost has them fill up in their order."""

    owner: Array  # the output, counted through all the tables
    low: Array
    high: Array
    slope: Array
    curvature: Array
    excess: Array  # what a unit of it counts as an excess; negative where it runs below a minimum


def _pieces(rows: Array, *columns: Array | float) -> Array:
    """Return the fields of some `Pieces` as the rows of one array."""
    return np.stack(np.broadcast_arrays(rows, *columns))


def _within_limits(outputs: Outputs) -> Iterator[Array]:
    """Yield the pieces between the outputs' limits: one for each part of a cost curve, else one for each output."""
    costs = outputs.costs
    ranging = outputs.free & (outputs.low < outputs.high)
    for row, curve in costs.curves.items():
        if ranging[row]:
            low = outputs.low[row]
            high = outputs.high[row]
            corners = curve.p_mw[1:-1]
            edges = np.concatenate([[low], corners[(low < corners) & (corners < high)], [high]])
            before = np.concatenate([[0], edges[1:-1]])
            slopes = np.maximum.accumulate(curve.slopes)[curve.piece(edges[:-1])]
            yield _pieces(np.array(row), edges[:-1] - before, edges[1:] - before, slopes, 0, 0)
            ranging[row] = False
    rows = ranging.nonzero()[0]
    yield _pieces(rows, outputs.low[rows], outputs.high[rows], costs.linear[rows], costs.quadratic[rows], 0)


def _beyond_limits(outputs: Outputs) -> Iterator[Array]:
    """Yield the pieces by which the outputs may exceed their limits."""
    for _, sign, limit, rows in outputs.limits():
        reach = (0, np.inf) if sign > 0 else (-np.inf, 0)
        slope = outputs.costs.marginal(limit, upwards=sign > 0)[rows]
        yield _pieces(rows, *reach, slope, outputs.costs.quadratic[rows], sign * outputs.excess_per_mva)


class Dispatch:
    """The outputs of all tables in one sequence, with their pieces. With `elastic`, some lie beyond the limits."""

    def __init__(self, outputs: list[Outputs], elastic: bool) -> None:
        self._ends = np.cumsum([len(each.free) for each in outputs])
        found = []
        for each, end in zip(outputs, self._ends, strict=True):
            own = list(_within_limits(each))
            if elastic:
                own += _beyond_limits(each)
            for pieces in own:
                pieces[0] += end - len(each.free)
                found.append(pieces)
        owner, *columns = np.concatenate(found, axis=1)
        self.pieces = Pieces(owner.astype(np.int64), *columns)
        self.node = np.concatenate([each.node for each in outputs])
        self.part = np.concatenate([np.full(len(each.free), each.part) for each in outputs])
        self.exponent = np.concatenate([each.exponent for each in outputs])
        # An output whose limits are equal has no piece between them.
        self.pinned = np.concatenate([np.where(each.free & (each.low == each.high), each.low, 0) for each in outputs])

    def total(self, pieces: Array) -> Array:
        """Add up the values of the pieces to those of the outputs."""
        return self.pinned + np.bincount(self.pieces.owner, pieces, len(self.pinned))

    def by_table(self, values: Array) -> list[Array]:
        return np.split(values, self._ends[:-1])
