"""Reads the tables and settings of a pandapower file of any version, under today's names and in today's units."""

import re
from dataclasses import dataclass, field, replace
from typing import Any

from gridsolve.service.formats.errors import UnreadableFile, invalid, quote, unreadable
from gridsolve.service.formats.json_text import read_json
from gridsolve.service.formats.limits import USUAL_LIMITS, Limits
from gridsolve.service.formats.records import Record, checked_name, plain_keys

_CODE = "invalid_pandapower"
_LONGEST_OPTION = 100
_OLD_NAMES = {"imax_ka": "max_i_ka", "qmin_mvar": "min_q_mvar", "qmax_mvar": "max_q_mvar"}
_OLD_NAME_PARTS = {"tp_": "tap_", "_st_": "_step_", "_mid": "_neutral", "vsc": "vk"}
_KILO_COLUMN = re.compile(r"(?!pfe_kw)(.*)_k(w|var|va)")
_OPPOSITE_LIMITS = {
    f"{one}_{power}": f"{other}_{power}"
    for power in ("p_mw", "q_mvar")
    for one, other in (("min", "max"), ("max", "min"))
}

Rows = list[tuple[Any, dict[str, Any]]]


@dataclass(frozen=True)
class Net:
    """The content of a pandapower file. A table that it lacks is empty."""

    settings: Record
    options: Record  # those that the file keeps for `runpp`
    tables: dict[str, list[Record]]
    profiles: dict[str, Any] = field(default_factory=dict)  # SimBench's tables of profiles, as yet unread

    def __getitem__(self, name: str) -> list[Record]:
        return self.tables.get(name, [])


def read_net(content: dict[str, Any], limits: Limits) -> Net:
    members = unwrapped(content, "the network", limits)
    members = plain_keys(members, "The network") if isinstance(members, dict) else {}
    if not isinstance(members.get("bus"), dict):
        raise invalid(_CODE, "The file has no table 'bus', so it is not a pandapower network.")
    options = unwrapped(members.pop("user_pf_options", None), "user_pf_options")
    has_profiles = isinstance(members.get("profiles"), dict) and "load" in members["profiles"]
    profiles = members.pop("profiles") if has_profiles else {}
    settings: dict[str, Any] = {}
    frames = {}
    row_count = 0
    for name, member in members.items():
        if is_skipped(name):
            continue
        value = unwrapped(member, checked_name(name, "The network"), limits)
        if name == "parameters" and isinstance(value, dict):  # before 2.0, a table of one column
            settings |= inner if isinstance(inner := value.get("parameter"), dict) else value
        elif isinstance(value, dict) and (
            value is member or "frame" in str(plain_keys(member, name).get("_class")).lower()
        ):
            frames[name] = value
            row_count += _row_count(value)
            limits.check_rows(row_count)
        else:
            settings[name] = value
    return replace(_net(_without_kilo("", Record("net", "", settings, set())), options, frames), profiles=profiles)


def is_skipped(name: str) -> bool:
    """Tell whether a member holds results, the catalogue or pandapower's own bookkeeping."""
    return name.startswith(("res_", "_")) or name.endswith(("std_types", "dtypes"))


def _row_count(frame: dict[str, Any]) -> int:
    """Count a data frame's rows. In either orientation, its longest member has an entry for each."""
    rows = (part for key, part in frame.items() if isinstance(part, list | dict) and key != "columns")
    return max(map(len, rows), default=0)


def _net(settings: Record, options: Any, frames: dict[str, dict[str, Any]]) -> Net:
    is_version_1 = (settings.text("version") or "2").partition(".")[0] in ("0", "1")
    tables = {}
    for name, frame in frames.items():
        records = [Record(name, _id(index), values, set()) for index, values in _rows(frame, name)]
        tables[name] = [_without_kilo(name, record) for record in records] if is_version_1 else records
    # An option is read again for every element, so one that is no short, plain value is cut down to its beginning.
    given = options.items() if isinstance(options, dict) else ()
    plain = {key: quote(value) if len(str(value)) > _LONGEST_OPTION else value for key, value in given}
    return Net(settings, Record("user_pf_options", "", plain, set()), tables)


def unwrapped(member: Any, name: str, limits: Limits = USUAL_LIMITS) -> Any:
    """Return the data of a serialized object, which may be JSON inside a string. Its module and class are not used."""
    wrapper = plain_keys(member, name) if isinstance(member, dict) else {}
    if "_object" not in wrapper:
        return member
    content = wrapper["_object"]
    if not (isinstance(content, str) and content.lstrip().startswith("{")):
        return content
    try:
        return read_json(content.encode(), allow_nan=True, limits=limits)
    except UnreadableFile as refusal:
        raise unreadable(_CODE, f"In the text of {quote(name)}: {refusal}") from None


def _id(index: Any) -> str:
    return str(index).strip().removesuffix(".0")


def _column_name(column: Any, table: str) -> str:
    name = checked_name(str(column), table).strip().lower()
    if table.startswith("trafo") and name.startswith(("tp_", "vsc")):
        for old, new in _OLD_NAME_PARTS.items():
            name = name.replace(old, new)
    return _OLD_NAMES.get(name, name)


def _rows(frame: dict[str, Any], table: str) -> Rows:
    """Return the index and values of each row, from a data frame in pandas's `split` or `columns` orientation."""
    parts = plain_keys(frame, table)
    columns, index, data = (parts.get(key) for key in ("columns", "index", "data"))
    if isinstance(columns, list) and isinstance(index, list) and isinstance(data, list):
        names = [_column_name(column, table) for column in columns]
        if len(index) != len(data) or len(set(names)) < len(names):
            raise invalid(_CODE, f"The table {quote(table)} must have an index for each row, and no column twice.")
        for label, row in zip(index, data, strict=True):
            if not isinstance(row, list) or len(row) != len(names):
                raise invalid(_CODE, f"Row {quote(label)} of {quote(table)} must be a list of {len(names)} values.")
        return [(label, dict(zip(names, row, strict=True))) for label, row in zip(index, data, strict=True)]
    rows: dict[str, dict[str, Any]] = {}
    for column, cells in frame.items():
        name = _column_name(column, table)
        by_label = cells if isinstance(cells, dict) else {"": cells}
        for label, value in by_label.items():
            rows.setdefault(label, {})[name] = value
    return sorted(rows.items(), key=lambda row: (len(row[0]), row[0]))


def _without_kilo(table: str, record: Record) -> Record:
    """Convert a record from before version 2.0, when powers were in kW and a generator produced when negative."""
    values = {}
    for name, value in record.values.items():
        if kilo := _KILO_COLUMN.fullmatch(name):
            number = record.as_number(value, name)
            name = f"{kilo[1]}_m{kilo[2]}"
            turned = table in ("gen", "sgen", "ext_grid") and kilo[2] != "va"
            value = number and number / (-1e3 if turned else 1e3)
            name = _OPPOSITE_LIMITS.get(name, name) if turned else name
        values[name] = value
    return Record(record.kind, record.id, values, record.asked)
