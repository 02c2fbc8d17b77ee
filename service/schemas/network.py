"""Validates a network. The solver checks it by column; marshmallow takes the rows that fail."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from gridsolve.service.schemas.columns import unquoted
from gridsolve.service.schemas.derive import schema_of, tidy
from gridsolve.service.schemas.long_lists import long_lists_in_types
from gridsolve.service.schemas.long_texts import long_texts_in_network
from gridsolve.service.schemas.statuses import with_flags_as_numbers
from gridsolve.solver import NETWORK_FORMAT, Field, InvalidInput, Network, Notice

NetworkSchema = schema_of(NETWORK_FORMAT)

ELEMENTS = {name: field.item for name, field in NETWORK_FORMAT.fields.items() if field.item}
_OUTLINE = replace(NETWORK_FORMAT, fields={**NETWORK_FORMAT.fields, **dict.fromkeys(ELEMENTS, Field("any"))})
# Rows with errors past this many are left to the solver's wording, which is much quicker.
_MOST_ERRORS = 1000


def _failing_rows(errors: list[Notice]) -> dict[str, list[int]]:
    rows = defaultdict(set)
    for error in errors:
        match error.pointer.split("/"):
            case ["", table, row, *_] if table in ELEMENTS and row.isdigit():
                rows[table].add(int(row))
    return {table: sorted(numbers) for table, numbers in rows.items()}


def _match_spaced_references(document: dict[str, Any], errors: list[Notice]) -> None:
    """Let a reference find the one id that differs from it only by spaces at its ends."""
    known: dict[str, dict[str, Any]] = {}
    for error in (error for error in errors if error.code == "unknown_reference"):
        _, table, index, key, *_ = error.pointer.split("/")
        if table not in ELEMENTS or not (target := ELEMENTS[table].fields[key].target):
            continue
        if target not in known:
            rows = document[target] if isinstance(document.get(target), list) else []
            ids = [str(row["id"]) for row in rows if isinstance(row, Mapping) and "id" in row]
            counts = Counter(map(str.strip, ids))
            known[target] = {given.strip(): given for given in ids if counts[given.strip()] == 1}
        row = document[table][int(index)]
        document[table][int(index)] = {**row, key: known[target].get(str(row[key]).strip(), row[key])}


def _tidy_rows(document: dict[str, Any], errors: list[Notice]) -> dict[str, Notice]:
    """Respell the failing rows in place. Returns the errors that remain in them, by pointer."""
    remaining: dict[str, Notice] = {}
    for table, rows in _failing_rows(errors).items():
        for index in rows:
            if len(remaining) < _MOST_ERRORS and isinstance(document[table][index], Mapping):
                document[table][index], found = tidy(ELEMENTS[table], document[table][index], table)
                remaining |= {f"/{table}/{index}{error.pointer}": error for error in found}
    return remaining


def _errors_or_network(document: Any) -> list[Notice] | Network:
    if too_long := list(long_lists_in_types(document)):
        raise InvalidInput(too_long)
    try:
        return Network.from_document(document)
    except InvalidInput as refusal:
        return refusal.faults


def load_network(document: Any) -> tuple[dict[str, Any], Network]:
    """The document in our spelling, and its network. Raises `InvalidInput` with every error."""
    document = unquoted(with_flags_as_numbers(document), ELEMENTS)
    outcome = _errors_or_network(document)
    if isinstance(outcome, list) and isinstance(document, Mapping):
        outline, _ = tidy(_OUTLINE, document, "network")
        document = {key: list(value) if isinstance(value, list) else value for key, value in outline.items()}
        worded: dict[str, Notice] = {}
        # Respelt keys bring new tables and references to light, so each repair gets a fresh look.
        if isinstance(outcome := _errors_or_network(document), list):
            worded = _tidy_rows(document, outcome)
            outcome = _errors_or_network(document)
        if isinstance(outcome, list) and any(error.code == "unknown_reference" for error in outcome):
            _match_spaced_references(document, outcome)
            outcome = _errors_or_network(document)
        if isinstance(outcome, list):
            outcome = [_reworded(error, worded.get(error.pointer)) for error in outcome]
    if isinstance(outcome, list):
        raise InvalidInput(outcome)
    if too_long := list(long_texts_in_network(outcome)):
        raise InvalidInput(too_long)
    return document, outcome


def _reworded(error: Notice, better: Notice | None) -> Notice:
    """The solver's error, which names the element, with marshmallow's reason why a number could not be read."""
    if better is None:
        return error
    field_name = better.detail.partition(" must be ")[0]
    start = error.detail.rfind(f"{field_name} must be ")
    if start < 0:
        return error
    return replace(error, code=better.code, detail=error.detail[:start] + better.detail)
