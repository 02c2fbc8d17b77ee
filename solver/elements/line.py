"""A line as a pi section in each sequence."""

import numpy as np

from gridsolve.solver.elements.common import base_ohm, bus_kv, closed_ends
from gridsolve.solver.elements.line_conductors import (
    catalogue_neutral_ohm,
    conductors,
    given_by_conductor,
    is_bond,
    is_by_conductor,
    with_return_in_neutral,
)
from gridsolve.solver.elements.star import Sequence, Star, pi_section, series_or_join
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array, Table, otherwise
from gridsolve.solver.model.tables.lines import NEUTRAL

# On 100 MVA: the reactance of a line without impedance that cannot join its buses. It is 1.6 mΩ at 400 kV.
_COUPLING_PU = 1e-6
# A line that gives any of these has a zero-sequence impedance.
ZERO_SEQUENCE_KEYS = ("x0_ohm", "x0_ohm_per_km", "r_neutral_ohm_per_km", "x_ohm_abc", "x_ohm_abcn", "geometry")


def _total(lines: Table, key: str) -> Array:
    return otherwise(lines[key], lines[f"{key}_per_km"] * lines["length_km"])


def _transposed(matrix: Array, present: Array, sequence: Sequence) -> Array:
    """Return the sequence value that a 3×3 matrix would have if its phases took turns in each position."""
    count = np.maximum(present.sum(axis=1), 1)
    matrix = matrix * (present[:, :, None] & present[:, None, :])
    own = np.einsum("eii->e", matrix) / count
    mutual = (matrix.sum(axis=(1, 2)) - own * count) / np.maximum(count * (count - 1), 1)
    return own + 2 * mutual if sequence == Sequence.ZERO else own - mutual


def line_ohms(network: Network, sequence: Sequence) -> tuple[Array, Array]:
    """Return the series ohms and shunt siemens of all parallel circuits together. The ohms are NaN if not given.

    A line with a neutral returns all its zero-sequence current in that conductor.
    """
    lines = network["lines"]
    zero = "0" if sequence == Sequence.ZERO else ""
    z_ohm = _total(lines, f"r{zero}_ohm") + 1j * _total(lines, f"x{zero}_ohm")
    if sequence == Sequence.ZERO and lines.present("r_neutral_ohm_per_km"):
        z_positive = _total(lines, "r_ohm") + 1j * _total(lines, "x_ohm")
        z_ohm = otherwise(z_positive + 3 * catalogue_neutral_ohm(lines), z_ohm)
    from_capacitance = 2e-3 * np.pi * network.frequency_hz * lines[f"c{zero}_nf_per_km"] * lines["length_km"]
    b_us = otherwise(_total(lines, f"b{zero}_us"), from_capacitance, 0)
    y_us = otherwise(_total(lines, f"g{zero}_us"), 0) + 1j * b_us
    if is_by_conductor(lines).any():
        given = given_by_conductor(network)
        present = conductors(lines).present[given.rows]
        z_present = given.z_ohm * (present[:, :, None] & present[:, None, :])
        z_ohm[given.rows] = _transposed(with_return_in_neutral(z_present), present[:, :NEUTRAL], sequence)
        y_us[given.rows] = _transposed(given.y_us[:, :NEUTRAL, :NEUTRAL], present[:, :NEUTRAL], sequence)
    return z_ohm / lines["parallel"], 1e-6 * y_us * lines["parallel"]


def line_star(network: Network, sequence: Sequence) -> Star:
    """Build the lines' circuits in one sequence. A bond has no phases, so here it is open at both ends."""
    lines = network["lines"]
    z_base = base_ohm(network, "lines", "to_bus")
    z_ohm, y_siemens = line_ohms(network, sequence)
    z_positive = line_ohms(network, Sequence.POSITIVE)[0] if sequence == Sequence.ZERO else z_ohm
    z, joined = series_or_join(z_ohm / z_base, z_positive / z_base, network.base_mva)
    turns = bus_kv(network, "lines", "to_bus") / bus_kv(network, "lines", "from_bus")
    # Buses of unequal nominal voltage have unequal per-unit voltages, so they cannot be one node.
    across_levels = joined & (abs(turns - 1) > 1e-12)
    z[across_levels] = 1j * _COUPLING_PU * network.base_mva / 100
    joined &= ~across_levels
    closed = closed_ends(network, "lines")
    if "open_phases" in lines.columns:
        present, opened = conductors(lines)
        closed[:, 0] &= (present & ~opened)[:, :NEUTRAL].any(axis=1)
    bonds = is_bond(lines)
    closed[bonds] = False
    z[bonds] = 1j  # any impedance serves, as no current reaches it
    return pi_section(z, y_siemens * z_base, turns, closed, joined)
