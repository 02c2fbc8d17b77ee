"""A checked network: frozen tables, and a cache of what has been prepared from them."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, wraps
from itertools import islice
from operator import attrgetter
from typing import Any, Concatenate, NamedTuple, ParamSpec, TypeVar

import numpy as np

from gridsolve.solver.errors import InvalidInput, Notice, refuse
from gridsolve.solver.model.fields import Field, record
from gridsolve.solver.model.format import HEADER, TABLES
from gridsolve.solver.model.memory import bytes_held_by
from gridsolve.solver.model.plausibility import table_warnings
from gridsolve.solver.model.reading import RowReader, rows_of
from gridsolve.solver.model.recent import Recent
from gridsolve.solver.model.rules import late_errors, table_errors
from gridsolve.solver.model.table import Array, Table, ids_at
from gridsolve.solver.model.tables.taps import nearly_bypassed
from gridsolve.solver.model.types import Types
from gridsolve.solver.model.values import field_faults, with_defaults

P = ParamSpec("P")
T = TypeVar("T")
Columns = Mapping[str, Mapping[str, Array]]
RowsByTable = Mapping[str, list[int]]

# Changing the value of these leaves every prepared grid as it is.
INJECTIONS = {name: set(table.injections.split()) for name, table in TABLES.items() if table.injections}
# Changing these leaves the nodes, and what links them, as they are.
STEPS = ("tap_pos", "step")
# A table comes before those that may name its rows.
_READING_ORDER = sorted(TABLES, key=lambda name: name in ("generators", "controls", "measurements"))
_ROWS = dict.fromkeys(TABLES, Field("any"))
_OUTLINE = record("", "", **HEADER, **_ROWS, types=Field("any"))

_ORDERINGS_KEPT = 4
# The keys under which a network's caches note that it comes from an outage, and how large they were last found to be.
_ORIGIN = "origin"
_MEASURED = "measured"
# An empty row breaks a dozen rules, so a small document could otherwise have millions of errors.
_MOST_ERRORS_OF_A_TABLE = 20_000


def _position(notice: Notice) -> tuple[int, int]:
    _, table, row, *_ = (*notice.pointer.split("/"), "", "")
    return (list(TABLES).index(table) if table in TABLES else -1, int(row) if row.isdigit() else -1)


def _outline_errors(outline: Field, document: Any, name: str) -> Iterator[Notice]:
    yield from field_faults(outline, document, "", name)
    if isinstance(document, Mapping):
        for table in TABLES:
            if (rows := document.get(table)) is not None and not isinstance(rows, list):
                yield Notice(f"/{table}", "wrong_type", f"{table} must be a list of rows.")


def _rows(document: Any, name: str) -> list[Any]:
    rows = document.get(name) if isinstance(document, Mapping) else None
    return rows if isinstance(rows, list) else []


def _rule_errors(tables: Mapping[str, Table], names: Iterable[str]) -> list[Notice]:
    with np.errstate(all="ignore"):
        by_table = (table_errors(tables[name], tables) for name in names if len(tables[name]))
        found = [error for errors in by_table for error in islice(errors, _MOST_ERRORS_OF_A_TABLE)]
    return list({(error.pointer, error.code): error for error in found}.values())


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """A network is a checked set of tables. Build one with `from_document`.

    It is immutable, and safe to share between threads.
    """

    name: str | None
    base_mva: float
    frequency_hz: float
    _tables: Mapping[str, Table]
    _types: Types
    _meta: Any = None
    time_series: Any = None  # as the document has them; they are checked when one is run
    remarks: tuple[Notice, ...] = ()  # on how it came about, such as what its file's reader left out
    # The caches hold only values that follow from the network, so no answer depends on what is in them.
    _prepared: dict[Hashable, Any] = field(default_factory=dict)  # shared while only injections differ
    _laid_out: dict[Hashable, Any] = field(default_factory=dict)  # shared while only injections and positions differ
    _orderings: Recent[Any] = field(default_factory=lambda: Recent(_ORDERINGS_KEPT))  # shared with all derived networks

    @classmethod
    def from_document(cls, document: Mapping[str, Any]) -> "Network":
        """Read and check a network. Raise `InvalidInput` with every error, pointing into the document."""
        errors = list(_outline_errors(_OUTLINE, document, "The network"))
        if isinstance(document, Mapping) and document.get("buses") in (None, []):
            errors.append(Notice("/buses", "missing_field", "buses is required, with at least one row."))
        types, type_errors = Types.read(document.get("types") if isinstance(document, Mapping) else None)
        tables: dict[str, Table] = {}
        broken: set[tuple[int, int]] = set()
        for name in _READING_ORDER:
            reader = RowReader(name, _rows(document, name), tables)
            table = Table(TABLES[name], reader.ids(), reader.columns())
            filling = types.filling(table)
            tables[name] = table.with_columns(filling.columns) if filling.columns else table
            types = types.with_filling(name, filling)
            errors += reader.errors + filling.errors
            broken |= {(list(TABLES).index(name), row) for row in (*reader.broken, *filling.broken)}
        broken_rules = (error for error in _rule_errors(tables, TABLES) if _position(error) not in broken)
        errors += [types.located(error, tables) for error in broken_rules]
        refuse(sorted(type_errors + errors, key=_position))
        header = with_defaults(_OUTLINE, document)
        base_mva, frequency_hz = float(header["base_mva"]), float(header["frequency_hz"])
        return cls(header["name"], base_mva, frequency_hz, tables, types, header["meta"], header["time_series"])

    def to_document(self) -> dict[str, Any]:
        """Return the network as plain data that `from_document` reads, and that is strict JSON as it stands."""
        document = {"name": self.name, "base_mva": self.base_mva, "frequency_hz": self.frequency_hz, "meta": self._meta}
        if self._types.own:
            document["types"] = self._types.to_document()
        for name in self.sizes:
            document[name] = rows_of(self._types.stripped(self[name]), self._tables)
        document["time_series"] = self.time_series
        return {key: value for key, value in document.items() if value is not None}

    def with_remarks(self, remarks: Iterable[Notice]) -> "Network":
        """Return the network with more warnings, which every result of it, or of a changed one, will repeat."""
        return replace(self, remarks=(*self.remarks, *remarks))

    def updated(self, updates: Mapping[str, Any]) -> "Network":
        """Return the network with these partial rows applied. `None` removes a field. Errors point at `/updates`."""
        errors = [error.under("/updates") for error in _outline_errors(record("", "", **_ROWS), updates, "updates")]
        columns: dict[str, dict[str, Array]] = {}
        named: dict[str, list[int]] = {}
        types, unknown_types = self._types, []
        for name in (name for name in TABLES if _rows(updates, name)):
            reader = RowReader(name, updates[name], self._tables)
            rows = named[name] = reader.rows_in(self._tables[name])
            filling = types.refilling(self[name], reader.applied_to(types.stripped(self[name]), rows))
            columns[name], types = filling.columns, types.with_filling(name, filling)
            unknown_types += filling.errors
            errors += [error.under("/updates") for error in reader.errors]
        network = replace(with_columns(self, columns), _types=types)
        changed = (name for name, new in columns.items() if not _are_sound_readings(self[name], network[name], new))
        broken_rules = unknown_types or errors_after(network, changed)
        origin: dict[str, str] = {}
        if broken_rules:
            for name, rows in named.items():
                origin |= {f"/{name}/{row}": f"/updates/{name}/{index}" for index, row in enumerate(rows)}
        for error in broken_rules:
            element = "/".join(error.pointer.split("/")[:3])
            errors.append(
                replace(error, pointer=origin.get(element, f"/network{element}") + error.pointer[len(element) :])
            )
        refuse(errors)
        return network

    def with_additions(self, additions: Mapping[str, Any]) -> "Network":
        """Return the network with these new rows, by table. Errors point at `/additions`."""
        outline = record("", "", **_ROWS)
        refuse(error.under("/additions") for error in _outline_errors(outline, additions, "additions"))
        document = self.to_document()
        for name in TABLES:
            document[name] = [*_rows(document, name), *_rows(additions, name)]
        try:
            return Network.from_document(document).with_remarks(self.remarks)
        except InvalidInput as refusal:
            raise InvalidInput(map(self._in_additions, refusal.faults)) from None

    def _in_additions(self, error: Notice) -> Notice:
        _, name, row, *rest = error.pointer.split("/")
        if name == "types" or (added := int(row) - len(self[name])) < 0:
            return error.under("/network")
        return replace(error, pointer="/".join(["/additions", name, str(added), *rest]))

    def __getitem__(self, name: str) -> Table:
        return self._tables[name]

    @cached_property
    def warnings(self) -> list[Notice]:
        """Its remarks, and then the values that are allowed but probably not meant."""
        with np.errstate(all="ignore"):
            filled = [self[name] for name in self.sizes]
            return [*self.remarks, *(warning for table in filled for warning in table_warnings(table, self._tables))]

    @property
    def sizes(self) -> dict[str, int]:
        """The number of rows in each table that has any."""
        return {name: len(self[name]) for name in TABLES if len(self[name])}

    @property
    def memory_bytes(self) -> int:
        """What the network takes now, with all that calculations have prepared from it. It grows with their work."""
        contents = (len(self._prepared), len(self._laid_out), *self._orderings.values)
        measured_contents, size = self.__dict__.get(_MEASURED, ((), 0))
        if contents != measured_contents:
            size = bytes_held_by(self)
            self.__dict__[_MEASURED] = contents, size
        return size


class Origin(NamedTuple):
    """This says where a network comes from that differs from another only in having more rows out of service."""

    before: Network
    outages: RowsByTable


def with_columns(network: Network, columns: Columns, same_grid: bool | None = None) -> Network:
    """Return the network with other columns, which are not checked.

    `same_grid` spares a comparison if the caller knows whether only injections differ.
    """
    tables = {**network._tables, **{name: network[name].with_columns(new) for name, new in columns.items()}}
    keeps_grid = same_grid is not False
    keeps_layout = True
    if not same_grid:
        for name, new in columns.items():
            for key in (key for key in new if not _is_injection(network[name], tables[name], key)):
                keeps_grid = False
                keeps_layout &= _is_position(network[name], tables[name], key, network.base_mva)
    prepared = network._prepared if keeps_grid else {}
    return replace(network, _tables=tables, _prepared=prepared, _laid_out=network._laid_out if keeps_layout else {})


def with_outages(network: Network, outages: RowsByTable) -> Network:
    """Return the network with these rows out of service. It remembers its origin, so its grid is quick to prepare."""
    columns = {name: {"in_service": network[name]["in_service"].astype(float)} for name in outages}
    for name, rows in outages.items():
        columns[name]["in_service"][rows] = 0
    after = replace(with_columns(network, columns, same_grid=True), _prepared={}, _laid_out={})
    # A bus takes the ends of other elements with it, and a source may have a node of its own.
    if not outages.keys() & {"buses", "sources"}:
        after._prepared[_ORIGIN] = after._laid_out[_ORIGIN] = Origin(network, outages)
    return after


def grid_origin(network: Network) -> Origin | None:
    """Return the network's origin, for a `per_grid` function that can derive its value from the one before."""
    return network._prepared.get(_ORIGIN)


