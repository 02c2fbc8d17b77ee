"""What is watched along the PV curve. Each margin is positive until its event."""

from typing import NamedTuple

import numpy as np

from gridsolve.solver.calculations.loadability.direction import Direction
from gridsolve.solver.flows.balanced import BalancedFlow
from gridsolve.solver.flows.sharing import sharing_at
from gridsolve.solver.grid.balanced import reactive_range
from gridsolve.solver.grid.roles import SLACK
from gridsolve.solver.grid.set_points import SetPoints
from gridsolve.solver.methods.continuation import Point
from gridsolve.solver.methods.equations import BalancedState
from gridsolve.solver.model.table import Array
from gridsolve.solver.study.base import Options
from gridsolve.solver.study.headroom import ON_THE_LIMIT, Bounds, Headroom

TOLERANCE = 1e-9
LIMIT_KINDS = ("undervoltage", "overvoltage", "overload")
_ENDS = ("nose", "max_growth")
_SWITCHINGS = ("q_min", "q_max", "released")
# Machines switch a little late, so that the way back is not open at once.
_LATE_PU = 1e-8
# The nose is where the growth has all but stopped: a unit of length adds less than this share of it.
_FLAT = 2e-6


class Event(NamedTuple):
    """Something that the path meets."""

    kind: str  # one of LIMIT_KINDS, nose, max_growth, or a side of a reactive limit: q_min, q_max, released
    table: str
    row: int  # of the table; for a reactive limit, the node


class _GrownFlow(BalancedFlow):
    """A flow somewhere along the curve."""

    grown: Array  # by bus: what the growth injects

    def fault_currents(self) -> Array:
        """The growth is in no element's table, so the joins learn of it as of a current drawn from a bus."""
        v = self.v[self.grid.topology.bus_node]
        power = (self.grown * abs(v)[:, None] ** np.arange(3)).sum(axis=1)
        return -np.where(v == 0, 0, power / v).conj()


class Margins:
    """The margins to the nose, to `max_growth`, to the flow's limits and to the machines' reactive limits, in a row.

    NaN stands for a margin that is not watched. `at_limit` says by node where machines stand: −1, 0 or 1. It is None
    if their limits do not count.
    """

    def __init__(self, base: BalancedFlow, set_points: SetPoints, direction: Direction, options: Options) -> None:
        self._base = base
        self._vm_set_pu = set_points.vm_pu
        self._direction = direction
        self._max_growth = options["max_growth"]
        self.at_limit = None if base.at_limit is None else base.at_limit.copy()
        can_switch = ~np.isnan(set_points.vm_pu) & (base.grid.unknowns != SLACK) & (base.at_limit is not None)
        self._regulated_nodes = can_switch.nonzero()[0]

        bounds = Bounds.of(base)
        self._z = bounds.quantities.of(base)  # at the last point of the path
        self._headroom = Headroom.of(bounds, self._z)
        self._per_unit = np.where(bounds.is_overload, 0.01, 1)
        self._first_reactive = len(_ENDS) + len(bounds)
        self._kinds = np.concatenate([_ENDS, bounds.kind, np.repeat(_SWITCHINGS, len(self._regulated_nodes))])
        self.slack = np.zeros(len(self._kinds))  # how far below zero a margin may be without an event
        self.slack[len(_ENDS) : self._first_reactive] = ON_THE_LIMIT / 2 * self._per_unit

        self._watched = np.ones(len(self._kinds), dtype=bool)
        if options["stop_at"] == "nose":
            self._watched[len(_ENDS) + self._headroom.broken] = False
        # A machine that the base flow left at the wrong limit stays there.
        released = self._kinds == "released"
        at_base = self._reactive(self._flow(base.state, 0))[released[self._first_reactive :]]
        self._watched[released] = ~(at_base <= -ON_THE_LIMIT)

    def _flow(self, state: BalancedState, growth: float) -> BalancedFlow:
        flow = _GrownFlow(self._base.network, self._base.grid, self._base.limits, state)
        flow.grown = growth * self._direction.by_bus
        flow.at_limit = self.at_limit
        return flow

    def _quantities(self, state: BalancedState, growth: float) -> Array:
        return self._headroom.bounds.quantities.of(self._flow(state, growth))

    def _reactive(self, flow: BalancedFlow) -> Array:
        """The margins of `_SWITCHINGS`, one kind after another."""
        if self.at_limit is None:
            return np.empty(0)
        nodes = self._regulated_nodes
        side = self.at_limit[nodes]
        q = sharing_at(flow.network, flow.grid, flow.v).reactive_totals(flow.unscheduled.imag)[nodes]
        low, high = (each[nodes] for each in reactive_range(flow.network, flow.grid, flow.v))
        if_free = np.where(side == 0, _LATE_PU + flow.grid.rounding_pu[nodes], np.nan)
        given_way = side * (self._vm_set_pu[nodes] - abs(flow.v[nodes])) + _LATE_PU
        return np.concatenate([q - low + if_free, high - q + if_free, np.where(side == 0, np.nan, given_way)])

    def at(self, point: Point) -> Array:
        """Return the margins at a point that lies ahead of the last one given to `move_to`."""
        flow = self._flow(point.state, point.growth)
        rise = point.growth_by_length / (abs(point.growth_by_length) + abs(point.growth))
        to_the_ends = [(rise - _FLAT) * TOLERANCE / _FLAT * 2, 1 - point.growth / self._max_growth]
        z = self._headroom.bounds.quantities.of(flow)
        to_the_limits = self._headroom.after(self._z, z).margins(z) * self._per_unit
        return np.where(self._watched, np.concatenate([to_the_ends, to_the_limits, self._reactive(flow)]), np.nan)

    def move_to(self, point: Point) -> None:
        """Note that the path has got here. A broken limit that came back inside on the way now counts as any other."""
        if len(self._headroom.broken):
            z = self._quantities(point.state, point.growth)
            self._headroom = self._headroom.after(self._z, z)
            self._z = z

    def pushed_at_start(self, state: BalancedState, growth: float) -> Event | None:
        """Return the broken limit that the direction pushes, as seen in this state a very small growth on."""
        change = self._quantities(state, growth) - self._z
        limit = self._headroom.most_pushed(self._z, change, growth * self._direction.summed_mva)
        return limit and Event(*limit)

    def event(self, index: int) -> Event:
        kind = str(self._kinds[index])
        if kind in LIMIT_KINDS:
            return Event(*self._headroom.bounds.limit(index - len(_ENDS)))
        if kind in _SWITCHINGS:
            position = (index - self._first_reactive) % len(self._regulated_nodes)
            return Event(kind, "", int(self._regulated_nodes[position]))
        return Event(kind, "", 0)

    def index(self, kind: str, node: int) -> int:
        """Return where the margin of this node's reactive limit stands."""
        first = self._first_reactive + _SWITCHINGS.index(kind) * len(self._regulated_nodes)
        return first + int(np.searchsorted(self._regulated_nodes, node))

    def forget(self, kind: str) -> None:
        self._watched &= self._kinds != kind
