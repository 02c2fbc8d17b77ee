"""Every voltage and current during one fault by phase."""

import numpy as np

from gridsolve.solver.calculations.short_circuit.by_phase.circuit import PhaseCircuit, factor_of, response
from gridsolve.solver.calculations.short_circuit.details import NO_LIMITS, Tables, detail_tables
from gridsolve.solver.flows.phase_results import neutral_kv, neutral_voltage, phase_voltage_columns, to_earth
from gridsolve.solver.flows.unbalanced import FlowByConductor
from gridsolve.solver.grid.conductors import SuppliedPhases
from gridsolve.solver.grid.phases import PhaseGrid
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tables.lines import NEUTRAL


class _FaultedFlow(FlowByConductor):
    """The currents during a fault: those of the load flow, if there is one, and those that the fault's change adds."""

    def __init__(
        self, circuit: PhaseCircuit, supplied: SuppliedPhases, change: Array, bus: int, current: Array
    ) -> None:
        x = change if circuit.prefault is None else change + circuit.prefault.x
        super().__init__(circuit.network, circuit.grid, supplied, NO_LIMITS, x)
        self._circuit = circuit
        self._change = change[:, :NEUTRAL]
        self._bus = bus
        self._current = current

    def injected_current(self, name: str) -> Array:
        circuit = self._circuit
        node = self.grid.node[name]
        current = np.zeros((len(node), 3), dtype=complex)
        if name in circuit.admittances:
            current -= np.einsum("nab,nb->na", circuit.admittances[name], self._change[node])
        if circuit.prefault is not None:
            current += circuit.prefault.injected_current(name)
        return current

    def link_injection(self) -> Array:
        """A link adds nothing to the fault: it keeps the current that it had."""
        prefault = self._circuit.prefault
        if prefault is None:
            return super().link_injection()
        nodes = prefault.consumers.node[prefault.consumers.rows["dc_links"]].reshape(-1, 2)
        return np.where(prefault.v[nodes] == 0, 0, prefault.link_injection() * self.v[nodes] / prefault.v[nodes])

    def into_faults_by_conductor(self) -> Array:
        by_bus = super().into_faults_by_conductor()
        by_bus[self._bus] = self._current
        return by_bus


def _injected_at(grid: PhaseGrid, node: int, current: Array) -> Array:
    currents = grid.zero_voltages()
    currents[node] = current
    currents[grid.neutrals.solid, NEUTRAL:] = 0
    return currents


def _floating_shift(grid: PhaseGrid, node: int, path: Array) -> Array:
    """Return the floating pattern that a current along this path would move, if what pins it were to give way."""
    currents = _injected_at(grid, node, path)
    fixed = grid.conditions
    into_pins = (currents - grid.times(response(grid, currents.copy())))[fixed.nodes]
    moved = grid.zero_voltages()
    moved[fixed.nodes] = fixed.weights[:, None] * np.einsum("nab,nb->na", fixed.projectors, into_pins)
    return factor_of(grid).solve(moved)


def fault_details(
    circuit: PhaseCircuit, supplied: SuppliedPhases, bus: int, scale: float, paths: Array, current: Array, x: Array
) -> Tables:
    """Return the tables of one fault, from its `current` and its bus's voltages `x`.

    `scale` is the factor on the voltages before it.
    """
    grid = circuit.grid
    vn_kv = circuit.network["buses"]["vn_kv"]
    bus_node = grid.balanced.topology.bus_node
    node = bus_node[bus]
    before = scale * circuit.prefault_voltages
    change = response(grid, _injected_at(grid, node, -current))
    shift = x - before[node] - change[node]
    if abs(shift).max() > 1e-6:
        patterns = np.stack([_floating_shift(grid, node, path) for path in paths], axis=-1)
        change += patterns @ np.linalg.lstsq(paths @ patterns[node], paths @ shift, rcond=1e-6)[0]
    during = (before + change)[bus_node]
    buses = phase_voltage_columns(vn_kv, to_earth(during) * supplied.exists[bus_node])
    buses["vm_neutral_kv"] = neutral_kv(vn_kv, neutral_voltage(during))
    flow = _FaultedFlow(circuit, supplied, change, bus, current)
    return detail_tables(flow, buses, with_neutrals=True)
