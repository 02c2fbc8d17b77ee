"""What a calculation has found, as a few arrays that turn its network into the solved one."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from gridsolve.solver.errors import Notice
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array, Table
from gridsolve.solver.model.types import rivals

_STORED_VERSION = 1
_ROW_TYPE = np.dtype("<i4")
_VALUE_TYPE = np.dtype("<f8")

Row = dict[str, Any]


class Change(NamedTuple):
    """New values of one field in some rows. NaN removes the field, and a flag is 0 or 1."""

    table: str
    field: str
    rows: Array
    values: Array


def changed(table: str, field: str, mask: Array, values: Array | float) -> Iterator[Change]:
    """Yield the change that gives the marked rows these values, unless no row is marked."""
    if len(rows := mask.nonzero()[0]):
        yield Change(table, field, rows, values[rows] if isinstance(values, np.ndarray) else np.full(len(rows), values))


def removed(table: Table, field: str, mask: Array) -> Iterator[Change]:
    """Yield the change that takes a field from those of the marked rows that have it."""
    if field in table.columns:
        yield from changed(table.name, field, mask & table.given(field), np.nan)


@dataclass(frozen=True)
class SolvedState:
    """It is cheap to make and to store. The solved network is built only when someone asks for it."""

    network: Network  # as it was before solving
    changes: list[Change]
    added_loads: list[Row] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)  # they go with the solved network

    @property
    def has_voltages(self) -> bool:
        """Whether it is the state of an AC calculation."""
        return any((change.table, change.field) == ("buses", "vm_pu") for change in self.changes)

    def solved_network(self) -> Network:
        rows: defaultdict[str, defaultdict[int, Row]] = defaultdict(lambda: defaultdict(dict))
        for change in self.changes:
            _add_updates(self.network[change.table], change, rows[change.table])
        updates = {
            name: [{"id": self.network[name].ids[row], **fields} for row, fields in by_row.items()]
            for name, by_row in rows.items()
        }
        solved = self.network.updated(updates)
        if self.added_loads:
            solved = solved.with_additions({"loads": self.added_loads})
        return solved.with_remarks(self.warnings)

    def to_bytes(self) -> bytes:
        """Return all but the network: a line of JSON, and then the rows and values of each change."""
        header = {
            "version": _STORED_VERSION,
            "changes": [(change.table, change.field, len(change.rows)) for change in self.changes],
            "added_loads": self.added_loads,
            "warnings": [warning.to_document() for warning in self.warnings],
        }
        parts = [json.dumps(header).encode(), b"\n"]
        for change in self.changes:
            parts += [change.rows.astype(_ROW_TYPE).tobytes(), change.values.astype(_VALUE_TYPE).tobytes()]
        return b"".join(parts)

    @classmethod
    def from_bytes(cls, network: Network, data: bytes) -> "SolvedState":
        """Read what `to_bytes` gave. `network` is the one that was calculated, with its additions and updates."""
        offset = data.index(b"\n") + 1
        header = json.loads(data[:offset])
        changes = []
        for table, key, count in header["changes"]:
            rows = np.frombuffer(data, _ROW_TYPE, count, offset)
            values = np.frombuffer(data, _VALUE_TYPE, count, offset + rows.nbytes)
            changes.append(Change(table, key, rows, values))
            offset += rows.nbytes + values.nbytes
        return cls(network, changes, header["added_loads"], [Notice(**warning) for warning in header["warnings"]])


class DeferredState:
    """The state that a result holds. Most callers never ask for it, so it is taken from the flow only when one does."""

    def __init__(self, find: Callable[[], SolvedState]) -> None:
        self._find = find

    @cached_property
    def found(self) -> SolvedState:
        with np.errstate(all="ignore"):  # as during the calculation
            return self._find()

    def solved_network(self) -> Network:
        return self.found.solved_network()

    def __reduce__(self) -> tuple[Any, ...]:
        """A flow and a network's caches cannot be pickled, and a result may be sent to another process."""
        network = self.found.network
        return _unpickled, (network.to_document(), network.remarks, self.found.to_bytes())


def _unpickled(document: dict[str, Any], remarks: tuple[Notice, ...], data: bytes) -> DeferredState:
    return DeferredState(lambda: SolvedState.from_bytes(Network.from_document(document).with_remarks(remarks), data))


def _add_updates(table: Table, change: Change, updates: dict[int, Row]) -> None:
    """Put a change into the partial rows of `updates`. A new value displaces its alternatives, as vm_pu does vm_kv."""
    is_flag = table.fields[change.field].kind == "boolean"
    is_power = change.field in ("p_mw", "q_mvar")
    by_phase = table.given("p_mw_abc", "q_mvar_abc") if is_power else np.zeros(len(table), dtype=bool)
    keys = (change.field, f"{change.field}_abc") if by_phase.any() else (change.field,)
    displaced = {key: {rival: table.given(rival) for rival in rivals(table.name, key)[1:]} for key in keys}

    for row, value in zip(change.rows.tolist(), change.values.tolist(), strict=True):
        update = updates[row]
        if value != value:  # NaN
            update[change.field] = None
            continue
        if by_phase[row]:
            key = f"{change.field}_abc"
            update[key] = _shared_by_phase(table, key, row, value)
        else:
            key = change.field
            update[key] = bool(value) if is_flag else value
        for rival, given in displaced[key].items():
            if given[row]:
                update[rival] = None


def _shared_by_phase(table: Table, key: str, row: int, total: float) -> list[float]:
    """Return a new total as three values. The phases keep their shares, or else take equal parts of the difference."""
    before = np.nan_to_num(table[key][row])
    if not before.any():
        before = np.nan_to_num(table["p_mw_abc"][row])
    if before.any() and ((before >= 0).all() or (before <= 0).all()):
        return (before * total / before.sum()).tolist()
    return (before + (total - before.sum()) / 3).tolist()
