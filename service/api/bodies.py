"""Reading a request's body within the limits, whatever its content type claims."""

from typing import Any

from flask import request
from gunicorn.http.errors import ParseException
from werkzeug.sansio import multipart

from service.api.backend import backend
from service.api.responses import Problem, body_too_large, limit_text
from service.formats import attach_profiles, read_json, unpack
from service.settings import MEGABYTE
from solver import InvalidInput, Notice

_MOST_PARTS = 100


def max_body_bytes() -> int:
    return backend().settings.max_body_mb * MEGABYTE


def read_body() -> bytes:
    """The body, gunzipped if need be."""
    announced = request.content_length
    if announced is not None and announced > max_body_bytes():
        raise body_too_large()
    try:
        # Not Flask's own limit, which would cut a chunked body short without a word.
        body = request.stream.read(max_body_bytes() + 1)
    except BlockingIOError:
        raise Problem(400, "bad_request", f"The body stalled for too long: {limit_text('max_stall_s')}.") from None
    except (OSError, ParseException):
        raise Problem(400, "bad_request", "The body was cut short, or its chunks are malformed.") from None
    if announced is not None and len(body) < announced:
        raise Problem(400, "bad_request", f"The body ended after {len(body)} of its {announced} bytes.")
    return unpack(body, max_body_bytes())


def read_job_document(encoding: str | None) -> Any:
    """A job request: JSON, or a form with the JSON in its part `request` and a CSV profile in each other part."""
    body, max_depth = read_body(), backend().settings.max_depth
    if request.mimetype != "multipart/form-data":
        return read_json(body, max_depth, encoding)
    files = _unpack_all(_split_form(body))
    if "request" not in files:
        raise _form_fault("missing_field", "The form has no part named request, which holds the job's JSON.")
    document = read_json(files.pop("request"), max_depth, encoding)
    return attach_profiles(document, files, encoding)


def _split_form(body: bytes) -> dict[str, bytes]:
    """Flask's own parser would decode a part that has no file name as UTF-8, and spoil any other encoding."""
    parts: dict[str, list[bytes]] = {}
    try:
        decoder = multipart.MultipartDecoder(request.mimetype_params["boundary"].encode())
        decoder.receive_data(body)
        decoder.receive_data(None)
        while not isinstance(event := decoder.next_event(), multipart.Epilogue):
            if isinstance(event, multipart.Field | multipart.File):
                name = event.name or ""
                if name in parts:
                    raise _form_fault("repeated_key", f"The form has two parts named {name!r}.")
                if len(parts) == _MOST_PARTS:
                    raise _form_fault("limit_exceeded", f"The form has more than {_MOST_PARTS} parts.")
                parts[name] = []
            elif isinstance(event, multipart.Data):
                parts[name].append(event.data)
    except (KeyError, ValueError):
        raise _form_fault("invalid_form", "The body is not the multipart form that its Content-Type names.") from None
    return {name: b"".join(pieces) for name, pieces in parts.items()}


def _unpack_all(parts: dict[str, bytes]) -> dict[str, bytes]:
    room_bytes, unpacked = max_body_bytes(), {}
    for name, data in parts.items():
        unpacked[name] = unpack(data, room_bytes)
        room_bytes -= len(unpacked[name])
    return unpacked


def _form_fault(code: str, detail: str) -> InvalidInput:
    return InvalidInput([Notice("", code, detail)])
