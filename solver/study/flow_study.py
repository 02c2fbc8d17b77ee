"""What the four flows share: their checks, and the way from a state to a result."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from copy import copy
from dataclasses import dataclass
from typing import Any, Self

from solver.elements.ratings import rating_warnings
from solver.errors import Notice, in_network, refuse
from solver.flows.diagnosis import trace_table
from solver.flows.limits import Limits
from solver.flows.settings import FlowSettings, LimitSettings
from solver.flows.state import Flow
from solver.flows.tables import FLOW_TABLES, FlowTables
from solver.grid.balanced import balanced_grid, set_points
from solver.grid.checks import circuit_faults, grid_warnings, supply_faults, symmetry_faults, symmetry_warnings
from solver.methods.iteration import History
from solver.model.fields import Field
from solver.model.network import Network
from solver.model.result import Result, ResultTable
from solver.study.base import Calculation, Options, settings_of

INJECTING_TABLES = ("sources", "generators", "loads")


class FlowStudy(Calculation):
    def __init__(self, network: Network, options: Options) -> None:
        super().__init__(network, options)
        self.settings, limits = settings_of(FlowSettings, options), settings_of(LimitSettings, options)
        refuse([*in_network([*circuit_faults(network), *self.network_faults()]), *self.option_faults()])
        self.grid = balanced_grid(network)
        self.held = set_points(network, self.grid)
        self.limits = Limits.of(network, limits)
        self.warnings += [
            *self.network_warnings(),
            *rating_warnings(network["lines"], limits.rating, limits.ambient_c),
        ]

    @property
    def result_values(self) -> int:
        iterations = self.settings.fixed_iterations or self.settings.max_iterations or 0
        return super().result_values + 4 * iterations * self.settings.trace

    def network_faults(self) -> Iterator[Notice]:
        yield from symmetry_faults(self.network)
        yield from supply_faults(self.network)

    def option_faults(self) -> Iterator[Notice]:
        return iter(())

    def network_warnings(self) -> Iterator[Notice]:
        yield from grid_warnings(self.network)
        yield from symmetry_warnings(self.network, "lines", *INJECTING_TABLES)

    def flow_result(
        self, flow: Flow, head: Mapping[str, Any], extra: Mapping[str, ResultTable], warnings: Iterable[Notice] = ()
    ) -> Result:
        tables = FlowTables(flow)
        wanted = {name: tables.table(name) for name in FLOW_TABLES if self.wants(name)}
        return self.result(
            {**head, **tables.summary()}, wanted | dict(extra), [*warnings, *flow.doubts(), *flow.unchecked_voltages()]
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


class RepeatableStudy(FlowStudy):
    """A flow that a batch can run again and again."""

    def holds_as(self, other: Network) -> bool:
        """Whether another network on this grid has the very same machines and set points."""
        return all(other[name] is self.network[name] for name in ("sources", "generators", "buses"))

    def with_injections(self, network: Network) -> Self:
        """This study on a network that differs only in the values of its injections."""
        study = copy(self)
        study.network = network
        if not self.holds_as(network):
            study.held = set_points(network, self.grid)
        return study

    def without(self, rows_by_table: Mapping[str, list[int]]) -> Self:
        """This study with elements between nodes taken out, none of which joins buses."""
        study = copy(self)
        study.grid = self.grid.without(rows_by_table)
        return study

    @abstractmethod
    def quick_flow(self, near: Flow | None) -> Flow:
        """For batches: starting from a solution `near` this one where that helps, and failing without diagnostics."""

    def blank_flow(self) -> Flow:
        """Some state, whatever it is, that shows which columns this flow's tables have."""
        return self.quick_flow(None)


@dataclass(frozen=True)
class Repeatable:
    """How a calculation offers itself to batches. The registry hands these over."""

    name: str
    options: Mapping[str, Field]  # those that a batch passes on
    build: Callable[[Network, Options], RepeatableStudy]
    seconds_per_row: float  # of the network, roughly
