"""Every voltage and current during one fault."""

from typing import Any

import numpy as np

from solver.calculations.short_circuit.circuit import Classical
from solver.elements.common import TO_PHASES, base_ka, terminal_buses
from solver.elements.star import Sequence
from solver.flows.limits import Limits
from solver.flows.state import Flow
from solver.flows.unbalanced import phase_voltage_columns
from solver.linalg.pattern import summed
from solver.model.format import SIDES
from solver.model.result import as_rows
from solver.model.table import Array

_MACHINES = ("sources", "generators", "motors")
DETAIL_TABLES = ("buses", *SIDES, *_MACHINES)


class FaultedFlow(Flow):
    """The state before the fault, plus the change that the fault's currents make in each sequence network."""

    def __init__(self, circuit: Classical, bus: int, current: Array, voltage: Array) -> None:
        self._circuit, self._bus, self._current = circuit, bus, current
        node, size = int(circuit.grid.topology.bus_node[bus]), circuit.grid.topology.size
        self._sequences = [s for s in Sequence if s == Sequence.POSITIVE or current[s] != 0 or voltage[s] != 0]
        self._converters = self._converter_currents(node)
        self._change = np.zeros((size, 3), dtype=complex)
        for sequence in self._sequences:
            column = circuit.sequence_network(sequence).column(node)
            self._change[:, sequence] = column * (
                voltage[0] / column[node] if sequence == Sequence.ZERO else -current[sequence]
            )
        if self._converters.any():
            injected = summed(circuit.grid.node["generators"], self._converters, size)
            self._change[:, 1] += circuit.sequence_network(Sequence.POSITIVE).response(injected)
        v = self._change.copy()
        v[:, 1] += self._before(node)
        super().__init__(circuit.network, circuit.grid, Limits({}, {}, np.empty(0), np.empty(0)), v @ TO_PHASES.T)

    def _before(self, node: int) -> Array:
        """The load flow, or else the no-load voltages that go with c·Un at the fault."""
        circuit = self._circuit
        if circuit.before is not None:
            return circuit.before.v
        proportions = circuit.unloaded.column(node)
        return proportions / proportions[node] * circuit.driving_voltage()[self._bus]

    def _converter_currents(self, node: int) -> Array:
        """Each at the angle at which it adds most to the fault."""
        circuit = self._circuit
        sizes, nodes = circuit.converter_currents(), circuit.grid.node["generators"]
        if not sizes.any():
            return sizes + 0j
        transfer = circuit.transfer_impedances(node)[nodes]
        return (
            sizes
            * (transfer != 0)
            * np.exp(1j * np.angle(circuit.driving_voltage()[self._bus] / np.where(transfer == 0, 1, transfer)))
        )

    def through_elements(self) -> dict[str, Array]:
        circuit, currents = self._circuit, {}
        for name in circuit.sequence_network(Sequence.POSITIVE).ports:
            nodes = self.grid.topology.nodes[name]
            by_sequence = np.zeros((*nodes.shape, 3), dtype=complex)
            for sequence in self._sequences:
                v = self._change[:, sequence] + (
                    circuit.before.v if circuit.before and sequence == Sequence.POSITIVE else 0
                )
                by_sequence[..., sequence] = np.einsum(
                    "eij,ej->ei", circuit.sequence_network(sequence).ports[name].y, v[nodes]
                )
            currents[name] = by_sequence @ TO_PHASES.T
        return currents

    def injected_current(self, name: str) -> Array:
        circuit, node = self._circuit, self.grid.node[name]
        by_sequence = np.zeros((len(node), 3), dtype=complex)
        for sequence in self._sequences:
            by_sequence[:, sequence] = -circuit.admittances(sequence).get(name, 0) * self._change[node, sequence]
        if circuit.before is not None:
            by_sequence[:, 1] += circuit.before.injected_current(name)
        if name == "generators":
            by_sequence[:, 1] += self._converters
        return by_sequence @ TO_PHASES.T

    def injection(self, name: str) -> Array:
        return self.v[self.grid.node[name]] * self.injected_current(name).conj()

    def fault_currents(self) -> Array:
        currents = super().fault_currents()
        currents[self._bus] = TO_PHASES @ self._current
        return currents

    def bus_columns(self) -> dict[str, Array]:
        return phase_voltage_columns(self.network, self.v[self.grid.topology.bus_node])

    def tables(self) -> dict[str, list[dict[str, Any]]]:
        network, ka_per_pu = self.network, base_ka(self.network)
        columns: dict[str, dict[str, Array]] = {"buses": self.bus_columns()}
        for name, current in self.currents.items():
            size_ka = abs(current) * ka_per_pu[terminal_buses(network, name), None]
            columns[name] = {f"i_{side}_ka_abc": size_ka[:, index] for index, side in enumerate(SIDES[name])}
        for name in (name for name in _MACHINES if len(network[name])):
            columns[name] = {"i_ka_abc": abs(self.injected_current(name)) * ka_per_pu[network[name]["bus"], None]}
        return {name: as_rows({"id": network[name].ids, **columns.get(name, {})}) for name in DETAIL_TABLES}
