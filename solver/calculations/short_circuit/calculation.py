"""Short-circuit currents at many buses at once, from the diagonal of each sequence's impedance matrix."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from solver.calculations.short_circuit.circuit import EARTH_FAULTS, Classical, at_equivalent_frequency
from solver.calculations.short_circuit.details import DETAIL_TABLES, FaultedFlow
from solver.calculations.short_circuit.equations import Thevenin, fault_state, peak_factor, thermal_factor
from solver.calculations.short_circuit.format import OPTIONS
from solver.calculations.short_circuit.iec60909 import C_LOW_VOLTAGE, Iec60909
from solver.calculations.short_circuit.superposition import Superposition
from solver.elements.common import SQRT3, TO_PHASES, base_ka
from solver.elements.star import Sequence, negligible
from solver.errors import Notice, in_network, refuse
from solver.flows.state import extremes
from solver.grid.balanced import balanced_grid, set_points
from solver.grid.checks import (
    circuit_faults,
    data_faults,
    grid_warnings,
    impedance_faults,
    supply_faults,
    symmetry_faults,
    symmetry_warnings,
)
from solver.grid.earthing import capacitance_warnings, earthing, zero_sequence_faults
from solver.grid.topology import anywhere_in
from solver.model.network import Network
from solver.model.result import Result, ResultTable, as_columns, concatenated, plain
from solver.model.table import Array, ids_at
from solver.study.base import VALUES_PER_ROW, Options, chosen_rows, unknown_ids
from solver.study.batch import Batch, Part

_METHODS = {"iec60909": Iec60909, "classical": Classical, "superposition": Superposition}
_OWN_OPTIONS = {"iec60909": ("lv_tolerance_percent", "end_temperature_c"), "classical": ("c",)}


def _option_faults(network: Network, options: Options) -> Iterator[Notice]:
    yield from unknown_ids(network["buses"], options["buses"] or (), "/options/buses/{}")
    if options["lv_tolerance_percent"] not in C_LOW_VOLTAGE:
        yield Notice("/options/lv_tolerance_percent", "out_of_range", "lv_tolerance_percent must be 6 or 10.")
    if options["case"] == "min" and options["method"] != "iec60909":
        yield Notice("/options/case", "conflicting_fields", "Only the method iec60909 has a minimum case.")


def _data_faults(network: Network, options: Options) -> Iterator[Notice]:
    yield from impedance_faults(network, Sequence.POSITIVE)
    yield from impedance_faults(network, Sequence.NEGATIVE) if options["fault"] != "three_phase" else ()
    yield from impedance_faults(network, Sequence.ZERO) if options["fault"] in EARTH_FAULTS else ()
    if options["method"] == "iec60909":
        yield from data_faults(network, "generators", "cos_phi pg_percent")
    if options["case"] == "min":
        yield from data_faults(network, "sources", "sk_min_mva rx_min x0_x_min r0_x0_min")
        yield from data_faults(network, "lines", "end_temperature_c")


class ShortCircuit(Batch):
    def __init__(self, network: Network, options: Options) -> None:
        super().__init__(network, options)
        faults = [*circuit_faults(network), *symmetry_faults(network), *supply_faults(network)]
        faults += _data_faults(network, options)
        refuse([*in_network(faults), *_option_faults(network, options)])
        self._grid = grid = balanced_grid(network)
        self._buses = chosen_rows(network["buses"], options["buses"])
        nodes = grid.topology.bus_node[self._buses]
        in_use = grid.energized & anywhere_in(grid.topology.islands(grid.link_count), nodes)
        self._circuit = _METHODS[options["method"]](network, options, in_use)
        self._faulted = np.zeros(len(network["buses"]), dtype=bool)
        self._faulted[self._buses] = in_use[nodes]
        self._faulted_nodes = np.zeros(grid.topology.size, dtype=bool)
        self._faulted_nodes[nodes] = in_use[nodes]
        refuse(in_network([*self._circuit.data_faults(), *self._bus_faults(), *self._earth_faults()]))
        if options["method"] == "superposition":
            set_points(network, grid)
        self.warnings += [
            *grid_warnings(network),
            *symmetry_warnings(network, "lines"),
            *self._circuit.assumptions(self._faulted_nodes),
        ]
        if options["fault"] in EARTH_FAULTS:
            self.warnings += capacitance_warnings(network, anywhere_in(earthing(network).section, self._faulted_nodes))
        if options["details"]:
            self.cut(len(self._buses), 1e-3 + 4e-6 * sum(network.sizes.values()))

    def option_warnings(self) -> Iterator[Notice]:
        others = (key for method, keys in _OWN_OPTIONS.items() if method != self.options["method"] for key in keys)
        return self.ignored_options(OPTIONS, *others)

    def _bus_faults(self) -> Iterator[Notice]:
        buses = self.network["buses"]
        words = "vn_kv is required for a fault current in kA."
        yield from buses.faults(self._faulted & ~buses.given("vn_kv"), "vn_kv", "missing_field", words)
        if not self.options["r_fault_ohm"] and not self.options["x_fault_ohm"]:
            z = self._circuit.impedances(Sequence.POSITIVE)["sources"]
            ideal = negligible(z, self.network.base_mva) & self._circuit.takes_part("sources")
            at_fault = self._faulted_nodes[self._grid.node["sources"]]
            words = "it has no impedance, so a fault at its bus has no finite current; leave that bus out of buses."
            yield from self.network["sources"].faults(ideal & at_fault, "x_ohm", "impedance_required", words)

    def _earth_faults(self) -> Iterator[Notice]:
        if self.options["fault"] in EARTH_FAULTS:
            ports, tied = self._circuit.earth_paths()
            yield from zero_sequence_faults(self.network, ports, tied, self._faulted_nodes)

    @property
    def result_values(self) -> int:
        per_fault = 6 * sum(self.network.sizes.get(name, 0) for name in DETAIL_TABLES) * self.options["details"]
        return len(self._buses) * (2 * VALUES_PER_ROW + per_fault)

    def _thevenin(self, circuit: Classical, buses: Array) -> Thevenin:
        nodes, kind = self._grid.topology.bus_node[buses], self.options["fault"]
        e = circuit.driving_voltage()[buses]
        z2 = z1 = circuit.sequence_network(Sequence.POSITIVE).own_impedance[nodes]
        if kind != "three_phase":
            z2 = circuit.sequence_network(Sequence.NEGATIVE).own_impedance[nodes]
        z0 = circuit.sequence_network(Sequence.ZERO).own_impedance[nodes] if kind in EARTH_FAULTS else np.nan * z1
        return Thevenin(e * (1 + circuit.converter_voltage(nodes) / abs(e)), z1, z2, np.where(np.isnan(z0), 0, 1 / z0))

    def _figures(self, circuit: Classical, buses: Array) -> dict[str, Any]:
        """For buses that are energized."""
        network, options = self.network, self.options
        kv, ka_per_pu = network["buses"]["vn_kv"][buses], base_ka(network)[buses]
        ohm_per_pu = kv**2 / network.base_mva
        z_fault = complex(options["r_fault_ohm"], options["x_fault_ohm"]) / ohm_per_pu
        seen, e = self._thevenin(circuit, buses), abs(circuit.driving_voltage()[buses])
        current, voltage = fault_state(options["fault"], seen, z_fault)
        i_ka_abc = abs(current @ TO_PHASES.T) * ka_per_pu[:, None]
        i_ka_abc[i_ka_abc < 1e-12 * i_ka_abc.max(axis=1, keepdims=True)] = 0  # the sound phases, but for rounding
        ikss_ka = i_ka_abc.max(axis=1)
        z_in_loop = at_equivalent_frequency(z_fault) / (2 if options["fault"] == "two_phase" else 1)
        kappa = peak_factor(circuit.for_peak.own_impedance[self._grid.topology.bus_node[buses]] + z_in_loop)
        z0_ohm = np.where(seen.y0 == 0, complex(np.nan, np.nan), ohm_per_pu / seen.y0)
        figures = {
            "c": e if circuit.before else circuit.voltage_factor()[buses],
            "ikss_ka": ikss_ka,
            "i_ka_abc": i_ka_abc,
            "i_earth_ka": 3 * abs(current[:, 0]) * ka_per_pu,
            "skss_mva": SQRT3 * kv * ikss_ka,
            "ip_ka": np.sqrt(2) * ikss_ka * (1 + (kappa - 1) * e / abs(seen.e)),  # converters bring no DC part
            "ith_ka": ikss_ka * thermal_factor(kappa, network.frequency_hz * options["duration_s"]),
            "r1_ohm": seen.z1.real * ohm_per_pu,
            "x1_ohm": seen.z1.imag * ohm_per_pu,
            "r0_ohm": z0_ohm.real,
            "x0_ohm": z0_ohm.imag,
            "vm_kv_abc": abs(voltage @ TO_PHASES.T) * kv[:, None] / SQRT3,
        }
        if options["details"]:
            figures["details"] = [
                FaultedFlow(circuit, *each).tables() for each in zip(buses.tolist(), current, voltage, strict=True)
            ]
        return figures

    def _table(self, buses: Array) -> ResultTable:
        energized, count = self._faulted[buses], len(buses)
        table: dict[str, Any] = {"bus": ids_at(self.network["buses"], buses), "energized": energized}
        details: list[dict[str, Any]] = (
            [{name: [] for name in DETAIL_TABLES}] * count if self.options["details"] else []
        )
        for circuit, served in self._circuit.variants(buses):
            rows = (served & energized).nonzero()[0]
            figures = self._figures(circuit, buses[rows])
            for row, tables in zip(rows.tolist(), figures.pop("details", ()), strict=False):
                details[row] = tables
            for key, values in figures.items():
                blank = np.nan if key == "c" or key.endswith("_ohm") else 0.0
                table.setdefault(key, np.full((count, *values.shape[1:]), blank))[rows] = values
        return table | {name: [tables[name] for tables in details] for name in DETAIL_TABLES if details}

    def _result_of(self, faults: ResultTable) -> Result:
        currents = np.asarray(faults["ikss_ka"], dtype=float)
        currents = currents[np.asarray(faults["energized"], dtype=bool) & np.isfinite(currents)]
        summary = {key: self.options[key] for key in ("fault", "method")}
        summary["ikss_min_ka"], summary["ikss_max_ka"] = map(plain, extremes(currents))
        return self.result(summary, {"faults": faults})

    def run(self) -> Result:
        """The columns stay arrays: turning them into a part's lists takes as long as finding them."""
        return self._result_of(self._table(self._buses))

    def run_part(self, part: int) -> Part:
        return as_columns(self._table(self._buses[self.units_of(part)] if self.options["details"] else self._buses))

    def merge(self, parts: list[Part]) -> Result:
        return self._result_of(concatenated(parts))
