"""Each bus's neutral: how it is earthed, and what ties it to a star point.

In a network with neutrals a node has four voltages. They are kept as

    x = (V_a − V_n, V_b − V_n, V_c − V_n, V_n),   with the currents   (I_a, I_b, I_c, I_a + I_b + I_c + I_n).

Whatever has its star point on the neutral then sees only the first three, and keeps the 3×3 admittance that it has
without neutrals. An earthing sees only the fourth. Only lines, branches and faults, which reach the earth itself, need
a change of frame: with V = T·x, their admittance Y becomes Tᵀ·Y·T.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gridsolve.solver.elements.common import closed_ends, in_service, terminal_buses
from gridsolve.solver.elements.line_admittance import closed_conductors
from gridsolve.solver.elements.line_conductors import conductors, has_neutral
from gridsolve.solver.elements.single_phase import UNITS
from gridsolve.solver.elements.star import negligible
from gridsolve.solver.elements.transformer import windings
from gridsolve.solver.errors import Notice
from gridsolve.solver.grid.earthing import earthed_generators
from gridsolve.solver.grid.topology import anywhere_in, components, topology
from gridsolve.solver.linalg.pattern import summed
from gridsolve.solver.model.network import Network, per_layout
from gridsolve.solver.model.table import Array, otherwise
from gridsolve.solver.model.tables.lines import NEUTRAL
from gridsolve.solver.model.tables.transformers1p import winding_ends

# T, which gives the voltages to earth from x, and its inverse.
TO_EARTH = np.eye(4)
TO_EARTH[:, NEUTRAL] = 1
TO_NEUTRAL = np.linalg.inv(TO_EARTH)


@dataclass(frozen=True)
class BusEarthing:
    """How each bus's neutral is earthed."""

    solid: Array
    y_pu: Array  # to earth, where it is not solid
    solid_by_default: Array  # a neutral conductor reaches it, but nothing is said of its earthing


@dataclass(frozen=True)
class Neutrals:
    """The neutral of each node."""

    width: int  # the voltages at each node: 3 if every neutral is the earth itself, else 4
    solid: Array
    y_earthing: Array
    wire: Array  # a label shared by the nodes whose neutrals closed conductors tie together
    cut_off: Array  # nothing ties it to a solid earth or to a star point


def in_neutral_frame(y: Array) -> Array:
    """Turn 4×4 admittances for voltages to earth into those for x: Tᵀ·Y·T."""
    y = y.copy()
    y[..., NEUTRAL] = y.sum(axis=-1)
    y[..., NEUTRAL, :] = y.sum(axis=-2)
    return y


def in_earth_frame(y: Array) -> Array:
    """Turn 4×4 admittances for x into those for voltages to earth."""
    return TO_NEUTRAL.T @ y @ TO_NEUTRAL


def _neutral_windings(network: Network) -> Iterator[tuple[str, Array]]:
    """Yield each table of transformers, with the windings that end on their bus's neutral."""
    for name in ("transformers", "transformers3w"):
        if len(network[name]):
            group = windings(network[name])
            on_neutral = np.isin(group.kind, ("yn", "zn"))
            on_neutral[:, 1] |= group.auto & on_neutral[:, 0]
            yield name, on_neutral
    if len(network[UNITS]):
        yield UNITS, winding_ends(network[UNITS]).sum(axis=2) != 0


def _reached_by_a_neutral(network: Network) -> Array:
    """Mark the buses where a line with a neutral ends, and those that switches tie to them, open or closed."""
    lines = network["lines"]
    ends = terminal_buses(network, "lines")[has_neutral(lines)]
    if not len(ends):
        return np.zeros(len(network["buses"]), dtype=bool)
    busbar = components(len(network["buses"]), *terminal_buses(network, "switches").T)
    return anywhere_in(busbar, ends)


