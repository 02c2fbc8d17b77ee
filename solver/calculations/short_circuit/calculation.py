"""Short-circuit currents at many sites at once, from the entries of each sequence's Z that lie beside them."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from gridsolve.solver.calculations.short_circuit.checks import (
    bad_data_faults,
    open_line_faults,
    without_bad_circuit_data,
)
from gridsolve.solver.calculations.short_circuit.circuit import EARTH_FAULTS, Classical, View
from gridsolve.solver.calculations.short_circuit.details import DETAIL_TABLES
from gridsolve.solver.calculations.short_circuit.figures import Faults
from gridsolve.solver.calculations.short_circuit.format import OPTIONS
from gridsolve.solver.calculations.short_circuit.iec60909 import C_LOW_VOLTAGE, Iec60909
from gridsolve.solver.calculations.short_circuit.sites import chosen_sites, site_faults
from gridsolve.solver.calculations.short_circuit.superposition import Superposition
from gridsolve.solver.elements.common import closed_ends
from gridsolve.solver.elements.star import negligible
from gridsolve.solver.errors import Notice, in_network, refuse
from gridsolve.solver.flows.state import extremes
from gridsolve.solver.grid.balanced import balanced_grid
from gridsolve.solver.grid.checks import (
    circuit_faults,
    grid_warnings,
    supply_faults,
    symmetry_faults,
    symmetry_warnings,
)
from gridsolve.solver.grid.earthing import capacitance_warnings, earthing, zero_sequence_faults
from gridsolve.solver.grid.set_points import find_set_points
from gridsolve.solver.grid.topology import anywhere_in
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.result import Result, ResultTable, as_columns, concatenated, plain
from gridsolve.solver.model.table import Array
from gridsolve.solver.study.base import VALUES_PER_ROW, Options
from gridsolve.solver.study.batch import Batch, Part

_METHODS = {"iec60909": Iec60909, "classical": Classical, "superposition": Superposition}
_OWN_OPTIONS = {"iec60909": ("lv_tolerance_percent", "end_temperature_c", "breaking_time_s"), "classical": ("c",)}


def _option_faults(network: Network, options: Options) -> Iterator[Notice]:
    yield from site_faults(network, options)
    if options["lv_tolerance_percent"] not in C_LOW_VOLTAGE:
        yield Notice("/options/lv_tolerance_percent", "out_of_range", "lv_tolerance_percent must be 6 or 10.")
    if options["case"] == "min" and options["method"] != "iec60909":
        yield Notice("/options/case", "conflicting_fields", "Only the method iec60909 has a minimum case.")


class ShortCircuit(Batch):
    def __init__(self, network: Network, options: Options) -> None:
        super().__init__(network, options)
        refuse([*in_network([*circuit_faults(network), *symmetry_faults(network)]), *_option_faults(network, options)])
        method, self._grid = _METHODS[options["method"]], balanced_grid(network)
        layout, energized = self._grid.topology, method.energized(network)
        if not energized.any():
            refuse(in_network(supply_faults(network)))
        self._names, self._sites = chosen_sites(network, options)
        self._live = self._sites.connected & energized[self._sites.node]
        self._faulted_nodes = self._nodes_at_faults()
        in_use = anywhere_in(layout.islands(self._grid.link_count), self._faulted_nodes)
        self._circuit = method(without_bad_circuit_data(network), options, in_use)
        earth_nodes = self._earth_nodes()
        refuse(in_network(bad_data_faults(network, options, in_use, earth_nodes)))
        refuse(in_network([*self._circuit.data_faults(), *self._bus_faults(), *self._earth_faults()]))
        if options["method"] == "superposition":
            find_set_points(network, self._grid)
        dead = ~energized[layout.bus_node] & network["buses"]["in_service"]
        self.warnings += [
            *network["buses"].warnings(dead, "", "not_energized", "no source reaches it."),
            *(warning for warning in grid_warnings(network) if warning.code != "not_energized"),
            *symmetry_warnings(network, "lines"),
            *self._circuit.assumptions(self._faulted_nodes),
            *(capacitance_warnings(network, earth_nodes) if earth_nodes.any() else ()),
        ]
        if options["details"]:
            self.cut(len(self._sites), 1e-3 + 4e-6 * sum(network.sizes.values()))

    def option_warnings(self) -> Iterator[Notice]:
        others = (key for method, keys in _OWN_OPTIONS.items() if method != self.options["method"] for key in keys)
        return self.ignored_options(OPTIONS, *others)

    def _nodes_at_faults(self) -> Array:
        """Of a faulted line, its closed ends."""
        sites, marked = self._sites[self._live], np.zeros(self._grid.topology.size, dtype=bool)
        marked[sites.node] = True
        if len(lines := sites.line[sites.line >= 0]):
            marked[self._grid.topology.nodes["lines"][lines][closed_ends(self.network, "lines")[lines]]] = True
        return marked

    def _earth_nodes(self) -> Array:
        """Those that the faults' zero sequence reaches."""
        if self.options["fault"] not in EARTH_FAULTS:
            return np.zeros_like(self._faulted_nodes)
        return anywhere_in(earthing(self._circuit.network).section, self._faulted_nodes)

    def _bus_faults(self) -> Iterator[Notice]:
        buses, sites = self.network["buses"], self._sites[self._live]
        faulted = np.bincount(sites.bus, minlength=len(buses)) > 0
        words = "vn_kv is required for a fault current in kA."
        yield from buses.faults(faulted & ~buses.given("vn_kv"), "vn_kv", "missing_field", words)
        if not self.options["r_fault_ohm"] and not self.options["x_fault_ohm"]:
            z = self._circuit.impedances(View())["sources"]
            ideal = negligible(z, self.network.base_mva) & self._circuit.takes_part("sources")
            at_fault = np.isin(self._grid.node["sources"], sites.node[sites.at_node]) if ideal.any() else False
            words = "it has no impedance, so a fault at its bus has no finite current; leave that bus out of buses."
            yield from self.network["sources"].faults(ideal & at_fault, "x_ohm", "impedance_required", words)

    def _earth_faults(self) -> Iterator[Notice]:
        if self.options["fault"] in EARTH_FAULTS:
            network, (ports, tied) = self._circuit.network, self._circuit.earth_paths()
            found = [
                *open_line_faults(network, self._sites[self._live]),
                *zero_sequence_faults(network, ports, tied, self._faulted_nodes),
            ]
            yield from {fault.pointer: fault for fault in found}.values()

    @property
    def result_values(self) -> int:
        per_fault = 6 * sum(self.network.sizes.get(name, 0) for name in DETAIL_TABLES) * self.options["details"]
        return len(self._sites) * (2 * VALUES_PER_ROW + per_fault)

    def _table(self, part: slice) -> ResultTable:
        table: dict[str, Any] = {"bus": self._names[part], "energized": self._live[part]}
        count, live = len(table["bus"]), table["energized"].nonzero()[0]
        details: list[dict[str, Any]] = (
            [{name: [] for name in DETAIL_TABLES}] * count if self.options["details"] else []
        )
        sites = self._sites[part][live]
        for circuit, served in self._circuit.variants(sites):
            rows, columns = live[served], Faults(circuit, sites[served]).columns()
            for row, tables in zip(rows.tolist(), columns.pop("details", ()), strict=False):
                details[row] = tables
            for key, values in columns.items():
                blank = np.nan if key == "c" or key.endswith("_ohm") else 0.0
                table.setdefault(key, np.full((count, *values.shape[1:]), blank))[rows] = values
        return table | {name: [tables[name] for tables in details] for name in DETAIL_TABLES if details}

    def _result_of(self, faults: ResultTable) -> Result:
        currents = np.asarray(faults["ikss_ka"], dtype=float)
        currents = currents[np.asarray(faults["energized"], dtype=bool) & np.isfinite(currents)]
        summary = {key: self.options[key] for key in ("fault", "method")}
        summary["ikss_min_ka"], summary["ikss_max_ka"] = map(plain, extremes(currents))
        return self.result(
            summary, {"faults": faults}, before.solution_warnings() if (before := self._circuit.before) else ()
        )

    def run(self) -> Result:
        """The columns stay arrays: turning them into a part's lists takes as long as finding them."""
        return self._result_of(self._table(slice(None)))

    def run_part(self, part: int) -> Part:
        units = self.units_of(part)
        return as_columns(self._table(slice(units.start, units.stop) if self.options["details"] else slice(None)))

    def merge(self, parts: list[Part]) -> Result:
        return self._result_of(concatenated(parts))
