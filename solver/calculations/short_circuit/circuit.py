"""The sequence networks of the classical method, which the other methods vary."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from gridsolve.solver.calculations.short_circuit.site_impedances import SiteImpedances
from gridsolve.solver.calculations.short_circuit.sites import Coupling, Sites, line_coupling
from gridsolve.solver.elements.injections import holds_voltage, is_compensator, shunt_admittance
from gridsolve.solver.elements.machines import (
    admittance,
    converter_current_pu,
    machine_impedances,
    source_impedance,
    stand_in_impedance,
)
from gridsolve.solver.elements.single_phase import UNITS
from gridsolve.solver.elements.star import Ports, Sequence, Star
from gridsolve.solver.errors import Notice
from gridsolve.solver.flows.balanced import BalancedFlow
from gridsolve.solver.grid.balanced import balanced_grid
from gridsolve.solver.grid.sequence import SequenceNetwork
from gridsolve.solver.grid.topology import anywhere_in, stars
from gridsolve.solver.linalg.pattern import add_at
from gridsolve.solver.model.network import Network, per_grid, with_columns
from gridsolve.solver.model.table import Array, blank_column, otherwise
from gridsolve.solver.study.base import Options

EARTH_FAULTS = ("single_phase", "two_phase_earth")
MACHINES = ("sources", "generators", "motors")
TRANSFORMERS = ("transformers", "transformers3w", UNITS)
_MAGNETIZING = ("p0_kw", "i0_percent")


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
    """Return the network as if these fields were not given in these rows. The keys are tables, then fields."""
    columns: dict[str, dict[str, Array]] = {}
    for name, fields in rows_by_field.items():
        for key in network[name].present(" ".join(fields)):
            column = columns.setdefault(name, {})[key] = network[name].columns[key].copy()
            column[fields[key]] = blank_column(network[name].fields[key], 1)
    return with_columns(network, columns) if columns else network


@per_grid
def without_magnetizing(network: Network) -> Network:
    """Return the network without its transformers' no-load current. Only its elements between buses are of use."""
    return blanked(network, {name: dict.fromkeys(_MAGNETIZING, slice(None)) for name in TRANSFORMERS})


def without_fault_data(network: Network) -> Array:
    """Mark the generators that have no impedance and are not owed one: converters, and plain injections of power."""
    generators = network["generators"]
    has_impedance = generators.given("xdss_pu", "sk_mva", "peak_current_ka")
    is_rotating = holds_voltage(generators) & ~is_compensator(generators) & ~generators.given("converter_current_pu")
    return ~has_impedance & ~is_rotating


