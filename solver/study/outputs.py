"""The table `series`: chosen result fields at every time step, or after every outage."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from gridsolve.solver.errors import Notice
from gridsolve.solver.model.fields import Field, record
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.result import ResultTable, plain
from gridsolve.solver.model.table import Array, ids_at
from gridsolve.solver.model.values import quoted, suggestion
from gridsolve.solver.study.base import Options, chosen_rows, unknown_ids
from gridsolve.solver.study.batch import Part
from gridsolve.solver.study.profiles.format import SELECTION
from gridsolve.solver.study.shapes import NUMBER, TEXT, element_rows
from gridsolve.solver.study.shapes import values as list_shape

OUTPUT = record("Output", "A result field to keep for every time step or outage.", **SELECTION)
SERIES = element_rows(
    "Series",
    "One field of one element at every time step or outage; null where that failed.",
    "",
    table=TEXT,
    field=TEXT,
    values=list_shape(Field("either", forms=(NUMBER, list_shape(NUMBER)))),
)


class Output(NamedTuple):
    table: str
    field: str
    rows: Array

    @property
    def shape(self) -> tuple[int, ...]:
        """Of one step's values."""
        return (len(self.rows), 3) if self.field.endswith("_abc") else (len(self.rows),)


def outputs_of(network: Network, options: Options) -> list[Output]:
    given = options["outputs"] or ()
    return [Output(each["table"], each["field"], chosen_rows(network[each["table"]], each["ids"])) for each in given]


def _is_numeric(column: Any) -> bool:
    return isinstance(column, np.ndarray) and column.dtype.kind in "fi"


def output_errors(network: Network, given: list[Options], tables: Callable[[str], ResultTable]) -> Iterator[Notice]:
    """`tables` are those of some flow of the kind that is repeated."""
    for index, output in enumerate(given):
        table, key, pointer = network[output["table"]], output["field"], f"/options/outputs/{index}"
        yield from unknown_ids(table, output["ids"] or (), f"{pointer}/ids/{{}}")
        known = [name for name, column in tables(table.name).items() if _is_numeric(column)]
        if not len(table):
            yield Notice(f"{pointer}/table", "unknown_reference", f"The network has no {table.name}.")
        elif key not in known:
            detail = f"{quoted(key)} is not a number in this flow's table of {table.name}{suggestion(key, known)}"
            yield Notice(f"{pointer}/field", "unknown_field", detail)


class Series:
    """One part's values."""

    def __init__(self, outputs: list[Output], step_count: int) -> None:
        self._values = [(output, np.full((step_count, *output.shape), np.nan)) for output in outputs]

    def add(self, at: Array, values_of: Callable[[str, str, Array], Array]) -> None:
        """`values_of` gives a table's field for some rows, at these steps."""
        for output, values in self._values:
            values[at] = values_of(*output)

    def part(self) -> Part:
        return {str(index): values for index, (_, values) in enumerate(self._values)}


def series_table(network: Network, outputs: list[Output], parts: list[Part], converged: Array) -> ResultTable:
    """`converged` marks the time steps or outages that have values."""
    table: ResultTable = {
        "table": [output.table for output in outputs for _ in output.rows],
        "field": [output.field for output in outputs for _ in output.rows],
        "id": [each for output in outputs for each in ids_at(network[output.table], output.rows)],
    }
    by_row = [np.concatenate([part[str(index)] for part in parts]).swapaxes(0, 1) for index in range(len(outputs))]
    if by_row and all(values.ndim == 2 for values in by_row):
        return table | {"values": np.concatenate(by_row)}
    series = (zip(each, converged.tolist(), strict=True) for values in by_row for each in plain(values))
    return table | {"values": [[value if solved else None for value, solved in each] for each in series]}
