"""Every voltage and current that a meter can see, as a linear form of the unknowns, and the laws that hold exactly.

Each form comes twice: as it is, and in the lossless linear model by which observability is judged. There the unknowns
of a phase stand for its angle or its magnitude, and a form of a current stands for P or Q. A line's conductors are not
coupled, and a winding or a leg between two phases has the mean of their voltages and gives each half of its power. To
stay in whole numbers, a half is written as 1 and a whole as 2.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridsolve.solver.calculations.state_estimation.by_phase.unknowns import Unknowns
from gridsolve.solver.calculations.state_estimation.quantities import PRIME, Entries, sparse_matrix
from gridsolve.solver.elements.common import TO_PHASES, in_phases, terminal_buses
from gridsolve.solver.elements.machines import source_impedance
from gridsolve.solver.elements.single_phase import UNITS
from gridsolve.solver.elements.star import Sequence
from gridsolve.solver.elements.transformer import windings
from gridsolve.solver.grid.conductors import DELTA, closed_by_phase, conductors_at_ends, conductors_of, shunt_blocks
from gridsolve.solver.grid.floating import Tie
from gridsolve.solver.grid.neutrals import neutrals
from gridsolve.solver.grid.phases import projectors_onto
from gridsolve.solver.grid.topology import behind_impedance, terminal_pairs
from gridsolve.solver.linalg import sparse
from gridsolve.solver.model.format import SIDES
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tables.lines import NEUTRAL
from gridsolve.solver.model.tables.transformers1p import winding_ends

_ACROSS = np.array([[1, -1], [-1, 1]])


class Forms(NamedTuple):
    """Some linear forms. Each matrix has a row for each of them, and a column by unknown."""

    exact: "sparse.csr_array"
    linear: "sparse.csr_array"

    def combined(self, entries: Entries, count: int, linear_entries: Entries | None = None) -> "Forms":
        """Return `count` weighted sums of these forms. The linear model may have weights of its own."""
        shape = (count, self.exact.shape[0])
        weights = sparse_matrix(entries, shape)
        linear_weights = weights if linear_entries is None else sparse_matrix(linear_entries, shape)
        return Forms(weights @ self.exact, linear_weights.astype(np.int64) @ self.linear)


def stacked(parts: list[Forms]) -> Forms:
    return Forms(*(sparse.vstack(matrices, "csr") for matrices in zip(*parts, strict=True)))


@dataclass(frozen=True)
class Phasors:
    """The forms of a network. Those by phase or leg have three rows for each bus, injector or terminal."""

    first_terminal: dict[str, int]  # by table; a shunt has one terminal
    terminal_bus: Array
    to_neutral: Forms  # by bus and phase
    between_phases: Forms  # by bus and pair ab, bc, ca
    neutral: Forms  # by bus: its voltage to earth
    legs: Forms  # by injector and leg: the current that it injects
    injected: Forms  # by injector and phase
    into_bus: Forms  # by bus and phase: from all its injectors
    into_terminal: Forms  # by terminal and phase
    into_earth: Forms  # by terminal: the sum over all four conductors
    shunt_legs: Forms  # by shunt and pair: the current in a delta's leg


def _themselves(unknowns: Unknowns) -> Forms:
    """Return the form of each unknown itself. The linear model has only the phases that are fed."""
    is_variable = np.concatenate([unknowns.is_variable.ravel(), unknowns.connected.ravel()])
    is_variable = np.append(is_variable, np.ones(unknowns.of_references.size, dtype=bool))
    in_linear_model = is_variable.copy()
    in_linear_model[unknowns.of_conductors[:, NEUTRAL:]] = False
    in_linear_model[unknowns.of_conductors[:, :NEUTRAL]] &= unknowns.supplied.fed[unknowns.bus_node]
    every = np.arange(unknowns.count)
    shape = (unknowns.count, unknowns.count)
    exact = sparse_matrix([(every, every, is_variable.astype(complex))], shape)
    return Forms(exact, sparse_matrix([(every, every, in_linear_model.astype(np.int64))], shape))


def _limb_weights(network: Network, name: str, unknowns: Unknowns, pair: list[int]) -> Array:
    """Return, by element, limb, one of the two terminals and phase, the share of that phase in the limb's voltage."""
    port = unknowns.grid.balanced.ports[name]
    if name == UNITS:
        ends = abs(winding_ends(network[name])[:, pair])
        return (2 * ends / np.maximum(ends.sum(axis=2, keepdims=True), 1))[:, None]
    if name == "lines":
        at_ends = np.eye(3)[conductors_at_ends(network, name, 3) % 3]
        return 2 * at_ends.swapaxes(1, 2) * np.all(closed_by_phase(network)[name], axis=1)[:, :, None, None]
    # A limb is named by its phase on a star's side. On the other side it has the one or two phases most in line.
    on_two_phases = np.zeros((len(port.y), 2), dtype=bool)
    if "vector_group" in network[name].fields:
        on_two_phases = np.isin(windings(network[name]).kind[:, pair], ("d", "z", "zn"))
        on_two_phases &= on_two_phases != on_two_phases[:, ::-1]
    phasors = port.turns[:, pair, None] * TO_PHASES[:, 1]
    limbs = np.where(on_two_phases[:, :1], phasors[:, 1], phasors[:, 0])
    rank = np.argsort(np.argsort(-abs((phasors[:, None] * limbs[:, :, None, None].conj()).real)))
    return np.where(on_two_phases[:, None, :, None], rank < 2, 2 * (rank == 0))


