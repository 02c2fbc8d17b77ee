"""Status points: a switch's state or a tap's position from the field, set on the network before the estimate."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridsolve.solver.errors import Notice
from gridsolve.solver.model.network import Network, errors_after, per_grid, with_columns, with_grid_of
from gridsolve.solver.model.recent import Recent
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tables.measurements import measurement_groups
from gridsolve.solver.model.tags import counted_tags, is_flag
from gridsolve.solver.model.values import within_bounds

# A breaker that recloses, or a tap that moves back, finds its grid still prepared.
_GRIDS_KEPT = 2


class _Points(NamedTuple):
    """The status points of one field of one table."""

    table: str
    field: str
    rows: Array  # in `measurements`
    elements: Array  # in `table`


@dataclass(frozen=True)
class Statuses:
    """A network with its status points applied. The arrays are by status point."""

    network: Network
    rows: Array  # in `measurements`
    used: Array
    states: Array  # of the elements in `network`, in the tags' own units
    warnings: list[Notice]


def with_statuses(stored: Network) -> Statuses:
    """Set each status point's value on its element. A point that is lost or impossible leaves the element as stored."""
    groups = _status_points(stored)
    if not groups:
        return Statuses(stored, np.zeros(0, dtype=np.int64), np.zeros(0, dtype=bool), np.zeros(0), [])
    table = stored["measurements"]
    values = np.where(table["in_service"], table["value"] * table["scale"], np.nan)
    rows = np.concatenate([points.rows for points in groups])
    impossible = _impossible_values(stored, groups, values)
    values[impossible] = np.nan
    network = stored
    if changes := _changed_columns(stored, groups, values):
        key = np.where(values[rows] == _states(stored, groups), np.nan, values[rows]).tobytes()
        prepared, refused = _recent_grids(stored).get(key, lambda: _checked_grid(stored, groups, values))
        if refused.any():
            impossible |= refused
            changes = _changed_columns(stored, groups, np.where(refused, np.nan, values))
        network = with_grid_of(with_columns(stored, changes), prepared)
    warnings = []
    if impossible.any():
        tags = counted_tags([table.ids[row] for row in impossible.nonzero()[0].tolist()])
        detail = f"The element cannot take the status, or another tag contradicts it, so it stays as stored: {tags}."
        warnings.append(Notice("/measurements", "impossible_status", detail))
    used = ~np.isnan(values[rows]) & ~impossible[rows]
    return Statuses(network, rows, used, _states(network, groups) / table["scale"][rows], warnings)


@per_grid
def _status_points(network: Network) -> list[_Points]:
    groups = (group for group in measurement_groups(network["measurements"]) if group.is_status)
    return [_Points(each.table, each.field, each.rows, each.elements_in(network[each.table])) for each in groups]


@per_grid
def _recent_grids(_: Network) -> Recent[tuple[Network, Array]]:
    return Recent(_GRIDS_KEPT)


def _states(network: Network, groups: list[_Points]) -> Array:
    return np.concatenate([network[each.table][each.field][each.elements] for each in groups], dtype=float)


def _impossible_values(network: Network, groups: list[_Points], values: Array) -> Array:
    """Mark the measurements whose value the field cannot hold, and those that disagree about one element."""
    impossible = np.zeros(len(values), dtype=bool)
    for points in groups:
        table = network[points.table]
        field = table.fields[points.field]
        own = values[points.rows]
        fits = np.isin(own, (0, 1)) if field.kind == "boolean" else within_bounds(field, own)
        lowest, highest = np.full((2, len(table)), np.nan)
        np.fmin.at(lowest, points.elements[fits], own[fits])
        np.fmax.at(highest, points.elements[fits], own[fits])
        impossible[points.rows] = ~np.isnan(own) & (~fits | (lowest < highest)[points.elements])
    return impossible


def _changed_columns(network: Network, groups: list[_Points], values: Array) -> dict[str, dict[str, Array]]:
    changes: dict[str, dict[str, Array]] = {}
    for points in groups:
        table = network[points.table]
        own = values[points.rows]
        differs = ~np.isnan(own) & (own != table[points.field][points.elements])
        if differs.any():
            column = table.as_given(points.field).copy()
            column[points.elements[differs]] = own[differs]
            changes.setdefault(points.table, {})[points.field] = column
    return changes


def _checked_grid(stored: Network, groups: list[_Points], values: Array) -> tuple[Network, Array]:
    """Return the network with the values set, but for those that break a rule, such as a tap beyond its range.

    The second result marks those measurements.
    """
    refused = np.zeros(len(values), dtype=bool)
    changes = _changed_columns(stored, groups, values)
    network = with_columns(stored, changes)
    # An error names only its element. A position is the likelier cause, so the flags are blamed only if it remains.
    for suspects in ([points for points in groups if not is_flag(points.field)], groups):
        broken = {tuple(error.pointer.split("/")[1:3]) for error in errors_after(network, changes)}
        if not broken:
            break
        for points in suspects:
            own = values[points.rows]
            differs = ~np.isnan(own) & (own != stored[points.table][points.field][points.elements])
            is_broken = [(points.table, str(element)) in broken for element in points.elements.tolist()]
            refused[points.rows] |= differs & is_broken
        changes = _changed_columns(stored, groups, np.where(refused, np.nan, values))
        network = with_columns(stored, changes)
    return network, refused
