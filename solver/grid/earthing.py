"""Where zero-sequence current can flow, and whether the data for it is there."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gridsolve.solver.elements.injections import shunt_admittance
from gridsolve.solver.elements.line import ZERO_SEQUENCE_KEYS, line_ohms
from gridsolve.solver.elements.single_phase import UNITS
from gridsolve.solver.elements.star import Ports, Sequence
from gridsolve.solver.errors import Notice
from gridsolve.solver.grid.balanced import balanced_grid
from gridsolve.solver.grid.sequence import tied_to_earth
from gridsolve.solver.grid.topology import Topology, anywhere_in, flow_ports, stars, topology
from gridsolve.solver.model.network import Network, per_grid
from gridsolve.solver.model.table import Array

_TRANSFORMERS = ("transformers", "transformers3w")


@dataclass(frozen=True)
class Earthing:
    """The zero-sequence network of a flow, by node."""

    ports: dict[str, Ports]
    section: Array  # a label shared by the nodes between which zero-sequence current can pass
    tied: Array  # something here leads to earth
    by_neutral: Array  # its section is earthed through a source, a neutral or a shunt, not just by capacitance
    by_winding: Array  # the same without the shunts


def earthed_generators(network: Network) -> Array:
    """Mark the generators whose star point is earthed. A slack without machine data counts as a source."""
    generators = network["generators"]
    return generators.given("x0_pu") | (generators["slack"] & ~generators.given("xdss_pu"))


@per_grid
def earthing(network: Network) -> Earthing:
    """Find the sections of the zero sequence, and what earths each of them."""
    grid = balanced_grid(network)
    ports = flow_ports(network, Sequence.ZERO)
    layout = grid.topology
    solid = np.zeros(grid.topology.size)
    solid[layout.source_node[grid.in_service["sources"]]] = 1
    solid[grid.node["generators"][grid.in_service["generators"] & earthed_generators(network)]] = 1
    section = layout.islands(layout.connections(ports)[0])
    neutrals = tied_to_earth(layout, {name: ports[name] for name in (*_TRANSFORMERS, UNITS) if name in ports}, solid)
    solid[grid.node["shunts"][grid.in_service["shunts"] & (shunt_admittance(network, Sequence.ZERO) != 0)]] = 1
    by_neutral = anywhere_in(section, neutrals | (solid != 0))
    return Earthing(ports, section, tied_to_earth(layout, ports, solid), by_neutral, anywhere_in(section, neutrals))


def incidental_earth_warnings(network: Network, faulted: Array) -> Iterator[Notice]:
    """Warn where an earth fault's current depends on star points that are earthed only by default."""
    grid = balanced_grid(network)
    found = earthing(network)
    solid = np.zeros(grid.topology.size, dtype=bool)
    solid[grid.node["sources"][grid.in_service["sources"]]] = True
    for name, star in stars(network, Sequence.ZERO).items():
        if star.z_neutral is not None:
            solid[grid.topology.nodes[name][found.ports[name].earthed & (star.z_neutral == 0)]] = True
    at_stake = anywhere_in(found.section, faulted) & found.by_neutral & ~anywhere_in(found.section, solid)
    at_stake &= ~found.by_winding | (UNITS not in grid.ports)
    for name, keys, cure in (
        ("loads", ("connection",), "connection: delta"),
        ("shunts", ("connection", "p0_mw", "q0_mvar"), "q0_mvar: 0"),
    ):
        by_default = ~network[name].given(*keys) & grid.in_service[name] & at_stake[grid.node[name]]
        words = f"its star point counts as earthed and carries earth-fault current; if it is not, give {cure}."
        yield from network[name].warnings(by_default, keys[-1], "earthed_by_default", words)


def _lacking_impedance(network: Network) -> dict[str, Array]:
    circuits = stars(network, Sequence.POSITIVE)
    keys = {"lines": ZERO_SEQUENCE_KEYS, "branches": ("x0_pu",)}
    return {
        name: ~network[name].given(*keys[name]) & circuits[name].closed.any(axis=1) & ~circuits[name].joined
        for name in keys
        if name in circuits
    }


