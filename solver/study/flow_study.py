"""What the four flows share: their checks, and the way from a state to a result."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Self, TypeVar

import numpy as np

from gridsolve.solver.elements.ratings import rating_warnings
from gridsolve.solver.errors import Notice, in_network, refuse
from gridsolve.solver.flows.controls.bands import present_steps, with_steps
from gridsolve.solver.flows.controls.stepping import Effects, settle
from gridsolve.solver.flows.diagnosis import trace_table
from gridsolve.solver.flows.limits import Limits
from gridsolve.solver.flows.settings import FlowSettings, LimitSettings
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.flows.tables import FLOW_TABLES, FlowTables
from gridsolve.solver.grid.balanced import BalancedGrid, balanced_grid, shared_slack_grid
from gridsolve.solver.grid.checks import (
    circuit_faults,
    grid_warnings,
    reactive_limit_faults,
    supply_faults,
    symmetry_faults,
    symmetry_warnings,
    warnings_about,
)
from gridsolve.solver.grid.roles import depends_on_islands, displaced_warnings, find_roles
from gridsolve.solver.grid.set_points import find_set_points
from gridsolve.solver.methods.iteration import History
from gridsolve.solver.model.fields import Field
from gridsolve.solver.model.network import Network, with_injections_of
from gridsolve.solver.model.result import Result, ResultTable
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tables.inverters import cos_phi_warnings
from gridsolve.solver.study.base import Calculation, Options, settings_of

Solved = TypeVar("Solved", bound=Flow)

# The grids of earlier steps are kept until they have this many nodes together.
_ROWS_KEPT = 30_000
INJECTING_TABLES = ("sources", "generators", "loads")


class FlowStudy(Calculation):
    uses_set_voltages = True

    def __init__(self, network: Network, options: Options) -> None:
        super().__init__(network, options)
        self.settings, limits = settings_of(FlowSettings, options), settings_of(LimitSettings, options)
        faults, crossed_limits = [*circuit_faults(network), *self.network_faults()], reactive_limit_faults(network)
        refuse([*in_network(faults + crossed_limits * self.settings.enforce_q_limits), *self.option_faults()])
        self._operate(balanced_grid(network))
        self.limits = Limits.of(network, limits)
        self.warnings += [
            *self.network_warnings(),
            *crossed_limits[:10],
            *cos_phi_warnings(network["generators"]),
            *rating_warnings(network, limits.rating, limits.ambient_c),
        ]

    def _operate(self, grid: BalancedGrid) -> None:
        """Take this grid, with the roles that the machines have in it, and their set points."""
        keep, shared = self.settings.keep_islands, self.settings.distributed_slack
        if keep or (grid.taken_out and (shared or depends_on_islands(self.network))):
            grid = replace(grid, roles=find_roles(self.network, grid.link_count, keep, shared))
        elif shared:
            grid = shared_slack_grid(self.network)
        self.grid, self.set_points = grid, find_set_points(self.network, grid, self.uses_set_voltages)

    @property
    def result_values(self) -> int:
        iterations = self.settings.fixed_iterations or self.settings.max_iterations or 0
        return super().result_values + 4 * iterations * self.settings.trace

    def network_faults(self) -> Iterator[Notice]:
        yield from symmetry_faults(self.network)
        yield from supply_faults(self.network, self.settings.keep_islands)

    def option_faults(self) -> Iterator[Notice]:
        return iter(())

    def network_warnings(self) -> Iterator[Notice]:
        network = self.network
        yield from warnings_about(network, self.grid) if self.settings.keep_islands else grid_warnings(network)
        yield from displaced_warnings(network, balanced_grid(network).roles.displaced & self.uses_set_voltages)
        yield from symmetry_warnings(self.network, "lines", "shunts", *INJECTING_TABLES)

    def flow_result(
        self, flow: Flow, head: Mapping[str, Any], extra: Mapping[str, ResultTable], warnings: Iterable[Notice] = ()
    ) -> Result:
        tables = FlowTables(flow)
        wanted = {name: tables.table(name) for name in FLOW_TABLES if self.wants(name)}
        return self.result(
            {**head, **tables.summary()},
            wanted | dict(extra),
            [*warnings, *flow.solution_warnings(), *flow.unchecked_voltages()],
        )

    def iterated_result(
        self,
        flow: Flow,
        history: History,
        mismatch_pu: float,
        head: Mapping[str, Any],
        extra: Mapping[str, ResultTable],
    ) -> Result:
        warnings = []
        if history.converged and mismatch_pu > self.settings.tolerance_pu:
            detail = f"Beside very small impedances, rounding keeps the mismatch at {mismatch_pu:.1e} p.u."
            warnings.append(Notice("", "tolerance_below_rounding", detail))
        head = {
            "converged": history.converged,
            "iterations": history.iterations,
            "max_mismatch_pu": mismatch_pu,
            **head,
        }
        trace = {"trace": trace_table(self.network, history)} if self.settings.trace else {}
        return self.flow_result(flow, head, {**extra, **trace}, warnings)


class RepeatableStudy(FlowStudy, Generic[Solved]):
    """A flow that a batch can run again and again."""

    trial_share = 1.0

    def __init__(self, network: Network, options: Options) -> None:
        super().__init__(network, options)
        # Shared with the studies that differ only in injections and steps.
        self._by_steps: dict[bytes, Self] = {}
        self._step_effects: Effects = {}

    def holds_as(self, other: Network) -> bool:
        """Whether another network on this grid has the very same machines and set points."""
        return all(other[name] is self.network[name] for name in ("sources", "generators", "buses"))

    def with_injections(self, network: Network) -> Self:
        """This study on a network that differs only in the values of its injections."""
        study = copy(self)
        study.network = network
        if self.holds_as(network):
            return study
        if self.grid.roles.assigned.any():  # the largest generator may be another one now
            study._operate(self.grid)
        else:
            study.set_points = find_set_points(network, self.grid, self.uses_set_voltages)
        return study

    def without(self, rows_by_table: Mapping[str, list[int]]) -> Self:
        """This study with elements between nodes taken out, none of which joins buses."""
        study = copy(self)
        study.grid, study._by_steps, study._step_effects = self.grid.without(rows_by_table), {}, {}
        if self.settings.keep_islands or self.settings.distributed_slack or depends_on_islands(self.network):
            study._operate(study.grid)
        return study

    def at_steps(self, steps: Array) -> Self:
        """This study with the controls' elements at these steps."""
        if (known := self._by_steps.pop(key := steps.tobytes(), None)) is None:
            known = self.regridded(with_steps(self.network, steps))
        self._by_steps[key] = known
        if len(self._by_steps) > max(2, _ROWS_KEPT // self.grid.topology.size):
            del self._by_steps[next(iter(self._by_steps))]
        return known.with_injections(with_injections_of(known.network, self.network))

    def regridded(self, network: Network) -> Self:
        """This study on a network that differs only in its steps."""
        study, grid = copy(self), balanced_grid(network)
        grid = grid.without(self.grid.taken_out) if self.grid.taken_out else grid
        study.network = network
        study.grid = grid if grid.roles is self.grid.roles else replace(grid, roles=self.grid.roles)
        return study

    def flow_at(self, steps: Array, near: Solved) -> Solved:
        return self.at_steps(steps).quick_flow(near)

    def trial_flows(self, flow: Solved, steps: Array, controls: Array) -> Iterator[Flow]:
        present = present_steps(flow.network)
        return (self.flow_at(np.where(np.arange(len(steps)) == row, steps, present), flow) for row in controls)

    def settled(self, flow: Solved) -> Solved:
        """From this study's flow, the one that the controls lead to, if they are applied."""
        applied = self.settings.apply_controls and len(self.network["controls"])
        return settle(self, flow, self._step_effects) if applied else flow

    @abstractmethod
    def quick_flow(self, near: Solved | None) -> Solved:
        """At the present steps, from a solution `near` this one where that helps. It fails without diagnostics."""

    def tables_of(self, flow: Solved) -> Callable[[str], ResultTable]:
        """The result tables of one of its flows, by name; a time series' `outputs` are read from them."""
        return FlowTables(flow).table

    def blank_flow(self) -> Solved:
        """Some state, whatever it is, that shows which columns this flow's tables have."""
        return self.quick_flow(None)


@dataclass(frozen=True)
class Repeatable:
    """How a calculation offers itself to batches. The registry hands these over."""

    name: str
    options: Mapping[str, Field]  # those that a batch passes on
    build: Callable[[Network, Options], RepeatableStudy]
    seconds_per_row: float  # of the network, roughly
    figures: Mapping[str, Field] = field(default_factory=dict)  # what its `Flow.figures` adds to a batch's rows