class Classical:
    """The classical method: a source of c·Un at the fault, with the actual taps.

    It has no correction factors, and no loads or shunt branches. The zero sequence keeps what ties it to earth: line
    capacitances, and magnetizing or shunts given for it.
    """

    prefault: BalancedFlow | None = None  # the flow that the fault is laid over

    def __init__(self, network: Network, options: Options, in_use: Array) -> None:
        self.network = network
        self.options = options
        self.in_use = in_use  # by node: its island has a fault
        self.grid = balanced_grid(network)
        self.elements = self.with_own_elements(network)
        self._stars: dict[Sequence, dict[str, Star]] = {}
        self._admittances: dict[View, dict[str, Array]] = {}
        self._networks: dict[View, SequenceNetwork] = {}

    @staticmethod
    def exciting_nodes(network: Network) -> Array:
        """List the nodes of the machines that need no grid to excite them."""
        grid = balanced_grid(network)
        generators = network["generators"]
        exciting = generators.given("xdss_pu", "sk_mva") | (generators["slack"] & ~generators.given("peak_current_ka"))
        of_sources = grid.node["sources"][grid.in_service["sources"]]
        return np.concatenate([of_sources, grid.node["generators"][grid.in_service["generators"] & exciting]])

    @staticmethod
    def energized(network: Network) -> Array:
        """Mark the nodes whose island has a machine that excites it."""
        grid = balanced_grid(network)
        return anywhere_in(grid.topology.islands(grid.link_count), Classical.exciting_nodes(network))

    @staticmethod
    def with_own_elements(network: Network) -> Network:
        """Return the network without those fields of the elements between buses that the method leaves out."""
        return without_magnetizing(network)

    def takes_part(self, name: str) -> Array:
        return self.grid.in_service[name] & self.in_use[self.grid.node[name]]

    def voltage_factor(self) -> Array:
        """Return c by bus."""
        return np.full(len(self.network["buses"]), float(self.options["c"]))

    def driving_voltage(self, sites: Sites) -> Array:
        """Return the voltage at each site before a fault there."""
        return self.voltage_factor()[sites.bus] + 0j

    def variants(self, sites: Sites) -> Iterator[tuple[Self, Array]]:
        """Yield the circuits that faults at these sites need, each with the rows of the sites that it serves."""
        yield self, np.arange(len(sites))

    def required_fields(self) -> dict[str, list[tuple[str, Array]]]:
        """Return, by table, each field with the rows that need it but lack it."""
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

    def missing_machine_data(self, exempt_generators: Array | None = None) -> Iterator[Notice]:
        """Yield an error for each of the `required_fields` that a machine in use lacks."""
        instead = {
            "sk_mva": " (or r_ohm and x_ohm)",
            "xdss_pu": " (or peak_current_ka, sk_mva, or converter_current_pu, which may be 0)",
        }
        for name, needs in self.required_fields().items():
            rows = self.takes_part(name)
            if name == "generators" and exempt_generators is not None:
                rows &= ~exempt_generators
            for key, lacking in needs:
                words = f"{key}{instead.get(key, '')} is required for this short circuit."
                yield from self.network[name].errors(lacking & rows, key, "missing_field", words)

    def data_errors(self) -> Iterator[Notice]:
        return self.missing_machine_data()

    def line_resistance_factors(self) -> Array:
        """Return each line's resistance during the fault over its given one."""
        return np.ones(len(self.network["lines"]))

    def assumptions(self, faulted: Array) -> Iterator[Notice]:
        """Yield the warnings for faults at these nodes."""
        return iter(())

    def sequence_circuits(self, sequence: Sequence) -> dict[str, Star]:
        found = stars(self.elements, sequence)
        if sequence == Sequence.ZERO:
            return dict(found)
        return {name: star.without_shunts() for name, star in found.items()}

    def circuits(self, view: View) -> dict[str, Star]:
        """Return the circuits of the elements between buses."""
        if view.sequence not in self._stars:
            self._stars[view.sequence] = self.sequence_circuits(view.sequence)
        found = self._stars[view.sequence]
        if view.frequency != 1:
            found = {name: replace(star.without_shunts(), z=view.at_frequency(star.z)) for name, star in found.items()}
        if not view.shifts:
            found = {name: replace(star, turns=abs(star.turns) + 0j) for name, star in found.items()}
        return found

    def impedances(self, view: View) -> dict[str, Array]:
        """Return the machines' impedances at the network's frequency."""
        network = self.network
        c = self.voltage_factor()
        found = machine_impedances(network, view.sequence)
        found["sources"] = source_impedance(network, view.sequence, c[network["sources"]["bus"]])
        return found | {"generators": otherwise(self.stand_in_impedances(view), found["generators"])}

    def stand_in_impedances(self, view: View) -> Array:
        return stand_in_impedance(self.network, view.sequence, self.voltage_factor()[self.network["generators"]["bus"]])

    def passive_admittances(self, sequence: Sequence) -> dict[str, Array]:
        given = self.network["shunts"].given("p0_mw", "q0_mvar") & (sequence == Sequence.ZERO)
        return {"shunts": shunt_admittance(self.network, sequence) * given}

    def machine_admittances(self, view: View) -> dict[str, Array]:
        """Return the admittances of the machines that take part, by table and row."""
        base_mva = self.network.base_mva
        found = self.impedances(view)
        return {name: admittance(view.at_frequency(z), base_mva) * self.takes_part(name) for name, z in found.items()}

    def admittances(self, view: View) -> dict[str, Array]:
        """Return the admittances of everything that hangs on one bus, by table and row."""
        if view not in self._admittances:
            found = self.machine_admittances(view)
            if view.frequency == 1:
                for name, y in self.passive_admittances(view.sequence).items():
                    found[name] = y * self.takes_part(name)
            self._admittances[view] = found
        return self._admittances[view]

    def converter_currents(self) -> Array:
        """Return the size of the current that each generator adds during a fault."""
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
        """Return the couplings for those of these sites that are more than a node."""
        rows = rows[sites.line[rows] >= 0]
        return [line_coupling(self.network, self.circuits(view)["lines"], sites, rows)] if len(rows) else []

    def impedances_at(self, view: View, sites: Sites) -> SiteImpedances:
        couplings = self.couplings(view, sites, np.arange(len(sites)))
        return SiteImpedances(self.sequence_network(view), sites.node, couplings)

    @cached_property
    def unloaded(self) -> SequenceNetwork:
        """The network of the series elements alone, whose columns are the proportions of the voltages at no load."""
        return self._assembled(View(), {})

    def no_load_voltages(self, view: View) -> Array:
        """Return the proportions of the voltages at no load within each island."""
        network = self._assembled(view, {})
        return network.response(network.section == np.arange(len(network.section)))

    def earth_paths(self) -> tuple[dict[str, Ports], Array]:
        """Return the zero-sequence elements and the nodes tied to earth, without solving anything."""
        zero = self.sequence_network(View(Sequence.ZERO))
        tied = zero.tied.copy()
        tied[self.grid.node["sources"][self.takes_part("sources")]] = True  # even where their data is missing
        return zero.ports, tied
