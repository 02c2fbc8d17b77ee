"""Per-unit branches and switches: pi sections both."""

from dataclasses import replace

import numpy as np

from gridsolve.solver.elements.common import closed_ends
from gridsolve.solver.elements.star import Sequence, Star, pi_section, series_or_join
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import otherwise
from gridsolve.solver.model.tables.taps import tap_effect


def branch_star(network: Network, sequence: Sequence) -> Star:
    branches, tap = network["branches"], tap_effect(network["branches"])
    z_positive = z = branches["r_pu"] * tap.r_factor + 1j * (branches["x_pu"] * tap.x_factor)
    y, lag = branches["g_pu"] + 1j * branches["b_pu"], np.radians(branches["shift_deg"] + tap.shift_deg)
    if sequence == Sequence.ZERO:
        z = otherwise(branches["r0_pu"], 0) * tap.r_factor + 1j * (branches["x0_pu"] * tap.x_factor)
        y = 1j * branches["b0_pu"]
    z, joined = series_or_join(z, z_positive, network.base_mva)
    turns = branches["ratio"] * tap.ratio * np.exp(1j * lag * (0, 1, -1)[sequence])
    star = pi_section(z, y, turns, closed_ends(network, "branches"), joined)
    if sequence == Sequence.ZERO or not branches.present("g_from_pu b_from_pu g_to_pu b_to_pu"):
        return star
    at_terminals = branches.stacked("g_{}_pu", branches.sides) + 1j * branches.stacked("b_{}_pu", branches.sides)
    return replace(star, y_end=star.y_end + at_terminals * abs(star.turns) ** 2)


def switch_star(network: Network, _: Sequence) -> Star:
    zeros = np.zeros(len(network["switches"]), dtype=complex)
    return pi_section(zeros, zeros, zeros + 1, closed_ends(network, "switches"), zeros == 0)
