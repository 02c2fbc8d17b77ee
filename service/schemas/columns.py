"""Respells a whole column at once, where a program or a spreadsheet has quoted every number or flag in it."""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from gridsolve.service.schemas.spelling import respelt
from gridsolve.solver import Field

_SAMPLE_ROWS = 30
_QUOTABLE = ("number", "integer", "boolean")
_PLAIN_SIGNS = b"0123456789.eE+-"


def unquoted(document: Any, elements: Mapping[str, Field]) -> Any:
    """The document with its quoted columns respelt, or itself if a sample of its rows shows none."""
    if not isinstance(document, Mapping):
        return document
    tables = {}
    for name, rows in document.items():
        if name in elements and isinstance(rows, list) and (fields := _quoted_fields(rows, elements[name])):
            tables[name] = [dict(row) if isinstance(row, dict) else row for row in rows]
            for key, field in fields.items():
                _unquote(tables[name], key, field)
    return {**document, **tables} if tables else document


def _quoted_fields(rows: list[Any], element: Field) -> dict[str, Field]:
    if len(rows) <= _SAMPLE_ROWS:
        return {}
    # The stride is odd, so that it does not keep to one of two kinds of row that alternate.
    stride = 2 * (len(rows) // _SAMPLE_ROWS // 2) + 1
    sample = (row for row in rows[::stride] if isinstance(row, dict))
    keys = {key for row in sample for key, value in row.items() if isinstance(value, str)}
    return {key: field for key, field in element.fields.items() if key in keys and field.kind in _QUOTABLE}


def _unquote(rows: list[Any], key: str, field: Field) -> None:
    quoted = [row for row in rows if type(row) is dict and type(row.get(key)) is str]
    for row, value in zip(quoted, _values([row[key] for row in quoted], field), strict=True):
        row[key] = value


def _values(texts: list[str], field: Field) -> list[Any]:
    """What the texts stand for. One that cannot be read stays as it is, and is refused later with its row."""
    other_signs = "".join(texts).encode(errors="replace").translate(None, _PLAIN_SIGNS)
    if field.kind != "boolean" and not other_signs:
        with suppress(ValueError):
            numbers = list(map(float, texts))
            if math.isfinite(sum(numbers)):
                return numbers
    values: dict[str, Any] = {text: text for text in texts}
    for text in values:
        with suppress(ValueError):
            values[text] = respelt(field, text)
    return [values[text] for text in texts]
