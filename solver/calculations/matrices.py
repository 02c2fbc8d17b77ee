"""The calculation `matrices` gives the nodal admittance matrix Y, and chosen rows and columns of its inverse Z."""

from collections.abc import Iterator

import numpy as np

from gridsolve.solver.elements.injections import shunt_admittance
from gridsolve.solver.elements.machines import admittance, machine_impedances
from gridsolve.solver.elements.star import Sequence
from gridsolve.solver.errors import Notice, in_network, refuse
from gridsolve.solver.grid.balanced import balanced_grid
from gridsolve.solver.grid.checks import circuit_errors, impedance_errors, symmetry_errors, symmetry_warnings
from gridsolve.solver.grid.earthing import capacitance_warnings, zero_sequence_errors
from gridsolve.solver.grid.sequence import SequenceNetwork
from gridsolve.solver.grid.topology import anywhere_in, stars
from gridsolve.solver.linalg.pattern import add_at
from gridsolve.solver.model.fields import boolean, choice, list_of, record
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.result import Result, ResultTable
from gridsolve.solver.model.table import Array, ids_at
from gridsolve.solver.study.base import Calculation, Options, chosen_rows, unknown_ids
from gridsolve.solver.study.declaration import Declaration, bus_ids_option, tables_option
from gridsolve.solver.study.shapes import COUNT, TEXT, figures, result_shape, rows

# Z is dense: this many buses make a million rows.
MOST_BUSES_IN_Z = 1000

_OPTIONS = record(
    "MatricesOptions",
    "The nodal admittance and impedance matrices.",
    matrices=list_of(choice("", "ybus", "zbus"), "The matrices wanted.", min_length=1, default=("ybus",)),
    sequence=choice("Which sequence network.", "positive", "negative", "zero", default="positive"),
    buses=bus_ids_option("The rows and columns wanted (all if not given)."),
    machines=boolean("Include the impedances of sources, generators and motors.", False),
    tables=tables_option("ybus", "zbus"),
)
_RESULT = result_shape(
    "MatricesResult",
    summary=figures("MatricesSummary", "What the matrices are of.", "base_mva", sequence=TEXT, bus_count=COUNT),
    ybus=rows("Admittance", "An entry that is not zero.", "g_siemens b_siemens g_pu b_pu", row=TEXT, column=TEXT),
    zbus=rows("Impedance", "An entry.", "r_ohm x_ohm r_pu x_pu", row=TEXT, column=TEXT),
)