def layout_origin(network: Network) -> Origin | None:
    """Return the origin for a `per_layout` function. Taps and shunts may have moved since the outage."""
    return network._laid_out.get(_ORIGIN)


def shares_grid(network: Network, other: Network) -> bool:
    """Tell whether one was derived from the other by changing only the values of injections."""
    return network._prepared is other._prepared


def shares_layout(network: Network, other: Network) -> bool:
    """Tell whether one was derived from the other by changing only injections and the positions of taps and shunts."""
    return network._laid_out is other._laid_out


def _is_position(before: Table, after: Table, key: str, base_mva: float) -> bool:
    """Tell whether a change only moves taps or shunts.

    A tap that takes away a branch's impedance does more: it joins its buses.
    """
    if before.name == "branches" and key == "tap_pos" and "tap_table" in before.columns:
        moved = before[key] != after[key]
        return not (moved & (nearly_bypassed(before, base_mva) | nearly_bypassed(after, base_mva))).any()
    return key in STEPS


def with_more_rows(network: Network, name: str, rows: list[dict[str, Any]]) -> Network:
    """Return the network with these rows after those of one table. They have no type, and no rule is checked."""
    table, reader = network[name], RowReader(name, rows, network._tables)
    added = Table(table.format, reader.ids(), reader.columns())
    keys = {**table.columns, **added.columns}
    columns = {key: np.concatenate([table.as_given(key), added.as_given(key)]) for key in keys}
    longer = Table(table.format, table.ids + added.ids, columns)
    return replace(network, _tables={**network._tables, name: longer}, _prepared={}, _laid_out={})


