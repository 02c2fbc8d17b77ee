"""Parses JSON with orjson, and checks for what that lets pass: deep nesting, and a key with two values."""

import json
import re
from dataclasses import replace
from typing import Any

import orjson

from gridsolve.service.formats.counting import count_sign
from gridsolve.service.formats.errors import UnreadableFile, place, quote, unreadable
from gridsolve.service.formats.json_shape import check_shape
from gridsolve.service.formats.limits import USUAL_LIMITS, Limits
from gridsolve.service.formats.text import to_utf8
from gridsolve.solver import Notice

_KEY_OR_BRACE = re.compile(r'("(?:[^"\\]++|\\.)*+")(\s*+:\s*+)?|[{}]')
_NOT_FINITE = re.compile(r"[-+]?(NaN|Infinity|inf)\b", re.IGNORECASE)


class NotFinite(UnreadableFile):
    """The text has NaN or Infinity, which Python writes and JSON does not allow."""


def read_json(
    data: bytes,
    max_depth: int | None = None,
    encoding: str | None = None,
    *,
    allow_nan: bool = False,
    limits: Limits = USUAL_LIMITS,
    warnings: list[Notice] | None = None,
) -> Any:
    """Return the value of a JSON file in any of the encodings that `decode` takes."""
    data = to_utf8(data, encoding, warnings)
    check_shape(data, limits if max_depth is None else replace(limits, max_depth=max_depth))
    try:
        value = orjson.loads(data)
    except orjson.JSONDecodeError as error:
        if "memory" in error.msg.lower():
            raise MemoryError(error.msg) from None
        refusal = _syntax_error(data.decode(), error)
        if allow_nan and isinstance(refusal, NotFinite):
            return _read_with_nan(data.decode())
        raise refusal from None
    if _may_repeat_keys(data, value):
        _check_repeated_keys(data.decode())
    return value


def _read_with_nan(text: str) -> Any:
    try:
        value = json.loads(text)
        json.dumps(value, ensure_ascii=False).encode()  # fails on half a surrogate pair
    except json.JSONDecodeError as error:
        raise unreadable("invalid_json", f"Invalid JSON at {place(text, error.pos)}: {error.msg}.") from None
    except ValueError as error:
        raise unreadable("invalid_json", f"Invalid JSON: {error}.") from None
    _check_repeated_keys(text)
    return value


def _syntax_error(text: str, error: json.JSONDecodeError) -> UnreadableFile:
    if not text.strip():
        return unreadable("invalid_json", "The content is empty; JSON was expected.")
    start = f"Invalid JSON at {place(text, error.pos)}"
    if word := _NOT_FINITE.match(text, error.pos):
        return NotFinite(unreadable("invalid_json", f"{start}: {word[0]} is not a number; use null.").faults)
    near = text[max(error.pos - 15, 0) : error.pos + 15]
    return unreadable("invalid_json", f"{start}, near {near!r}: {error.msg}.")


def _may_repeat_keys(data: bytes, value: Any) -> bool:
    """Tell quickly whether a key may be repeated. The parser drops one of them, and with it one colon."""
    if b"\\" in data and re.search(rb"\\u003[aA]", data):
        return True
    return count_sign(orjson.dumps(value), ":") != count_sign(data, ":")


def _check_repeated_keys(text: str) -> None:
    """Refuse a key that one object gives two different values. `text` is well formed."""
    decoder = json.JSONDecoder()
    open_objects: list[dict[str, re.Match[str]]] = []
    for token in _KEY_OR_BRACE.finditer(text):
        if token[0] == "{":
            open_objects.append({})
        elif token[0] == "}":
            open_objects.pop()
        elif token[2]:
            key = json.loads(token[1]) if "\\" in token[1] else token[1][1:-1]
            earlier = open_objects[-1].get(key)
            if earlier and decoder.raw_decode(text, earlier.end())[0] != decoder.raw_decode(text, token.end())[0]:
                raise unreadable(
                    "repeated_key",
                    f"The key {quote(key)} is repeated with another value: at {place(text, earlier.start())} "
                    f"and at {place(text, token.start())}. Remove one.",
                )
            open_objects[-1][key] = token
