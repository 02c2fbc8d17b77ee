"""What all kinds of flow share: their checks, the way from a state to a result, and how they take a case."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Generic, Self, TypeVar

import numpy as np

from gridsolve.solver.elements.ratings import rating_warnings
from gridsolve.solver.errors import Notice, in_network, refuse
from gridsolve.solver.flows.controls.bands import case_at_steps, present_steps
from gridsolve.solver.flows.controls.distributed_slack import assumed_share_warnings
from gridsolve.solver.flows.controls.stepping import settle
from gridsolve.solver.flows.diagnosis import trace_table
from gridsolve.solver.flows.limits import Limits
from gridsolve.solver.flows.settings import FlowSettings, LimitSettings
from gridsolve.solver.flows.side_by_side.choice import SideBySide, around
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.flows.tables import FLOW_TABLES, FlowTables
from gridsolve.solver.grid.balanced import balanced_grid, shared_slack_grid
from gridsolve.solver.grid.checks import (
    circuit_errors,
    grid_warnings,
    reactive_limit_errors,
    supply_errors,
    symmetry_errors,
    symmetry_warnings,
    warnings_about,
)
from gridsolve.solver.grid.roles import displaced_warnings, find_roles
from gridsolve.solver.grid.set_points import find_set_points
from gridsolve.solver.methods.iteration import History
from gridsolve.solver.model.case import Case
from gridsolve.solver.model.fields import Field
from gridsolve.solver.model.format import TABLES
from gridsolve.solver.model.network import (
    STEPS,
    Network,
    errors_after,
    grid_origin,
    shares_grid,
    shares_layout,
    with_grid_of,
    with_injections_of,
)
from gridsolve.solver.model.recent import Recent
from gridsolve.solver.model.result import Result, ResultTable
from gridsolve.solver.model.solved_state import DeferredState
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tables.inverters import cos_phi_warnings
from gridsolve.solver.study.base import Calculation, Options, settings_of
from gridsolve.solver.study.solved_network import state_of_flow

Solved = TypeVar("Solved", bound=Flow)

# The grids of earlier tap positions are kept until they have this many nodes together.
_NODES_KEPT = 30_000
INJECTING_TABLES = ("sources", "generators", "loads")


class FlowStudy(Calculation):
    """A flow study is a calculation on a network's prepared grid, with its limits and its machines' set points."""

    uses_set_voltages = True
    chooses_set_points = False  # whether its solved network takes the solution's voltages as set points

    def __init__(self, network: Network, options: Options) -> None:
        super().__init__(network, options)
        self.settings, limits = settings_of(FlowSettings, options), settings_of(LimitSettings, options)
        errors = [*circuit_errors(network), *self.network_errors()]
        crossed_limits = reactive_limit_errors(network)
        if self.settings.enforce_q_limits:
            errors += crossed_limits
        refuse([*in_network(errors), *self.option_errors()])
        self._assign_roles()
        self.limits = Limits.of(network, limits)
        self.warnings += [
            *self.network_warnings(),
            *crossed_limits[:10],
            *cos_phi_warnings(network["generators"]),
            *rating_warnings(network, limits.rating, limits.ambient_c),
        ]

    def _assign_roles(self) -> None:
        """Take the network's grid, with the roles that the options give its machines, and their set points."""
        keep, shared = self.settings.keep_islands, self.settings.distributed_slack
        grid = balanced_grid(self.network)
        if keep:
            grid = replace(grid, roles=find_roles(self.network, grid.link_count, keep, shared))
        elif shared:
            grid = shared_slack_grid(self.network)
        if self.settings.enforce_q_limits and "q_share" in self.network["generators"].columns:
            grid = replace(grid, roles=replace(grid.roles, limits_bound_shares=True))
        self.grid, self.set_points = grid, find_set_points(self.network, grid, self.uses_set_voltages)

    @property
    def result_values(self) -> int:
        iterations = self.settings.fixed_iterations or self.settings.max_iterations or 0
        return super().result_values + 4 * iterations * self.settings.trace

    def network_errors(self) -> Iterator[Notice]:
        yield from symmetry_errors(self.network)
        yield from supply_errors(self.network, self.settings.keep_islands)

    def option_errors(self) -> Iterator[Notice]:
        return iter(())

    def network_warnings(self) -> Iterator[Notice]:
        network = self.network
        yield from warnings_about(network, self.grid) if self.settings.keep_islands else grid_warnings(network)
        yield from displaced_warnings(network, balanced_grid(network).roles.displaced & self.uses_set_voltages)
        yield from symmetry_warnings(self.network, "lines", "shunts", *INJECTING_TABLES)
        if self.settings.distributed_slack:
            yield from assumed_share_warnings(network, self.grid)

    def flow_result(
        self, flow: Flow, head: Mapping[str, Any], extra: Mapping[str, ResultTable], warnings: Iterable[Notice] = ()
    ) -> Result:
        tables = FlowTables(flow)
        wanted = {name: tables.table(name) for name in FLOW_TABLES if self.wants(name)}
        state = None
        if self.gives_solved_network and head["converged"]:
            state = DeferredState(lambda: state_of_flow(self.network, flow, self.chooses_set_points))
        result = self.result(
            {**head, **tables.summary()},
            wanted | dict(extra),
            [*warnings, *flow.solution_warnings(), *flow.unchecked_voltages()],
            state=state,
        )
        # A machine that reactive limits have let through to its regulated bus does not regulate locally after all.
        regained = np.flatnonzero(self.grid.roles.displaced & ~flow.grid.roles.displaced)
        outdated = {(f"/network/generators/{row}/regulated_bus", "regulates_locally") for row in regained}
        result.warnings[:] = [warning for warning in result.warnings if (warning.pointer, warning.code) not in outdated]
        return result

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


