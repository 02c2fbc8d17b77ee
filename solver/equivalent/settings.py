"""The ratings, tap changers and controls of an equivalent network's branches."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridsolve.solver.elements.ratings import TerminalLimits, base_case_limits, limits_of_class, own_limits
from gridsolve.solver.equivalent.rows import Branches, Joins, Rows
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array, Table
from gridsolve.solver.model.tables.common import named_rows
from gridsolve.solver.model.tables.controls import CONTROLLED_TABLES
from gridsolve.solver.model.tables.ratings import NORMAL, class_numbers
from gridsolve.solver.model.tables.taps import TapEffect, tap_effect, tap_range

_EVEN = 1e-6


class Rating(NamedTuple):
    """One class of ratings, by branch."""

    mva: Array  # at nominal voltage, of the tighter end; NaN if it has none
    is_current: Array


def rating_classes(network: Network) -> list[str]:
    """Return the classes other than `normal` that any element has, in the order in which they are first met."""
    tables = (network[name] for name in network.sizes if "ratings" in network[name].columns)
    names = dict.fromkeys(name for table in tables for name in class_numbers(table))
    return [name for name in names if name != NORMAL]


def rating_of(network: Network, branches: Branches | Joins, rating_class: str = NORMAL) -> Rating:
    """Return one class of the branches' ratings. Where that depends on the ambient temperature, the lowest counts."""
    rating = Rating(np.full(len(branches), np.nan), np.zeros(len(branches), dtype=bool))
    terminals = branches.terminals if isinstance(branches, Branches) else np.tile([0, 1], (len(branches), 1))
    for name, at in branches.by_table():
        if network[name].sides:
            ends = branches.row[at, None], terminals[at]
            current_pu, power_pu = (
                np.fmin.reduce(np.where(terminals[at] >= 0, limit_pu[ends], np.nan), axis=1)
                for limit_pu in _limits(network, name, rating_class)
            )
            rating.mva[at] = np.fmin(current_pu, power_pu) * network.base_mva
            rating.is_current[at] = ~np.isnan(current_pu) & ~(power_pu <= current_pu)
    return rating


def _limits(network: Network, name: str, rating_class: str) -> TerminalLimits:
    """A transformer's nameplate is given as its rated power, which is what a reader of the file expects to find."""
    table = network[name]
    if rating_class != NORMAL:
        return limits_of_class(network, name, rating_class, None)
    limits = base_case_limits(network, name, NORMAL, None)
    if "hv" not in table.sides:
        return limits
    if name == "transformers":
        rated_mva = (table["sn_mva"] * table["parallel"])[:, None]
    else:
        rated_mva = table.stacked("sn_{}_mva", table.sides)
    by_nameplate = limits.current_pu == own_limits(network, name).current_pu
    power_pu = np.where(by_nameplate, rated_mva / network.base_mva, limits.power_pu)
    return TerminalLimits(np.where(by_nameplate, np.nan, limits.current_pu), power_pu)


def controls_of(network: Network, elements: Rows) -> Array:
    """Return for each of these the row of the control that moves its element, or −1. One in service comes first."""
    controls = network["controls"]
    found = np.full(len(elements), -1)
    if not len(controls):
        return found
    moved = named_rows(controls, {name: network[name] for name in CONTROLLED_TABLES})
    by_service = np.argsort(controls["in_service"], kind="stable")
    for name, at in elements.by_table():
        mine = by_service[controls["table"][by_service] == name]
        control_of = np.full(len(network[name]), -1)
        control_of[moved[mine]] = mine
        found[at] = control_of[elements.row[at]]
    return found


@dataclass(frozen=True)
class TapChangers:
    """The tap changer of each branch, as one of equal steps that move either its ratio or its angle."""

    end: Array  # the end of the branch whose turns it moves; −1 if it has none
    position: Array
    lowest: Array  # NaN if the range is not known
    highest: Array
    ratio_step: Array  # as a share of the present turns
    step_deg: Array
    is_simplified: Array  # the network's own steps are unequal, move both, or change the impedance


def tap_changers(network: Network, branches: Branches) -> TapChangers:
    count = len(branches)
    taps = TapChangers(
        end=np.full(count, -1),
        position=np.zeros(count),
        lowest=np.zeros(count),
        highest=np.zeros(count),
        ratio_step=np.zeros(count),
        step_deg=np.zeros(count),
        is_simplified=np.zeros(count, dtype=bool),
    )
    holds_power = np.append(network["controls"].given("p_min_mw", "p_max_mw"), False)[controls_of(network, branches)]
    for name, at in branches.by_table():
        table, rows = network[name], branches.row[at]
        if not table.present("tap_step_percent tap_step_kv tap_step_deg tap_table"):
            continue
        ratio_step, step_deg, is_uneven = (column[rows] for column in _mean_steps(table))
        tapped = np.zeros(len(rows), dtype=int)
        if "tap_side" in table.fields:
            tapped = (table["tap_side"][rows, None] == np.array(table.sides)).argmax(axis=1)
        is_tapped = (branches.terminals[at] == tapped[:, None]) & ((ratio_step != 0) | (step_deg != 0))[:, None]
        moves_angle = (step_deg != 0) & ((ratio_step == 0) | holds_power[at])

        taps.end[at] = np.where(is_tapped.any(axis=1), is_tapped.argmax(axis=1), -1)
        taps.position[at] = table["tap_pos"][rows]
        taps.lowest[at], taps.highest[at] = (edge[rows] for edge in tap_range(table))
        taps.ratio_step[at] = np.where(moves_angle, 0, ratio_step)
        taps.step_deg[at] = np.where(moves_angle, step_deg, 0)
        taps.is_simplified[at] = is_tapped.any(axis=1) & (is_uneven | ((ratio_step != 0) & (step_deg != 0)))
    return taps


def _mean_steps(table: Table) -> tuple[Array, Array, Array]:
    """Return by row the mean step of the ratio and of the angle, and whether a table of taps does anything else."""
    low, high = tap_range(table)
    has_range = high > low
    low = np.where(has_range, low, table["tap_pos"])
    high = np.where(has_range, high, low + 1)
    first, last = (tap_effect(table.with_columns({"tap_pos": edge})) for edge in (low, high))
    mean_step = (np.array(last) - np.array(first)) / (high - low)

    is_uneven = np.zeros(len(table), dtype=bool)
    for row in table.given("tap_table").nonzero()[0].tolist():
        listed = np.array([[each[key] for key in ("tap_pos", *TapEffect._fields)] for each in table["tap_table"][row]])
        even = np.array([column[row] for column in first]) + np.outer(listed[:, 0] - low[row], mean_step[:, row])
        is_uneven[row] = (abs(listed[:, 1:] - even) > _EVEN).any() or (abs(mean_step[2:, row]) > 0).any()
        is_uneven[row] |= any(
            each.get("pair_r_factors") or each.get("pair_x_factors") for each in table["tap_table"][row]
        )
    if "tap_at_star_point" in table.fields:
        is_uneven |= table["tap_at_star_point"]
    if "impedance_side" in table.fields:
        is_uneven |= table.given("x_ohm") & (table["impedance_side"] == table["tap_side"])
    return mean_step[0] / tap_effect(table).ratio, mean_step[1], is_uneven
