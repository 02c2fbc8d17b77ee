"""How much each element may carry: its limits of current and of apparent power, at each terminal.

An element's own `max_i_ka`, `max_mva` or nameplate is its rating of the class `normal`. Its `ratings` add other
classes, and each terminal picks a class from the entries that hold there.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gridsolve.solver.elements.common import SQRT3, base_ka, terminal_buses
from gridsolve.solver.errors import Notice
from gridsolve.solver.model.format import SIDES
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array, Table
from gridsolve.solver.model.tables.ratings import (
    NORMAL,
    RatingEntries,
    class_numbers,
    curve_numbers,
    entries_of_class,
    rating_class,
    rating_entries,
)
from gridsolve.solver.model.values import quoted

_MOST_CLASSES_LISTED = 20


class TerminalLimits(NamedTuple):
    """The limits of one table's elements, by row and terminal, in per unit. NaN stands for no limit."""

    current_pu: Array
    power_pu: Array

    @property
    def at_nominal_voltage_pu(self) -> Array:
        """The tighter of the two limits at 1 p.u., where a current and its power are the same number."""
        return np.fmin(self.current_pu, self.power_pu)

    def lowest(self, other: "TerminalLimits") -> "TerminalLimits":
        return TerminalLimits(np.fmin(self.current_pu, other.current_pu), np.fmin(self.power_pu, other.power_pu))

    def otherwise(self, other: "TerminalLimits") -> "TerminalLimits":
        """Take the other limits at the terminals that have none here."""
        lacking = np.isnan(self.at_nominal_voltage_pu)
        current_pu = np.where(lacking, other.current_pu, self.current_pu)
        return TerminalLimits(current_pu, np.where(lacking, other.power_pu, self.power_pu))


def _in_per_unit(network: Network, name: str, limit_ka: Array, limit_mva: Array) -> TerminalLimits:
    """Convert the limits of one circuit to those of the whole element."""
    table = network[name]
    circuits = table["parallel"][:, None] if "parallel" in table.fields else 1
    terminal_base_ka = base_ka(network)[terminal_buses(network, name)]
    return TerminalLimits(circuits * limit_ka / terminal_base_ka, circuits * limit_mva / network.base_mva)


def own_limits(network: Network, name: str) -> TerminalLimits:
    """Return the limits that follow from the elements' own `max_i_ka`, `max_mva` or nameplate."""
    table, sides = network[name], SIDES[name]
    limit_ka, limit_mva = np.full((2, len(table), len(sides)), np.nan)
    if name == "branches":
        limit_mva[:] = table["max_mva"][:, None]
    elif name == "transformers":
        limit_ka = table["sn_mva"][:, None] / (SQRT3 * table.stacked("vn_{}_kv", sides))
    elif name == "transformers3w":
        limit_ka = table.stacked("sn_{}_mva", sides) / (SQRT3 * table.stacked("vn_{}_kv", sides))
    elif name == "transformers1p":
        limit_ka = table["sn_mva"][:, None] / table.stacked("vn_{}_kv", sides)
    else:
        limit_ka[:] = table["max_i_ka"][:, None]

    if "ratings" in table.columns:
        # A normal entry replaces the nameplate at both sides, but with three windings only at its own.
        entries = rating_entries(table)
        normal = entries_of_class(table, NORMAL)
        if len(sides) == 2:
            limit_ka[entries.row[normal]] = np.nan
        else:
            limit_ka[entries.row[normal], entries.terminal[normal]] = np.nan
    return _in_per_unit(network, name, limit_ka, limit_mva)


def _at_ambient(entries: RatingEntries, ambient_c: float) -> RatingEntries:
    """Give each point the value of its curve at this temperature: linear between points, and level beyond them."""
    max_i_ka, max_mva = entries.max_i_ka.copy(), entries.max_mva.copy()
    curves = curve_numbers(entries)
    order = np.lexsort((entries.ambient_c, curves))
    order = order[~np.isnan(entries.ambient_c[order])]
    for points in np.split(order, np.flatnonzero(np.diff(curves[order])) + 1):
        if len(points) > 1:
            for values in (max_i_ka, max_mva):
                values[points] = np.interp(ambient_c, entries.ambient_c[points], values[points])
    return entries._replace(max_i_ka=max_i_ka, max_mva=max_mva)


def _listed_limits(network: Network, name: str, chosen: Array, ambient_c: float | None) -> TerminalLimits:
    """Return the lowest values of the chosen entries at each terminal."""
    entries = RatingEntries(*(column[chosen] for column in rating_entries(network[name])))
    if ambient_c is not None:
        entries = _at_ambient(entries, ambient_c)
    limit_ka, limit_mva = np.full((2, len(network[name]), len(SIDES[name])), np.nan)
    np.fmin.at(limit_ka, (entries.row, entries.terminal), entries.max_i_ka)
    np.fmin.at(limit_mva, (entries.row, entries.terminal), entries.max_mva)
    return _in_per_unit(network, name, limit_ka, limit_mva)


