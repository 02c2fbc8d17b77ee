"""Multipart forms.

Flask's parser would decode a part that has no file name as UTF-8, and spoil any other. The decoder beneath it takes
longer to find the end of a year of profiles than the reader takes to parse them.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from email.parser import HeaderParser

from werkzeug.http import parse_options_header

from gridsolve.solver import InvalidInput, Notice

_MOST_PARTS = 100
_LONGEST_HEADERS = 16_384
_AFTER_BOUNDARY = re.compile(rb"(?P<is_last>--)|[ \t]*\r?\n")
_EMPTY_LINE = re.compile(rb"\r?\n\r?\n")


@dataclass(frozen=True)
class Part:
    data: bytes
    charset: str | None


def split_form(body: bytes, boundary: str) -> dict[str, Part]:
    parts: dict[str, Part] = {}
    for start, stop in _spans(body, b"--" + boundary.encode()):
        # The blank line of an empty part may end in the line break before the boundary.
        if not (gap := _EMPTY_LINE.search(body, start, min(stop + 2, start + _LONGEST_HEADERS))):
            raise _malformed()
        headers = HeaderParser().parsestr(body[start : gap.start()].decode(errors="replace"))
        if "Content-Disposition" not in headers:
            raise _malformed()
        name = _parameter(headers["Content-Disposition"], "name") or ""
        if name in parts:
            raise form_error("repeated_key", f"The form has two parts named {name!r}.")
        if len(parts) == _MOST_PARTS:
            raise form_error("limit_exceeded", f"The form has more than {_MOST_PARTS} parts.")
        parts[name] = Part(body[gap.end() : stop], _parameter(headers.get("Content-Type", ""), "charset"))
    return parts


def _parameter(header: str, name: str) -> str | None:
    return parse_options_header(" ".join(header.splitlines()))[1].get(name)


def _spans(body: bytes, delimiter: bytes) -> Iterator[tuple[int, int]]:
    """Where each part, with its headers, starts and stops. The delimiter may begin no line within one (RFC 2046)."""
    at = 0
    if not body.startswith(delimiter):
        at = body.find(b"\n" + delimiter) + 1
    while body.startswith(delimiter, at) and (after := _AFTER_BOUNDARY.match(body, at + len(delimiter))):
        if after["is_last"]:
            return
        if (line_break := body.find(b"\n" + delimiter, after.end())) < 0:
            break
        has_carriage_return = body.endswith(b"\r", 0, line_break)
        yield after.end(), line_break - 1 if has_carriage_return else line_break
        at = line_break + 1
    raise _malformed()


def _malformed() -> InvalidInput:
    return form_error("invalid_form", "The body is not the multipart form that its Content-Type names.")


def form_error(code: str, detail: str) -> InvalidInput:
    return InvalidInput([Notice("", code, detail)])
