"""The fast path of the unbalanced flow: time steps and outages, solved one after another in one kernel."""

from collections.abc import Sequence
from functools import cached_property
from typing import ClassVar

import numpy as np

from gridsolve.solver.elements.line_conductors import conductors
from gridsolve.solver.flows.balanced import LOWEST_PLAUSIBLE_PU
from gridsolve.solver.flows.settings import FlowSettings
from gridsolve.solver.flows.side_by_side.cases import CaseColumns, ManyCases, Powers, outage_columns
from gridsolve.solver.flows.side_by_side.choice import SideBySide
from gridsolve.solver.flows.side_by_side.unbalanced_cases import UnbalancedCases
from gridsolve.solver.flows.side_by_side.unbalanced_taps import TappedCases, TapTable
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.flows.unbalanced import UnbalancedFlow
from gridsolve.solver.flows.unbalanced_solver import loose_legs
from gridsolve.solver.grid.consumers import legs_on
from gridsolve.solver.grid.phase_checks import must_stay_even
from gridsolve.solver.grid.phases import without_solid_neutrals
from gridsolve.solver.grid.supply_graph import SupplyGraph, first_elements, supply_graph, trace_supply
from gridsolve.solver.linalg.conductor_lu import flat, shape_of
from gridsolve.solver.linalg.fronts import Lists
from gridsolve.solver.methods.outages import TakenOut
from gridsolve.solver.methods.phase_cases import Problem, Removals, Solutions, solve_outages, solve_steps
from gridsolve.solver.methods.phase_taps import Run, solve_controlled_steps
from gridsolve.solver.model.case import Case
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tables.lines import NEUTRAL

# What takes longer goes to the single flow, which has Newton's method to turn to.
_ITERATION_LIMIT = 30