def _needs_an_earth(network: Network) -> Array:
    """Mark the buses with a source, a winding on the neutral, or a line or branch that has no neutral."""
    marked = np.zeros(len(network["buses"]), dtype=bool)
    marked[network["sources"]["bus"]] = True
    marked[terminal_buses(network, "lines")[~has_neutral(network["lines"])]] = True
    marked[terminal_buses(network, "branches")] = True
    for name, on_neutral in _neutral_windings(network):
        marked[terminal_buses(network, name)[on_neutral]] = True
    return marked


@per_layout
def bus_earthing(network: Network) -> BusEarthing:
    """Apply the defaults. They count rows that are open or out of service too, so an outage moves no earthing."""
    buses = network["buses"]
    by_impedance = buses.given("rn_ohm", "xn_ohm")
    z_ohm = otherwise(buses["rn_ohm"], 0) + 1j * otherwise(buses["xn_ohm"], 0)
    z_pu = z_ohm * network.base_mva / buses["vn_kv"] ** 2
    unstated = ~by_impedance & ~buses.given("earthing")
    reached = _reached_by_a_neutral(network)
    by_default = unstated & reached
    if by_default.any():
        by_default &= _needs_an_earth(network)
    solid = (buses["earthing"] == "solid") | (by_impedance & negligible(z_pu, network.base_mva))
    solid |= (unstated & ~reached) | by_default
    y_pu = np.zeros(len(buses), dtype=complex)
    y_pu[by_impedance & ~solid] = 1 / z_pu[by_impedance & ~solid]
    return BusEarthing(solid, y_pu, by_default)


def _star_point_nodes(network: Network) -> Array:
    """List the nodes where a source, an earthed slack generator or a transformer has its star point."""
    layout = topology(network)
    generators = network["generators"]
    slacks = generators["slack"] & earthed_generators(network) & in_service(network, "generators")
    buses = [network["sources"]["bus"][in_service(network, "sources")], generators["bus"][slacks]]
    for name, on_neutral in _neutral_windings(network):
        buses.append(terminal_buses(network, name)[on_neutral & closed_ends(network, name)])
    return layout.bus_node[np.concatenate(buses)]


@per_layout
def neutrals(network: Network) -> Neutrals:
    layout = topology(network)
    earthing = bus_earthing(network)
    lines = network["lines"]
    solid = np.ones(layout.size, dtype=bool)  # a source's inner node has no neutral of its own
    solid[layout.bus_node] = False
    solid[layout.bus_node[earthing.solid]] = True
    y_earthing = summed(layout.bus_node, earthing.y_pu, layout.size)
    wire = np.arange(layout.size)
    if solid.all() and not has_neutral(lines).any():
        return Neutrals(3, solid, y_earthing, wire, ~solid)
    if len(lines):
        conducting = closed_conductors(network, 4)[:, :, NEUTRAL].all(axis=1)
        wire = components(layout.size, *layout.nodes["lines"][conducting].T)
    has_return = anywhere_in(wire, solid) | anywhere_in(wire, _star_point_nodes(network))
    return Neutrals(4, solid, y_earthing, wire, ~has_return)


@per_layout
def neutral_errors(network: Network) -> list[Notice]:
    """Refuse a line without impedance that should keep two neutrals apart, as it makes its buses one node."""
    layout = topology(network)
    lines = network["lines"]
    if "lines" not in layout.joined:
        return []
    present, opened = conductors(lines)
    parting = np.zeros(len(lines), dtype=bool)
    parting[layout.joined["lines"]] = True
    parting &= ~present[:, NEUTRAL] | opened[:, NEUTRAL]
    both_solid = bus_earthing(network).solid[terminal_buses(network, "lines")].all(axis=1)
    words = "it has no impedance, so it would join its buses' neutrals too; give it one, or make it a switch."
    return list(lines.errors(parting & ~both_solid, "x_ohm", "impedance_required", words))


def default_earthing_warnings(network: Network) -> Iterator[Notice]:
    words = "a neutral conductor reaches it, and it counts as solidly earthed; give earthing or rn_ohm."
    return network["buses"].warnings(bus_earthing(network).solid_by_default, "earthing", "earthed_by_default", words)
