"""All that a flow's limits are about, as one array of complex numbers that are nearly linear in the powers."""

from typing import Any, NamedTuple

import numpy as np

from gridsolve.solver.elements.common import SQRT3, TO_SEQUENCES, terminal_buses
from gridsolve.solver.flows.phase_results import neutral_percent_per_pu
from gridsolve.solver.flows.state import ALL_ROWS, Flow
from gridsolve.solver.flows.unbalanced import FlowByConductor
from gridsolve.solver.linalg.jit import abs_squared, kernel
from gridsolve.solver.model.table import Array


class Conductors(NamedTuple):
    """The rated conductors at the terminals of one table's elements, row after row."""

    row: Array
    current: Array  # where its current stands among those of the table, by row, terminal and conductor
    voltage: Array  # where its voltage stands among those by node and phase
    percent_per_current: Array  # the loading that 1 p.u. makes; 0 without such a rating
    percent_per_power: Array
    rated_mva: Array  # the element's load at 100 %, which for any line is √3·Un·I


@kernel
def _fill_magnitudes(v: Array, places: Array, z: Array, first: int) -> None:
    for case in range(len(z)):
        for i in range(len(places)):
            z[case, first + i] = np.sqrt(abs_squared(v[case, places[i]]))


@kernel
def _fill_unbalances(v: Array, nodes: Array, to_sequences: Array, z: Array, first: int) -> None:
    for case in range(len(z)):
        for i, node in enumerate(nodes):
            positive = negative = 0j
            for phase in range(3):
                positive += to_sequences[1, phase] * v[case, 3 * node + phase]
                negative += to_sequences[2, phase] * v[case, 3 * node + phase]
            z[case, first + i] = negative * positive.conjugate() * (100 / abs_squared(positive))


@kernel
def _fill_loadings(rated: Conductors, v: Array, currents: Array, z: Array, first: int) -> None:
    """A rating in MVA is one of the current at the present voltage."""
    places, by_current, by_power = rated.current, rated.percent_per_current, rated.percent_per_power
    for case in range(len(z)):
        for i in range(len(places)):
            percent = by_current[i]
            if by_power[i] > 0:
                percent = max(percent, by_power[i] * np.sqrt(abs_squared(v[case, rated.voltage[i]])))
            current = currents[case, places[i]]
            z[case, first + i] = complex(current.real * percent, current.imag * percent)


def _has_neutral(flow: Flow, name: str) -> bool:
    return name == "lines" and isinstance(flow, FlowByConductor) and flow.phases.width == 4


def _conductors(base: Flow, name: str, exists: Array) -> Conductors:
    """`exists` is by node and phase. A phase that no source reaches carries nothing, and is left out."""
    network, rating, nodes = base.network, base.limits.ratings[name], base.grid.topology.nodes[name]
    by_current = np.where(exists[nodes], 100 / rating.current_pu[..., None], np.nan)
    by_power = np.where(exists[nodes], 100 / rating.power_pu[..., None], np.nan)
    if _has_neutral(base, name):
        by_current = np.dstack([by_current, neutral_percent_per_pu(network, base.limits)])
        by_power = np.dstack([by_power, np.full(nodes.shape, np.nan)])
    rated_mva = 100 / np.fmax(by_current, by_power) * network.base_mva
    if name == "transformers1p":  # a unit has one winding on each side, where a line has three phases
        winding_kv = network[name].stacked("vn_{}_kv", network[name].sides)
        rated_mva *= (winding_kv / (SQRT3 * network["buses"]["vn_kv"][terminal_buses(network, name)]))[..., None]
    is_rated = np.isfinite(np.fmax(by_current, by_power))
    row, terminal, conductor = is_rated.nonzero()
    return Conductors(
        row.copy(),
        np.flatnonzero(is_rated).astype(np.uint32),
        (nodes[row, terminal] * exists.shape[1] + conductor).astype(np.uint32),
        np.nan_to_num(by_current[is_rated]),
        np.nan_to_num(by_power[is_rated]),
        rated_mva[is_rated],
    )


class Quantities:
    """Reads the quantities from flows that differ from `base` only in their powers and tap positions.

    The magnitudes of the supplied buses' phase voltages come first. Then come the unbalances V₂/V₁ in percent, and
    then each rated conductor's current in percent of its rating.
    """

    def __init__(self, base: Flow) -> None:
        self.base = base
        bus_node = base.grid.topology.bus_node
        exists = base.exists if isinstance(base, FlowByConductor) else base.energized[:, None]
        self.voltage_buses, phases = exists[bus_node].nonzero()
        self._voltage_places = (bus_node[self.voltage_buses] * exists.shape[1] + phases).astype(np.uint32)
        self.voltages = slice(0, len(phases))
        self.three_phase_buses = np.flatnonzero(exists[bus_node].sum(axis=1) == 3)
        self.unbalances = slice(len(phases), len(phases) + len(self.three_phase_buses))
        self.conductors = {name: _conductors(base, name, exists) for name in base.limits.ratings}
        self.loadings: dict[str, slice] = {}
        self.size = self.unbalances.stop
        for name, rated in self.conductors.items():
            self.loadings[name] = slice(self.size, self.size + len(rated.row))
            self.size += len(rated.row)

    def of(self, flows: Any) -> Array:
        """Return the quantities of one flow, or those of many cases with a row for each."""
        count = flows.case_shape[0] if flows.case_shape else 1
        z = np.empty((count, self.size), dtype=complex)
        v = np.ascontiguousarray(flows.v, dtype=complex).reshape(count, -1)
        _fill_magnitudes(v, self._voltage_places, z, 0)
        if len(self.three_phase_buses):
            nodes = self.base.grid.topology.bus_node[self.three_phase_buses]
            _fill_unbalances(v, nodes, TO_SEQUENCES, z, self.unbalances.start)
        for name, rated in self.conductors.items():
            currents = flows.currents_of(name, ALL_ROWS)
            if _has_neutral(self.base, name):
                currents = np.concatenate([currents, flows.neutral_currents_of(name, ALL_ROWS)[..., None]], axis=-1)
            currents = np.ascontiguousarray(currents, dtype=complex).reshape(count, -1)
            _fill_loadings(rated, v, currents, z, self.loadings[name].start)
        return z if flows.case_shape else z[0]

    def voltage_range(self, vm: Array) -> tuple[Array, Array]:
        """Return each bus's lowest and highest phase voltage in the `voltages` of some states; NaN if it is dead."""
        lowest, highest = np.full((2, len(self.base.network["buses"])), np.nan)
        np.fmin.at(lowest, self.voltage_buses, vm.min(axis=0))
        np.fmax.at(highest, self.voltage_buses, vm.max(axis=0))
        return lowest, highest
