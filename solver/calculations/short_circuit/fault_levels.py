"""Fault levels, and how a new converter raises them: its current I at j adds |Z_kj/Z_kk|·I to a fault at k."""

import numpy as np

from gridsolve.solver.calculations.short_circuit.calculation import ShortCircuit
from gridsolve.solver.calculations.short_circuit.circuit import View
from gridsolve.solver.calculations.short_circuit.format import OPTIONS
from gridsolve.solver.elements.common import base_ka
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array, ids_at
from gridsolve.solver.model.values import with_defaults


class Iec60909FaultLevels(ShortCircuit):
    """Provides the `FaultLevels` of `study/fault_levels.py`."""

    def __init__(self, network: Network, buses: Array) -> None:
        chosen = {"method": "iec60909", "fault": "three_phase", "buses": ids_at(network["buses"], buses)}
        super().__init__(network, with_defaults(OPTIONS, chosen))

    def currents_ka(self) -> Array:
        return self._table(slice(None))["ikss_ka"]

    def rise_ka_per_mva(self, plant_buses: Array) -> Array:
        nodes, node_of_plant = np.unique(self._grid.topology.bus_node[plant_buses], return_inverse=True)
        shares = np.zeros((len(nodes), len(self._sites)))
        live = self._live.nonzero()[0]
        for circuit, served in self._circuit.variants(self._sites[live]):
            columns = live[served]
            if not len(columns):
                continue
            impedances = circuit.impedances_at(View(), self._sites[columns])
            for plants, faults, z in impedances.transfers(nodes):
                shares[plants, columns[faults]] = abs(z / impedances.impedance[faults])
        return shares[node_of_plant] * base_ka(self.network)[self._sites.bus] / self.network.base_mva
