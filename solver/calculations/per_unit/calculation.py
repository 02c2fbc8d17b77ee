"""The run of `per_unit`: it finds the bases, and converts each table to them."""

import numpy as np

from gridsolve.solver.calculations.per_unit.bases import Bases, carried_scale, ratio_loop_warnings
from gridsolve.solver.calculations.per_unit.network import per_unit_network
from gridsolve.solver.calculations.per_unit.tables import (
    bus_columns,
    consumer_columns,
    machine_columns,
    pi_section_columns,
    three_winding_columns,
    two_winding_columns,
)
from gridsolve.solver.elements.star import Sequence
from gridsolve.solver.errors import Notice, in_network, refuse
from gridsolve.solver.grid.checks import (
    circuit_errors,
    impedance_errors,
    single_phase_errors,
    symmetry_errors,
    symmetry_warnings,
)
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.result import Result, ResultTable
from gridsolve.solver.study.base import Calculation, Options, unknown_ids

CONVERTED_TABLES = (
    "buses",
    "sources",
    "generators",
    "loads",
    "motors",
    "shunts",
    "lines",
    "transformers",
    "transformers3w",
    "branches",
)


class PerUnit(Calculation):
    def __init__(self, network: Network, options: Options) -> None:
        super().__init__(network, options)
        buses = network["buses"]
        self._reference = options["reference_bus"] or buses.ids[0]
        errors = [*circuit_errors(network), *impedance_errors(network, Sequence.POSITIVE, Sequence.ZERO)]
        errors += single_phase_errors(network)
        refuse([*in_network(errors), *unknown_ids(buses, [self._reference], "/options/reference_bus")])
        reference = buses.row_of[self._reference]
        by_ratio = options["base_voltages"] == "ratio"
        carried, reached = carried_scale(network, reference)
        self._bases = Bases(
            network,
            float(options["base_mva"] or network.base_mva),
            carried if by_ratio else np.ones(len(buses)),
            np.where(reached, buses["vn_kv"][reference] / carried, np.nan),
        )
        self.warnings += [*ratio_loop_warnings(network, carried), *symmetry_warnings(network, "lines", "shunts")]
        self.warnings += symmetry_errors(network)[:10]  # the ohms are still of use, but `network` has all phases

        for name in ("controls", "measurements", "interfaces", "areas"):
            if len(network[name]) and self.wants("network"):
                detail = f"The converted network has fixed taps, and no {name}."
                self.warnings.append(Notice(f"/{name}", "ignored", detail))
        for name in ("lines", "transformers", "transformers3w", "branches"):
            if network[name].given("ratings").any() and self.wants("network"):
                detail = f"The converted network has no `ratings` of {name}. Two-ended elements keep the normal one."
                self.warnings.append(Notice(f"/{name}", "ignored", detail))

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
        if name == "transformers":
            return {"id": table.ids, **two_winding_columns(self._bases)}
        if name == "transformers3w":
            return {"id": table.ids, **three_winding_columns(self._bases)}
        if name in ("loads", "shunts"):
            return {"id": table.ids, **consumer_columns(self._bases, name)}
        return {"id": table.ids, **machine_columns(self._bases, name)}

    def run(self) -> Result:
        summary = {
            "base_mva": self._bases.mva,
            "base_voltages": self.options["base_voltages"],
            "reference_bus": self._reference,
        }
        tables = {name: self._table(name) for name in CONVERTED_TABLES if self.wants(name)}
        return self.result(summary, tables, network=per_unit_network(self._bases) if self.wants("network") else None)
