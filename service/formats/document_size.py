"""The bounds on the network document that a reader builds from a file.

A small file can stand for a huge document: one long name may be copied to thousands of buses, and one long tap table
to thousands of transformers. So the rows are measured one by one, and the first that passes a bound ends the reading.
"""

from collections.abc import Mapping
from typing import Any

import orjson

from gridsolve.service.formats.errors import invalid, quote
from gridsolve.service.formats.limits import Limits
from gridsolve.service.schemas import LONGEST_TEXT


class DocumentSize:
    """The running size of a document. Adding a row that takes it over a limit raises `InvalidInput`."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._json_bytes = 0
        self._list_entries = 0

    def add(self, table: str, row: Mapping[str, Any]) -> None:
        text = _as_json(row)
        if len(text) > LONGEST_TEXT:
            _check_texts(table, row)
        self._json_bytes += len(text)
        self._limits.check_converted_bytes(self._json_bytes)
        if b"[{" in text:
            # Ratings do not multiply, as a file spells each of them out, and a large grid has very many.
            lists = (value for field, value in row.items() if field != "ratings" and _is_list_of_objects(value))
            self._list_entries += sum(map(len, lists))
            self._limits.check_list_entries(self._list_entries)


def check_document(document: Mapping[str, Any], limits: Limits) -> None:
    """Raise `InvalidInput` if a finished document is over a limit."""
    size = DocumentSize(limits)
    for table, rows in document.items():
        if _is_list_of_objects(rows):
            for row in rows:
                size.add(table, row)


def _is_list_of_objects(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


def _as_json(row: Mapping[str, Any]) -> bytes:
    try:
        return orjson.dumps(row, option=orjson.OPT_SERIALIZE_NUMPY)
    except orjson.JSONEncodeError:  # validation will name the value; its size is all that matters here
        return ascii(row).encode()


def _check_texts(table: str, row: Mapping[str, Any]) -> None:
    for field, value in row.items():
        if isinstance(value, str) and len(value) > LONGEST_TEXT and field != "meta":
            detail = f"its {field} has {len(value)} characters, and the limit is {LONGEST_TEXT}"
            raise invalid("limit_exceeded", f"{quote(row.get('id'))} among the {table}: {detail}.")
