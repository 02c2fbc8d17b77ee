"""Sending less: no answer to a client that has it already, and a compressed one to a client that accepts it."""

import hashlib
import zlib
from collections.abc import Sequence
from typing import Any

import zstandard
from flask import Flask, Response, request

from gridsolve.service.formats import PARQUET_TYPE, WORKBOOK_TYPE
from gridsolve.service.results.blocks import Blocks, as_frame, text_bytes, texts_of

_WORTH_COMPRESSING_BYTES = 1_000
_COMPRESSED_TYPES = (WORKBOOK_TYPE, PARQUET_TYPE, "image/png")
_WITH_GZIP_HEADER = 16 + zlib.MAX_WBITS


def _tag(version: bytes) -> str:
    return hashlib.blake2b(version, digest_size=12).hexdigest()


def tagged(response: Response, version: bytes) -> Response:
    """Give an answer its `ETag`.

    `version` differs whenever the answer does. The tag is weak, as it holds for every compression.
    """
    response.set_etag(_tag(version), weak=True)
    return response


def is_unchanged(version: bytes) -> bool:
    return request.method in ("GET", "HEAD") and request.if_none_match.contains_weak(_tag(version))


def not_modified(version: bytes) -> Response:
    return tagged(Response(status=304), version)


def _accepted_coding() -> str | None:
    """Choose the answer's compression.

    It is zstd only for a client that names it, since one that sends `*` may not know it.
    """
    accepted = request.accept_encodings
    is_named = "zstd" in map(str.lower, accepted.values())
    return accepted.best_match(["zstd", "gzip"] if is_named else ["gzip"])


def relayed_json(pieces: Sequence[Blocks], status: int = 200) -> Response:
    """Stored JSON as an answer. It is expanded only for a client that does not take zstd."""
    size_bytes = text_bytes(pieces)
    if size_bytes > _WORTH_COMPRESSING_BYTES and _accepted_coding() == "zstd":
        return Response(b"".join(as_frame(pieces)), status, {"Content-Encoding": "zstd"}, mimetype="application/json")
    return Response(texts_of(pieces), status, {"Content-Length": str(size_bytes)}, mimetype="application/json")


def compress_answers(app: Flask) -> None:
    app.after_request(_compress)


def _compress(response: Response) -> Response:
    response.vary.add("Accept-Encoding")
    size_bytes = response.content_length or 0
    coding = _accepted_coding()
    is_compressed = response.content_encoding or response.mimetype in _COMPRESSED_TYPES
    if coding is None or is_compressed or size_bytes <= _WORTH_COMPRESSING_BYTES or response.status_code in (206, 304):
        return response
    # The lowest levels, since a client is often on the same network, where more would cost more than it saves.
    stream: Any = zlib.compressobj(1, wbits=_WITH_GZIP_HEADER)
    if coding == "zstd":
        stream = zstandard.ZstdCompressor(1).compressobj(size_bytes)
    body = b"".join([*map(stream.compress, response.iter_encoded()), stream.flush()])
    response.close()
    response.direct_passthrough = False  # of a file
    response.set_data(body)
    response.content_encoding = coding
    if tag := response.get_etag()[0]:
        response.set_etag(tag, weak=True)
    return response
