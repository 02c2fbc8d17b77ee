"""The circuits of per-unit branches and of switches. Both are pi sections."""

from dataclasses import replace

import numpy as np

from gridsolve.solver.elements.common import closed_ends
from gridsolve.solver.elements.star import Sequence, Star, pi_section, series_or_join
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import otherwise
from gridsolve.solver.model.tables.taps import tap_effect

# A phase shifter turns the negative sequence the other way, and leaves the zero sequence alone.
_SHIFT_DIRECTION = {Sequence.ZERO: 0, Sequence.POSITIVE: 1, Sequence.NEGATIVE: -1}


def branch_star(network: Network, sequence: Sequence) -> Star:
    """Build the branches' circuits in one sequence, at their present tap positions."""
    branches = network["branches"]
    tap = tap_effect(branches)
    z_positive = branches["r_pu"] * tap.r_factor + 1j * (branches["x_pu"] * tap.x_factor)
    if sequence == Sequence.ZERO:
        z = otherwise(branches["r0_pu"], 0) * tap.r_factor + 1j * (branches["x0_pu"] * tap.x_factor)
        y = 1j * branches["b0_pu"]
    else:
        z = z_positive
        y = branches["g_pu"] + 1j * branches["b_pu"]
    lag_rad = np.radians(branches["shift_deg"] + tap.shift_deg) * _SHIFT_DIRECTION[sequence]
    z, joined = series_or_join(z, z_positive, network.base_mva)
    turns = branches["ratio"] * tap.ratio * np.exp(1j * lag_rad)
    star = pi_section(z, y, turns, closed_ends(network, "branches"), joined)
    if sequence == Sequence.ZERO or not branches.present("g_from_pu b_from_pu g_to_pu b_to_pu"):
        return star
    at_terminals = branches.stacked("g_{}_pu", branches.sides) + 1j * branches.stacked("b_{}_pu", branches.sides)
    return replace(star, y_end=star.y_end + at_terminals * abs(star.turns) ** 2)


def switch_star(network: Network, _: Sequence) -> Star:
    """Build the switches' circuits. A closed switch has no impedance, so it joins its buses."""
    zeros = np.zeros(len(network["switches"]), dtype=complex)
    joined = np.ones(len(zeros), dtype=bool)
    return pi_section(zeros, zeros, np.ones_like(zeros), closed_ends(network, "switches"), joined)
