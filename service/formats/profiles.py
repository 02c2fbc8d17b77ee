"""CSV files of a column per element and a row per step, as the profiles of a time series."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from service.formats.errors import UnreadableFile, invalid, quote
from service.formats.limits import USUAL_LIMITS, Limits
from service.formats.sheet import DATE_OR_TIME, Line, Sheet, read_sheet
from service.formats.text import decode
from solver import NETWORK_FORMAT, Field, InvalidInput

_FILE_NAME = re.compile(r"(?P<table>\w+)\.(?P<field>\w+)(?:\.(?P<kind>scale|values))?(?:\.csv)?(?:\.gz)?")
_LABEL_HEADER = re.compile(
    r"(steps?|time[ _]?steps?|time[ _]?stamp|date[ _]?time|date|time|hour|period|snapshot|index|label"
    r"|czas|data|godzina|vrijeme|datum|sat|zeit)( ?[(\[].*)?",
    re.IGNORECASE,
)
_SUMMARY_LABEL = re.compile(r"((grand )?totals?|sum|summe|suma|razem|ukupno|average|mean):?", re.IGNORECASE)
_PHASES = {"a": 0, "b": 1, "c": 2, "ab": 0, "bc": 1, "ca": 2}
_TRUTH = {"true": True, "false": False, "1": True, "0": False}


def attach_profiles(
    request: Any, files: Mapping[str, bytes], encoding: str | None = None, *, limits: Limits = USUAL_LIMITS
) -> Any:
    """The request with a profile more for each file, named `table.field` or `table.field.scale`."""
    if not files:
        return request
    options = (request.get("options") or {}) if isinstance(request, dict) else None
    if not isinstance(options, dict) or not isinstance(options.get("profiles") or [], list):
        raise invalid("wrong_type", "The request and its options must be objects, and profiles a list.", "/options")
    profiles = list(options.get("profiles") or [])
    steps, steps_origin = options.get("steps"), "options.steps"
    for name, data in files.items():
        try:
            sheet = read_sheet(decode(data, encoding))
            limits.check_steps(len(sheet.rows))
            label_columns = [index for index in range(len(sheet.header.cells)) if _holds_labels(sheet, index)]
            profiles.append(_profile(name, sheet, label_columns))
            if label_columns and steps is None:
                steps, steps_origin = _labels(sheet, label_columns), quote(name)
            elif label_columns and isinstance(steps, list):
                _check_same_steps(sheet, _labels(sheet, label_columns), steps, steps_origin)
        except InvalidInput as refusal:
            prefix, pointer = f"The file {quote(name)}: ", "/options/profiles"
            faults = [replace(fault, pointer=pointer, detail=prefix + fault.detail) for fault in refusal.faults]
            raise (UnreadableFile if isinstance(refusal, UnreadableFile) else InvalidInput)(faults) from None
    return request | {"options": options | {"profiles": profiles} | ({} if steps is None else {"steps": steps})}


def _holds_labels(sheet: Sheet, index: int) -> bool:
    """By its name or its dates, so that a column of mistyped values is never taken for labels."""
    name = sheet.header.cells[index]
    if not name:  # a data frame's index
        return index == 0 and all(cell.isdigit() or DATE_OR_TIME.search(cell) for cell in sheet.column(index))
    return bool(_LABEL_HEADER.fullmatch(name)) or all(DATE_OR_TIME.search(row.cells[index]) for row in sheet.rows)


def _labels(sheet: Sheet, columns: list[int]) -> list[str]:
    """As they are typed: a date is not interpreted, so it cannot be misread."""
    labels = [" ".join(row.cells[index] for index in columns).strip() for row in sheet.rows]
    for row, label in zip(sheet.rows, labels, strict=True):
        if not label:
            raise invalid("invalid_profile", f"Line {row.number} has no step label.")
        if _SUMMARY_LABEL.fullmatch(label):
            raise invalid("invalid_profile", f"Line {row.number}, {label!r}, sums up the steps. Remove it.")
    return labels


def _check_same_steps(sheet: Sheet, labels: list[str], steps: list[Any], origin: str) -> None:
    if len(labels) != len(steps):
        raise invalid("invalid_profile", f"It has {len(labels)} steps, and {origin} has {len(steps)}.")
    for row, label, step in zip(sheet.rows, labels, steps, strict=True):
        if label != str(step):
            detail = f"The step on line {row.number} is {quote(label)}, and in {origin} it is {quote(step)}."
            raise invalid("invalid_profile", detail)


def _profile(name: str, sheet: Sheet, label_columns: list[int]) -> dict[str, Any]:
    parts = _FILE_NAME.fullmatch(name.strip().lower())
    if not parts:
        raise invalid("invalid_profile", "A profile's name is like loads.p_mw, or loads.p_mw.scale for factors.")
    table, field, kind = parts["table"], parts["field"], parts["kind"] or "values"
    columns = _named_columns(sheet.header, label_columns)
    element = NETWORK_FORMAT.fields.get(table, Field("any")).item
    is_flag = bool(element and field in element.fields and element.fields[field].kind == "boolean")
    rows = [[_value(sheet, row, index, is_flag) for index in columns.values()] for row in sheet.rows]
    names = list(columns)
    by_phase = field.endswith("_abc") and (kind == "values" or any(map(_phase, names)))
    if by_phase:
        triples = _triples(names)
        entries = [[[row[index] for index in triple] for triple in triples.values()] for row in rows]
        return {"table": table, "field": field, "ids": list(triples), kind: entries}
    return {"table": table, "field": field, "ids": names, kind: rows}


def _named_columns(header: Line, label_columns: list[int]) -> dict[str, int]:
    columns: dict[str, int] = {}
    for index in sorted(set(range(len(header.cells))) - set(label_columns)):
        name = header.cells[index]
        if not name or name in columns:
            problem = f"repeats {quote(name)}" if name else "has no name"
            raise invalid("invalid_profile", f"Column {index + 1} of the header on line {header.number} {problem}.")
        columns[name] = index
    if not columns:
        raise invalid("invalid_profile", f"The header on line {header.number} names no element.")
    return columns


def _value(sheet: Sheet, row: Line, index: int, is_flag: bool) -> float | bool:
    cell = row.cells[index]
    try:
        if is_flag and cell.lower() not in _TRUTH:
            raise ValueError(f"{quote(cell)} is not true, false, 1 or 0")
        return _TRUTH[cell.lower()] if is_flag else sheet.number(cell)
    except ValueError as reason:
        hint = " If the column holds step labels, name it 'step'." * (index == 0 and row is sheet.rows[0])
        where = f"Line {row.number}, column {quote(sheet.header.cells[index])}"
        raise invalid("invalid_profile", f"{where}: {reason}.{hint}") from None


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
