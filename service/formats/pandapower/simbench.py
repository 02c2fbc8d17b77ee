"""The profiles that a SimBench grid carries, as the network's own time series `simbench`.

The member `profiles` holds tables with a row for each time step and a column for each profile. An element names its
column in its field `profile`, and the numbers are factors on its power. A load has one column for P and one for Q.
"""

from collections import defaultdict
from typing import Any, NamedTuple

from gridsolve.service.formats.draft import Row
from gridsolve.service.formats.errors import quote
from gridsolve.service.formats.pandapower.conversion import Conversion
from gridsolve.service.formats.pandapower.tables import unwrapped
from gridsolve.solver import InvalidInput

_TIME = "time"


class _Use(NamedTuple):
    """How one field of one kind of element finds its column."""

    kind: str
    field: str
    frames: tuple[str, ...]  # the tables of profiles that may have the column
    suffix: str = ""


_USES = (
    _Use("load", "p_mw", ("load",), "_pload"),
    _Use("load", "q_mvar", ("load",), "_qload"),
    _Use("sgen", "p_mw", ("powerplants", "renewables")),
    _Use("gen", "p_mw", ("powerplants", "renewables")),
    _Use("storage", "p_mw", ("storage",)),
)


def _columns(conversion: Conversion, name: str) -> dict[str, tuple[Any, ...]]:
    """Return the columns of one table of profiles, which pandas has written in its `split` orientation."""
    frame = unwrapped(conversion.net.profiles.get(name, {}), name, conversion.draft.limits)
    try:
        if not frame or not frame["data"]:
            return {}
        conversion.draft.limits.check_steps(len(frame["data"]))
        return dict(zip(map(str, frame["columns"]), zip(*frame["data"], strict=True), strict=True))
    except (KeyError, TypeError, ValueError):
        raise ValueError(f"its table {quote(name)} is no table with rows of equal length") from None


def _rows_by_profile(conversion: Conversion, kind: str) -> dict[tuple[str, str], list[Row]]:
    """Group the rows of one kind of element by our table and their profile's name."""
    kept = {id(row) for table in ("loads", "generators") for row in conversion.draft.rows(table)}
    rows = defaultdict(list)
    for record in conversion.net[kind]:
        name = record.text("profile")
        if name and conversion.has_row(record):
            table, row = conversion.row_of(kind, record.id, record)
            if id(row) in kept:
                rows[table, name].append(row)
    return rows


def _series(conversion: Conversion) -> Row:
    """Build the series, and give each row its profile's name as `shape`. Raises `ValueError` with what is wrong."""
    frames = {name: _columns(conversion, name) for name in {name for use in _USES for name in use.frames}}
    times = {columns[_TIME] for columns in frames.values() if isinstance(columns.get(_TIME, [0])[0], str)}
    if len(times) != 1:
        raise ValueError("its tables need one column of times, which is the same in all")
    profiles = []
    for use in _USES:
        columns = {key: column for name in use.frames for key, column in frames[name].items()}
        for (table, name), rows in _rows_by_profile(conversion, use.kind).items():
            factors = columns.get(name + use.suffix)
            if factors is None or not set(map(type, factors)) <= {int, float}:
                raise ValueError(f"it has no column {quote(name + use.suffix)} with a number at each step")
            ids = [row["id"] for row in rows]
            profiles.append({"table": table, "field": use.field, "ids": ids, "scale": list(factors)})
            for row in rows:
                row["shape"] = name
    if not profiles:
        raise ValueError("no element names one of its columns in the field `profile`")
    return {"steps": list(times.pop()), "profiles": profiles}


def add_time_series(conversion: Conversion) -> None:
    """Add the file's profiles. A power flow does not need them, so faulty ones are left out with a warning."""
    if not conversion.net.profiles:
        return
    try:
        conversion.draft.document["time_series"] = {"simbench": _series(conversion)}
    except (ValueError, TypeError, InvalidInput) as reason:
        conversion.draft.warn(f"The member 'profiles' is ignored, which only matters to a time series: {reason}.")
