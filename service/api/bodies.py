"""Reading a request's body within the limits, whatever its content type claims."""

import codecs
import io
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from flask import request
from gunicorn.http.errors import ParseException

from gridsolve.service.api.arrays import attach_arrays, is_array_part
from gridsolve.service.api.backend import backend
from gridsolve.service.api.codings import check_content_encoding, expanded_pieces
from gridsolve.service.api.forms import form_error, split_form
from gridsolve.service.api.responses import Problem, body_too_large, limit_text
from gridsolve.service.formats import attach_files, read_json, unpack
from gridsolve.solver import Notice

_PIECE_BYTES = 1 << 20
_GZIP_SIGN = b"\x1f\x8b"
# Zip files, workbooks among them, and MAT-files are unpacked by their readers.
_ARCHIVE_SIGNS = (b"PK\x03\x04", b"MATLAB")
# Deflate cannot do better.
_MOST_EXPANSION = 1_032


class Upload:
    """The body of the request at hand, which counts against the process's budget."""

    def __init__(self, reserve: Callable[[int], None]) -> None:
        self._reserve = reserve
        self._limits = backend().limits
        self._body_bytes = 0
        self._archive_bytes = 0

    def read(self, encoding: str | None) -> tuple[bytes, str | None]:
        """Return the expanded body, and its code page if the query or the content type names one."""
        data = self._unpack(self._receive())
        return data, encoding or _code_page(data, request.mimetype_params.get("charset"))

    def read_job(self, encoding: str | None) -> tuple[Any, list[Notice]]:
        """A job request and its files' warnings. It is JSON, or a form with the JSON in its part `request`."""
        warnings: list[Notice] = []
        reading: dict[str, Any] = {"limits": self._limits, "warnings": warnings}
        if request.mimetype != "multipart/form-data":
            data, encoding = self.read(encoding)
            return read_json(data, encoding=encoding, **reading), warnings
        parts = split_form(self._unpack(self._receive()), request.mimetype_params.get("boundary", ""))
        files = {name: self._unpack(part.data) for name, part in parts.items()}
        encodings = {name: encoding or _code_page(files[name], part.charset) for name, part in parts.items()}
        if "request" not in files:
            raise form_error("missing_field", "The form has no part named request, which holds the job's JSON.")
        document = read_json(files.pop("request"), encoding=encodings["request"], **reading)
        attach_arrays(document, {name: files.pop(name) for name in parts if is_array_part(name)})
        return attach_files(document, files, encodings, **reading), warnings

    def _receive(self) -> bytes:
        """What can be refused by the headers is refused first, so that `Expect: 100-continue` spares the body."""
        announced = request.content_length
        if announced is not None and announced > self._limits.max_bytes:
            raise body_too_large()
        check_content_encoding()
        try:
            # Not by Flask's own limit, which would cut a chunked body short without a word.
            body = self._collect(iter(lambda: request.stream.read(_PIECE_BYTES), b""))
        except BlockingIOError:
            raise Problem(400, "bad_request", f"The body stalled for too long: {limit_text('max_stall_s')}.") from None
        except (OSError, ParseException):
            raise Problem(400, "bad_request", "The body was cut short, or its chunks are malformed.") from None
        if announced is not None and len(body) < announced:
            raise Problem(400, "bad_request", f"The body ended after {len(body)} of its {announced} bytes.")
        pieces = expanded_pieces(body)
        return body if pieces is None else self._collect(pieces)

    def _collect(self, pieces: Iterable[bytes]) -> bytes:
        body = io.BytesIO()
        for piece in pieces:
            self._body_bytes = body.tell() + len(piece)
            if self._body_bytes > self._limits.max_bytes:
                raise body_too_large()
            self._reserve(self._body_bytes)
            body.write(piece)
        return body.getvalue()

    def _unpack(self, data: bytes) -> bytes:
        """Room is reserved for the most that it can expand to, and then for only what it did."""
        others_bytes = self._body_bytes - len(data)
        if data.startswith(_GZIP_SIGN):
            self._reserve(others_bytes + self._most_bytes(data))
        data = unpack(data, self._limits.max_bytes - min(others_bytes, self._limits.max_bytes))
        self._body_bytes = others_bytes + len(data)
        if data.startswith(_ARCHIVE_SIGNS):
            self._archive_bytes += self._most_bytes(data)
        self._reserve(self._body_bytes + self._archive_bytes)
        return data

    def _most_bytes(self, packed: bytes) -> int:
        return min(len(packed) * _MOST_EXPANSION, self._limits.max_bytes)


@contextmanager
def upload() -> Iterator[Upload]:
    """Give the request's body, with a share of the budget.

    Leave the block only when what was built from the body has been dropped.
    """
    with backend().budget.share() as reserve:
        yield Upload(reserve)


def _code_page(data: bytes, charset: str | None) -> str | None:
    """What a content type's `charset` settles. Libraries claim UTF-8, ASCII or Latin-1 for any text."""
    try:
        name = codecs.lookup(charset or "utf-8").name
    except (LookupError, ValueError):  # such as "binary"
        return None
    if name == "iso8859-1":
        with suppress(UnicodeDecodeError):
            data.decode()
            return None
    return None if name in ("utf-8", "ascii") else name
