"""What every calculation has in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from copy import copy
from dataclasses import fields
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from gridsolve.solver.errors import Notice, in_network
from gridsolve.solver.model.fields import Field
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.result import Result, ResultTable, State
from gridsolve.solver.model.table import Array, Table
from gridsolve.solver.model.values import quoted

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

Options = Mapping[str, Any]
Settings = TypeVar("Settings", bound="DataclassInstance")

# Roughly how many values a row of a result table holds.
VALUES_PER_ROW = 12


class Calculation(ABC):
    """A calculation is one job on one network, checked and ready to run.

    The constructor gets options that fit their declaration, and raises `InvalidInput` for all else that is wrong.
    """

    units = 1
    parts = 1
    gives_solved_network = False  # if true, a result that has converged has a `state`

    def __init__(self, network: Network, options: Options) -> None:
        self.network, self.options = network, options
        self.warnings: list[Notice] = []  # pointing into the network

    @abstractmethod
    def run(self) -> Result: ...

    @property
    def result_values(self) -> int:
        return VALUES_PER_ROW * sum(size for name, size in self.network.sizes.items() if self.wants(name))

    def option_warnings(self) -> Iterator[Notice]:
        return iter(())

    def ignored_options(self, declaration: Field, *keys: str) -> Iterator[Notice]:
        """Warn of those of these options that are set, since they mean nothing to the chosen method."""
        for key in (key for key in keys if self.options[key] != declaration.fields[key].default):
            yield Notice(f"/options/{key}", "option_ignored", f"{key} has no effect on {self.options['method']}.")

    def wants(self, table: str) -> bool:
        return self.options["tables"] is None or table in self.options["tables"]

    def result(
        self,
        summary: Mapping[str, Any],
        tables: Mapping[str, ResultTable],
        warnings: Iterable[Notice] = (),
        network: dict[str, Any] | None = None,
        state: State | None = None,
    ) -> Result:
        found = [*self.option_warnings(), *in_network([*self.network.warnings, *self.warnings, *warnings])]
        # Copies, as some columns belong to the network or its cache and the caller may change a result.
        wanted = {
            name: {key: copy(column) for key, column in table.items()}
            for name, table in tables.items()
            if self.wants(name)
        }
        return Result(summary, wanted, found, network, state)


def settings_of(kind: type[Settings], options: Options) -> Settings:
    """Fill a dataclass from the options that have the names of its fields."""
    return kind(**{field.name: options[field.name] for field in fields(kind) if field.name in options})


def unknown_ids(table: Table, ids: Iterable[str], pointer: str) -> Iterator[Notice]:
    """Yield an error for each id that the table lacks.

    `pointer` leads to the list in the options, and a `{}` in it takes the position.
    """
    unknown = [(index, element_id) for index, element_id in enumerate(ids) if element_id not in table.row_of]
    alike = {known.strip().casefold(): known for known in table.ids} if unknown else {}
    for index, element_id in unknown:
        near = alike.get(element_id.strip().casefold())
        detail = f"{quoted(element_id)} is not among the {table.name}" + (
            f"; did you mean {quoted(near)}?" if near else "."
        )
        yield Notice(pointer.format(index), "unknown_reference", detail)


def chosen_rows(table: Table, ids: Iterable[str] | None) -> Array:
    """Return the rows with these ids, or all rows if there are none."""
    return np.arange(len(table)) if ids is None else np.array([table.row_of[each] for each in ids], dtype=np.int64)