def with_rows(network: Network, name: str, rows: Array) -> Network:
    """Return the network with only these rows of a table, which may repeat.

    Nothing is checked, since it serves only to work out those rows' circuits.
    """
    table = network[name]
    part = Table(table.format, ids_at(table, rows), {key: column[rows] for key, column in table.columns.items()})
    return replace(network, _tables={**network._tables, name: part}, _prepared={}, _laid_out={})


def _is_injection(before: Table, after: Table, key: str) -> bool:
    if key in before.format.readings.split():
        return True
    return key in INJECTIONS.get(before.name, ()) and bool((before.given(key) == after.given(key)).all())


def _are_sound_readings(before: Table, after: Table, keys: Iterable[str]) -> bool:
    """Tell whether only readings have changed, and no `std_dev` has gone, so that no rule can have been broken."""
    readings = after.format.readings.split()
    return all(key in readings for key in keys) and not (before.given("std_dev") & ~after.given("std_dev")).any()


def with_grid_of(network: Network, other: Network) -> Network:
    """Return the network sharing what `other` has prepared. The two must differ only in injections and readings."""
    return replace(network, _prepared=other._prepared, _laid_out=other._laid_out)


def with_injections_of(network: Network, other: Network) -> Network:
    """Return the network with the loads, generators and sources of one that differs only in injections and taps."""
    return replace(network, _tables={**network._tables, **{name: other[name] for name in INJECTIONS}})


