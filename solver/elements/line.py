"""Lines: pi sections by sequence, by phase or by geometry."""

import numpy as np

from gridsolve.solver.elements.common import PHASES, base_ohm, bus_kv, closed_ends, in_phases
from gridsolve.solver.elements.geometry import phase_matrices_per_km
from gridsolve.solver.elements.star import Sequence, Star, pi_section, series_or_join
from gridsolve.solver.model.network import Network, per_grid
from gridsolve.solver.model.table import Array, Table, otherwise, per_table
from gridsolve.solver.model.tables.lines import phase_matrices


def _total(lines: Table, key: str) -> Array:
    return otherwise(lines[key], lines[f"{key}_per_km"] * lines["length_km"])


@per_table
def is_by_phase(lines: Table) -> Array:
    return lines.given("x_ohm_abc", "geometry")


@per_grid
def given_by_phase(network: Network) -> tuple[Array, Array, Array]:
    """The rows given by phase or by geometry, and their 3×3 impedance (ohm) and admittance (µS) for one circuit."""
    lines, per_km = network["lines"], {}
    given = phase_matrices(lines)
    z_ohm, y_us = given["r_ohm_abc"] + 1j * given["x_ohm_abc"], 1j * given["b_us_abc"]
    for row in lines.given("geometry").nonzero()[0].tolist():
        if (key := repr(geometry := lines["geometry"][row])) not in per_km:
            per_km[key] = np.array(phase_matrices_per_km(geometry, network.frequency_hz))
        z_ohm[row], y_us[row] = per_km[key] * lines["length_km"][row]
    rows = is_by_phase(lines).nonzero()[0]
    return rows, z_ohm[rows], y_us[rows]


def _phase_mask(lines: Table, key: str, default: bool) -> Array:
    mask = np.full((len(lines), 3), default)
    for row in lines.given(key).nonzero()[0]:
        mask[row] = [phase in lines[key][row] for phase in PHASES]
    return mask


@per_table
def conductors(lines: Table) -> tuple[Array, Array]:
    """By line and phase: whether the conductor exists, and whether it is open at the from end.

    In a line given by phase, a phase without self-impedance beside others that have one is absent.
    """
    present = _phase_mask(lines, "phases", True)
    if "x_ohm_abc" in lines.columns:
        given = phase_matrices(lines)
        has_impedance = np.einsum("eii->ei", given["r_ohm_abc"] + 1j * given["x_ohm_abc"]) != 0
        present &= has_impedance | ~has_impedance.any(axis=1, keepdims=True)
    for row in lines.given("geometry").nonzero()[0].tolist():
        strung = {wire["phase"] for wire in lines["geometry"][row]["wires"]}
        present[row] &= [phase in strung for phase in PHASES]
    return present, _phase_mask(lines, "open_phases", False) & present


@per_table
def is_broken(lines: Table) -> Array:
    """The lines that lack a phase or have one open."""
    present, opened = conductors(lines)
    return (present & ~opened).sum(axis=1) < 3


def _transposed(matrix: Array, present: Array, sequence: Sequence) -> Array:
    """The sequence value of a line whose phases took turns in each position."""
    count = np.maximum(present.sum(axis=1), 1)
    matrix = matrix * (present[:, :, None] & present[:, None, :])
    own = np.einsum("eii->e", matrix) / count
    mutual = (matrix.sum(axis=(1, 2)) - own * count) / np.maximum(count * (count - 1), 1)
    return own + 2 * mutual if sequence == Sequence.ZERO else own - mutual


def line_ohms(network: Network, sequence: Sequence) -> tuple[Array, Array]:
    """Series ohms and shunt siemens of all parallel circuits together. The ohms are NaN if not given."""
    lines, zero = network["lines"], "0" if sequence == Sequence.ZERO else ""
    z_ohm = _total(lines, f"r{zero}_ohm") + 1j * _total(lines, f"x{zero}_ohm")
    from_capacitance = 2e-3 * np.pi * network.frequency_hz * lines[f"c{zero}_nf_per_km"] * lines["length_km"]
    y_us = otherwise(_total(lines, f"g{zero}_us"), 0) + 1j * otherwise(
        _total(lines, f"b{zero}_us"), from_capacitance, 0
    )
    if lines.present("x_ohm_abc geometry"):
        rows, z_abc, y_abc = given_by_phase(network)
        present = conductors(lines)[0][rows]
        z_ohm[rows], y_us[rows] = _transposed(z_abc, present, sequence), _transposed(y_abc, present, sequence)
    return z_ohm / lines["parallel"], 1e-6 * y_us * lines["parallel"]


