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


def pair_impedances(units: Table) -> Array:
    """Return the impedances hv–mv, hv–lv and mv–lv in per unit of the rating. With two windings hv–lv is the one."""

    def impedance(pair: str) -> Array:
        return from_size_and_real(units[f"uk_{pair}percent"] / 100, units[f"pk_{pair}kw"] / (1000 * units["sn_mva"]))

    of_three = np.stack([impedance(f"{pair}_") for pair in WINDING_PAIRS], axis=1)
    return np.where(units.given("mv_bus")[:, None], of_three, impedance("")[:, None] * [0.5, 1, 0.5])


def _arms_on_rating(units: Table) -> Array:
    """Return the three arms of the star. With three windings a tap changes only its own arm's impedance."""
    z = pair_impedances(units) @ PAIRS_TO_ARMS
    tap = tap_effect(units)
    has_three = units.given("mv_bus")[:, None]
    r_factor = np.where(has_three, on_tap_side(units, tap.r_factor, 1), tap.r_factor[:, None])
    x_factor = np.where(has_three, on_tap_side(units, tap.x_factor, 1), tap.x_factor[:, None])
    return z.real * r_factor + 1j * (z.imag * x_factor)


def single_phase_star(network: Network, sequence: Sequence) -> Star:
    """Build the circuit between the windings' own voltages and currents, on their buses' phase-to-neutral bases.

    A unit has no sequence circuit. What stands for the zero sequence only tells which windings end on the neutral.
    """
    units = network[UNITS]
    rating_pu = 3 * units["sn_mva"] / network.base_mva
    g = units["p0_kw"] / (1000 * units["sn_mva"])
    y_core = from_size_and_real(otherwise(units["i0_percent"], 0) / 100, g).conj() * rating_pu
    turns = otherwise(tapped_kv(units) * SQRT3 / network["buses"]["vn_kv"][terminal_buses(network, UNITS)], 1)
    z = _arms_on_rating(units) / rating_pu[:, None]
    y_star = np.zeros(len(units), dtype=complex)
    joined = np.zeros(len(units), dtype=bool)
    y_end = on_tap_side(units, y_core, 0, "magnetizing")
    star = Star(z, y_star, y_end, turns + 0j, closed_ends(network, UNITS), joined)
    if sequence != Sequence.ZERO:
        return star
    to_neutral = abs(winding_ends(units).sum(axis=2))
    return replace(star.without_shunts(), arm=np.full(z.shape, Arm.OPEN), y_earthing=to_neutral + 0j)


def single_phase_admittance(units: Table, by_winding: Array) -> Array:
    """Return y[unit, winding, winding, phase, phase] from the units' `Ports.y`."""
    ends = winding_ends(units)
    return by_winding[..., None, None] * (ends[:, :, None, :, None] * ends[:, None, :, None, :])
