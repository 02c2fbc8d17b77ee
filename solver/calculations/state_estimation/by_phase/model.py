"""The measurement model by phase. It is prepared once for a grid, and serves every scan.

Its rows are, in this order: one for each vertex; two for each reference, which tie its phases b and c to a; and one for
each quantity that a meter reads. Every leg's power and every phase's magnitude is among those, measured or not.
"""

from dataclasses import dataclass

import numpy as np

from gridsolve.solver.calculations.state_estimation.by_phase.meters import NOTHING, Catalogue, Meters, measured_in
from gridsolve.solver.calculations.state_estimation.by_phase.phasors import Forms, Phasors, exact_laws, phasors_of
from gridsolve.solver.calculations.state_estimation.by_phase.quantities import (
    ANGLE,
    DAMPING,
    LAW,
    MAGNITUDE,
    POWER,
    SIZE,
    TIE,
    PhaseQuantities,
    evaluate,
)
from gridsolve.solver.calculations.state_estimation.by_phase.unknowns import Unknowns, unknowns_of
from gridsolve.solver.calculations.state_estimation.quantities import sparse_matrix
from gridsolve.solver.elements.common import TO_PHASES, TO_SEQUENCES
from gridsolve.solver.linalg import sparse
from gridsolve.solver.linalg.fronts import Fronts, Lists, fronts_of
from gridsolve.solver.linalg.pattern import Pattern, eliminate
from gridsolve.solver.model.network import Network, per_grid
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tables.lines import NEUTRAL

# A change of a current or a potential by 1 counts as a change of a voltage by this much.
_CURRENT_AS_VOLTAGE = 1e-3

Matrices = list["sparse.csr_array"]


