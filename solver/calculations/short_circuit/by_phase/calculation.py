"""The short circuit with the option `unbalanced`."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from gridsolve.solver.calculations.short_circuit.by_phase.circuit import LoadedPhaseCircuit, PhaseCircuit
from gridsolve.solver.calculations.short_circuit.by_phase.equations import TRIALS
from gridsolve.solver.calculations.short_circuit.by_phase.figures import PhaseFaults, possible_trials
from gridsolve.solver.calculations.short_circuit.calculation import ShortCircuit
from gridsolve.solver.calculations.short_circuit.circuit import EARTH_FAULTS, without_fault_data
from gridsolve.solver.errors import Notice, in_network, refuse
from gridsolve.solver.grid.earthing import incidental_earth_warnings
from gridsolve.solver.grid.neutrals import default_earthing_warnings, neutral_errors
from gridsolve.solver.grid.phase_checks import phase_errors, phase_warnings, uneven_places
from gridsolve.solver.grid.topology import anywhere_in
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.result import ResultTable
from gridsolve.solver.model.table import Array
from gridsolve.solver.study.base import Options


class ShortCircuitByPhase(ShortCircuit):
    """Solves each fault on its bus's Thevenin matrix over a, b, c and n."""

    def __init__(self, network: Network, options: Options) -> None:
        self._is_loaded = options["method"] == "superposition"
        self._circuit_type = LoadedPhaseCircuit if self._is_loaded else PhaseCircuit
        super().__init__(network, options)
        self._by_phase = self._circuit_type(self._circuit)
        self._has_phases = np.any(possible_trials(options, self._supplied.fed[self._sites.node]), axis=0)
        if self._is_loaded:
            refuse(in_network(phase_errors(network, ())))
            known = set(self.warnings)
            flow_warnings = (each for each in phase_warnings(network, ()) if each.code != "not_energized")
            self.warnings += [each for each in flow_warnings if each not in known]
        else:
            self.warnings += default_earthing_warnings(network)

    def _model_errors(self) -> Iterator[Notice]:
        yield from neutral_errors(self.network)
        if self.options["method"] == "iec60909":
            generators = self.network["generators"]
            units = generators.given("unit_transformer") & generators.given("xdss_pu") & generators["in_service"]
            words = "power station units are not calculated with unbalanced; leave that option or this field out."
            yield from generators.errors(units, "unit_transformer", "conflicting_fields", words)

    def _option_errors(self) -> Iterator[Notice]:
        options = self.options
        for key in ("line_faults", "breaking_time_s"):
            if options[key]:
                yield Notice(f"/options/{key}", "conflicting_fields", f"{key} cannot be combined with unbalanced.")
        count = len(TRIALS[options["fault"]][0])
        if options["phases"] and len(set(options["phases"])) != count:
            detail = f"phases must name {count} of a, b and c for a {options['fault']} fault."
            yield Notice("/options/phases", "conflicting_fields", detail)

    def _energized(self) -> Array:
        self._supplied = self._circuit_type.supplied(self.network)
        return np.any(self._supplied.fed, axis=1)

    def _draws_zero_sequence(self) -> bool:
        """A three-phase fault does too, unless the three phases are alike."""
        if self.options["fault"] == "three_phase":
            islands = self._grid.topology.islands(self._grid.link_count)
            return bool((uneven_places(self.network) & anywhere_in(islands, self._faulted_nodes)).any())
        return super()._draws_zero_sequence()

    def _data_errors(self) -> Iterator[Notice]:
        return self._circuit.missing_machine_data(exempt_generators=without_fault_data(self.network))

    def _assumptions(self) -> Iterator[Notice]:
        network = self.network
        circuit = self._circuit
        if not self._is_loaded:
            yield from circuit.assumptions(self._faulted_nodes)
        elif self.options["fault"] in EARTH_FAULTS:
            yield from incidental_earth_warnings(network, self._faulted_nodes)
        if self.options["case"] == "max":
            generators = network["generators"]
            could_feed = without_fault_data(network) & (generators["converter_current_pu"] != 0)
            words = "it adds no fault current, as a short circuit by phase takes only machines with an impedance."
            yield from generators.warnings(could_feed & circuit.takes_part("generators"), "", "ignored", words)

    def _result_warnings(self) -> Iterator[Notice]:
        lacking = np.flatnonzero(self._live & ~self._has_phases)
        if len(lacking):
            first = self._sites.bus[lacking[0]]
            others = f", like {len(lacking) - 1} more of the buses," if len(lacking) > 1 else ","
            words = f"it lacks the phases of this fault{others} so its figures are null."
            yield self.network["buses"].notice(first, "", "phase_missing", words)
        if self._by_phase.prefault is not None:
            yield from self._by_phase.prefault.solution_warnings()

    def _columns(self, rows: Array) -> Iterator[tuple[Array, dict[str, Any]]]:
        solvable = self._has_phases[rows].nonzero()[0]
        yield solvable, PhaseFaults(self._by_phase, self._supplied, self._sites.bus[rows[solvable]]).columns()

    def _table(self, part: slice) -> ResultTable:
        table = super()._table(part)
        lacking = (self._live & ~self._has_phases)[part]
        for column in table.values():
            if isinstance(column, np.ndarray) and column.dtype == float:
                column[lacking] = np.nan
        return table
