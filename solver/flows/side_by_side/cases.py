"""Many cases in columns, and what their solved flows have in common whatever the kind of flow."""

from abc import abstractmethod
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from gridsolve.solver.flows.controls.bands import moves_to
from gridsolve.solver.flows.state import ALL_ROWS, Flow
from gridsolve.solver.methods.outages import TakenOut
from gridsolve.solver.model.case import Case
from gridsolve.solver.model.table import Array

# By table: P in MW and Q in Mvar, each by case (or in one entry for all cases) and by row. In an unbalanced flow a
# third axis runs over the legs.
Powers = Mapping[str, tuple[Array, Array]]


@dataclass(frozen=True)
class CaseColumns:
    """Cases that differ from a base flow in the powers of their injections, and in the rows that are out of service."""

    count: int
    energized: Array  # by case, or in one row for all cases, and by node
    powers: Powers = field(default_factory=dict)  # only of the tables in which they differ
    outages: Mapping[str, TakenOut] = field(default_factory=dict)
    starts: Array | None = None  # by case: the voltages to start from, instead of the base flow's
    positions: Array | None = None  # by case and control, if its element may have moved
    bays: Array | None = None  # by case: the `Bay` of the one switch that it opens, or None
    warnings: Array | None = None  # by case: a notice about its solution, or None

    def only(self, cases: Array) -> "CaseColumns":
        """Some of the cases, in any order."""

        def some(values: Array) -> Array:
            return values if len(values) == 1 else values[cases]

        outages = {}
        for name, (of_case, rows) in self.outages.items():
            first, end = np.searchsorted(of_case, cases), np.searchsorted(of_case, cases, side="right")
            new_case = np.repeat(np.arange(len(cases)), end - first)
            earlier_rows = np.arange(len(new_case)) - np.searchsorted(new_case, new_case)
            outages[name] = TakenOut(new_case, rows[first[new_case] + earlier_rows])
        powers = {name: (some(p_mw), some(q_mvar)) for name, (p_mw, q_mvar) in self.powers.items()}
        by_case = (None if each is None else each[cases] for each in (self.positions, self.bays, self.warnings))
        return CaseColumns(len(cases), some(self.energized), powers, outages, None, *by_case)

    def are_all(self, cases: Array) -> bool:
        """Whether these are all of the cases, in their order."""
        return len(cases) == self.count and bool((cases == np.arange(self.count)).all())


def outage_columns(cases: Sequence[Case]) -> dict[str, TakenOut]:
    """By table: what these cases take out of service."""
    entries: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for position, case in enumerate(cases):
        for name, rows in case.outages.items():
            entries[name] += [(position, row) for row in rows]
    return {name: TakenOut(*np.array(found).T) for name, found in entries.items() if found}


class ManyCases(Flow):
    """Solved cases around one flow. `network` and `grid` are that flow's, and `cases` says how each case differs."""

    def __init__(self, base: Flow, cases: CaseColumns) -> None:
        self.network = base.network
        self.grid = base.grid
        self.limits = base.limits
        self.by_phase = base.by_phase
        self.case_shape = (cases.count,)
        self.base = base
        self.cases = cases
        self.positions = cases.positions
        self.energized = np.broadcast_to(cases.energized, (cases.count, len(base.energized)))

    @abstractmethod
    def only(self, cases: Array) -> "ManyCases":
        """The flows of some of the cases."""

    @abstractmethod
    def through_rows_in_place(self, name: str, rows: Array | slice) -> Array:
        """`through_rows` at the cases' voltages, as if no row had been taken out."""

    @abstractmethod
    def loading_in_place(self, name: str) -> Array:
        """The loading that those currents make in every row of a table, as a new array."""

    def rows_with_own_currents(self, name: str) -> Array:
        """The rated rows for which `loading_in_place` is not right. A join's current is not in its voltages."""
        joined = self.grid.topology.joined.get(name, np.empty(0, dtype=int))
        return joined[np.isfinite(self.limits.percent_per_pu[name][joined]).any(axis=1)]

    def control_moves(self) -> Any:
        return 0.0 if self.positions is None else moves_to(self.network, self.positions)

    def _is_in_outages(self, name: str) -> Array:
        marked = np.zeros((self.cases.count, len(self.network[name])), dtype=bool)
        if name in self.cases.outages:
            marked[self.cases.outages[name]] = True
        return marked

    def is_taken_out(self, name: str, rows: Array | slice) -> Array:
        taken_out = self._is_in_outages(name)
        if self.cases.bays is not None and name != "switches":  # what a bay cuts off is dead, but still in service
            taken_out[[bay is not None for bay in self.cases.bays]] = False
        return taken_out[:, rows]

    def takes_part(self, name: str) -> Array:
        takes_part = self.in_service(name) & self.cases.energized.take(self.grid.node[name], axis=1)
        return np.broadcast_to(takes_part, (self.cases.count, takes_part.shape[1]))

    def in_service(self, name: str) -> Array:
        in_base = self.grid.in_service[name]
        return in_base & ~self._is_in_outages(name) if name in self.cases.outages else in_base

    @cached_property
    def bus_energized(self) -> Array:
        by_bus = self.cases.energized.take(self.grid.topology.bus_node, axis=1)
        return np.broadcast_to(by_bus, (self.cases.count, by_bus.shape[1]))

    def through_rows(self, name: str, rows: Array | slice) -> Array:
        currents = self.through_rows_in_place(name, rows)
        if name in self.cases.outages:
            currents[self.is_taken_out(name, rows)] = 0
        return currents

    def through_elements(self) -> dict[str, Array]:
        return {name: self.through_rows(name, ALL_ROWS) for name in self.grid.topology.nodes}

    @cached_property
    def _passing(self) -> dict[str, Array]:
        return self.passing_currents(self.through_rows)

    def currents_of(self, name: str, rows: Array | slice) -> Array:
        currents = self.through_rows(name, rows)
        joined = self.grid.topology.joined.get(name, np.empty(0, dtype=int))
        numbers = np.arange(len(self.network[name]))[rows]
        if len(places := np.flatnonzero(np.isin(numbers, joined))):
            passing = self._passing[name][:, np.searchsorted(joined, numbers[places])]
            currents[:, places, 0] += passing
            currents[:, places, 1] -= passing
        return currents

    def powers_of(self, name: str, rows: Array | slice) -> Array:
        return self.voltages_at(self.grid.topology.nodes[name][rows]) * self.currents_of(name, rows).conj()

    @cached_property
    def currents(self) -> dict[str, Array]:
        return {name: self.currents_of(name, ALL_ROWS) for name in self.grid.topology.nodes if name != "sources"}

    @cached_property
    def loading_percent(self) -> dict[str, Array]:
        loadings = {}
        for name in self.limits.ratings:
            loading = loadings[name] = self.loading_in_place(name)
            if name in self.cases.outages:
                loading[self.cases.outages[name]] *= 0  # without a rating it stays NaN
            if len(rows := self.rows_with_own_currents(name)):
                loading[:, rows] = self.loading_of(name, rows)
        return loadings

    def charging_pu(self, name: str, rows: Array | slice = ALL_ROWS) -> Array:
        return super().charging_pu(name, rows) * ~self.is_taken_out(name, rows)
