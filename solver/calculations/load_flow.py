"""The balanced AC load flow."""

from collections.abc import Iterator
from time import perf_counter

from gridsolve.solver.elements.injections import regulated_buses
from gridsolve.solver.errors import CalculationFailed, Notice
from gridsolve.solver.flows.balanced import BalancedFlow
from gridsolve.solver.flows.balanced_solver import BalancedSolver
from gridsolve.solver.flows.controls.bands import case_at_steps
from gridsolve.solver.flows.controls.estimates import estimated_flows
from gridsolve.solver.flows.diagnosis import briefly
from gridsolve.solver.flows.side_by_side.balanced import BalancedSideBySide
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.flows.tables import FLOW_TABLES
from gridsolve.solver.grid.checks import exponent_errors
from gridsolve.solver.methods.equations import BalancedState
from gridsolve.solver.model.fields import integer, record
from gridsolve.solver.model.result import Result
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tables.inverters import INVERTER_FUNCTIONS
from gridsolve.solver.study.declaration import Declaration, WarmUp, tables_option
from gridsolve.solver.study.flow_format import (
    BALANCED_OPTIONS,
    FLOW_RESULT,
    ITERATION_OPTIONS,
    LIMIT_OPTIONS,
    TRACE_OPTION,
)
from gridsolve.solver.study.flow_study import Repeatable, RepeatableStudy, same_machines

_REPEATED = ITERATION_OPTIONS | BALANCED_OPTIONS | LIMIT_OPTIONS
_OPTIONS = record(
    "LoadFlowOptions",
    "Balanced AC load flow.",
    **_REPEATED,
    fixed_iterations=integer("Run exactly so many plain iterations and return that state.", minimum=0, maximum=10**9),
    trace=TRACE_OPTION,
    tables=tables_option(*FLOW_TABLES, "trace"),
)


class LoadFlow(RepeatableStudy[BalancedFlow]):
    """This is the calculation `load_flow`: the balanced AC power flow, by one of four methods."""

    gives_solved_network = True
    # The estimates err by y·step², which for a whole step would drown a small effect.
    trial_share = 1e-6
    side_by_side_kind = BalancedSideBySide

    def network_errors(self) -> Iterator[Notice]:
        yield from super().network_errors()
        yield from exponent_errors(self.network)

    def option_errors(self) -> Iterator[Notice]:
        settings = self.settings
        if settings.fixed_iterations is not None:
            for key in ("enforce_q_limits", "apply_controls"):
                if self.options[key]:
                    detail = f"{key} needs a converged flow, so it does not go with fixed_iterations."
                    yield Notice(f"/options/{key}", "conflicting_fields", detail)
        if settings.method != "newton_raphson" and (user := next(self._newton_only(), None)):
            yield Notice("/options/method", "conflicting_fields", f"{user} needs the method newton_raphson.")

    def _newton_only(self) -> Iterator[str]:
        """Name each option and each machine that only Newton-Raphson can solve."""
        generators = self.network["generators"]
        if self.settings.distributed_slack:
            yield "distributed_slack"
        uses = {
            "regulated_bus": regulated_buses(generators) != generators["bus"],
            **{key: generators.given(key) for key in INVERTER_FUNCTIONS},
            "svc": generators["svc"],
        }
        for key, rows in uses.items():
            yield from (f"{generators.label(row)}: {key}" for row in (rows & generators["in_service"]).nonzero()[0])

    def option_warnings(self) -> Iterator[Notice]:
        if self.options["method"] != "gauss_seidel":
            yield from self.ignored_options(_OPTIONS, "acceleration")

    def _solver(self) -> BalancedSolver:
        return BalancedSolver(self.network, self.grid, self.set_points, self.settings)

    def quick_flow(self, near: BalancedFlow | None) -> BalancedFlow:
        solver = self._solver()
        state = None
        if near is not None:
            state = solver.solve_near(near, same_machines(self.network, near.network))
        flow = solver.flow(state or solver.solve(), self.limits)
        if not solver.history.converged:
            raise CalculationFailed("not_converged", briefly(solver.history))
        return flow

    def trial_flows(self, flow: BalancedFlow, positions: Array, controls: Array) -> Iterator[Flow]:
        # `for_case` keeps the grids by their positions, and a series tries the same few again and again.
        return estimated_flows(flow, self.for_case(case_at_steps(self.network, positions)).network, controls)

    def blank_flow(self) -> BalancedFlow:
        equations = self._solver().equations
        return BalancedFlow(self.network, self.grid, self.limits, BalancedState(equations, self.grid.energized + 0j))

    def run(self) -> Result:
        started = perf_counter()
        solver = self._solver()
        flow = self.settled(solver.solved_flow(self.limits, self.warnings))
        _ = flow.powers  # the branch flows count as part of solving
        head = {"solve_time_s": perf_counter() - started, "method": self.options["method"]}
        return self.iterated_result(flow, solver.history, flow.state.mismatch.largest_pu, head, {})


DECLARATION = Declaration(
    "load_flow",
    _OPTIONS,
    FLOW_RESULT,
    LoadFlow,
    (WarmUp(), WarmUp({"method": "gauss_seidel"}), WarmUp({"method": "fast_decoupled", "enforce_q_limits": True})),
)
REPEATABLE = Repeatable("load_flow", _REPEATED, LoadFlow, seconds_per_row=1e-7)
