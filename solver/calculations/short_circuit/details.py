"""Every voltage and current during one fault."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from gridsolve.solver.calculations.short_circuit.circuit import MACHINES, Classical, View
from gridsolve.solver.calculations.short_circuit.sites import Sites
from gridsolve.solver.elements.common import TO_PHASES, base_ka, terminal_buses
from gridsolve.solver.elements.dc_link import link_buses
from gridsolve.solver.elements.star import Sequence
from gridsolve.solver.flows.limits import Limits
from gridsolve.solver.flows.phase_results import phase_voltage_columns
from gridsolve.solver.flows.state import ALL_ROWS, Flow
from gridsolve.solver.linalg.pattern import summed
from gridsolve.solver.model.format import SIDES
from gridsolve.solver.model.result import as_rows
from gridsolve.solver.model.table import Array

DETAIL_TABLES = ("buses", *SIDES, *MACHINES)
NO_LIMITS = Limits({}, {}, np.empty(0), np.empty(0))
Tables = dict[str, list[dict[str, Any]]]


def detail_tables(flow: Flow, buses: dict[str, Array], with_neutrals: bool = False) -> Tables:
    """Return the tables of one fault, from the flow during it and the buses' columns."""
    network = flow.network
    ka_per_pu = base_ka(network)
    columns = {"buses": buses}
    for name, current in flow.currents.items():
        terminal_ka = ka_per_pu[terminal_buses(network, name)]
        columns[name] = {}
        for index, side in enumerate(SIDES[name]):
            columns[name][f"i_{side}_ka_abc"] = abs(current[:, index]) * terminal_ka[:, index, None]
            if with_neutrals:
                in_neutral = flow.neutral_currents_of(name, ALL_ROWS)[:, index]
                columns[name][f"i_neutral_{side}_ka"] = abs(in_neutral) * terminal_ka[:, index]
    for name in MACHINES:
        if len(network[name]):
            columns[name] = {"i_ka_abc": abs(flow.injected_current(name)) * ka_per_pu[network[name]["bus"], None]}
    return {name: as_rows({"id": network[name].ids, **columns.get(name, {})}) for name in DETAIL_TABLES}


def fault_details(circuit: Classical, sites: Sites, currents: Array, voltages: Array) -> Iterator[Tables]:
    """Yield each fault's tables, from its current and voltage by sequence."""
    for row, (current, voltage) in enumerate(zip(currents, voltages, strict=True)):
        flow = _FaultedFlow(circuit, sites[row : row + 1], current, voltage)
        yield detail_tables(flow, flow.bus_columns())


class _FaultedFlow(Flow):
    """The state before the fault, plus the change that the fault's currents make in each sequence network."""

    def __init__(self, circuit: Classical, site: Sites, current: Array, voltage: Array) -> None:
        self._circuit = circuit
        self._site = site
        self._current = current
        node = int(site.node[0])
        size = circuit.grid.topology.size
        e = circuit.driving_voltage(site)[0]
        sequences = (s for s in Sequence if s == Sequence.POSITIVE or current[s] != 0 or voltage[s] != 0)
        self._impedances = {sequence: circuit.impedances_at(View(sequence), site) for sequence in sequences}
        self._change = np.zeros((size, 3), dtype=complex)
        for sequence, impedances in self._impedances.items():
            if impedances.network.earthed[node]:
                self._change[:, sequence] = -current[sequence] * impedances.column(0)
            else:  # no current flows, and the whole section shifts
                proportions = impedances.network.column(node)
                self._change[:, sequence] = proportions * voltage[sequence] / impedances.at_sites(proportions)
        positive = self._impedances[Sequence.POSITIVE]
        self._converters = self._converter_currents(e)
        if self._converters.any():
            self._change[:, 1] += positive.response(0, summed(circuit.grid.node["generators"], self._converters, size))
        v = self._change.copy()
        v[:, 1] += self._before(e)
        super().__init__(circuit.network, circuit.grid, NO_LIMITS, v @ TO_PHASES.T)

    def _before(self, e: complex) -> Array:
        """Return the load flow's voltages, or else the no-load voltages that go with c·Un at the fault."""
        if self._circuit.prefault is not None:
            return self._circuit.prefault.v
        proportions = self._circuit.unloaded.column(int(self._site.node[0]))
        return proportions * e / self._impedances[Sequence.POSITIVE].at_sites(proportions)

    def _converter_currents(self, e: complex) -> Array:
        """Return the converters' currents, each at the angle at which it adds most to the fault."""
        sizes = self._circuit.converter_currents()
        if not sizes.any():
            return sizes + 0j
        transfer = self._impedances[Sequence.POSITIVE].row(0)[self._circuit.grid.node["generators"]]
        return sizes * (transfer != 0) * np.exp(1j * np.angle(e * transfer.conj()))

    def through_elements(self) -> dict[str, Array]:
        before = self._circuit.prefault
        nodes = self.grid.topology.nodes
        names = self._impedances[Sequence.POSITIVE].network.ports
        currents = {name: np.zeros((*nodes[name].shape, 3), dtype=complex) for name in names}
        for sequence, impedances in self._impedances.items():
            change = self._change[:, sequence]
            v = change + (before.v if before and sequence == Sequence.POSITIVE else 0)
            for name, port in impedances.network.ports.items():
                currents[name][..., sequence] = np.einsum("eij,ej->ei", port.y, v[nodes[name]])
            if (line := self._site.line[0]) >= 0:
                split = impedances.coupling
                currents["lines"][line, :, sequence] += (
                    split.change[0] @ change[split.nodes[0]] + split.weights[0] * self._current[sequence]
                )
        return {name: by_sequence @ TO_PHASES.T for name, by_sequence in currents.items()}

    def injected_current(self, name: str) -> Array:
        circuit = self._circuit
        node = self.grid.node[name]
        by_sequence = np.zeros((len(node), 3), dtype=complex)
        for sequence in self._impedances:
            by_sequence[:, sequence] = -circuit.admittances(View(sequence)).get(name, 0) * self._change[node, sequence]
        if circuit.prefault is not None:
            by_sequence[:, 1] += circuit.prefault.injected_current(name)
        if name == "generators":
            by_sequence[:, 1] += self._converters
        return by_sequence @ TO_PHASES.T

    def injection(self, name: str) -> Array:
        return self.v[self.grid.node[name]] * self.injected_current(name).conj()

    def link_injection(self) -> Array:
        """A link adds nothing to the fault: it keeps the current that it had."""
        if (before := self._circuit.prefault) is None:
            return super().link_injection()
        nodes = self.grid.topology.bus_node[link_buses(self.network["dc_links"])]
        current = np.where(before.v[nodes] == 0, 0, before.link_injection() / before.v[nodes]).conj()
        return self.v[nodes] * (current[..., None] * TO_PHASES[:, 1]).conj()

    def fault_currents(self) -> Array:
        currents = super().fault_currents()
        currents[self._site.bus[self._site.line < 0]] = TO_PHASES @ self._current
        return currents

    def bus_columns(self) -> dict[str, Array]:
        return phase_voltage_columns(self.network["buses"]["vn_kv"], self.v[self.grid.topology.bus_node])
