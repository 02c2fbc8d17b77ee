"""Multipart forms. Flask's own parser would decode a part that has no file name as UTF-8, and spoil any other."""

from dataclasses import dataclass

from werkzeug.http import parse_options_header
from werkzeug.sansio import multipart

from solver import InvalidInput, Notice

_MOST_PARTS = 100


@dataclass(frozen=True)
class Part:
    data: bytes
    charset: str | None


def split_form(body: bytes, boundary: str) -> dict[str, Part]:
    pieces: dict[str, list[bytes]] = {}
    charsets: dict[str, str | None] = {}
    try:
        decoder = multipart.MultipartDecoder(boundary.encode())
        decoder.receive_data(body)
        decoder.receive_data(None)
        while not isinstance(event := decoder.next_event(), multipart.Epilogue):
            if isinstance(event, multipart.Field | multipart.File):
                name = event.name or ""
                if name in pieces:
                    raise form_fault("repeated_key", f"The form has two parts named {name!r}.")
                if len(pieces) == _MOST_PARTS:
                    raise form_fault("limit_exceeded", f"The form has more than {_MOST_PARTS} parts.")
                pieces[name] = []
                charsets[name] = parse_options_header(event.headers.get("Content-Type"))[1].get("charset")
            elif isinstance(event, multipart.Data):
                pieces[name].append(event.data)
    except ValueError:
        raise form_fault("invalid_form", "The body is not the multipart form that its Content-Type names.") from None
    return {name: Part(b"".join(pieces[name]), charsets[name]) for name in pieces}


def form_fault(code: str, detail: str) -> InvalidInput:
    return InvalidInput([Notice("", code, detail)])
