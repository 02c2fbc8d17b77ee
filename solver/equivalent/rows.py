"""The tables of an equivalent network, as columns. Every row knows which of the network's rows it comes from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from typing import NamedTuple, Self

import numpy as np

from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array


class Difference(NamedTuple):
    """One way in which the equivalent differs from the network, and the rows of one table that it concerns."""

    table: str
    rows: Array
    reason: str
    code: str


@dataclass(frozen=True)
class Rows:
    """Columns of one length. A mask or a list of positions picks rows."""

    table: Array  # the name of the network's table
    row: Array  # the row there
    part: Array  # which part of that element it is, such as "hv"; empty for the whole

    def __len__(self) -> int:
        return len(self.row)

    def __getitem__(self, chosen: Array) -> Self:
        return type(self)(**{field.name: getattr(self, field.name)[chosen] for field in fields(self)})

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(**{each.name: np.concatenate([getattr(part, each.name) for part in parts]) for each in fields(cls)})

    def by_table(self) -> Iterator[tuple[str, Array]]:
        """Yield the name of each table that rows come from, and the positions of those rows."""
        for name in dict.fromkeys(self.table.tolist()):
            yield name, (self.table == name).nonzero()[0]

    def field(self, network: Network, key: str, missing: object = np.nan) -> Array:
        """Return a field of the network's rows that these come from. A table that lacks the field gives `missing`."""
        values = np.full(len(self), missing)
        for name, positions in self.by_table():
            if key in network[name].fields:
                values[positions] = network[name][key][self.row[positions]]
        return values

    def ids(self, network: Network) -> list[str]:
        """Return the ids of the network's rows that these come from."""
        ids_in = {name: network[name].ids for name in network.sizes}
        return [ids_in[name][row] for name, row in zip(self.table.tolist(), self.row.tolist(), strict=True)]

    def differences(self, chosen: Array, reason: str, code: str) -> Iterator[Difference]:
        """Yield a difference for the elements that the chosen rows come from."""
        origins = Rows(self.table[chosen], self.row[chosen], self.part[chosen])
        for name, positions in origins.by_table():
            yield Difference(name, np.unique(origins.row[positions]), reason, code)


def origin(name: str, rows: Array, part: str = "") -> tuple[Array, Array, Array]:
    """Return the first three columns of `Rows` for some rows of one table."""
    return np.full(len(rows), name, dtype=object), rows, np.full(len(rows), part, dtype=object)


@dataclass(frozen=True)
class Buses(Rows):
    """The network's buses that stand for themselves, and then those that are added."""

    like: Array  # the network's bus whose nominal voltage, area and zone it has
    energized: Array
    vm_pu: Array  # stored, or else a start for the iteration
    va_deg: Array


@dataclass(frozen=True)
class Branches(Rows):
    """Elements between two buses. Arrays with a second axis run over the two ends; all is in per unit.

    bus ── turns : 1 ──┬── z/2 ──┬── z/2 ──┬── 1 : turns ── bus
                     y_end    y_middle   y_end
    """

    buses: Array
    terminals: Array  # the element's terminal at each end; −1 at a star point
    closed: Array
    in_service: Array
    z: Array
    y_middle: Array
    y_end: Array
    turns: Array
    charging: Array  # the part of both `y_end` together that is a line's susceptance

    def as_pi(self) -> tuple[Array, Array, Array]:
        """Return one complex ratio at the first end, the impedance behind it, and the admittance at each bus."""
        stretch = 1 + self.z * self.y_middle / 4
        y_inner = self.y_end + (self.y_middle / 2 / stretch)[:, None]
        z = self.z * stretch * abs(self.turns[:, 1]) ** 2
        return self.turns[:, 0] / self.turns[:, 1], z, y_inner / abs(self.turns) ** 2

    def turned_round(self, chosen: Array) -> "Branches":
        """Return the branches with the two ends of the chosen ones swapped."""
        columns = {each.name: getattr(self, each.name) for each in fields(self)}
        for key, column in columns.items():
            if column.ndim == 2:
                columns[key] = np.where(chosen[:, None], column[:, ::-1], column)
        return Branches(**columns)


@dataclass(frozen=True)
class Joins(Rows):
    """Switches, and lines or branches without impedance."""

    buses: Array
    closed: Array


@dataclass(frozen=True)
class Machines(Rows):
    """Sources, generators, and the ends of DC links that hold a voltage. Powers are produced."""

    bus: Array
    in_service: Array
    is_slack: Array
    regulated_bus: Array  # whose voltage it holds; −1 if it has a fixed Q instead
    vm_pu: Array  # the set point, or else its bus's voltage
    power_mva: Array
    q_min_mvar: Array  # NaN is no limit
    q_max_mvar: Array


@dataclass(frozen=True)
class Loads(Rows):
    """Loads, motors, and the ends of DC links that hold no voltage. Powers are consumed."""

    bus: Array
    in_service: Array
    power_mva: Array  # by load, the parts that go with |V|⁰, |V|¹ and |V|²


@dataclass(frozen=True)
class Shunts(Rows):
    """The network's shunts, and admittances to earth that are parts of other elements."""

    bus: Array
    in_service: Array
    power_mva: Array  # consumed at 1 p.u.
