"""A line's conductors a, b, c and n: which of them it has, and the matrices of the lines that are given by conductor.

The matrices are 4×4 in that order, and their impedances include the return through the earth.
"""

from typing import NamedTuple

import numpy as np

from gridsolve.solver.elements.geometry import conductor_matrices_per_km
from gridsolve.solver.model.network import Network, per_layout
from gridsolve.solver.model.table import Array, Table, otherwise, per_table
from gridsolve.solver.model.tables.lines import CONDUCTORS, NEUTRAL, given_matrices, strung_conductors

# What the earth's return adds to every entry of a catalogue line's matrix, in Ω/km for each Hz.
_EARTH_RETURN_OHM_PER_KM_HZ = 0.001 + 0.014j


class Conductors(NamedTuple):
    """The state of each conductor, by line and then a, b, c, n."""

    present: Array
    opened: Array  # present, but open at the from end


class ConductorMatrices(NamedTuple):
    """The 4×4 matrices of one circuit of some lines."""

    rows: Array
    z_ohm: Array
    y_us: Array


def _named_conductors(lines: Table, key: str) -> Array:
    """Return, by line and conductor, whether the list in this field names it."""
    named = np.zeros((len(lines), len(CONDUCTORS)), dtype=bool)
    for row in lines.given(key).nonzero()[0]:
        named[row] = [conductor in lines[key][row] for conductor in CONDUCTORS]
    return named


@per_table
def conductors(lines: Table) -> Conductors:
    """Find the conductors that each line has. Its field `phases` can take phases away, but never the neutral."""
    wanted = _named_conductors(lines, "phases")
    wanted[~lines.given("phases")] = True
    wanted[:, NEUTRAL] = True
    present = strung_conductors(lines) & wanted
    return Conductors(present, _named_conductors(lines, "open_phases") & present)


def has_neutral(lines: Table) -> Array:
    return conductors(lines).present[:, NEUTRAL]


@per_table
def is_bond(lines: Table) -> Array:
    """Mark the lines that have a neutral and nothing else."""
    return has_neutral(lines) & ~conductors(lines).present[:, :NEUTRAL].any(axis=1)


@per_table
def is_broken(lines: Table) -> Array:
    """Mark the lines that lack a phase, have one open, or change phase. A bond is not among them."""
    present, opened = conductors(lines)
    conducting = present & ~opened
    return (~conducting[:, :NEUTRAL].all(axis=1) | changes_phase(lines)) & ~is_bond(lines)


@per_table
def arrivals(lines: Table) -> Array:
    """Return, by line and conductor, the conductor of the to bus that it arrives at."""
    arrives_at = np.tile(np.arange(len(CONDUCTORS)), (len(lines), 1))
    for row in lines.given("to_phases").nonzero()[0].tolist():
        arrives_at[row, :NEUTRAL] = [CONDUCTORS.index(phase) for phase in lines["to_phases"][row]]
    return arrives_at


@per_table
def changes_phase(lines: Table) -> Array:
    return (arrivals(lines) != np.arange(len(CONDUCTORS))).any(axis=1)


@per_table
def is_by_conductor(lines: Table) -> Array:
    """Mark the lines that are given by matrices or by geometry."""
    return lines.given("x_ohm_abc", "x_ohm_abcn", "geometry")


@per_layout
def given_by_conductor(network: Network) -> ConductorMatrices:
    """Collect the matrices of the lines that are given by matrices or by geometry."""
    lines = network["lines"]
    given = given_matrices(lines)
    z_ohm = given["r_ohm"] + 1j * given["x_ohm"]
    y_us = 1j * given["b_us"]
    per_km: dict[str, Array] = {}  # many lines share one geometry
    for row in lines.given("geometry").nonzero()[0].tolist():
        geometry = lines["geometry"][row]
        key = repr(geometry)
        if key not in per_km:
            per_km[key] = np.array(conductor_matrices_per_km(geometry, network.frequency_hz))
        z_ohm[row], y_us[row] = per_km[key] * lines["length_km"][row]
    rows = is_by_conductor(lines).nonzero()[0]
    return ConductorMatrices(rows, z_ohm[rows], y_us[rows])


def catalogue_neutral_ohm(lines: Table) -> Array:
    """Return Z_n of the lines that give their neutral by catalogue figures, and NaN for the others."""
    x_ohm_per_km = otherwise(lines["x_neutral_ohm_per_km"], lines["x_ohm_per_km"])
    return (lines["r_neutral_ohm_per_km"] + 1j * x_ohm_per_km) * lines["length_km"]


def catalogue_impedance_ohm(network: Network, rows: Array) -> Array:
    """Build diag(Z₁, Z₁, Z₁, Z_n), with the earth's return added to every entry, for these catalogue lines."""
    lines = network["lines"]
    length_km = lines["length_km"][rows]
    z_phase = (lines["r_ohm_per_km"] + 1j * lines["x_ohm_per_km"])[rows] * length_km
    own = np.stack([z_phase, z_phase, z_phase, catalogue_neutral_ohm(lines)[rows]], axis=1)
    z_earth = _EARTH_RETURN_OHM_PER_KM_HZ * network.frequency_hz * length_km
    return own[:, :, None] * np.eye(4) + z_earth[:, None, None]


def with_return_in_neutral(z: Array) -> Array:
    """Reduce 4×4 impedances to the 3×3 ones that hold if no current takes the earth: Z_ij − Z_in − Z_nj + Z_nn."""
    phases = slice(NEUTRAL)
    neutral = slice(NEUTRAL, None)
    return z[:, phases, phases] - z[:, phases, neutral] - z[:, neutral, phases] + z[:, neutral, neutral]
