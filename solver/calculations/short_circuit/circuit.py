"""The sequence networks of the classical method, which the other methods vary."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from solver.elements.injections import shunt_admittance
from solver.elements.machines import admittance, converter_current_pu, machine_impedances, source_impedance
from solver.elements.star import Ports, Sequence, Star
from solver.errors import Notice
from solver.flows.balanced import BalancedFlow
from solver.grid.balanced import balanced_grid
from solver.grid.sequence import SequenceNetwork
from solver.grid.topology import stars
from solver.linalg.pattern import add_at, summed
from solver.model.network import Network, with_columns
from solver.model.table import Array
from solver.study.base import Options

EARTH_FAULTS = ("single_phase", "two_phase_earth")
# 20 Hz over 50 Hz, or 24 Hz over 60 Hz.
EQUIVALENT_FREQUENCY = 0.4
_TRANSFORMERS = ("transformers", "transformers3w")


def at_equivalent_frequency(z: Array) -> Array:
    return z.real + 1j * EQUIVALENT_FREQUENCY * z.imag


def zeroed(network: Network, *keys: str) -> Network:
    """With these fields of every transformer at 0."""
    columns = {name: {key: np.zeros(len(network[name])) for key in keys} for name in _TRANSFORMERS}
    return with_columns(network, columns)


class Classical:
    """A source of c·Un at the fault; actual taps, no correction factors, and no loads or shunt branches.

    The zero sequence keeps what ties it to earth: line capacitances, and magnetizing or shunts given for it.
    """

    before: BalancedFlow | None = None  # the flow that the fault is laid over

    def __init__(self, network: Network, options: Options, in_use: Array) -> None:
        self.network, self.options, self.in_use, self.grid = network, options, in_use, balanced_grid(network)
        self._sequences: dict[Sequence, SequenceNetwork] = {}

    def takes_part(self, name: str) -> Array:
        return self.grid.in_service[name] & self.in_use[self.grid.node[name]]

    def voltage_factor(self) -> Array:
        """c, by bus."""
        return np.full(len(self.network["buses"]), float(self.options["c"]))

    def driving_voltage(self) -> Array:
        """By bus: the voltage before a fault there."""
        return self.voltage_factor() + 0j

    def variants(self, buses: Array) -> Iterator[tuple["Classical", Array]]:
        """The circuits that faults at these buses need, each with a mask of the buses that it serves."""
        yield self, np.ones(len(buses), dtype=bool)

    def required_fields(self) -> dict[str, list[tuple[str, Array]]]:
        """By table: a field, and the rows that need it but lack it."""
        sources, generators, motors = (self.network[name] for name in ("sources", "generators", "motors"))
        return {
            "sources": [("sk_mva", ~sources.given("sk_mva", "x_ohm", "r_ohm"))],
            "generators": [
                ("xdss_pu", ~generators.given("xdss_pu", "converter_current_pu")),
                ("sn_mva", ~generators.given("sn_mva") & (generators["converter_current_pu"] != 0)),
            ],
            "motors": [(key, ~motors.given(key)) for key in ("locked_rotor_pu", "rx")],
        }

    def data_faults(self) -> Iterator[Notice]:
        instead = {"sk_mva": " (or r_ohm and x_ohm)", "xdss_pu": " (or converter_current_pu, which may be 0)"}
        for name, needs in self.required_fields().items():
            for key, lacking in needs:
                words = f"{key}{instead.get(key, '')} is required for this short circuit."
                yield from self.network[name].faults(lacking & self.takes_part(name), key, "missing_field", words)

    def assumptions(self, faulted: Array) -> Iterator[Notice]:
        """Warnings, for faults at these nodes."""
        return iter(())

    @cached_property
    def _elements(self) -> Network:
        return zeroed(self.network, "p0_kw", "i0_percent")

    def circuits(self, sequence: Sequence) -> dict[str, Star]:
        found = stars(self._elements, sequence)
        return (
            dict(found) if sequence == Sequence.ZERO else {name: star.without_shunts() for name, star in found.items()}
        )

    def impedances(self, sequence: Sequence, for_peak: bool = False) -> dict[str, Array]:
        """Of the machines."""
        c = self.voltage_factor()[self.network["sources"]["bus"]]
        return machine_impedances(self.network, sequence) | {"sources": source_impedance(self.network, sequence, c)}

    def passive_admittances(self, sequence: Sequence) -> dict[str, Array]:
        given = self.network["shunts"].given("p0_mw", "q0_mvar") & (sequence == Sequence.ZERO)
        return {"shunts": shunt_admittance(self.network, sequence) * given}

    def admittances(self, sequence: Sequence) -> dict[str, Array]:
        """Of everything that hangs on one bus."""
        machines = {name: admittance(z, self.network.base_mva) for name, z in self.impedances(sequence).items()}
        return {name: y * self.takes_part(name) for name, y in (machines | self.passive_admittances(sequence)).items()}

    def converter_currents(self) -> Array:
        """By generator: the size of the current that it adds during a fault."""
        return converter_current_pu(self.network) * self.takes_part("generators")

    def assembled(self, circuits: dict[str, Star], admittances: dict[str, Array]) -> SequenceNetwork:
        shunts = np.zeros(self.grid.topology.size, dtype=complex)
        for name, y in admittances.items():
            add_at(shunts, self.grid.node[name], y)
        return SequenceNetwork(
            self.grid.topology, {name: star.ports() for name, star in circuits.items()}, shunts, self.in_use
        )

    def sequence_network(self, sequence: Sequence) -> SequenceNetwork:
        if sequence not in self._sequences:
            self._sequences[sequence] = self.assembled(self.circuits(sequence), self.admittances(sequence))
        return self._sequences[sequence]

    def earth_paths(self) -> tuple[dict[str, Ports], Array]:
        """The zero-sequence elements, and the nodes tied to earth; found without solving anything."""
        zero = self.sequence_network(Sequence.ZERO)
        tied = zero.tied.copy()
        tied[self.grid.node["sources"][self.takes_part("sources")]] = True  # even where their data is missing
        return zero.ports, tied

    @cached_property
    def _transposed(self) -> SequenceNetwork:
        circuits = {
            name: replace(star, turns=star.turns.conj()) for name, star in self.circuits(Sequence.POSITIVE).items()
        }
        return self.assembled(circuits, self.admittances(Sequence.POSITIVE))

    def transfer_impedances(self, node: int) -> Array:
        """A row of the positive-sequence Z: the voltage at `node` from 1 p.u. injected at each node."""
        return self._transposed.column(node)

    def converter_voltage(self, nodes: Array) -> Array:
        """Σ |Z_kj|·I_j, which converters add to the voltage that drives a fault at each of the nodes k."""
        currents = summed(self.grid.node["generators"], self.converter_currents(), self.grid.topology.size)
        converters = currents.nonzero()[0].tolist()
        if len(nodes) < len(converters):
            return np.array([abs(self.transfer_impedances(node)) @ currents for node in nodes.tolist()])
        positive = self.sequence_network(Sequence.POSITIVE)
        return sum((abs(positive.column(node)[nodes]) * currents[node] for node in converters), np.zeros(len(nodes)))

    @cached_property
    def for_peak(self) -> SequenceNetwork:
        """The positive sequence at the equivalent frequency."""
        circuits = {
            name: replace(star.without_shunts(), z=at_equivalent_frequency(star.z))
            for name, star in self.circuits(Sequence.POSITIVE).items()
        }
        admittances = {
            name: admittance(at_equivalent_frequency(z), self.network.base_mva) * self.takes_part(name)
            for name, z in self.impedances(Sequence.POSITIVE, for_peak=True).items()
        }
        return self.assembled(circuits, admittances)

    @cached_property
    def unloaded(self) -> SequenceNetwork:
        """Series elements alone: its columns are the proportions of the voltages at no load."""
        return self.assembled(self.circuits(Sequence.POSITIVE), {})
