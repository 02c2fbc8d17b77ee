"""A result column whose cells are small tables."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gridsolve.solver.model.table import Array

_CELLS_AT_ONCE = 256


@dataclass(frozen=True, eq=False)
class RowGroups(Sequence[Any]):
    """Each cell of this column is a list of rows, or None. They can be millions, so they stay arrays until read."""

    table: dict[str, Array]  # the rows of all cells, one cell after another
    starts: Array  # of each cell there, and the end of the last
    present: Array  # by cell: whether it is a list

    def __len__(self) -> int:
        return len(self.present)

    def _cells(self, first: int, last: int) -> list[Any]:
        starts = self.starts[first : last + 1]
        columns = (column[starts[0] : starts[-1]].tolist() for column in self.table.values())
        rows = [dict(zip(self.table, row, strict=True)) for row in zip(*columns, strict=True)]
        bounds = (starts - starts[0]).tolist()
        cells = zip(bounds, bounds[1:], self.present[first:last].tolist(), strict=False)
        return [rows[start:end] if present else None for start, end, present in cells]

    def __iter__(self) -> Iterator[Any]:
        for first in range(0, len(self), _CELLS_AT_ONCE):
            yield from self._cells(first, first + _CELLS_AT_ONCE)

    def __getitem__(self, index: Any) -> Any:
        at = np.arange(len(self))[index].tolist()
        return [self[each] for each in at] if isinstance(at, list) else self._cells(at, at + 1)[0]
