"""The balanced AC load flow."""

from collections.abc import Iterator
from dataclasses import replace
from time import perf_counter

import numpy as np

from solver.errors import CalculationFailed, Notice
from solver.methods.equations import BalancedState
from solver.model.options import LOAD_FLOW
from solver.model.result import Result
from solver.studies.flow_study import FlowStudy
from solver.studies.flows.balanced import LOWEST_PLAUSIBLE_PU, BalancedFlow, BalancedSolver, is_plausible
from solver.studies.flows.diagnosis import briefly, loading_hint, not_converged, solvable_share
from solver.studies.flows.state import Flow

_PLAIN_NEWTON = {
    "method": "newton_raphson",
    "start": "auto",
    "max_iterations": None,
    "fixed_iterations": None,
    "trace": False,
}


class LoadFlow(FlowStudy):
    def option_faults(self) -> Iterator[Notice]:
        if self.options.get("fixed_iterations") is not None and self.options["enforce_q_limits"]:
            detail = "enforce_q_limits needs a converged flow, so it does not go with fixed_iterations."
            yield Notice("/options/enforce_q_limits", "conflicting_fields", detail)

    def option_warnings(self) -> Iterator[Notice]:
        if self.options["method"] != "gauss_seidel":
            yield from self.ignored_options(LOAD_FLOW, "acceleration")

    def solve(self) -> tuple[BalancedFlow, BalancedSolver]:
        """Raises `CalculationFailed` with diagnostics."""
        solver = BalancedSolver(self.network, self.grid, self.held, self.options)
        flow = solver.flow(solver.solve(), self.ratings)
        ran_as_asked = solver.fixed_iterations is not None and solver.history.stop == "iteration_limit"
        if not solver.history.converged and not ran_as_asked:
            state = flow.state
            raise not_converged(
                self.network, solver.history, state.residual, abs(state.v), self.warnings, self._hints(flow)
            )
        return flow, solver

    def quick_flow(self, near: Flow | None) -> BalancedFlow:
        solver = BalancedSolver(self.network, self.grid, self.held, self.options)
        state = None
        if isinstance(near, BalancedFlow) and near.grid.topology.pattern is self.grid.topology.pattern:
            state = solver.solve_near(near, self.holds_as(near.network))
        flow = solver.flow(state or solver.solve(), self.ratings)
        if not solver.history.converged:
            raise CalculationFailed("not_converged", briefly(solver.history))
        return flow

    def blank_flow(self) -> BalancedFlow:
        equations = BalancedSolver(self.network, self.grid, self.held, self.options).equations
        return BalancedFlow(self.network, self.grid, self.ratings, BalancedState(equations, self.grid.energized + 0j))

    def run(self) -> Result:
        started = perf_counter()
        flow, solver = self.solve()
        _ = flow.powers  # the branch flows count as part of solving
        head = {"solve_time_s": perf_counter() - started, "method": self.options["method"]}
        return self.iterated_result(
            flow, solver.history, flow.state.mismatch.largest_pu, head, {}, list(self.doubts(flow))
        )

    def doubts(self, flow: Flow) -> Iterator[Notice]:
        assert isinstance(flow, BalancedFlow)
        if flow.state.mismatch.within_tolerance and not is_plausible(self.grid, flow.v):
            detail = (
                f"A voltage is below {LOWEST_PLAUSIBLE_PU} p.u., or an element has more than 90° across it. This solves"
                " the equations, but is probably not a state that the network could be in."
            )
            yield Notice("", "implausible_solution", detail)
        if flow.held_at_limit is not None:
            wrong_side = flow.held_at_limit * (abs(flow.v) - self.held.vm_pu) > 1e-6
            words = "it kept switching between its voltage and its reactive limit, and was left at the limit."
            mask = self.grid.holding & wrong_side[self.grid.node["generators"]]
            yield from self.network["generators"].warnings(mask, "", "q_limit_cycling", words)

    def _newton_solves(self, share: float) -> bool:
        solver = BalancedSolver(self.network, self.grid, self.held, {**self.options, **_PLAIN_NEWTON})
        solver.equations = replace(solver.equations, schedule=solver.equations.schedule * share)
        solver.solve()
        return solver.history.converged

    def _hints(self, flow: BalancedFlow) -> list[str]:
        if flow.held_at_limit is not None and np.any(flow.held_at_limit):
            return ["It converges without enforce_q_limits: within their limits, the generators cannot hold it up."]
        if any(self.options.get(key, plain) != plain for key, plain in _PLAIN_NEWTON.items()) and self._newton_solves(
            1
        ):
            return ["There is a solution: newton_raphson finds it with the default start and limit of iterations."]
        return [loading_hint(solvable_share(self._newton_solves))]