def line_star(network: Network, sequence: Sequence) -> Star:
    z_base = base_ohm(network, "lines", "to_bus")
    z_ohm, y_siemens = line_ohms(network, sequence)
    z_positive = line_ohms(network, Sequence.POSITIVE)[0] if sequence == Sequence.ZERO else z_ohm
    z, joined = series_or_join(z_ohm / z_base, z_positive / z_base, network.base_mva)
    turns = bus_kv(network, "lines", "to_bus") / bus_kv(network, "lines", "from_bus")
    closed = closed_ends(network, "lines")
    if "open_phases" in network["lines"].columns:
        present, opened = conductors(network["lines"])
        closed[:, 0] &= (present & ~opened).any(axis=1)
    return pi_section(z, y_siemens * z_base, turns, closed, joined)


def line_phase_matrices(network: Network, stars: list[Star], rows: Array) -> tuple[Array, Array]:
    """In per unit, from the lines' three sequences: the 3×3 series impedance, and the admittance at each end."""
    lines = network["lines"]
    z = in_phases(np.stack([star.z[rows, 0] for star in stars], axis=1))
    y_end = in_phases(np.stack([star.y_end[rows, 0] for star in stars], axis=1))
    if (chosen := is_by_phase(lines)[rows]).any():
        by_phase, z_ohm, y_us = given_by_phase(network)
        at, base = np.searchsorted(by_phase, rows[chosen]), base_ohm(network, "lines", "to_bus") * lines["parallel"]
        z_base = base[rows[chosen], None, None]
        z[chosen], y_end[chosen] = z_ohm[at] / z_base, 0.5e-6 * y_us[at] * z_base
    present = conductors(lines)[0][rows]
    both = present[:, :, None] & present[:, None, :]
    return z * both, y_end * both


def _series_admittance(z: Array, present: Array) -> Array:
    absent = np.eye(3) * ~present[:, None, :]
    padded = z + absent * abs(z).max(axis=(1, 2), keepdims=True)
    regular = abs(np.linalg.det(padded)) > 1e-12 * abs(z).max(axis=(1, 2)) ** 3
    y = np.empty_like(z)
    y[regular], y[~regular] = np.linalg.inv(padded[regular]), np.linalg.pinv(z[~regular])
    return y * (present[:, :, None] & present[:, None, :])


def closed_conductors(network: Network, star: Star) -> Array:
    """By line, end and phase: whether a conductor is connected to the bus there."""
    present, opened = conductors(network["lines"])
    return star.closed[:, :, None] & np.stack([present & ~opened, present], axis=1)


def line_phase_admittance(network: Network, stars: list[Star], rows: Array) -> Array:
    """y[line, end, end, phase, phase] in per unit, for lines whose phases differ, are absent or are open."""
    z, y_end = line_phase_matrices(network, stars, rows)
    present = conductors(network["lines"])[0][rows]
    y_series = _series_admittance(z, present)
    y = np.block([[y_series + y_end, -y_series], [-y_series, y_series + y_end]])
    closed = closed_conductors(network, stars[1])[rows].reshape(-1, 6)
    if (cut := (closed != np.tile(present, 2)).any(axis=1)).any():
        y[cut] = _without_open_ends(y[cut], closed[cut])
    turns = stars[1].turns[rows].real
    return y.reshape(-1, 2, 3, 2, 3).transpose(0, 1, 3, 2, 4) / (turns[:, :, None] * turns[:, None, :])[..., None, None]


def _without_open_ends(y: Array, closed: Array) -> Array:
    """Kron's reduction takes out each conductor end that no current leaves."""
    size = abs(y).max(axis=(1, 2))
    for end in range(6):
        loose = (~closed[:, end] & (abs(y[:, end, end]) > 1e-14 * size)).nonzero()[0]
        y[loose] -= y[loose, :, end, None] * y[loose, None, end, :] / y[loose, end, end, None, None]
    return y * (closed[:, :, None] & closed[:, None, :] & (abs(y) > 1e-14 * size[:, None, None]))
