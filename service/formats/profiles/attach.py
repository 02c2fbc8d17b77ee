"""Profile files, added to a time series' request."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridsolve.service.formats.csv_text import check_size, read_page
from gridsolve.service.formats.errors import about_file, invalid, quote
from gridsolve.service.formats.limits import USUAL_LIMITS, Limits
from gridsolve.service.formats.profiles.bulk import read_bulk
from gridsolve.service.formats.profiles.cells import read_cells
from gridsolve.service.formats.profiles.layout import Kind, Steps
from gridsolve.service.formats.text import to_utf8
from gridsolve.service.formats.workbooks import is_workbook, read_only_page
from gridsolve.solver import NETWORK_FORMAT, Field, Notice

_FILE_NAME = re.compile(r"(?P<table>\w+)\.(?P<field>\w+)(?:\.(?P<kind>scale|values))?(?:\.csv|\.xlsx)?(?:\.gz)?")
_PHASES = {"a": 0, "b": 1, "c": 2, "ab": 0, "bc": 1, "ca": 2}


def attach_profiles(
    request: Any,
    files: Mapping[str, bytes],
    encoding: str | Mapping[str, str | None] | None = None,
    *,
    limits: Limits = USUAL_LIMITS,
    warnings: list[Notice] | None = None,
    as_arrays: bool = False,
) -> Any:
    """The request with a profile more for each file, named `table.field` or `table.field.scale`.

    `encoding` is that of all files, or of each by its name.
    With `as_arrays` a profile's entries are an array of floats, by step, column and perhaps phase.
    """
    if not files:
        return request
    options = (request.get("options") or {}) if isinstance(request, dict) else None
    if not isinstance(options, dict) or not isinstance(options.get("profiles") or [], list):
        raise invalid("wrong_type", "The request and its options must be objects, and profiles a list.", "/options")
    profiles = list(options.get("profiles") or [])
    labels, labels_origin = options.get("steps"), "options.steps"
    for name, data in files.items():
        with about_file(f"The file {quote(name)}", "/options/profiles", warnings) as notices:
            table, field, key = _parts_of(name)
            kind = _kind_of(table, field)
            own_encoding = encoding.get(name) if isinstance(encoding, Mapping) else encoding
            steps = _read_steps(data, own_encoding, kind, limits, notices)
            names, array = _by_element(steps, field, key)
            entries = array if as_arrays else _as_lists(array, kind)
            profiles.append({"table": table, "field": field, "columns": names, key: entries})
            if steps.labels and labels is None:
                labels, labels_origin = steps.labels, quote(name)
            elif steps.labels and isinstance(labels, list):
                _check_same_steps(steps.labels, labels, labels_origin)
    return request | {"options": options | {"profiles": profiles} | ({} if labels is None else {"steps": labels})}


def _parts_of(name: str) -> tuple[str, str, str]:
    if not (parts := _FILE_NAME.fullmatch(name.strip().lower())):
        raise invalid("invalid_profile", "A profile's name is like loads.p_mw, or loads.p_mw.scale for factors.")
    return parts["table"], parts["field"], parts["kind"] or "values"


def _kind_of(table: str, field: str) -> Kind:
    element = NETWORK_FORMAT.fields.get(table, Field("any")).item
    if element and field in element.fields and element.fields[field].kind == "boolean":
        return Kind.FLAGS
    return Kind.READINGS if (table, field) == ("measurements", "value") else Kind.NUMBERS


def _as_lists(entries: NDArray[Any], kind: Kind) -> list[Any]:
    if kind is Kind.READINGS:
        entries = np.where(np.isnan(entries), np.array(None), entries)
    return (entries.astype(bool) if kind is Kind.FLAGS else entries).tolist()


def _read_steps(data: bytes, encoding: str | None, kind: Kind, limits: Limits, notices: list[Notice]) -> Steps:
    if is_workbook(data):
        steps = read_cells(read_only_page(data, limits, notices), kind, limits)
    else:
        check_size(data, limits)
        data = to_utf8(data, encoding, notices)
        steps = read_bulk(data, kind, limits) or read_cells(read_page(data.decode()), kind, limits)
    notices += [Notice("", "ignored", detail) for detail in steps.layout.left_out[:20]]
    return steps


def _check_same_steps(labels: list[str], others: list[Any], origin: str) -> None:
    if len(labels) != len(others):
        raise invalid("invalid_profile", f"It has {len(labels)} steps, and {origin} has {len(others)}.")
    for number, (label, other) in enumerate(zip(labels, others, strict=True), 1):
        if label != str(other):
            detail = f"Its step {number}, counted from 1, is {quote(label)}, and in {origin} it is {quote(other)}."
            raise invalid("invalid_profile", detail)


def _by_element(steps: Steps, field: str, key: str) -> tuple[list[str], NDArray[Any]]:
    names = list(steps.layout.columns)
    if field.endswith("_abc") and (key == "values" or any(map(_phase, names))):
        triples = _triples(names)
        return list(triples), steps.values.take(list(triples.values()), axis=1)
    return names, steps.values


def _phase(name: str) -> tuple[str, int] | None:
    element, _, phase = name.rpartition(".")
    return (element, _PHASES[phase.lower()]) if element and phase.lower() in _PHASES else None


def _triples(names: list[str]) -> dict[str, list[int]]:
    """For each element, where its phases a, b and c are among `names`."""
    found: dict[str, list[tuple[int, int]]] = {}
    for index, name in enumerate(names):
        element, phase = _phase(name) or (name, -1)
        found.setdefault(element, []).append((phase, index))
    for element, columns in found.items():
        if sorted(phase for phase, _ in columns) != [0, 1, 2]:
            raise invalid("invalid_profile", f"{quote(element)} needs one column for each phase, ending in .a, .b, .c.")
    return {element: [index for _, index in sorted(columns)] for element, columns in found.items()}
