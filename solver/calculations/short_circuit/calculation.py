"""Short-circuit currents at many sites at once, from the entries of each sequence's Z that lie beside them."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from gridsolve.solver.calculations.short_circuit.checks import (
    bad_data_errors,
    open_line_errors,
    without_bad_circuit_data,
)
from gridsolve.solver.calculations.short_circuit.circuit import EARTH_FAULTS, Classical, View
from gridsolve.solver.calculations.short_circuit.details import DETAIL_TABLES
from gridsolve.solver.calculations.short_circuit.figures import Faults
from gridsolve.solver.calculations.short_circuit.format import OPTIONS
from gridsolve.solver.calculations.short_circuit.iec60909 import C_LOW_VOLTAGE, Iec60909
from gridsolve.solver.calculations.short_circuit.sites import chosen_sites, site_errors
from gridsolve.solver.calculations.short_circuit.superposition import Superposition
from gridsolve.solver.elements.common import closed_ends
from gridsolve.solver.elements.star import negligible
from gridsolve.solver.errors import Notice, in_network, refuse
from gridsolve.solver.flows.state import extremes
from gridsolve.solver.grid.balanced import balanced_grid
from gridsolve.solver.grid.checks import (
    circuit_errors,
    grid_warnings,
    supply_errors,
    symmetry_errors,
    symmetry_warnings,
)
from gridsolve.solver.grid.earthing import capacitance_warnings, earthing, zero_sequence_errors
from gridsolve.solver.grid.set_points import find_set_points
from gridsolve.solver.grid.topology import anywhere_in
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.result import Result, ResultTable, as_columns, concatenated, plain
from gridsolve.solver.model.table import Array
from gridsolve.solver.study.base import VALUES_PER_ROW, Options
from gridsolve.solver.study.batch import Batch, Part

_METHODS = {"iec60909": Iec60909, "classical": Classical, "superposition": Superposition}
_OWN_OPTIONS = {"iec60909": ("lv_tolerance_percent", "end_temperature_c", "breaking_time_s"), "classical": ("c",)}


def _common_option_errors(network: Network, options: Options) -> Iterator[Notice]:
    yield from site_errors(network, options)
    if options["lv_tolerance_percent"] not in C_LOW_VOLTAGE:
        yield Notice("/options/lv_tolerance_percent", "out_of_range", "lv_tolerance_percent must be 6 or 10.")
    if options["case"] == "min" and options["method"] != "iec60909":
        yield Notice("/options/case", "conflicting_fields", "Only the method iec60909 has a minimum case.")


def _blank_column(key: str, like: Array | list[Any], count: int) -> Array | list[Any]:
    """Return a column as it is at buses without supply: no current, no voltage factor and no impedance."""
    if isinstance(like, list):
        return [[] for _ in range(count)]
    return np.full((count, *like.shape[1:]), np.nan if key == "c" or key.endswith("_ohm") else 0.0)


class ShortCircuit(Batch):
    """The short circuit by sequences. The one by phase varies its checks and its `_columns`."""

    def __init__(self, network: Network, options: Options) -> None:
        super().__init__(network, options)
        network_errors = [*circuit_errors(network), *self._model_errors()]
        refuse([*in_network(network_errors), *_common_option_errors(network, options), *self._option_errors()])
        self._grid = balanced_grid(network)
        layout = self._grid.topology
        energized = self._energized()
        if not energized.any():
            refuse(in_network(supply_errors(network)))
        self._names, self._sites = chosen_sites(network, options)
        self._live = self._sites.connected & energized[self._sites.node]
        self._faulted_nodes = self._nodes_at_faults()
        in_use = anywhere_in(layout.islands(self._grid.link_count), self._faulted_nodes)
        self._circuit = _METHODS[options["method"]](without_bad_circuit_data(network), options, in_use)
        earth_nodes = self._earth_nodes()
        refuse(in_network(bad_data_errors(network, options, in_use, earth_nodes)))
        refuse(in_network([*self._data_errors(), *self._bus_errors(), *self._zero_sequence_errors()]))
        if options["method"] == "superposition":
            find_set_points(network, self._grid)  # refuses set points that clash
        dead = ~energized[layout.bus_node] & network["buses"]["in_service"]
        self.warnings += network["buses"].warnings(dead, "", "not_energized", "no source reaches it.")
        self.warnings += [warning for warning in grid_warnings(network) if warning.code != "not_energized"]
        self.warnings += self._assumptions()
        if earth_nodes.any():
            self.warnings += capacitance_warnings(network, earth_nodes)
        if options["details"]:
            self.cut(len(self._sites), 1e-3 + 4e-6 * sum(network.sizes.values()))

    def _model_errors(self) -> Iterator[Notice]:
        """Refuse what the network has that this kind of short circuit cannot calculate."""
        for error in symmetry_errors(self.network):
            detail = error.detail.replace("unbalanced_load_flow", "the option unbalanced")
            yield Notice(error.pointer, error.code, detail)

    def _option_errors(self) -> Iterator[Notice]:
        for key in ("phases", "fault_to"):
            if self.options[key] is not None:
                yield Notice(f"/options/{key}", "conflicting_fields", f"{key} needs the option unbalanced.")

    def _energized(self) -> Array:
        """Mark the nodes at which a fault draws a current."""
        return _METHODS[self.options["method"]].energized(self.network)

    def _draws_zero_sequence(self) -> bool:
        return self.options["fault"] in EARTH_FAULTS

    def _data_errors(self) -> Iterator[Notice]:
        return self._circuit.data_errors()

    def _assumptions(self) -> Iterator[Notice]:
        yield from symmetry_warnings(self.network, "lines")
        yield from self._circuit.assumptions(self._faulted_nodes)

    def _result_warnings(self) -> Iterator[Notice]:
        if self._circuit.prefault is not None:
            yield from self._circuit.prefault.solution_warnings()

    def option_warnings(self) -> Iterator[Notice]:
        others = (key for method, keys in _OWN_OPTIONS.items() if method != self.options["method"] for key in keys)
        return self.ignored_options(OPTIONS, *others)

    def _nodes_at_faults(self) -> Array:
        """Mark the faulted nodes, and the closed ends of faulted lines."""
        sites = self._sites[self._live]
        marked = np.zeros(self._grid.topology.size, dtype=bool)
        marked[sites.node] = True
        lines = sites.line[sites.line >= 0]
        if len(lines):
            marked[self._grid.topology.nodes["lines"][lines][closed_ends(self.network, "lines")[lines]]] = True
        return marked

    def _earth_nodes(self) -> Array:
        """Mark the nodes that the faults' zero sequence reaches."""
        if not self._draws_zero_sequence():
            return np.zeros_like(self._faulted_nodes)
        return anywhere_in(earthing(self._circuit.network).section, self._faulted_nodes)

    def _bus_errors(self) -> Iterator[Notice]:
        buses = self.network["buses"]
        sites = self._sites[self._live]
        faulted = np.bincount(sites.bus, minlength=len(buses)) > 0
        words = "vn_kv is required for a fault current in kA."
        yield from buses.errors(faulted & ~buses.given("vn_kv"), "vn_kv", "missing_field", words)
        if self.options["r_fault_ohm"] or self.options["x_fault_ohm"]:
            return
        z = self._circuit.impedances(View())["sources"]
        ideal = negligible(z, self.network.base_mva) & self._circuit.takes_part("sources")
        if ideal.any():
            at_fault = np.isin(self._grid.node["sources"], sites.node[sites.at_node])
            words = "it has no impedance, so a fault at its bus has no finite current; leave that bus out of buses."
            yield from self.network["sources"].errors(ideal & at_fault, "x_ohm", "impedance_required", words)

    def _zero_sequence_errors(self) -> Iterator[Notice]:
        if self._draws_zero_sequence():
            network = self._circuit.network
            ports, tied = self._circuit.earth_paths()
            found = [
                *open_line_errors(network, self._sites[self._live]),
                *zero_sequence_errors(network, ports, tied, self._faulted_nodes),
            ]
            yield from {error.pointer: error for error in found}.values()

    @property
    def result_values(self) -> int:
        per_fault = 2 * VALUES_PER_ROW
        if self.options["details"]:
            per_fault += 6 * sum(self.network.sizes.get(name, 0) for name in DETAIL_TABLES)
        return len(self._sites) * per_fault

    def _columns(self, rows: Array) -> Iterator[tuple[Array, dict[str, Any]]]:
        """Yield the columns for these live sites, in groups, each with its positions among them."""
        sites = self._sites[rows]
        for circuit, served in self._circuit.variants(sites):
            yield served, Faults(circuit, sites[served]).columns()

    def _table(self, part: slice) -> ResultTable:
        table: dict[str, Any] = {"bus": self._names[part], "energized": self._live[part]}
        count = len(table["bus"])
        live = table["energized"].nonzero()[0]
        details: dict[int, dict[str, Any]] = {}
        for served, columns in self._columns(np.arange(len(self._sites))[part][live]):
            rows = live[served]
            details |= zip(rows.tolist(), columns.pop("details", ()), strict=False)
            for key, values in columns.items():
                if key not in table:
                    table[key] = _blank_column(key, values, count)
                if isinstance(values, list):
                    for row, value in zip(rows.tolist(), values, strict=True):
                        table[key][row] = value
                else:
                    table[key][rows] = values
        if self.options["details"]:
            for name in DETAIL_TABLES:
                table[name] = [details[row][name] if row in details else [] for row in range(count)]
        return table

    def _result_of(self, faults: ResultTable) -> Result:
        currents = np.asarray(faults["ikss_ka"], dtype=float)
        currents = currents[np.asarray(faults["energized"], dtype=bool) & np.isfinite(currents)]
        summary = {key: self.options[key] for key in ("fault", "method")}
        summary["ikss_min_ka"], summary["ikss_max_ka"] = map(plain, extremes(currents))
        return self.result(summary, {"faults": faults}, self._result_warnings())

    def run(self) -> Result:
        """The columns stay arrays: turning them into a part's lists takes as long as finding them."""
        return self._result_of(self._table(slice(None)))

    def run_part(self, part: int) -> Part:
        units = self.units_of(part)
        return as_columns(self._table(slice(units.start, units.stop) if self.options["details"] else slice(None)))

    def merge(self, parts: list[Part]) -> Result:
        return self._result_of(concatenated(parts))
