"""Nameplates to ohms to per unit, and per unit back to ohms."""

import numpy as np

from solver.errors import refuse
from solver.grid.checks import circuit_faults, symmetry_faults, symmetry_warnings
from solver.model.format import ELEMENTS
from solver.model.network import Network
from solver.model.result import Result, ResultTable
from solver.studies.base import Calculation, Options, in_network, unknown_ids
from solver.studies.conversion.bases import Bases, carried_scale, ratio_loop_warnings
from solver.studies.conversion.network import per_unit_network
from solver.studies.conversion.tables import bus_columns, one_bus_columns, pi_section_columns, transformer_columns


class PerUnit(Calculation):
    def __init__(self, network: Network, options: Options) -> None:
        super().__init__(network, options)
        buses = network["buses"]
        self._reference = options["reference_bus"] or buses.ids[0]
        refuse([*in_network(circuit_faults(network)), *unknown_ids(buses, [self._reference], "/options/reference_bus")])
        reference, by_ratio = buses.row_of[self._reference], options["base_voltages"] == "ratio"
        carried, reached = carried_scale(network, reference)
        self._bases = Bases(
            network,
            float(options["base_mva"] or network.base_mva),
            carried if by_ratio else np.ones(len(buses)),
            np.where(reached, buses["vn_kv"][reference] / carried, np.nan),
        )
        self.warnings += [*ratio_loop_warnings(network, carried), *symmetry_warnings(network, "lines")]
        self.warnings += symmetry_faults(network)[:10]  # the ohms are still of use, but `network` has all phases

    @property
    def result_values(self) -> int:
        return 3 * super().result_values

    def _table(self, name: str) -> ResultTable:
        table = self.network[name]
        if not len(table):
            return {"id": []}
        if name == "buses":
            return {"id": table.ids, **bus_columns(self._bases)}
        if name in ("lines", "branches"):
            return {"id": table.ids, **pi_section_columns(self._bases, name)}
        columns = transformer_columns if name.startswith("transformers") else one_bus_columns
        return {"id": table.ids, **columns(self._bases, name)}

    def run(self) -> Result:
        summary = {
            "base_mva": self._bases.mva,
            "base_voltages": self.options["base_voltages"],
            "reference_bus": self._reference,
        }
        tables = {name: self._table(name) for name in ELEMENTS if name != "switches" and self.wants(name)}
        return self.result(summary, tables, network=per_unit_network(self._bases) if self.wants("network") else None)
