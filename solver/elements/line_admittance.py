"""A line as a pi section of coupled conductors, for the calculations by phase.

`width` is the number of conductors at a bus: 3, or 4 in a network with neutrals.
"""

from typing import NamedTuple

import numpy as np

from gridsolve.solver.elements.common import base_ohm, closed_ends, in_phases
from gridsolve.solver.elements.line_conductors import (
    catalogue_impedance_ohm,
    conductors,
    given_by_conductor,
    is_by_conductor,
)
from gridsolve.solver.elements.star import Star
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array


class PiMatrices(NamedTuple):
    """Pi sections in per unit, by line, conductor and conductor."""

    z_series: Array
    y_end: Array  # at each of the two ends


def widened(blocks: Array, width: int) -> Array:
    """Return blocks of this width: 3×3 ones get zeros in the neutral's row and column."""
    if blocks.shape[-1] == width:
        return blocks
    wide = np.zeros((*blocks.shape[:-2], width, width), dtype=blocks.dtype)
    wide[..., :3, :3] = blocks
    return wide


def pi_matrices(network: Network, stars: list[Star], rows: Array, width: int) -> PiMatrices:
    """Build these lines' matrices. `stars` are the three sequence circuits, which serve where nothing else is given."""
    lines = network["lines"]
    z_series = widened(in_phases(np.stack([star.z[rows, 0] for star in stars], axis=1)), width)
    y_end = widened(in_phases(np.stack([star.y_end[rows, 0] for star in stars], axis=1)), width)
    z_base = (base_ohm(network, "lines", "to_bus") * lines["parallel"])[rows, None, None]
    by_conductor = is_by_conductor(lines)[rows]
    if by_conductor.any():
        given = given_by_conductor(network)
        at = np.searchsorted(given.rows, rows[by_conductor])
        z_series[by_conductor] = given.z_ohm[at, :width, :width] / z_base[by_conductor]
        y_end[by_conductor] = 0.5e-6 * given.y_us[at, :width, :width] * z_base[by_conductor]
    by_catalogue = lines.given("r_neutral_ohm_per_km")[rows]
    if by_catalogue.any():
        z_ohm = catalogue_impedance_ohm(network, rows[by_catalogue])
        z_series[by_catalogue] = z_ohm[:, :width, :width] / z_base[by_catalogue]
    present = conductors(lines).present[rows, :width]
    both = present[:, :, None] & present[:, None, :]
    return PiMatrices(z_series * both, y_end * both)


def _series_admittance(z: Array, present: Array) -> Array:
    """Invert each matrix over the conductors that are present."""
    width = z.shape[1]
    size = abs(z).max(axis=(1, 2))
    padded = z + np.eye(width) * ~present[:, None, :] * size[:, None, None]
    regular = abs(np.linalg.det(padded)) > 1e-12 * size**width
    y = np.empty_like(z)
    y[regular] = np.linalg.inv(padded[regular])
    y[~regular] = np.linalg.pinv(z[~regular])
    return y * (present[:, :, None] & present[:, None, :])


def closed_conductors(network: Network, width: int) -> Array:
    """Mark, by line, end and conductor, those that are connected to the bus there."""
    present, opened = conductors(network["lines"])
    strung_to_bus = np.stack([present & ~opened, present], axis=1)
    return closed_ends(network, "lines")[:, :, None] & strung_to_bus[:, :, :width]


def line_admittance(network: Network, pi: PiMatrices, turns: Array, rows: Array) -> Array:
    """Return y[line, end, end, conductor, conductor] of these lines in per unit, for voltages to earth."""
    width = pi.z_series.shape[1]
    present = conductors(network["lines"]).present[rows, :width]
    y_series = _series_admittance(pi.z_series, present)
    y = np.block([[y_series + pi.y_end, -y_series], [-y_series, y_series + pi.y_end]])
    closed = closed_conductors(network, width)[rows].reshape(-1, 2 * width)
    has_open_end = (closed != np.tile(present, 2)).any(axis=1)
    if has_open_end.any():
        y[has_open_end] = _without_open_ends(y[has_open_end], closed[has_open_end])
    by_ends = y.reshape(-1, 2, width, 2, width).swapaxes(2, 3)
    return by_ends / (turns[:, :, None] * turns[:, None, :])[..., None, None]


def _without_open_ends(y: Array, closed: Array) -> Array:
    """Take out, by Kron's reduction, each conductor end that no current leaves."""
    size = abs(y).max(axis=(1, 2))
    for end in range(y.shape[1]):
        loose = (~closed[:, end] & (abs(y[:, end, end]) > 1e-14 * size)).nonzero()[0]
        y[loose] -= y[loose, :, end, None] * y[loose, None, end, :] / y[loose, end, end, None, None]
    return y * (closed[:, :, None] & closed[:, None, :] & (abs(y) > 1e-14 * size[:, None, None]))
