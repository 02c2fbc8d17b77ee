"""The columns of the table of faults by phase."""

from typing import Any

import numpy as np

from gridsolve.solver.calculations.short_circuit.by_phase.circuit import PhaseCircuit
from gridsolve.solver.calculations.short_circuit.by_phase.details import fault_details
from gridsolve.solver.calculations.short_circuit.by_phase.equations import (
    TRIALS,
    FaultState,
    Thevenin,
    fault_paths,
    fault_state,
)
from gridsolve.solver.calculations.short_circuit.circuit import PEAK
from gridsolve.solver.calculations.short_circuit.equations import peak_factor, thermal_factor
from gridsolve.solver.elements.common import SQRT3, base_ka
from gridsolve.solver.flows.phase_results import neutral_voltage, to_earth
from gridsolve.solver.grid.conductors import DELTA, SuppliedPhases
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tables.lines import NEUTRAL
from gridsolve.solver.study.base import Options

# Trials whose currents differ by less than this share count as equal.
_EQUAL_WITHIN = 1e-6


def trials_of(options: Options) -> tuple[str, ...]:
    """Return the sets of phases that the fault is tried on."""
    if options["phases"]:
        return ("".join(sorted(set(options["phases"]))),)
    return TRIALS[options["fault"]]


def possible_trials(options: Options, fed: Array) -> Array:
    """Mark, by trial and bus, those for which the bus has the phases. `fed` is by bus and phase."""
    return np.array([fed[:, ["abc".index(phase) for phase in trial]].all(axis=1) for trial in trials_of(options)])


class PhaseFaults:
    """Faults at buses that have the phases for at least one trial."""

    def __init__(self, circuit: PhaseCircuit, supplied: SuppliedPhases, buses: Array) -> None:
        network = circuit.network
        self._circuit = circuit
        self._supplied = supplied
        self._options = options = circuit.method.options
        self._buses = buses
        self._nodes = circuit.method.grid.topology.bus_node[buses]
        self._fed = supplied.fed[self._nodes]
        self._kv = network["buses"]["vn_kv"][buses]
        self._ohm_per_pu = self._kv**2 / network.base_mva
        self._z_fault = complex(options["r_fault_ohm"], options["x_fault_ohm"]) / self._ohm_per_pu
        mean_pu = circuit.mean_voltage_pu(self._nodes, self._fed)
        self._c = circuit.voltage_factors(buses, mean_pu)
        self._scale = np.where(mean_pu > 1e-9, self._c / mean_pu, 1)
        to_the_earth = options["fault_to"] == "earth"
        width = circuit.grid.width
        self._paths = [fault_paths(options["fault"], trial, to_the_earth, width) for trial in trials_of(options)]

    def _worst_trials(self) -> tuple[Array, FaultState]:
        """Return each bus's trial with the largest current, or in the minimum case the smallest, and its state."""
        thevenin = Thevenin.at(self._circuit.grid, self._nodes)
        x_before = self._circuit.prefault_voltages[self._nodes] * self._scale[:, None]
        possible = possible_trials(self._options, self._fed)
        current, x = np.zeros((2, *possible.shape, x_before.shape[1]), dtype=complex)
        z_loop = np.zeros(possible.shape, dtype=complex)
        for trial, paths in enumerate(self._paths):
            rows = possible[trial].nonzero()[0]
            state = fault_state(thevenin.only(rows), x_before[rows], paths, self._z_fault[rows])
            current[trial, rows], x[trial, rows], z_loop[trial, rows] = state
        size = np.where(possible, abs(current[..., :NEUTRAL]).max(axis=2), np.nan)
        extreme = (np.fmin if self._options["case"] == "min" else np.fmax).reduce(size, axis=0)
        chosen = (abs(size - extreme) <= _EQUAL_WITHIN * extreme).argmax(axis=0)
        at = chosen, np.arange(len(chosen))
        return chosen, FaultState(current[at], x[at], z_loop[at])

    def _peak_rx(self) -> Array:
        """Return R/X by method C, from the loops between a bus's phases, or from its one phase to the neutral."""
        z = Thevenin.at(self._circuit.peak_grid, self._nodes).z[:, :NEUTRAL, :NEUTRAL]
        pairs = self._fed & np.roll(self._fed, -1, axis=1)
        loops = np.einsum("pa,nap->np", DELTA, np.tensordot(z, DELTA, (2, 1)))
        half_loop = (loops * pairs).sum(axis=1) / (2 * np.maximum(pairs.sum(axis=1), 1))
        z_network = np.where(pairs.any(axis=1), half_loop, (np.einsum("naa->na", z) * self._fed).sum(axis=1))
        z_fault = PEAK.at_frequency(self._z_fault) / (2 if self._options["fault"] == "two_phase" else 1)
        z_total = z_network + z_fault
        return np.where(z_total == 0, 0, PEAK.frequency * abs(z_total.real / z_total.imag))

    def columns(self) -> dict[str, Any]:
        network = self._circuit.network
        options = self._options
        chosen, state = self._worst_trials()
        ka_per_pu = base_ka(network)[self._buses]
        phase_currents = state.current[:, :NEUTRAL]
        i_ka_abc = abs(phase_currents) * ka_per_pu[:, None]
        ikss_ka = i_ka_abc.max(axis=1)
        kappa = peak_factor(self._peak_rx())
        trials = trials_of(options)
        columns: dict[str, Any] = {
            "phases": [list(trials[trial]) for trial in chosen.tolist()],
            "c": self._c,
            "ikss_ka": ikss_ka,
            "i_ka_abc": i_ka_abc,
            "i_earth_ka": abs(phase_currents.sum(axis=1)) * ka_per_pu,
            "skss_mva": SQRT3 * self._kv * ikss_ka,
            "ip_ka": np.sqrt(2) * kappa * ikss_ka,
            "ith_ka": ikss_ka * thermal_factor(kappa, network.frequency_hz * options["duration_s"]),
            **{key: np.full(len(chosen), np.nan) for key in ("r1_ohm", "x1_ohm", "r0_ohm", "x0_ohm")},
            "vm_kv_abc": abs(to_earth(state.x)) * self._supplied.exists[self._nodes] * self._kv[:, None] / SQRT3,
            "vm_neutral_kv": abs(neutral_voltage(state.x)) * self._kv / SQRT3,
        }
        if options["fault"] in ("single_phase", "two_phase"):
            columns["r_loop_ohm"] = state.z_loop.real * self._ohm_per_pu
            columns["x_loop_ohm"] = state.z_loop.imag * self._ohm_per_pu
        if options["details"]:
            faults = zip(self._buses, self._scale, chosen, state.current, state.x, strict=True)
            columns["details"] = [
                fault_details(self._circuit, self._supplied, bus, scale, self._paths[trial], current, x)
                for bus, scale, trial, current, x in faults
            ]
        return columns