def same_machines(network: Network, other: Network) -> bool:
    """Tell whether two cases of one network have the very same machines, and so the same set points."""
    return all(other[name] is network[name] for name in ("sources", "generators", "buses", "dc_links"))


def _positions(network: Network) -> bytes:
    """Return the positions of all taps and shunts, as a key for a cache."""
    tables = (network[name] for name in TABLES if len(network[name]))
    return b"".join(table[key].tobytes() for table in tables for key in STEPS if key in table.fields)


class RepeatableStudy(FlowStudy, Generic[Solved]):
    """This is a flow that a batch can run for case after case."""

    trial_share = 1.0
    side_by_side_kind: ClassVar[type[SideBySide] | None] = None  # its fast path, if it has one

    def __init__(self, network: Network, options: Options) -> None:
        super().__init__(network, options)
        self._by_positions = self._new_cache()

    def _new_cache(self) -> Recent[Any]:
        """Return a cache of studies by their tap positions, since controls keep coming back to the same ones."""
        return Recent(max(2, _NODES_KEPT // self.grid.topology.size))

    def for_case(self, case: Case) -> Self:
        """Return this study on its network as changed by the case, or raise `InvalidInput` if that cannot be done.

        It uses again what the case leaves true. A study from here may have stale `warnings`, which batches take from
        their first study alone.
        """
        study = self
        if case.changes:
            changed = Case(case.changes).applied_to(study.network)
            if case.outages and not shares_layout(changed, study.network):
                # The changes may be sound only together with the outage, so the network between is not checked.
                return study._with_values(Case(outages=case.outages).applied_to(changed))
            study = study._with_values(changed)
        if case.outages:
            study = study._after_outage(Case(outages=case.outages).applied_to(study.network))
        return study

    def _with_values(self, network: Network) -> Self:
        if shares_grid(network, self.network):
            return self._with_injections(network)
        if shares_layout(network, self.network):
            known = self._by_positions.get(_positions(network), lambda: self._at_positions(network))
            return known._with_injections(with_grid_of(network, known.network))
        # Cases that are sound by themselves may still clash when one lies on top of the other.
        changed = [name for name in TABLES if network[name] is not self.network[name]]
        refuse(in_network(errors_after(network, changed)))
        return type(self)(network, self.options)

    def _with_injections(self, network: Network) -> Self:
        """Return this study on a network that differs only in the values of its injections."""
        study = copy(self)
        study.network = network
        if same_machines(network, self.network):
            return study
        if self.grid.roles.assigned.any():  # the largest generator may be another one now
            study._assign_roles()
        else:
            study.set_points = find_set_points(network, self.grid, self.uses_set_voltages)
        return study

    def _at_positions(self, network: Network) -> Self:
        """Return this study on a network that differs in the positions of its taps and shunts."""
        study, grid = copy(self), balanced_grid(network)
        study.network = with_injections_of(network, self.network)
        study.grid = grid if grid.roles is self.grid.roles else replace(grid, roles=self.grid.roles)
        return study

    def _after_outage(self, network: Network) -> Self:
        """Return this study on a network with more rows out of service. What is left is not checked again."""
        if grid_origin(network) is None:
            return type(self)(network, self.options)
        refuse(in_network(supply_errors(network, self.settings.keep_islands)))
        study = copy(self)
        study.network = network
        study._assign_roles()
        study._by_positions = study._new_cache()
        return study

    def goes_side_by_side(self, flow: Solved, outputs: Iterable[tuple[str, str, Array]] = ()) -> bool:
        """Tell whether the fast path models flows like this one and gives these outputs (table, field and rows)."""
        kind, needed = self.side_by_side_kind, list(outputs)
        if self.settings.apply_controls and len(self.network["controls"]):
            needed.append(("controls", "status", np.arange(len(self.network["controls"]))))
        return kind is not None and kind.models(flow, self.settings) and all(kind.gives(flow, *each) for each in needed)

    def side_by_side(self, flow: Solved, outputs: Iterable[tuple[str, str, Array]] = ()) -> SideBySide | None:
        """Return the fast path around one of this study's flows, or None if it does not model that flow."""
        if self.side_by_side_kind is None or not self.goes_side_by_side(flow, outputs):
            return None
        return around(self.side_by_side_kind, flow, self.settings)

    def flow_at(self, positions: Array, near: Solved) -> Solved:
        """Solve the flow with the controlled elements at these positions."""
        return self.for_case(case_at_steps(self.network, positions)).quick_flow(near)

    def trial_flows(self, flow: Solved, positions: Array, controls: Array) -> Iterator[Flow]:
        present = present_steps(flow.network)
        for row in controls:
            yield self.flow_at(np.where(np.arange(len(positions)) == row, positions, present), flow)

    def settled(self, flow: Solved) -> Solved:
        """Let the controls act on this study's flow, if the options apply them, and return where they end."""
        if self.settings.apply_controls and len(self.network["controls"]):
            return settle(self, flow)
        return flow

    @abstractmethod
    def quick_flow(self, near: Solved | None) -> Solved:
        """Solve the flow without moving any control, from the solution `near` it if that helps.

        A failure is raised with a short reason and no diagnostics.
        """

    def tables_of(self, flow: Solved) -> Callable[[str], ResultTable]:
        """Return a function that gives the result tables of one of its flows by name."""
        return FlowTables(flow).table

    def blank_flow(self) -> Solved:
        """Return a flow that is not solved. It shows which columns this kind of flow has."""
        return self.quick_flow(None)


@dataclass(frozen=True)
class Repeatable:
    """This is how a flow offers itself to batches. The registry hands these to the calculations that repeat flows."""

    name: str
    options: Mapping[str, Field]  # those that a batch passes on
    build: Callable[[Network, Options], RepeatableStudy]
    seconds_per_row: float  # of the network, roughly
    figures: Mapping[str, Field] = field(default_factory=dict)  # what its `Flow.figures` adds to a batch's rows
