"""The sequence networks of the classical method, which the other methods vary."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from gridsolve.solver.calculations.short_circuit.seen import Seen
from gridsolve.solver.calculations.short_circuit.sites import Coupling, Sites, line_coupling
from gridsolve.solver.elements.injections import shunt_admittance
from gridsolve.solver.elements.machines import (
    admittance,
    converter_current_pu,
    machine_impedances,
    source_impedance,
    stand_in_impedance,
)
from gridsolve.solver.elements.star import Ports, Sequence, Star
from gridsolve.solver.errors import Notice
from gridsolve.solver.flows.balanced import BalancedFlow
from gridsolve.solver.grid.balanced import balanced_grid
from gridsolve.solver.grid.sequence import SequenceNetwork
from gridsolve.solver.grid.topology import anywhere_in, stars
from gridsolve.solver.linalg.pattern import add_at
from gridsolve.solver.model.network import Network, with_columns
from gridsolve.solver.model.table import Array, blank_column, otherwise
from gridsolve.solver.study.base import Options

EARTH_FAULTS = ("single_phase", "two_phase_earth")
MACHINES = ("sources", "generators", "motors")
TRANSFORMERS = ("transformers", "transformers3w")


@dataclass(frozen=True)
class View:
    """One of the linear circuits that a short circuit solves."""

    sequence: Sequence = Sequence.POSITIVE
    frequency: float = 1  # an equivalent one over the network's, at which no shunt counts
    for_peak: bool = False
    shifts: bool = True  # whether transformers turn the phase

    def at_frequency(self, z: Array) -> Array:
        return z.real + 1j * self.frequency * z.imag


# 20 Hz over 50 Hz, or 24 Hz over 60 Hz.
PEAK = View(frequency=0.4, for_peak=True)


def blanked(network: Network, rows_by_field: dict[str, dict[str, Array | slice]]) -> Network:
    """With these rows' values of these fields, by table, as if not given."""
    columns: dict[str, dict[str, Array]] = {}
    for name, fields in rows_by_field.items():
        for key in network[name].present(" ".join(fields)):
            column = columns.setdefault(name, {})[key] = network[name].columns[key].copy()
            column[fields[key]] = blank_column(network[name].fields[key], 1)
    return with_columns(network, columns) if columns else network