def errors_after(network: Network, changed: Iterable[str]) -> list[Notice]:
    """List what breaks a rule now that these tables have changed."""
    changed = set(changed)
    affected = (name for name, table in TABLES.items() if changed & {name, "buses", *table.looks_at})
    return _rule_errors(network._tables, affected)


def late_errors_of(network: Network, name: str) -> list[tuple[str, int, Notice]]:
    """List the errors in a table's short-circuit and sequence data, which an upload lets pass.

    Each comes with its field and its row.
    """
    found = late_errors(network[name], network._tables) if len(network[name]) else ()
    return [(key, row, network._types.located(error, network._tables)) for key, row, error in found]


def kept_ordering(network: Network, key: bytes, find: Callable[[], T]) -> T:
    """Return the order of elimination for the graph `key`. It serves every derived network that has the same graph."""
    return network._orderings.get(key, find)


def _kept_in(
    cache: Callable[[Network], dict[Hashable, Any]], prepare: Callable[Concatenate[Network, P], T]
) -> Callable[Concatenate[Network, P], T]:
    @wraps(prepare)
    def cached(network: Network, /, *args: P.args, **kwargs: P.kwargs) -> T:
        kept, key = cache(network), (prepare, args, *kwargs.items())
        if key not in kept:
            kept[key] = prepare(network, *args, **kwargs)
        return kept[key]

    return cached


def per_grid(prepare: Callable[Concatenate[Network, P], T]) -> Callable[Concatenate[Network, P], T]:
    """Keep what a function prepares from a network. It must not depend on the values of `INJECTIONS`."""
    return _kept_in(attrgetter("_prepared"), prepare)


def per_layout(prepare: Callable[Concatenate[Network, P], T]) -> Callable[Concatenate[Network, P], T]:
    """Keep it as `per_grid` does. It must not depend on `STEPS` either, and so serves every round of the controls."""
    return _kept_in(attrgetter("_laid_out"), prepare)