def limits_of_class(network: Network, name: str, rating: str, ambient_c: float | None) -> TerminalLimits:
    """Return the limits of one class. A terminal that lacks the class has none."""
    in_class = entries_of_class(network[name], rating)
    listed = _listed_limits(network, name, in_class, ambient_c)
    if rating_class(rating) == NORMAL:
        return listed.otherwise(own_limits(network, name))
    return listed


def _entries_for_duration(table: Table, duration_s: float) -> Array:
    """Mark at each terminal the entries of its shortest class that lasts this long."""
    entries = rating_entries(table)
    lasting_s = np.where(entries.duration_s >= duration_s, entries.duration_s, np.nan)
    shortest_s = np.full((len(table), len(table.sides)), np.nan)
    np.fmin.at(shortest_s, (entries.row, entries.terminal), lasting_s)
    return lasting_s == shortest_s[entries.row, entries.terminal]


def limits_for_duration(network: Network, name: str, duration_s: float, ambient_c: float | None) -> TerminalLimits:
    """Return at each terminal the limits of its shortest class that lasts this long, if it has one."""
    return _listed_limits(network, name, _entries_for_duration(network[name], duration_s), ambient_c)


def _lacking_entries(table: Table, limits: TerminalLimits) -> Array:
    """Mark the entries at the terminals that have none of these limits."""
    entries = rating_entries(table)
    return np.isnan(limits.at_nominal_voltage_pu)[entries.row, entries.terminal]


def base_case_limits(network: Network, name: str, rating: str, ambient_c: float | None) -> TerminalLimits:
    """Return the limits of the class `rating`. A terminal that lacks the class takes its lowest values."""
    if "ratings" not in network[name].columns:
        return own_limits(network, name)
    limits = limits_of_class(network, name, rating, ambient_c)
    others = _listed_limits(network, name, _lacking_entries(network[name], limits), None)
    return limits.otherwise(others.lowest(own_limits(network, name)))


def _tables_with_ratings(network: Network) -> list[Table]:
    return [network[name] for name in SIDES if "ratings" in network[name].columns]


def _unknown_rating(network: Network, asked_for: str) -> Notice:
    """Return the warning that no element has what an option asks for. It lists the classes that exist."""
    durations_s = {NORMAL: np.nan}
    for table in _tables_with_ratings(network):
        entries = rating_entries(table)
        names = np.array(list(class_numbers(table)), dtype=object)[entries.class_number].tolist()
        durations_s.update(zip(names, entries.duration_s.tolist(), strict=True))
    classes = [
        quoted(name) if np.isnan(duration_s) else f"{quoted(name)} ({duration_s:g} s)"
        for name, duration_s in list(durations_s.items())[:_MOST_CLASSES_LISTED]
    ]
    detail = f"No element has a rating {asked_for}. The network's classes are {', '.join(classes)}."
    return Notice("", "rating_unknown", detail)


def _ambient_warnings(table: Table, chosen: Array, ambient_c: float | None) -> Iterator[Notice]:
    """Warn of the elements whose chosen entries are all for cooler weather."""
    if ambient_c is None:
        return
    entries = rating_entries(table)
    curves = curve_numbers(entries)
    warmest_c = np.full(len(curves), np.nan)
    np.fmax.at(warmest_c, curves, entries.ambient_c)
    rows = np.isin(np.arange(len(table)), entries.row[chosen & (ambient_c > warmest_c[curves])])
    words = "ambient_c is above its warmest rating, which is used and may be too high."
    yield from table.warnings(rows, "ratings", "ambient_above_ratings", words)


def class_warnings(network: Network, rating: str, ambient_c: float | None) -> Iterator[Notice]:
    """Warn if no element has this class, or if it does not reach to this temperature."""
    chosen = [(table, entries_of_class(table, rating)) for table in _tables_with_ratings(network)]
    if rating_class(rating) != NORMAL and not any(entries.any() for _, entries in chosen):
        yield _unknown_rating(network, f"of the class {quoted(rating)}")
    for table, entries in chosen:
        yield from _ambient_warnings(table, entries, ambient_c)


def duration_warnings(network: Network, duration_s: float, ambient_c: float | None) -> Iterator[Notice]:
    """Warn if no element has a class that lasts this long, or if it does not reach to this temperature."""
    chosen = [(table, _entries_for_duration(table, duration_s)) for table in _tables_with_ratings(network)]
    if not any(entries.any() for _, entries in chosen):
        yield _unknown_rating(network, f"with a duration_s of at least {duration_s:g}")
    for table, entries in chosen:
        yield from _ambient_warnings(table, entries, ambient_c)


def rating_warnings(network: Network, rating: str, ambient_c: float | None) -> Iterator[Notice]:
    """Warn where the options `rating` and `ambient_c` ask for what the network does not have."""
    yield from class_warnings(network, rating, ambient_c)
    for table in _tables_with_ratings(network):
        lacking = _lacking_entries(table, limits_of_class(network, table.name, rating, None))
        rows = np.isin(np.arange(len(table)), rating_entries(table).row[lacking])
        words = f"it has no rating of the class {quoted(rating)}, so its lowest rating is used."
        yield from table.warnings(rows, "ratings", "rating_class_missing", words)