class UnbalancedSideBySide(SideBySide):
    """Solves cases around an unbalanced flow in which current injection will do, whatever the powers."""

    by_phase: ClassVar[bool] = True
    times_as_fast: ClassVar[int] = 4

    def __init__(self, base: UnbalancedFlow, settings: FlowSettings) -> None:
        self._base = base
        self._equations = base.state.equations
        self._shape = shape_of(base.phases.width)
        limit = min(settings.max_iterations or _ITERATION_LIMIT, _ITERATION_LIMIT)
        self._problem = Problem.of(base.network, self._equations, limit, LOWEST_PLAUSIBLE_PU)

    @staticmethod
    def models(flow: Flow, settings: FlowSettings) -> bool:
        if not isinstance(flow, UnbalancedFlow) or flow.state.equations.needs_newton:
            return False
        phases = flow.phases
        if phases.faults or phases.factor.pivoted or len(loose_legs(flow.laid_out, phases)):
            return False
        if phases.width == 4 and "lines" in flow.grid.topology.joined:  # the loading would need their neutrals
            return False
        # Machines that hold one node share its power by their schedules, which the cases do not keep.
        grid = flow.grid
        holders = np.append(grid.node["generators"][grid.holding], np.unique(grid.topology.source_node))
        return len(np.unique(holders)) == len(holders) and not must_stay_even(flow.laid_out)

    @staticmethod
    def gives(flow: UnbalancedFlow, table: str, field: str, rows: Array) -> bool:
        is_neutral_of_join = field.startswith("i_neutral") and table in flow.grid.topology.joined
        return flow.phases.width == 3 or not is_neutral_of_join

    def _powers(self, changed: Powers, count: int) -> Array:
        """Return the powers by case, consumer and leg."""
        base = self._equations.power_mva
        powers = np.empty((count, *base.shape), complex)
        for name, rows in self._base.consumers.rows.items():
            if name in changed:
                powers[:, rows].real, powers[:, rows].imag = changed[name]
            else:
                powers[:, rows] = base[rows]
        return powers

    def steps(self, changed: Powers, count: int, starts: Array | None = None) -> tuple[Array, ManyCases]:
        base = self._base
        found = Solutions.room_for(count, self._equations)
        found.x[:] = base.x
        if starts is not None:
            found.x[..., :NEUTRAL] = starts
        solve_steps(self._problem, self._powers(changed, count), found, starts is None, self._shape)
        solved = np.flatnonzero(found.solved)
        columns = CaseColumns(count, base.energized[None], changed)
        return solved, UnbalancedCases(base, columns, found, base.exists).only(solved)

    @cached_property
    def _taps(self) -> TapTable:
        return TapTable(self._base)

    @cached_property
    def follows_controls(self) -> bool:
        return self._taps.is_plain

    def controlled_steps(self, changed: Powers, count: int, positions: Array) -> ManyCases:
        base = self._base
        taps = self._taps
        own = self._problem._replace(y=self._problem.y.copy(), lu=self._problem.lu.copy())
        run = Run(
            self._problem, own, taps.controls, taps.controls.base_place.copy(), Solutions.room_for(1, self._equations)
        )
        found = Solutions.room_for(count, self._equations)
        found.x[0] = base.x
        places = np.tile(taps.places(positions), (count, 1))
        done = solve_controlled_steps(run, self._powers(changed, count), places, found, self._shape)
        reached = np.tile(positions, (count, 1))
        reached[:done, taps.rows] = taps.lowest + places[:done]
        moves = abs(np.diff(reached[:done], axis=0, prepend=positions[None])).sum(axis=1)
        columns = CaseColumns(count, base.energized[None], changed, positions=reached).only(np.arange(done))
        return TappedCases(base, columns, found.only(slice(done)), taps, moves)

    @cached_property
    def _plain_rows(self) -> dict[str, Array]:
        """By table, the rows whose loss changes nothing but the matrix, the powers and the phases that are supplied."""
        base = self._base
        network = base.network
        if conductors(network["lines"]).opened.any() or len(network["dc_links"]):
            return {}
        plain = {name: np.ones(len(y), dtype=bool) for name, y in base.phases.blocks.items() if name != "sources"}
        for name, rows in base.grid.topology.joined.items():
            plain[name][rows] = False
        plain["loads"] = np.ones(len(network["loads"]), dtype=bool)
        plain["generators"] = ~base.grid.holding & ~base.phases.machines["generators"].y.any(axis=1)
        plain["generators"][self._problem.inverters.laws.rows] = False
        return plain

    def takes(self, case: Case) -> bool:
        plain = self._plain_rows
        if case.changes or not case.outages:
            return False
        return all(name in plain and plain[name][row] for name, rows in case.outages.items() for row in rows)

    @cached_property
    def _graph(self) -> SupplyGraph:
        return supply_graph(self._base.laid_out)

    @cached_property
    def _own_problem(self) -> Problem:
        return self._problem._replace(y=self._problem.y.copy(), lu=self._problem.lu.copy())

    def _phases_left(self, lost: dict[str, TakenOut], count: int) -> Array:
        first = first_elements(self._base.laid_out)
        is_out = np.zeros((count, first[""]), dtype=bool)
        for name, (cases, rows) in lost.items():
            is_out[cases, first[name] + rows] = True
        exists = np.zeros((count, self._base.exists.size), dtype=bool)
        trace_supply(self._graph, is_out, exists)
        return exists.reshape(count, -1, 3) & self._base.exists

    def _removals(self, lost: dict[str, TakenOut], count: int) -> Removals:
        phases = self._base.phases
        layout = phases.balanced.topology
        width = phases.width
        parts = [(np.empty(0, int), np.empty(0, int), np.empty(0, int), np.empty((0, width, width), complex))]
        for name, (cases, rows) in lost.items():
            slots = layout.slots[name][rows]
            row_nodes = np.broadcast_to(layout.nodes[name][rows, :, None], slots.shape)
            blocks = phases.elements[name].at(rows).reshape(-1, width, width)
            parts.append((np.repeat(cases, slots[0].size), slots.ravel(), row_nodes.ravel(), blocks))
        case, slot, row_node, blocks = (np.concatenate(column) for column in zip(*parts, strict=True))
        if width == 4:
            solid = phases.neutrals.solid
            without_solid_neutrals(blocks, solid[row_node], solid[layout.pattern.columns[slot]])
        return Removals(Lists.of(case, np.arange(len(case)), count), slot, row_node, flat(blocks))

    def _needs_single_flow(self, lost: dict[str, TakenOut], exists: Array, energized: Array) -> Array:
        """Mark the cases that may change a law: how an inverter reads its phases, or whether a neutral is cut off."""
        base = self._base
        at_inverters = self._problem.inverters.node
        lost_some = (exists[:, at_inverters] != base.exists[at_inverters]).any(axis=2) & energized[:, at_inverters]
        doubtful = np.any(lost_some, axis=1)
        if base.phases.width == 4 and not conductors(base.network["lines"]).present.all():
            for name, (cases, rows) in lost.items():
                doubtful[cases[energized[cases[:, None], base.grid.topology.nodes[name][rows]].all(axis=1)]] = True
        return doubtful

    def outages(self, cases: Sequence[Case]) -> tuple[Array, ManyCases]:
        base = self._base
        count = len(cases)
        taken_out = outage_columns(cases)
        lost = {name: each for name, each in taken_out.items() if name in base.phases.elements}
        exists = self._phases_left(lost, count)
        energized = exists[..., 0] | exists[..., 1] | exists[..., 2]
        powers = self._equations.power_mva * legs_on(exists, base.consumers.node, base.consumers.delta)
        for name in taken_out.keys() - lost.keys():
            of_case, rows = taken_out[name]
            powers[of_case, base.consumers.rows[name].start + rows] = 0
        found = Solutions.room_for(count, self._equations)
        np.multiply(base.x, (energized | ~base.energized)[..., None], out=found.x)
        solve_outages(self._problem, self._own_problem, powers, self._removals(lost, count), exists, found, self._shape)
        solved = np.flatnonzero(found.solved & ~self._needs_single_flow(lost, exists, energized))
        return solved, UnbalancedCases(base, CaseColumns(count, energized, {}, taken_out), found, exists).only(solved)