@dataclass(frozen=True, eq=False)
class PhaseModel:
    """The quantities that a network's measurements read by phase, and the slot of each measurement."""

    unknowns: Unknowns
    phasors: Phasors
    vertex: Array  # by unknown: its place in the order of elimination
    quantities: PhaseQuantities
    fronts: Fronts
    linear: "sparse.csr_array"  # the rows in the lossless linear model, by unknown
    flat_start: Array  # by vertex and component
    correction_scale: Array
    slope: Array  # by row: the size of its largest derivative
    row_bus: Array  # by row: where its meter is
    live_rows: Array
    flat_angle: Array  # by row: what an angle reads at the flat start. The row's value is counted from there.
    tie_rows: Array  # by island, for b and c
    leg_rows: Array  # by injector and leg
    magnitude_rows: Array  # by bus and phase
    slot: Array  # by measurement: 2·row + component
    unit: Array  # by measurement: 1 p.u. in the tag's own unit and sign
    phase: Array  # by measurement: its place among the phases and then the pairs, or −1

    @property
    def is_live(self) -> Array:
        """By measurement, false if it is on something dead, open, absent or out of service."""
        return self.live_rows[self.slot // 2]

    def evaluate(self, x: Array, values: Array, h: Array) -> None:
        evaluate(self.quantities, x, values, h)


def _direction(phasors: Array) -> Array:
    return np.exp(1j * np.angle(phasors))


def _flat_state(unknowns: Unknowns) -> tuple[Array, Array, Array]:
    """Return by unknown its directions d₀ and d₁, its components at the flat start, and whether it is a voltage."""
    directions = np.empty((unknowns.count, 2), dtype=complex)
    start = np.zeros((unknowns.count, 2))
    is_voltage = np.zeros(unknowns.count, dtype=bool)
    v = unknowns.no_load[unknowns.bus_node]
    at_injectors = v[unknowns.injectors.bus, :NEUTRAL]
    across_legs = np.einsum("nla,na->nl", unknowns.leg_incidence, at_injectors)
    directions[unknowns.of_conductors] = _direction(v)[..., None] * [1, -1j]  # the potentials, which act as currents
    directions[unknowns.of_legs] = _direction(across_legs)[..., None] * [1, -1j]
    directions[unknowns.of_voltages] = _direction(v)[..., None] * [1j, 1]
    directions[unknowns.of_references] = TO_PHASES[:, 1, None]
    start[unknowns.of_voltages, 1] = abs(v)
    is_voltage[unknowns.of_voltages] = True
    is_voltage[unknowns.of_references] = True
    return directions, start, is_voltage


def _distinct(parts: list[Meters]) -> tuple[Meters, list[Array]]:
    """Merge the meters that read the same. Returns those that are left, and each part's places among them."""
    kind, bus, voltages, currents = (np.concatenate(columns) for columns in zip(*parts, strict=True))
    unread = (kind == POWER)[:, None] & ((voltages == NOTHING) | (currents == NOTHING))
    keys = np.c_[kind, bus, np.where(unread, NOTHING, voltages), np.where(unread, NOTHING, currents)]
    distinct, place = np.unique(keys, axis=0, return_inverse=True)
    meters = Meters(distinct[:, 0], distinct[:, 1], distinct[:, 2:5], distinct[:, 5:])
    return meters, np.split(place.ravel(), np.cumsum([len(part.kind) for part in parts[:-1]]))


def _weighted_forms(forms: Forms, numbers: Array, weights: Array) -> "sparse.csr_array":
    """Return a weighted sum of exact forms for each row of `numbers`."""
    rows = np.arange(len(numbers))[:, None]
    return sparse_matrix([(rows, numbers, weights)], (len(numbers), forms.exact.shape[0])) @ forms.exact


def _meter_terms(catalogue: Catalogue, meters: Meters, flat: Array) -> tuple[Matrices, Matrices, Array]:
    """Return the matrices of U and of I for each of the three terms, and the angles at the phasors `flat`."""
    present = (meters.voltages != NOTHING) | (meters.currents != NOTHING)
    is_mean = np.isin(meters.kind, (MAGNITUDE, SIZE))[:, None]
    weights = np.where(is_mean, 1 / np.maximum(present.sum(axis=1, keepdims=True), 1), 1.0)
    # An angle has one term: the positive sequence or a single phase, turned so that it starts at 0.
    is_angle = (meters.kind == ANGLE)[:, None]
    in_sequence = 3 * TO_SEQUENCES[1] * is_angle
    flat_angle = np.angle(_weighted_forms(catalogue.forms, meters.voltages, in_sequence) @ flat)
    voltages = []
    currents = []
    for term, only in enumerate(np.eye(3)):
        of_angle = in_sequence * np.exp(-1j * flat_angle)[:, None] if term == 0 else 0
        voltages.append(_weighted_forms(catalogue.forms, meters.voltages, np.where(is_angle, of_angle, weights * only)))
        currents.append(_weighted_forms(catalogue.forms, meters.currents, weights * only))
    return voltages, currents, flat_angle


def _leading_rows(unknowns: Unknowns, laws: Forms) -> tuple[Array, Forms]:
    """Return the kinds and forms of the rows that are no meter's: the vertices' own, and the references' ties."""
    count = unknowns.count
    e = unknowns.of_references
    kind = np.full(count + 2 * len(e), TIE)
    kind[:count] = DAMPING
    kind[unknowns.of_conductors] = LAW
    kind[unknowns.of_legs[unknowns.references.machine]] = LAW
    damped = np.flatnonzero(kind == DAMPING)
    ties = count + np.arange(2 * len(e)).reshape(-1, 2)
    shape = (len(kind), count)
    of_ties = sparse_matrix([(ties, e[:, 1:], np.array(1)), (ties, e[:, :1], np.array(-1))], shape)
    of_damping = sparse_matrix([(damped, damped, np.array(1))], shape)
    with_room = sparse.eye_array(*shape, dtype=np.int64, format="csr")
    return kind, Forms(with_room @ laws.exact + of_ties + of_damping, with_room @ laws.linear + of_ties)


def _in_kernel_form(terms: Matrices, own_count: int) -> tuple[Array, Lists, Array, Pattern]:
    """Order the unknowns for elimination, and lay out the coefficients of these matrices by entry.

    Returns each unknown's vertex, the entries by row, their coefficients by matrix, and the fronts' pattern.
    """
    row_count = terms[0].shape[0]
    given = [matrix.tocoo() for matrix in terms]
    rows = np.concatenate([each.row for each in given]).astype(np.int64)
    columns = np.concatenate([each.col for each in given]).astype(np.int64)
    # Each vertex is in its own row, and no row is empty.
    anchored = np.union1d(np.arange(own_count), np.setdiff1d(np.arange(row_count), rows))
    rows = np.append(rows, anchored)
    columns = np.append(columns, anchored % own_count)
    reach = sparse.csr_array((np.ones(len(rows), dtype=bool), (rows, columns)), shape=(row_count, own_count))
    graph = (reach[:own_count] + reach[own_count:].T @ reach[own_count:]).tocoo()
    apart = graph.row != graph.col
    vertex, pattern = eliminate(own_count, graph.row[apart].astype(np.int64), graph.col[apart].astype(np.int64))
    row_number = np.append(vertex, np.arange(own_count, row_count))
    keys, entry = np.unique(row_number[rows] * own_count + vertex[columns], return_inverse=True)
    coefficients = np.zeros((len(keys), len(terms)), dtype=complex)
    matrix_number = np.repeat(np.arange(len(terms)), [each.nnz for each in given])
    coefficients[entry[: len(matrix_number)], matrix_number] = np.concatenate([each.data for each in given])
    return vertex, Lists.of(keys // own_count, keys % own_count, row_count), coefficients, pattern


@per_grid
def phase_model_of(network: Network) -> PhaseModel:
    """Return the measurement model of a network by phase."""
    unknowns = unknowns_of(network)
    phasors = phasors_of(network, unknowns)
    catalogue = Catalogue(network, unknowns, phasors)
    measured = measured_in(network, catalogue)
    meters, places = _distinct([measured.meters, catalogue.of_legs(), catalogue.of_phase_voltages()])
    directions, start, is_voltage = _flat_state(unknowns)
    voltages, currents, flat_angle = _meter_terms(catalogue, meters, (directions * start).sum(axis=1))
    leading_kind, leading = _leading_rows(unknowns, exact_laws(network, unknowns, phasors))
    nothing = sparse.csr_array(leading.exact.shape, dtype=complex)
    above = [nothing, nothing, nothing, leading.exact, nothing, nothing]
    terms = [sparse.vstack(pair, "csr") for pair in zip(above, voltages + currents, strict=True)]
    vertex, rows, coefficients, pattern = _in_kernel_form(terms, unknowns.count)

    # From here on, the vertices' own rows are in the order of elimination too.
    unknown = vertex.argsort()
    first_meter = len(leading_kind)
    order = np.append(unknown, np.arange(unknowns.count, first_meter + len(meters.kind)))
    kind = np.append(leading_kind, meters.kind)[order]
    sizes = np.maximum.reduceat(abs(coefficients), rows.starts[:-1])
    has_term = (sizes[:, :3] + sizes[:, 3:]) > 0
    term_count = np.where(kind >= TIE, 0, (has_term * [1, 2, 3]).max(axis=1))
    is_polar = np.isin(unknown, unknowns.of_references)
    by_term = coefficients[:, :3].copy(), coefficients[:, 3:].copy()
    quantities = PhaseQuantities(rows, kind.astype(np.int8), term_count, *by_term, directions[unknown], is_polar)
    read = np.where((meters.currents != NOTHING).any(axis=1, keepdims=True), meters.currents, meters.voltages)
    linear = catalogue.forms.combined([(np.arange(len(read))[:, None], read, np.array(1))], len(read)).linear
    linear = sparse.vstack([leading.linear, linear], "csr")[order]
    linear.eliminate_zeros()
    of_measurements, of_legs, of_magnitudes = (first_meter + place for place in places)
    return PhaseModel(
        unknowns,
        phasors,
        vertex,
        quantities,
        fronts_of(pattern, rows),
        linear,
        flat_start=start[unknown],
        correction_scale=np.where(is_voltage[unknown, None], np.ones(2), _CURRENT_AS_VOLTAGE),
        slope=np.where(kind == POWER, sizes[:, 3:].max(axis=1), sizes.max(axis=1)),
        row_bus=np.append(np.zeros(first_meter, dtype=int), meters.bus),
        live_rows=np.any(has_term, axis=1),
        flat_angle=np.append(np.zeros(first_meter), flat_angle),
        tie_rows=np.arange(unknowns.count, first_meter).reshape(-1, 2),
        leg_rows=of_legs.reshape(-1, 3),
        magnitude_rows=of_magnitudes.reshape(-1, 3),
        slot=2 * of_measurements + measured.component,
        unit=measured.unit / network["measurements"]["scale"],
        phase=measured.phase,
    )
