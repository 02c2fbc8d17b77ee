"""The calculation `state_flows` finds the flows and the mismatches that follow from given or measured voltages."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from gridsolve.solver.elements.injections import stored_voltage
from gridsolve.solver.errors import Notice, in_network, refuse
from gridsolve.solver.flows.balanced import BalancedFlow
from gridsolve.solver.flows.balanced_equations import balanced_equations
from gridsolve.solver.flows.tables import FLOW_TABLES, FlowTables
from gridsolve.solver.grid.checks import exponent_errors, symmetry_errors, symmetry_warnings
from gridsolve.solver.methods.equations import BalancedState
from gridsolve.solver.model.fields import record
from gridsolve.solver.model.network import Network, with_columns
from gridsolve.solver.model.result import Result
from gridsolve.solver.model.table import Array, otherwise
from gridsolve.solver.study.base import Options
from gridsolve.solver.study.declaration import Declaration, tables_option
from gridsolve.solver.study.flow_format import FLOW_RESULT, LIMIT_OPTIONS
from gridsolve.solver.study.flow_study import INJECTING_TABLES, FlowStudy

_OPTIONS = record(
    "StateFlowsOptions",
    "Flows and mismatches from the buses' given voltages.",
    **LIMIT_OPTIONS,
    tables=tables_option(*FLOW_TABLES),
)


class StateFlows(FlowStudy):
    def __init__(self, network: Network, options: Options) -> None:
        # A source's bus has a known voltage here, so the impedance behind it does not matter.
        if "behind_impedance" in network["sources"].columns:
            network = with_columns(network, {"sources": {"behind_impedance": np.zeros(len(network["sources"]))}})
        self.uses_set_voltages = not (network["buses"].given("vm_pu", "vm_kv") | ~network["buses"]["in_service"]).all()
        super().__init__(network, options)
        buses = network["buses"]
        v = self._bus_voltages
        words = "vm_pu or vm_kv is required, as the flows come from the buses' voltages."
        refuse(in_network(buses.errors(np.isnan(v), "vm_pu", "missing_field", words)))
        first = self.grid.topology.first_bus[self.grid.topology.bus_node]
        words = "it is joined to an earlier bus with another voltage, which is the one used."
        self.warnings += buses.warnings(abs(v - v[first]) > 1e-9, "", "joined_voltages_differ", words)

    def network_errors(self) -> Iterator[Notice]:
        yield from symmetry_errors(self.network)
        yield from exponent_errors(self.network)

    def network_warnings(self) -> Iterator[Notice]:
        yield from symmetry_warnings(self.network, "lines", "shunts", *INJECTING_TABLES)
        buses = self.network["buses"]
        no_angle = ~buses.given("va_deg") & np.isnan(self.set_points.va_rad[self.grid.topology.bus_node])
        yield from buses.warnings(no_angle & buses["in_service"], "va_deg", "angle_missing", "va_deg is taken as 0.")

    @cached_property
    def _bus_voltages(self) -> Array:
        """Each bus has the voltage that it gives, or else the set point of a source or generator on it."""
        buses = self.network["buses"]
        node = self.grid.topology.bus_node
        vm, va = stored_voltage(buses)
        v = otherwise(vm, self.set_points.vm_pu[node]) * np.exp(1j * otherwise(va, self.set_points.va_rad[node], 0))
        return np.where(buses["in_service"], v, 0)

    def run(self) -> Result:
        grid = self.grid
        layout = grid.topology
        v = self._bus_voltages[layout.first_bus]
        unknowns = grid.node_type * (v != 0)
        equations = balanced_equations(self.network, grid, self.set_points, 0.0)
        state = BalancedState(replace(equations, unknowns=unknowns), v)
        flow = BalancedFlow(self.network, grid, self.limits, state)
        flow.energized = v != 0
        mismatch_mva = np.zeros(len(layout.bus_node), dtype=complex)
        mismatch_mva[layout.first_bus] = -state.residual * self.network.base_mva
        buses = FlowTables(flow).table("buses")
        buses["p_mw"] = buses["p_mw"] - mismatch_mva.real
        buses["q_mvar"] = buses["q_mvar"] - mismatch_mva.imag
        buses |= {"p_mismatch_mw": mismatch_mva.real, "q_mismatch_mvar": mismatch_mva.imag}
        max_mismatch_pu = float(abs(state.residual.view(float)).max())  # of P and Q, each on its own
        return self.flow_result(flow, {"max_mismatch_pu": max_mismatch_pu}, {"buses": buses})


DECLARATION = Declaration("state_flows", _OPTIONS, FLOW_RESULT, StateFlows, warm_up=())