def _terminal_currents(network: Network, unknowns: Unknowns, own: Forms) -> tuple[dict[str, int], Array, Forms]:
    """Return each table's first terminal, each terminal's bus, and the currents by terminal and conductor."""
    grid = unknowns.grid
    width = grid.width
    random = np.random.default_rng(0)
    buses = [network["shunts"]["bus"]]
    first = {"shunts": 0}
    count = len(buses[0])
    rows = conductors_of(np.arange(count), width)[:, :NEUTRAL]
    exact: Entries = [(rows[:, :, None], unknowns.of_voltages[buses[0], None, :NEUTRAL], shunt_blocks(network))]
    linear: Entries = [(rows[:0], rows[:0], rows[:0])]
    for name in (name for name in SIDES if name in grid.blocks):
        ends = terminal_buses(network, name)
        rows = conductors_of(count + np.arange(ends.size).reshape(ends.shape), width)
        columns = unknowns.of_voltages[ends]
        exact.append((rows[:, :, None, :, None], columns[:, None, :, None, :], grid.blocks[name]))
        for pair in map(list, terminal_pairs(ends.shape[1])):
            across = (_limb_weights(network, name, unknowns, pair) * [[1], [-1]]).astype(np.int64)
            linked = grid.balanced.ports[name].linked[:, pair].all(axis=1, keepdims=True)
            susceptance = random.integers(1, PRIME, across.shape[:2]) * linked
            y = np.einsum("el,elia,eljb->eijab", susceptance, across, across)
            linear.append((rows[:, pair, None, :NEUTRAL, None], columns[:, None, pair, None, :NEUTRAL], y))
        joined = grid.balanced.topology.joined.get(name)
        if joined is not None:
            potentials = unknowns.of_conductors[ends[joined], :NEUTRAL]
            is_potential = potentials != columns[joined, :, :NEUTRAL]
            join = rows[joined, :, None, :NEUTRAL], potentials[:, None], _ACROSS[:, :, None] * is_potential[:, None]
            exact.append(join)
            linear.append(join)
        first[name] = count
        count += ends.size
        buses.append(ends.ravel())
    return first, np.concatenate(buses), own.combined(exact, width * count, linear)


def _picked(forms: Forms, rows: Array, wanted: Array | bool = True) -> Forms:
    """Return the forms of these rows, but empty ones where they are not wanted."""
    weights = np.broadcast_to(wanted, rows.shape).astype(int)
    return forms.combined([(np.arange(rows.size).reshape(rows.shape), rows, weights)], rows.size)


def _by_blocks(forms: Forms, exact: Array, linear: Array) -> Forms:
    """Multiply each three forms with a 3×3 matrix of their own."""
    rows = conductors_of(np.arange(len(exact)))
    places = rows[:, :, None], rows[:, None, :]
    return forms.combined([(*places, exact)], rows.size, [(*places, linear)])


def _summed_by_bus(forms: Forms, buses: Array, bus_count: int) -> Forms:
    return forms.combined([(conductors_of(buses), conductors_of(np.arange(len(buses))), np.array(1))], 3 * bus_count)


