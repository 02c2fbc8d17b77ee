"""The DC flow."""

from collections.abc import Iterator
from time import perf_counter

from gridsolve.solver.errors import Notice
from gridsolve.solver.flows.dc import DcFlow, dc_system
from gridsolve.solver.flows.side_by_side.dc import DcSideBySide
from gridsolve.solver.flows.tables import FLOW_TABLES
from gridsolve.solver.grid.checks import reactance_errors
from gridsolve.solver.methods.dc import DcSystem
from gridsolve.solver.model.fields import record
from gridsolve.solver.model.network import Network, per_grid
from gridsolve.solver.model.recent import Recent
from gridsolve.solver.model.result import Result
from gridsolve.solver.study.declaration import Declaration, tables_option
from gridsolve.solver.study.flow_format import FLOW_RESULT, LIMIT_OPTIONS, OPERATION_OPTIONS
from gridsolve.solver.study.flow_study import Repeatable, RepeatableStudy

_REPEATED = OPERATION_OPTIONS | LIMIT_OPTIONS
_OPTIONS = record("DcFlowOptions", "Linear flow of active power.", **_REPEATED, tables=tables_option(*FLOW_TABLES))


@per_grid
def _recent_systems(_: Network) -> Recent[DcSystem]:
    """Return the cache of a grid's factored DC system, whose key is its slacks and their angles."""
    return Recent(1)


class DcFlowStudy(RepeatableStudy[DcFlow]):
    """This is the calculation `dc_flow`: the linear flow of active power, without losses."""

    gives_solved_network = True
    uses_set_voltages = False
    side_by_side_kind = DcSideBySide

    def network_errors(self) -> Iterator[Notice]:
        yield from super().network_errors()
        yield from reactance_errors(self.network)

    def quick_flow(self, near: DcFlow | None) -> DcFlow:
        """Solve the flow. The factors serve again for as long as the grid and its slacks' angles stay the same."""
        slack_nodes = self.grid.slack_nodes
        key = slack_nodes.tobytes(), self.set_points.va_rad[slack_nodes].tobytes()
        system = _recent_systems(self.network).get(key, lambda: dc_system(self.network, self.grid, self.set_points))
        return DcFlow(self.network, self.grid, self.limits, system)

    def run(self) -> Result:
        started = perf_counter()
        flow = self.settled(self.quick_flow(None))  # with its branch flows
        return self.flow_result(flow, {"converged": True, "solve_time_s": perf_counter() - started}, {})


DECLARATION = Declaration("dc_flow", _OPTIONS, FLOW_RESULT, DcFlowStudy)
REPEATABLE = Repeatable("dc_flow", _REPEATED, DcFlowStudy, seconds_per_row=1e-7)
