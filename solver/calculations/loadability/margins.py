"""What is watched along the curve. Each margin is positive until its event."""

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

TOLERANCE = 1e-9
LIMIT_KINDS = ("undervoltage", "overvoltage", "overload")
# As in a flow, a value that only sits on its limit has not met it.
_ON_THE_LIMIT = 1e-6
# Machines switch a little late, so that the way back is not open at once.
_LATE_PU = 1e-8
# The nose is where the growth has all but stopped: a unit of length adds less than this share of it.
_FLAT = 2e-6


class Event(NamedTuple):
    kind: str  # one of LIMIT_KINDS, nose, max_growth, or a side of a reactive limit: q_min, q_max, released
    table: str
    row: int  # of the table; for a reactive limit, the node


class _Group(NamedTuple):
    kind: str
    table: str
    values: Array


class _GrownFlow(BalancedFlow):
    grown: Array  # by bus: what the growth injects

    def fault_currents(self) -> Array:
        """The growth is in no element's table, so the joins learn of it as of a current drawn from a bus."""
        v = self.v[self.grid.topology.bus_node]
        power = (self.grown * abs(v)[:, None] ** np.arange(3)).sum(axis=1)
        return -np.where(v == 0, 0, power / v).conj()


class Margins:
    """NaN is no margin. `at_limit` says by node where machines stand: −1, 0 or 1; None if their limits do not count."""

    def __init__(self, base: BalancedFlow, held: SetPoints, direction: Direction, max_growth: float) -> None:
        self._base, self._vm_set_pu, self._direction, self._max_growth = base, held.vm_pu, direction, max_growth
        self.at_limit = None if base.at_limit is None else base.at_limit.copy()
        self._limited = (~np.isnan(held.vm_pu) & (base.grid.unknowns != SLACK)).nonzero()[0]
        groups = self._groups(base.state, 0, 1)
        self._names = [(each.kind, each.table) for each in groups]
        self._starts = np.cumsum([0, *(len(each.values) for each in groups)])
        self._kinds = np.repeat([each.kind for each in groups], np.diff(self._starts))
        self.slack = _ON_THE_LIMIT * np.isin(self._kinds, LIMIT_KINDS)
        self.slack[self._kinds == "overload"] /= 100
        # What the base case violates is left out; so is a machine that its flow left at the wrong limit.
        at_base = np.concatenate([each.values for each in groups])
        self._watched = ~(at_base < -self.slack) | np.isin(self._kinds, ("q_min", "q_max"))
        self._watched[self._kinds == "released"] |= (at_base > -_ON_THE_LIMIT)[self._kinds == "released"]

    def _groups(self, state: BalancedState, growth: float, growth_by_length: float) -> list[_Group]:
        base, limits = self._base, self._base.limits
        flow = _GrownFlow(base.network, base.grid, limits, state)
        flow.grown, flow.at_limit, (vm, _) = growth * self._direction.by_bus, self.at_limit, flow.bus_vm_range
        rise = growth_by_length / (abs(growth_by_length) + abs(growth))
        return [
            _Group("nose", "", np.array([(rise - _FLAT) * TOLERANCE / _FLAT * 2])),
            _Group("max_growth", "", np.array([1 - growth / self._max_growth])),
            _Group("undervoltage", "buses", vm - limits.vm_min_pu),
            _Group("overvoltage", "buses", limits.vm_max_pu - vm),
            *(
                _Group("overload", name, (limits.max_loading_percent[name] - loading) / 100)
                for name, loading in flow.loading_percent.items()
            ),
            *self._reactive(flow),
        ]

    def _reactive(self, flow: BalancedFlow) -> list[_Group]:
        if self.at_limit is None:
            return []
        nodes, side = self._limited, self.at_limit[self._limited]
        q = sharing_at(flow.network, flow.grid, flow.v).reactive_totals(flow.unscheduled.imag)[nodes]
        low, high = (each[nodes] for each in reactive_range(flow.network, flow.grid, flow.v))
        free = np.where(side == 0, _LATE_PU + flow.grid.rounding_pu[nodes], np.nan)
        given_way = side * (self._vm_set_pu[nodes] - abs(flow.v[nodes])) + _LATE_PU
        return [
            _Group("q_min", "", q - low + free),
            _Group("q_max", "", high - q + free),
            _Group("released", "", np.where(side == 0, np.nan, given_way)),
        ]

    def at(self, point: Point) -> Array:
        groups = self._groups(point.state, point.growth, point.growth_by_length)
        return np.where(self._watched, np.concatenate([each.values for each in groups]), np.nan)

    def event(self, index: int) -> Event:
        group = int(np.searchsorted(self._starts, index, side="right")) - 1
        (kind, table), row = self._names[group], index - int(self._starts[group])
        return Event(kind, table, int(self._limited[row]) if kind in ("q_min", "q_max", "released") else row)

    def index(self, kind: str, node: int) -> int:
        """Of a reactive limit's margin."""
        return int(self._starts[self._names.index((kind, ""))] + np.searchsorted(self._limited, node))

    def forget(self, kind: str) -> None:
        self._watched &= self._kinds != kind