def phasors_of(network: Network, unknowns: Unknowns) -> Phasors:
    own = _themselves(unknowns)
    width = unknowns.grid.width
    bus_count = len(unknowns.voltage_bus)
    exists = unknowns.supplied.exists[unknowns.bus_node]
    first_terminal, terminal_bus, currents = _terminal_currents(network, unknowns, own)
    by_terminal = conductors_of(np.arange(len(terminal_bus)), width)
    to_neutral = _picked(own, unknowns.of_voltages[:, :NEUTRAL], exists)
    pairs = DELTA * (exists & np.roll(exists, -1, axis=1))[:, :, None]
    between_phases = _by_blocks(to_neutral, pairs, abs(pairs))
    legs = _picked(own, unknowns.of_legs)
    incidence = unknowns.leg_incidence.swapaxes(1, 2)
    injected = _by_blocks(legs, incidence, abs(incidence) * np.where(unknowns.delta, 1, 2)[:, None, None])
    y_legs = -shunt_blocks(network)[:, [0, 1, 2], [1, 2, 0]]
    across_shunts = _picked(between_phases, conductors_of(network["shunts"]["bus"]))
    return Phasors(
        first_terminal,
        terminal_bus,
        to_neutral,
        between_phases,
        neutral=_picked(own, unknowns.of_voltages[:, -1], width == 4),
        legs=legs,
        injected=injected,
        into_bus=_summed_by_bus(injected, unknowns.injectors.bus, bus_count),
        into_terminal=_picked(currents, by_terminal[:, :NEUTRAL]),
        into_earth=_picked(currents, by_terminal[:, -1], width == 4),
        shunt_legs=_by_blocks(across_shunts, y_legs[:, :, None] * np.eye(3), np.zeros((len(y_legs), 3, 3))),
    )


def _reference_weights(network: Network, unknowns: Unknowns) -> tuple[Array, Array, Array]:
    """Return a and b by island and sequence, for a·(U − E) + b·I = 0, and whether E stands behind an impedance."""
    machines = unknowns.grid.machines
    rows = unknowns.references.machine
    ideal = np.concatenate([machines[name].ideal for name in ("sources", "generators")])[rows]
    y = np.concatenate([machines[name].y for name in ("sources", "generators")])[rows]
    behind = np.append(behind_impedance(network), np.zeros(len(network["generators"]), dtype=bool))[rows]
    z = np.where(ideal | (y == 0), 0, 1 / y)
    z[behind] = np.stack([source_impedance(network, sequence) for sequence in Sequence], axis=1)[rows[behind]]
    is_open = ~ideal & (y == 0)
    return 1.0 * ~is_open, np.where(is_open, 1, z), behind


def exact_laws(network: Network, unknowns: Unknowns, phasors: Phasors) -> Forms:
    """Return the form that must be 0 for each unknown that has one.

    A conductor has Kirchhoff's current law, or the pin of a voltage that floats. A leg of a reference has the law
    between its bus's voltages and E.
    """
    grid = unknowns.grid
    width = grid.width
    own = _themselves(unknowns)
    conductors = unknowns.of_conductors
    phases = conductors[:, :NEUTRAL]
    every = stacked([own, phasors.into_bus, phasors.into_terminal, phasors.into_earth])
    into_bus = unknowns.count + conductors_of(np.arange(len(phases)))
    into_terminal = unknowns.count + into_bus.size + conductors_of(np.arange(len(phasors.terminal_bus)))
    balance: Entries = [(phases, into_bus, np.array(-1)), (phases[phasors.terminal_bus], into_terminal, np.array(1))]
    of_neutrals: Entries = []
    if width == 4:
        into_earth = unknowns.count + into_bus.size + into_terminal.size + np.arange(len(into_terminal))
        neutral = conductors[:, NEUTRAL]
        of_neutrals.append((unknowns.of_voltages[phasors.terminal_bus, NEUTRAL], into_earth, np.array(1)))
        of_neutrals.append((neutral, neutral, neutrals(network).y_earthing[unknowns.bus_node]))

    legs = unknowns.of_legs[unknowns.references.machine]
    u = unknowns.of_voltages[unknowns.injectors.bus[unknowns.references.machine], :NEUTRAL]
    e = unknowns.of_references
    a, b, behind = _reference_weights(network, unknowns)
    by_sequence = ((u, a), (e, -a), (legs, b))
    of_references = [(legs[:, :, None], at[:, None], in_phases(weights + 0j)) for at, weights in by_sequence]
    linear_of_references = [(legs, u, np.array(1)), (legs, e, np.array(-1)), (legs, legs, behind[:, None] * 1)]
    laws = every.combined(balance + of_neutrals + of_references, unknowns.count, balance + linear_of_references)
    return Forms(_pinned(unknowns, laws.exact), laws.linear)


def _pinned(unknowns: Unknowns, laws: "sparse.csr_array") -> "sparse.csr_array":
    """Put Q·x = 0 in the place of the laws in the directions that float, as the flow does."""
    grid = unknowns.grid
    nodes, projectors = projectors_onto([Tie(grid.floating.nodes, grid.floating.spans)], grid.width)
    at = unknowns.of_voltages[grid.balanced.topology.first_bus[nodes]]
    pins = sparse_matrix([(at[:, :, None], at[:, None, :], projectors * (abs(projectors) > 1e-14))], laws.shape)
    return laws - pins @ laws + pins