def _lacking_capacitance(network: Network) -> Array:
    lines = network["lines"]
    unknown = ~lines.given("b0_us", "b0_us_per_km", "c0_nf_per_km", "x_ohm_abc", "x_ohm_abcn", "geometry")
    return unknown & (line_ohms(network, Sequence.POSITIVE)[1].imag != 0)


def _on_a_path(layout: Topology, link_count: Array, ends: Array) -> Array:
    """Mark the nodes that are left when every spur that leads to none of `ends` has been cut back."""
    pattern = layout.pattern
    kept = np.ones(layout.size, dtype=bool)
    edges = (link_count > 0) & (pattern.rows != pattern.columns)
    degree = np.bincount(pattern.rows[edges], minlength=layout.size)
    leaves = ((degree <= 1) & ~ends).nonzero()[0].tolist()
    while leaves:
        leaf = leaves.pop()
        kept[leaf] = False
        row = slice(pattern.starts[leaf], pattern.starts[leaf + 1])
        for neighbour in pattern.columns[row][edges[row]].tolist():
            degree[neighbour] -= 1
            if degree[neighbour] == 1 and kept[neighbour] and not ends[neighbour]:
                leaves.append(neighbour)
    return kept


def zero_sequence_errors(network: Network, ports: dict[str, Ports], tied: Array, driven: Array) -> Iterator[Notice]:
    """Name the data that lacks between the nodes `driven` with zero-sequence current and those `tied` to earth."""
    layout = topology(network)
    circuits = stars(network, Sequence.POSITIVE)
    link_count = layout.connections(ports)[0]
    section = layout.islands(link_count)
    maybe_tied = tied.copy()
    reached = anywhere_in(section, driven)
    for name in (name for name in _TRANSFORMERS if name in circuits):
        ends = circuits[name].closed & ~network[name].given("vector_group")[:, None]
        maybe_tied[layout.nodes[name][ends]] = True
        words = "vector_group is required, as zero-sequence current could reach it."
        yield from network[name].errors(
            (ends & reached[layout.nodes[name]]).max(axis=1), "vector_group", "missing_field", words
        )
    lacking = _lacking_impedance(network)
    if not any(rows.any() for rows in lacking.values()):
        return
    if "lines" in lacking:
        charged = (lacking["lines"] & _lacking_capacitance(network))[:, None] & circuits["lines"].closed
        maybe_tied[layout.nodes["lines"][charged]] = True
    carrying = reached & anywhere_in(section, maybe_tied) & _on_a_path(layout, link_count, maybe_tied | driven)
    for name, rows in lacking.items():
        table = network[name]
        closed = circuits[name].closed
        is_carrying = (carrying[layout.nodes[name]] | ~closed).all(axis=1)
        has_path = closed.all(axis=1) | circuits[name].y_end.any(axis=1)
        needed = rows & is_carrying & has_path
        if name == "branches":
            by_unit = {"pu": needed}
        else:
            per_km = table.given("x_ohm_per_km")
            by_unit = {"ohm": needed & ~per_km, "ohm_per_km": needed & per_km}
        for unit, mask in by_unit.items():
            words = f"r0_{unit} and x0_{unit} are required, as zero-sequence current could reach it."
            yield from table.errors(mask, f"x0_{unit}", "missing_field", words)


def capacitance_warnings(network: Network, reached: Array) -> Iterator[Notice]:
    """Warn of the lines that lack a capacitance to earth, at the nodes that zero-sequence voltage has `reached`."""
    lines = network["lines"]
    if len(lines):
        closed = stars(network, Sequence.POSITIVE)["lines"].closed
        at_hand = np.any(reached[topology(network).nodes["lines"]] & closed, axis=1)
        words = "it has a capacitance but no b0_us or c0_nf_per_km, so its capacitance to earth is taken as 0."
        yield from lines.warnings(at_hand & _lacking_capacitance(network), "", "earth_capacitance_missing", words)
