"""Single-phase transformers: a star of windings, each between two conductors of its bus."""

from dataclasses import replace

import numpy as np

from gridsolve.solver.elements.common import SQRT3, closed_ends, from_size_and_real, terminal_buses
from gridsolve.solver.elements.star import Arm, Sequence, Star
from gridsolve.solver.elements.transformer import PAIRS_TO_ARMS
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array, Table, otherwise
from gridsolve.solver.model.tables.taps import tap_effect
from gridsolve.solver.model.tables.transformers1p import winding_ends
from gridsolve.solver.model.tables.transformers3w import WINDING_PAIRS
from gridsolve.solver.model.tables.windings import on_tap_side, tapped_kv

UNITS = "transformers1p"


def _arms_on_rating(units: Table) -> Array:
    def impedance(pair: str) -> Array:
        return from_size_and_real(units[f"uk_{pair}percent"] / 100, units[f"pk_{pair}kw"] / (1000 * units["sn_mva"]))

    of_three = np.stack([impedance(f"{pair}_") for pair in WINDING_PAIRS], axis=1) @ PAIRS_TO_ARMS
    has_three, tap = units.given("mv_bus")[:, None], tap_effect(units)
    z = np.where(has_three, of_three, impedance("")[:, None] * [0.5, 0, 0.5])
    r_factor, x_factor = (np.where(has_three, on_tap_side(units, each, 1), each[:, None]) for each in tap[2:])
    return z.real * r_factor + 1j * (z.imag * x_factor)


def single_phase_star(network: Network, sequence: Sequence) -> Star:
    """Relates the windings' own voltages and currents, on their buses' phase-to-earth bases.

    A unit has no sequence circuit. What stands for the zero sequence only tells which windings lead to earth.
    """
    units = network[UNITS]
    rating_pu = 3 * units["sn_mva"] / network.base_mva
    g = units["p0_kw"] / (1000 * units["sn_mva"])
    y_core = from_size_and_real(otherwise(units["i0_percent"], 0) / 100, g).conj() * rating_pu
    turns = otherwise(tapped_kv(units) * SQRT3 / network["buses"]["vn_kv"][terminal_buses(network, UNITS)], 1)
    z, none = _arms_on_rating(units) / rating_pu[:, None], np.zeros(len(units), dtype=complex)
    y_end = on_tap_side(units, y_core, 0, "magnetizing")
    star = Star(z, none, y_end, turns + 0j, closed_ends(network, UNITS), none != 0)
    if sequence != Sequence.ZERO:
        return star
    to_earth = abs(winding_ends(units).sum(axis=2))
    return replace(star.without_shunts(), arm=np.full(z.shape, Arm.OPEN), y_earthing=to_earth + 0j)


def single_phase_admittance(units: Table, by_winding: Array, rows: Array | slice = slice(None)) -> Array:
    """y[unit, winding, winding, phase, phase] from the `Ports.y` of these rows."""
    ends = winding_ends(units)[rows]
    return by_winding[..., None, None] * (ends[:, :, None, :, None] * ends[:, None, :, None, :])
