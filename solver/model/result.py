"""What a calculation returns."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import repeat
from typing import TYPE_CHECKING, Any, Literal, Protocol

import numpy as np

from gridsolve.solver.errors import CalculationFailed, Notice
from gridsolve.solver.model.repeated import Repeated
from gridsolve.solver.model.row_groups import RowGroups
from gridsolve.solver.model.timestamps import as_datetimes

if TYPE_CHECKING:
    import pandas

    from gridsolve.solver.model.network import Network

# Field name to an array or a list. In an array, NaN stands for "does not apply".
ResultTable = dict[str, Any]

NO_STATE = "Only a single balanced or DC flow, optimal flow or estimate that has converged gives a solved network."

_PLAIN_ALREADY = (str, int, list)


def plain(value: Any) -> Any:
    """Return a number, array or list as JSON holds it: None instead of NaN and infinity, and no negative zero."""
    if isinstance(value, float):
        return float(value) + 0.0 if math.isfinite(value) else None
    if value is None or isinstance(value, _PLAIN_ALREADY):
        return value
    if isinstance(value, np.ndarray):
        if value.ndim == 0:
            return plain(value.item())
        if value.dtype.kind != "f":
            return value.tolist()
        finite = np.isfinite(value)
        return (value + 0.0 if finite.all() else np.where(finite, value + 0.0, np.array(None))).tolist()
    if isinstance(value, RowGroups | Repeated):
        return list(value)
    return value.item() if isinstance(value, np.generic) else value


def as_columns(table: ResultTable) -> dict[str, list[Any]]:
    return {key: plain(column) for key, column in table.items()}


def as_rows(table: ResultTable) -> list[dict[str, Any]]:
    columns = as_columns(table)
    return list(map(dict, map(zip, repeat(tuple(columns)), zip(*columns.values(), strict=True))))


def concatenated(tables: list[ResultTable]) -> ResultTable:
    """Return the rows of tables with the same columns, one table after another."""
    return {key: [value for table in tables for value in plain(table[key])] for key in tables[0]}


def _phases_of(key: str) -> tuple[str, str, str]:
    return ("ab", "bc", "ca") if key.startswith("vll_") else ("a", "b", "c")


def _pandas() -> Any:
    try:
        import pandas
    except ImportError as error:
        raise ImportError("A frame needs pandas, which is not installed.") from error
    return pandas


def _flat_columns(table: ResultTable) -> Iterator[tuple[str, Any]]:
    """Yield the columns of a table, with a field by phase as three columns."""
    for key, column in table.items():
        if not key.endswith("_abc"):
            yield key, column if getattr(column, "ndim", 0) == 1 else list(column)
            continue
        for index, phase in enumerate(_phases_of(key)):
            yield key.removesuffix("abc") + phase, [None if each is None else each[index] for each in column]


class State(Protocol):
    """What a result keeps of its solution, here or on a service."""

    def solved_network(self) -> "Network": ...


@dataclass(frozen=True)
class Result:
    """A result holds a summary, tables and warnings. `tables[name][field]` is a column, as an array or a list."""

    summary: Mapping[str, Any]
    tables: Mapping[str, ResultTable]
    warnings: list[Notice] = field(default_factory=list)
    network: dict[str, Any] | None = None  # the converted network of `per_unit`
    state: State | None = field(default=None, repr=False, compare=False)

    def solved_network(self) -> "Network":
        """Return the network with this solution written into it, so that a plain flow on it finds the same state.

        Raises `CalculationFailed` with the code `no_state` if this result has none.
        """
        if self.state is None:
            raise CalculationFailed("no_state", NO_STATE)
        return self.state.solved_network()

    def frame(self, table: str) -> "pandas.DataFrame":
        """Return a table for pandas, indexed by `id` where it has one. A field by phase becomes three columns."""
        if table not in self.tables:
            raise KeyError(f"The result has no table {table!r}; it has {', '.join(self.tables) or 'none'}.")
        frame = _pandas().DataFrame(dict(_flat_columns(self.tables[table])))
        return frame.set_index("id") if "id" in frame else frame

    def series(self, table: str, field: str) -> "pandas.DataFrame":
        """Return one of a time series' `outputs` for pandas, with a row for each time step and a column for each id.

        The index holds dates where the labels of the steps are dates. A field by phase has columns such as `ID.a`.
        """
        series = self.tables.get("series") or {"table": [], "field": []}
        outputs = list(zip(series["table"], series["field"], strict=True))
        if (table, field) not in outputs:
            known = ", ".join(dict.fromkeys(map(".".join, outputs))) or "none"
            raise KeyError(f"The result has no series {table}.{field}; it has {known}.")
        columns = {}
        for output, element_id, values in zip(outputs, series["id"], series["values"], strict=True):
            if output != (table, field):
                continue
            if not field.endswith("_abc"):
                columns[element_id] = np.array(values, dtype=float)
                continue
            by_phase = np.array([[None] * 3 if each is None else each for each in values], dtype=float)
            columns |= {f"{element_id}.{phase}": by_phase[:, index] for index, phase in enumerate(_phases_of(field))}
        frame = _pandas().DataFrame(columns)
        if "steps" in self.tables:
            labels = list(self.tables["steps"]["id"])
            frame.index = as_datetimes(labels) or labels
        return frame.rename_axis("step")

    def to_document(self, layout: Literal["rows", "columns"] = "rows") -> dict[str, Any]:
        """Return the result as plain data that is strict JSON as it stands."""
        shape = as_rows if layout == "rows" else as_columns
        return {
            "summary": {key: plain(value) for key, value in self.summary.items()},
            "warnings": [warning.to_document() for warning in self.warnings],
            **{name: shape(table) for name, table in self.tables.items()},
            **({} if self.network is None else {"network": self.network}),
        }
