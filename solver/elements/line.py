"""Lines: pi sections by sequence or by phase."""

import numpy as np

from solver.elements.common import PHASES, base_ohm, bus_kv, closed_ends, in_phases
from solver.elements.star import Sequence, Star, pi_section, series_or_join
from solver.model.network import Network
from solver.model.table import Array, Table, otherwise, per_table


def _total(lines: Table, key: str) -> Array:
    return otherwise(lines[key], lines[f"{key}_per_km"] * lines["length_km"])


@per_table
def given_by_phase(lines: Table) -> tuple[Array, Array, Array]:
    """The rows given by phase, and their 3×3 impedance (ohm) and admittance (µS) for one circuit."""
    rows = lines.given("x_ohm_abc").nonzero()[0]

    def matrices(key: str) -> Array:
        values = [np.array(value or [0, 0, 0], dtype=float) for value in lines[key][rows]]
        return np.array([np.diag(value) if value.ndim == 1 else value for value in values]).reshape(-1, 3, 3)

    return rows, matrices("r_ohm_abc") + 1j * matrices("x_ohm_abc"), 1j * matrices("b_us_abc")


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
    rows, z, _ = given_by_phase(lines)
    has_impedance = np.einsum("eii->ei", z) != 0
    present[rows] &= has_impedance | ~has_impedance.any(axis=1, keepdims=True)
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
    if "x_ohm_abc" in lines.columns:
        rows, z_abc, y_abc = given_by_phase(lines)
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


def line_phase_admittance(network: Network, rows: Array) -> Array:
    """y[line, end, end, phase, phase] in per unit, for lines whose phases differ, are absent or are open."""
    lines = network["lines"]
    stars = [line_star(network, sequence) for sequence in Sequence]
    z = in_phases(np.stack([star.z[:, 0] for star in stars], axis=1))
    y_end = in_phases(np.stack([star.y_end[:, 0] for star in stars], axis=1))
    by_phase, z_ohm, y_us = given_by_phase(lines)
    z_base = (base_ohm(network, "lines", "to_bus") * lines["parallel"])[by_phase, None, None]
    z[by_phase], y_end[by_phase] = z_ohm / z_base, 1e-6 * y_us * z_base / 2
    present, opened = (mask[rows] for mask in conductors(lines))
    both = present[:, :, None] & present[:, None, :]
    y_series, y_end = np.linalg.pinv(z[rows] * both) * both, y_end[rows] * both
    y = np.block([[y_series + y_end, -y_series], [-y_series, y_series + y_end]])
    closed = (stars[1].closed[rows, :, None] & np.stack([present & ~opened, present], axis=1)).reshape(-1, 6)
    size = abs(y).max(axis=(1, 2))
    for end in range(6):  # Kron's reduction takes out each conductor end that no current leaves
        loose = (~closed[:, end] & (abs(y[:, end, end]) > 1e-14 * size)).nonzero()[0]
        y[loose] -= y[loose, :, end, None] * y[loose, None, end, :] / y[loose, end, end, None, None]
    y *= closed[:, :, None] & closed[:, None, :] & (abs(y) > 1e-14 * size[:, None, None])
    turns = stars[1].turns[rows].real
    return y.reshape(-1, 2, 3, 2, 3).transpose(0, 1, 3, 2, 4) / (turns[:, :, None] * turns[:, None, :])[..., None, None]