class Classical:
    """A source of c·Un at the fault; actual taps, no correction factors, and no loads or shunt branches.

    The zero sequence keeps what ties it to earth: line capacitances, and magnetizing or shunts given for it.
    """

    before: BalancedFlow | None = None  # the flow that the fault is laid over

    def __init__(self, network: Network, options: Options, in_use: Array) -> None:
        self.network, self.options, self.in_use, self.grid = network, options, in_use, balanced_grid(network)
        self._elements = blanked(network, self.left_out())
        self._stars: dict[Sequence, dict[str, Star]] = {}
        self._admittances: dict[View, dict[str, Array]] = {}
        self._networks: dict[View, SequenceNetwork] = {}

    @staticmethod
    def energized(network: Network) -> Array:
        """By node. A machine that needs no grid to excite it is enough."""
        grid, generators = balanced_grid(network), network["generators"]
        exciting = generators.given("xdss_pu", "sk_mva") | (generators["slack"] & ~generators.given("peak_current_ka"))
        roots = (
            grid.node["sources"][grid.in_service["sources"]],
            grid.node["generators"][grid.in_service["generators"] & exciting],
        )
        return anywhere_in(grid.topology.islands(grid.link_count), np.concatenate(roots))

    def left_out(self) -> dict[str, dict[str, Array | slice]]:
        """The fields of the elements between buses that the method does without."""
        return {name: dict.fromkeys(("p0_kw", "i0_percent"), slice(None)) for name in TRANSFORMERS}

    def takes_part(self, name: str) -> Array:
        return self.grid.in_service[name] & self.in_use[self.grid.node[name]]

    def voltage_factor(self) -> Array:
        """c, by bus."""
        return np.full(len(self.network["buses"]), float(self.options["c"]))

    def driving_voltage(self, sites: Sites) -> Array:
        """The voltage at each site before a fault there."""
        return self.voltage_factor()[sites.bus] + 0j

    def variants(self, sites: Sites) -> Iterator[tuple[Self, Array]]:
        """The circuits that faults at these sites need, each with the rows of the sites that it serves."""
        yield self, np.arange(len(sites))

    def required_fields(self) -> dict[str, list[tuple[str, Array]]]:
        """By table: a field, and the rows that need it but lack it."""
        sources, generators, motors = (self.network[name] for name in MACHINES)
        rated = generators.given("xdss_pu") | (generators["converter_current_pu"] != 0)
        stand_in = generators.given("sk_mva", "peak_current_ka")
        return {
            "sources": [("sk_mva", ~sources.given("sk_mva", "x_ohm", "r_ohm"))],
            "generators": [
                ("xdss_pu", ~stand_in & ~generators.given("xdss_pu", "converter_current_pu")),
                ("sn_mva", ~stand_in & rated & ~generators.given("sn_mva")),
            ],
            "motors": [(key, ~motors.given(key)) for key in ("locked_rotor_pu", "rx")],
        }

    def data_faults(self) -> Iterator[Notice]:
        instead = {
            "sk_mva": " (or r_ohm and x_ohm)",
            "xdss_pu": " (or peak_current_ka, sk_mva, or converter_current_pu, which may be 0)",
        }
        for name, needs in self.required_fields().items():
            for key, lacking in needs:
                words = f"{key}{instead.get(key, '')} is required for this short circuit."
                yield from self.network[name].faults(lacking & self.takes_part(name), key, "missing_field", words)

    def assumptions(self, faulted: Array) -> Iterator[Notice]:
        """Warnings, for faults at these nodes."""
        return iter(())

    def sequence_circuits(self, sequence: Sequence) -> dict[str, Star]:
        found = stars(self._elements, sequence)
        return (
            dict(found) if sequence == Sequence.ZERO else {name: star.without_shunts() for name, star in found.items()}
        )

    def circuits(self, view: View) -> dict[str, Star]:
        """Of the elements between buses."""
        if view.sequence not in self._stars:
            self._stars[view.sequence] = self.sequence_circuits(view.sequence)
        found = self._stars[view.sequence]
        if view.frequency != 1:
            found = {name: replace(star.without_shunts(), z=view.at_frequency(star.z)) for name, star in found.items()}
        if not view.shifts:
            found = {name: replace(star, turns=abs(star.turns) + 0j) for name, star in found.items()}
        return found

    def impedances(self, view: View) -> dict[str, Array]:
        """Of the machines, at the network's frequency."""
        network, c = self.network, self.voltage_factor()
        found = machine_impedances(network, view.sequence)
        found["sources"] = source_impedance(network, view.sequence, c[network["sources"]["bus"]])
        return found | {"generators": otherwise(self.stand_in_impedances(view), found["generators"])}

    def stand_in_impedances(self, view: View) -> Array:
        return stand_in_impedance(self.network, view.sequence, self.voltage_factor()[self.network["generators"]["bus"]])

    def passive_admittances(self, sequence: Sequence) -> dict[str, Array]:
        given = self.network["shunts"].given("p0_mw", "q0_mvar") & (sequence == Sequence.ZERO)
        return {"shunts": shunt_admittance(self.network, sequence) * given}

    def admittances(self, view: View) -> dict[str, Array]:
        """Of everything that hangs on one bus."""
        if view not in self._admittances:
            base_mva = self.network.base_mva
            found = {name: admittance(view.at_frequency(z), base_mva) for name, z in self.impedances(view).items()}
            found |= self.passive_admittances(view.sequence) if view.frequency == 1 else {}
            self._admittances[view] = {name: y * self.takes_part(name) for name, y in found.items()}
        return self._admittances[view]

    def converter_currents(self) -> Array:
        """By generator: the size of the current that it adds during a fault."""
        return np.where(self.takes_part("generators"), converter_current_pu(self.network), 0)

    def _assembled(self, view: View, admittances: dict[str, Array]) -> SequenceNetwork:
        shunts = np.zeros(self.grid.topology.size, dtype=complex)
        for name, y in admittances.items():
            add_at(shunts, self.grid.node[name], y)
        ports = {name: star.ports() for name, star in self.circuits(view).items()}
        return SequenceNetwork(self.grid.topology, ports, shunts, self.in_use)

    def sequence_network(self, view: View) -> SequenceNetwork:
        if view not in self._networks:
            self._networks[view] = self._assembled(view, self.admittances(view))
        return self._networks[view]

    def couplings(self, view: View, sites: Sites, rows: Array) -> list[Coupling]:
        """For those of these rows of the sites that are more than a node."""
        rows = rows[sites.line[rows] >= 0]
        return [line_coupling(self.network, self.circuits(view)["lines"], sites, rows)] if len(rows) else []

    def seen(self, view: View, sites: Sites) -> Seen:
        return Seen(self.sequence_network(view), sites.node, self.couplings(view, sites, np.arange(len(sites))))

    @cached_property
    def unloaded(self) -> SequenceNetwork:
        """Series elements alone: its columns are the proportions of the voltages at no load."""
        return self._assembled(View(), {})

    def no_load_voltages(self, view: View) -> Array:
        """Their proportions within each island."""
        network = self._assembled(view, {})
        return network.response(network.section == np.arange(len(network.section)))

    def earth_paths(self) -> tuple[dict[str, Ports], Array]:
        """The zero-sequence elements, and the nodes tied to earth; found without solving anything."""
        zero = self.sequence_network(View(Sequence.ZERO))
        tied = zero.tied.copy()
        tied[self.grid.node["sources"][self.takes_part("sources")]] = True  # even where their data is missing
        return zero.ports, tied
