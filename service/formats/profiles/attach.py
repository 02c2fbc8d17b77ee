"""Adds profile files to the request for a time series."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridsolve.service.formats.csv_text import check_size, read_page
from gridsolve.service.formats.errors import about_file, invalid, quote
from gridsolve.service.formats.limits import USUAL_LIMITS, Limits
from gridsolve.service.formats.profiles.bulk import read_bulk
from gridsolve.service.formats.profiles.cells import read_cells
from gridsolve.service.formats.profiles.target import Kind, ProfileFile, Target
from gridsolve.service.formats.text import to_utf8
from gridsolve.service.formats.workbooks import is_workbook, read_only_page
from gridsolve.service.schemas import plain_word
from gridsolve.solver import CALCULATIONS, Notice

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
    """Return the request with one more profile for each file, named `table.field` or `table.field.scale`.

    `encoding` is that of all files, or of each by its name.
    With `as_arrays` a profile's entries are an array of floats, by time step, column and perhaps phase.
    """
    if not files:
        return request
    options = (request.get("options") or {}) if isinstance(request, dict) else None
    if not isinstance(options, dict) or not isinstance(options.get("profiles") or [], list):
        raise invalid("wrong_type", "The request and its options must be objects, and profiles a list.", "/options")
    calculation = plain_word(str(request.get("calculation")))
    takes_profiles = calculation not in CALCULATIONS or "profiles" in CALCULATIONS[calculation].fields
    profiles = list(options.get("profiles") or [])
    labels = options.get("steps")
    labels_origin = "options.steps"
    for name, data in files.items():
        with about_file(f"The file {quote(name)}", "/options/profiles", warnings) as notices:
            target = Target.of_file(name)
            if not takes_profiles:
                notices.append(Notice("", "ignored", f"It is ignored, as {calculation} takes no profiles."))
                continue
            own_encoding = encoding.get(name) if isinstance(encoding, Mapping) else encoding
            file = _read_file(data, own_encoding, target, limits, notices)
            profiles.append(_profile(file, target, as_arrays))
            if file.labels and labels is None:
                labels = file.labels
                labels_origin = quote(name)
            elif file.labels and isinstance(labels, list):
                _check_same_steps(file.labels, labels, labels_origin)
    if not takes_profiles:
        return request
    options = options | {"profiles": profiles}
    if labels is not None:
        options["steps"] = labels
    return request | {"options": options}


def _read_file(data: bytes, encoding: str | None, target: Target, limits: Limits, notices: list[Notice]) -> ProfileFile:
    if is_workbook(data):
        page = read_only_page(data, limits, notices, keeps_errors=target.kind is Kind.READINGS)
        file = read_cells(page, target, limits)
    else:
        check_size(data, limits)
        data = to_utf8(data, encoding, notices)
        file = read_bulk(data, target, limits) or read_cells(read_page(data.decode()), target, limits)
    notices += file.warnings
    return file


def _profile(file: ProfileFile, target: Target, as_arrays: bool) -> dict[str, Any]:
    names, entries = file.names, file.values
    if target.field.endswith("_abc") and (target.form == "values" or any(map(_phase, names))):
        triples = _triples(names)
        names = list(triples)
        entries = entries.take(list(triples.values()), axis=1)
    given = entries if as_arrays else _as_lists(entries, target.kind)
    return {"table": target.table, "field": target.field, "columns": names, target.form: given}


def _as_lists(entries: NDArray[Any], kind: Kind) -> list[Any]:
    if kind is Kind.READINGS:
        return np.where(np.isnan(entries), np.array(None), entries).tolist()
    return (entries.astype(bool) if kind is Kind.FLAGS else entries).tolist()


def _check_same_steps(labels: list[str], others: list[Any], origin: str) -> None:
    if len(labels) != len(others):
        raise invalid("invalid_profile", f"It has {len(labels)} steps, and {origin} has {len(others)}.")
    for number, (label, other) in enumerate(zip(labels, others, strict=True), 1):
        if label != str(other):
            detail = f"Its step {number}, counted from 1, is {quote(label)}, and in {origin} it is {quote(other)}."
            raise invalid("invalid_profile", detail)


def _phase(name: str) -> tuple[str, int] | None:
    """Split a name such as `D1.b` into the element and the number of the phase."""
    element, _, phase = name.rpartition(".")
    return (element, _PHASES[phase.lower()]) if element and phase.lower() in _PHASES else None


def _triples(names: list[str]) -> dict[str, list[int]]:
    """Return for each element where its phases a, b and c are among `names`."""
    found: dict[str, list[tuple[int, int]]] = {}
    for index, name in enumerate(names):
        element, phase = _phase(name) or (name, -1)
        found.setdefault(element, []).append((phase, index))
    for element, columns in found.items():
        if sorted(phase for phase, _ in columns) != [0, 1, 2]:
            raise invalid("invalid_profile", f"{quote(element)} needs one column for each phase, ending in .a, .b, .c.")
    return {element: [index for _, index in sorted(columns)] for element, columns in found.items()}
