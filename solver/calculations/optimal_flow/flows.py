"""An optimum as a flow, so that it has a flow's tables."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gridsolve.solver.calculations.optimal_flow.outputs import ACTIVE
from gridsolve.solver.calculations.optimal_flow.problem import TOLERANCE, Optimum, Problem
from gridsolve.solver.flows.balanced import BalancedFlow
from gridsolve.solver.flows.balanced_equations import balanced_equations
from gridsolve.solver.flows.dc import DcFlow, dc_system
from gridsolve.solver.flows.limits import Limits, ViolatedRows
from gridsolve.solver.flows.positive_sequence import PositiveSequenceFlow
from gridsolve.solver.methods.equations import BalancedState
from gridsolve.solver.model.table import Array
from gridsolve.solver.study.moves import with_generator_powers


class _Dispatched(PositiveSequenceFlow):
    """A flow whose machines give what the optimum chose, not their share of what the voltages ask for."""

    def __init__(self, problem: Problem, optimum: Optimum, *for_the_flow: object) -> None:
        self._problem = problem
        self._optimum = optimum
        super().__init__(*for_the_flow)  # type: ignore[arg-type]

    def _with_chosen(self, name: str, power: Array) -> Array:
        """Put the chosen outputs into `power`, which is by row and end. A redispatch has chosen only active powers."""
        for each, chosen in zip(self._problem.outputs, self._optimum.outputs, strict=True):
            if each.table.name == name and (each.part == ACTIVE or not self._problem.is_redispatch):
                chosen_pu = chosen * abs(self.v[each.node]) ** each.exponent / self.network.base_mva
                (power.real if each.part == ACTIVE else power.imag)[each.free, each.end] = chosen_pu[each.free]
        return power

    def violations(self) -> Iterator[ViolatedRows]:
        """Yield the violations, but for those within the optimum's tolerance."""
        tolerance_pu = TOLERANCE / self._problem.per_pu
        for violated in super().violations():
            allowed = {"vm_pu": 2 * TOLERANCE}.get(violated.field, tolerance_pu * self.network.base_mva)
            if violated.kind == "overload":
                allowed = tolerance_pu * np.nanmax(self.limits.percent_per_pu[violated.table][violated.rows], axis=1)
            real = abs(violated.values - violated.limits) > allowed
            yield violated._replace(
                rows=violated.rows[real], values=violated.values[real], limits=violated.limits[real]
            )


class OptimalAcFlow(_Dispatched, BalancedFlow):
    """The AC flow at an optimum's voltages."""

    def __init__(self, problem: Problem, optimum: Optimum, limits: Limits) -> None:
        network = problem.network
        grid = problem.grid
        equations = balanced_equations(network, grid, problem.set_points, TOLERANCE)
        # The set points are not those of this state, so no mismatch against them counts.
        equations = replace(equations, unknowns=0 * equations.unknowns, regulators=())
        state = BalancedState(equations, optimum.vm_pu * np.exp(1j * optimum.va_rad))
        super().__init__(problem, optimum, network, grid, limits, state)

    def injection(self, name: str) -> Array:
        return self._with_chosen(name, super().injection(name)[:, None])[:, 0]

    def link_injection(self) -> Array:
        return self._with_chosen("dc_links", super().link_injection())


class OptimalDcFlow(_Dispatched, DcFlow):
    """The DC flow of an optimum's dispatch."""

    def __init__(self, problem: Problem, optimum: Optimum, limits: Limits) -> None:
        network = with_generator_powers(problem.network, *problem.generator_powers(optimum))
        grid = problem.grid
        super().__init__(problem, optimum, network, grid, limits, dc_system(network, grid, problem.set_points))

    def injection(self, name: str) -> Array:
        return self._with_chosen(name, super().injection(name)[:, None])[:, 0]