class Matrices(Calculation):
    def __init__(self, network: Network, options: Options) -> None:
        super().__init__(network, options)
        self._wanted = {*options["matrices"], *(options["tables"] or ())}
        self._sequence = Sequence[options["sequence"].upper()]
        buses = network["buses"]
        unusable = impedance_errors(network, *{Sequence.POSITIVE, self._sequence}, machines=options["machines"])
        errors = in_network([*circuit_errors(network), *symmetry_errors(network), *unusable])
        refuse([*errors, *unknown_ids(buses, options["buses"] or (), "/options/buses/{}")])
        self._grid = balanced_grid(network)
        layout = self._grid.topology
        self._layout = layout
        named = chosen_rows(buses, options["buses"] and dict.fromkeys(options["buses"]))  # each one once
        self._buses = named[buses["in_service"][named]]
        is_chosen = np.isin(np.arange(layout.size), layout.bus_node[self._buses])
        ports = {name: star.ports() for name, star in stars(network, self._sequence).items()}
        in_use = anywhere_in(layout.islands(layout.connections(ports)[0]), is_chosen)
        self._circuit = SequenceNetwork(layout, ports, self._shunts(), in_use)
        refuse(self._faults())
        self.warnings += symmetry_warnings(network, "lines", "shunts")
        if self._sequence == Sequence.ZERO:
            self.warnings += capacitance_warnings(network, in_use)

    def _shunts(self) -> Array:
        """Return each node's admittance to earth: that of its shunts, and with the option also of its machines."""
        network = self.network
        grid = self._grid
        admittances = {"shunts": shunt_admittance(network, self._sequence)}
        impedances = machine_impedances(network, self._sequence) if self.options["machines"] else {}
        for name, z in impedances.items():
            admittances[name] = admittance(z, network.base_mva)
            lacking = np.isnan(z) & grid.in_service[name] & (self._sequence != Sequence.ZERO or name == "sources")
            words = "it has no impedance, so it is left out."
            self.warnings += network[name].warnings(lacking, "", "machine_left_out", words)
        shunts = np.zeros(self._layout.size, dtype=complex)
        for name, y in admittances.items():
            add_at(shunts, grid.node[name], y * grid.in_service[name])
        return shunts

    def _faults(self) -> Iterator[Notice]:
        if self._sequence == Sequence.ZERO:
            everywhere = self._circuit.in_use
            yield from in_network(zero_sequence_errors(self.network, self._circuit.ports, everywhere, everywhere))
        if "zbus" not in self._wanted:
            return
        if len(self._buses) > MOST_BUSES_IN_Z:
            detail = f"zbus is dense, so buses must name at most {MOST_BUSES_IN_Z}, not {len(self._buses)}."
            yield Notice("/options/buses", "matrix_too_large", detail)
        floating = self._buses[~self._circuit.earthed[self._layout.bus_node[self._buses]]]
        for bus in floating[np.unique(self._circuit.section[self._layout.bus_node[floating]], return_index=True)[1]]:
            words = "nothing ties its part of the network to earth, so Y is singular and there is no Z."
            if not self.options["machines"]:
                words += " The option machines adds the sources' and generators' impedances."
            yield self.network["buses"].notice(bus, "", "singular_matrix", words).under("/network")

    @property
    def result_values(self) -> int:
        z_entries = len(self._buses) ** 2 if "zbus" in self._wanted else 0
        return 6 * (len(self._circuit.y) + z_entries)

    def _entries(self, rows: Array, columns: Array) -> tuple[ResultTable, Array]:
        """Return the labels of some entries, and their base impedance in ohms."""
        buses = self.network["buses"]
        labels = {"row": ids_at(buses, rows), "column": ids_at(buses, columns)}
        return labels, buses["vn_kv"][rows] * buses["vn_kv"][columns] / self.network.base_mva

    def _ybus(self) -> tuple[ResultTable, list[Notice]]:
        """Return the entries of Y. Joined buses are one node, which goes by the first of them that was chosen."""
        pattern = self._layout.pattern
        y = self._circuit.y
        nodes = self._layout.bus_node[self._buses]
        position = np.full(pattern.size, -1)
        position[nodes[::-1]] = np.arange(len(nodes))[::-1]  # backwards, so that a node's first bus wins
        rows = position[pattern.rows]
        columns = position[pattern.columns]
        slots = ((rows >= 0) & (columns >= 0) & ((y != 0) | (rows == columns))).nonzero()[0]
        slots = slots[np.lexsort((columns[slots], rows[slots]))]
        table, ohm = self._entries(self._buses[rows[slots]], self._buses[columns[slots]])
        y = y[slots]
        merged = np.isin(np.arange(len(self.network["buses"])), self._buses[position[nodes] != np.arange(len(nodes))])
        words = "it is joined to an earlier bus, whose row and column in ybus stand for both."
        warnings = list(self.network["buses"].warnings(merged, "", "buses_joined", words))
        return table | {"g_siemens": y.real / ohm, "b_siemens": y.imag / ohm, "g_pu": y.real, "b_pu": y.imag}, warnings

    def _zbus(self) -> ResultTable:
        """Return the entries of Z. Each column takes one substitution with the factors of Y."""
        nodes = self._layout.bus_node[self._buses]
        count = len(self._buses)
        z = np.array([self._circuit.column(node)[nodes] for node in nodes.tolist()], dtype=complex).T.ravel()
        table, ohm = self._entries(np.repeat(self._buses, count), np.tile(self._buses, count))
        return table | {"r_ohm": z.real * ohm, "x_ohm": z.imag * ohm, "r_pu": z.real, "x_pu": z.imag}

    def run(self) -> Result:
        tables: dict[str, ResultTable] = {}
        warnings: list[Notice] = []
        if "ybus" in self._wanted:
            tables["ybus"], warnings = self._ybus()
        if "zbus" in self._wanted:
            tables["zbus"] = self._zbus()
        summary = {
            "base_mva": self.network.base_mva,
            "sequence": self.options["sequence"],
            "bus_count": len(self._buses),
        }
        return self.result(summary, tables, warnings)


DECLARATION = Declaration("matrices", _OPTIONS, _RESULT, Matrices)
