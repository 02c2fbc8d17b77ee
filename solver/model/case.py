"""A case: the one way to say "this network, a little changed".

An outage, a time step, a position of the taps, a remedy and a trial plant are all cases, and they compose: an outage
at a time step with a remedy on top is `step.then(outage).then(remedy)`. A flow takes a case through
`RepeatableStudy.for_case`, and decides by itself how much of its prepared grid it can use again.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from gridsolve.solver.model.format import TABLES
from gridsolve.solver.model.network import Network, RowsByTable, with_columns, with_outages
from gridsolve.solver.model.table import Array


class Change(NamedTuple):
    """New values for one field in some rows of a table. They have the form of `Table.as_given`."""

    table: str
    field: str
    rows: Array | slice
    values: Any


@dataclass(frozen=True)
class Case:
    """Some changed values, applied in order, and some rows that are out of service whatever those changes say."""

    changes: tuple[Change, ...] = ()
    outages: RowsByTable = field(default_factory=dict)

    @classmethod
    def of_values(cls, table: str, key: str, rows: Array | slice, values: Any) -> "Case":
        """The values are not checked against the rules of the format."""
        return cls((Change(table, key, rows, values),))

    @classmethod
    def of_columns(cls, columns: Mapping[str, Mapping[str, Array]]) -> "Case":
        """Whole columns, by table and field. They are not checked against the rules of the format."""
        changes = []
        for name, by_field in columns.items():
            changes += [Change(name, key, slice(None), column) for key, column in by_field.items()]
        return cls(tuple(changes))

    @classmethod
    def of_updates(cls, network: Network, updates: Mapping[str, Any]) -> "Case":
        """A request's `updates`. Raises `InvalidInput`, with pointers into `/updates`, if they do not fit."""
        updated = network.updated(updates)
        changes = []
        for name in (name for name in TABLES if updates.get(name)):
            before, after = network[name], updated[name]
            for key in after.columns:
                # A field that is given counts even if it keeps its value, as a case beneath may have changed it.
                is_changed = _differing_rows(before.as_given(key), after.as_given(key))
                if key != "id":
                    is_changed[[after.row_of[str(row["id"])] for row in updates[name] if key in row]] = True
                if len(rows := np.flatnonzero(is_changed)):
                    changes.append(Change(name, key, rows, after.as_given(key)[rows]))
        return cls(tuple(changes))

    def then(self, other: "Case") -> "Case":
        """This case with another one on top of it."""
        outages = dict(self.outages)
        for name, rows in other.outages.items():
            outages[name] = sorted({*outages.get(name, ()), *rows})
        return Case(self.changes + other.changes, outages)

    def applied_to(self, network: Network) -> Network:
        """The changed network. It shares with `network` whatever has been prepared and is still true."""
        columns: dict[str, dict[str, Array]] = {}
        for name, key, rows, values in self.changes:
            by_field = columns.setdefault(name, {})
            if key not in by_field:
                given = network[name].as_given(key)
                by_field[key] = given.astype(float) if given.dtype == bool else given.copy()
            by_field[key][rows] = values
        changed: dict[str, dict[str, Array]] = {}
        for name, by_field in columns.items():
            for key, column in by_field.items():
                if _differing_rows(network[name].as_given(key), column).any():
                    changed.setdefault(name, {})[key] = column
        if changed:
            network = with_columns(network, changed)
        return with_outages(network, self.outages) if self.outages else network


def _differing_rows(before: Array, after: Array) -> Array:
    differs = before != after
    if before.dtype.kind == "f":
        differs &= ~(np.isnan(before) & np.isnan(after))
    return differs.any(axis=1) if differs.ndim > 1 else differs
