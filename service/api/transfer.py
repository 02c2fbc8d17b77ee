"""Sending less: no answer to a client that has it already, and a compressed one to a client that accepts it."""

import gzip
import hashlib

import zstandard
from flask import Flask, Response, request

from gridsolve.service.formats import WORKBOOK_TYPE

_WORTH_COMPRESSING_BYTES = 1_000


def _tag(version: bytes) -> str:
    return hashlib.blake2b(version, digest_size=12).hexdigest()


def tagged(response: Response, version: bytes) -> Response:
    """`version` differs whenever the answer does. The tag is weak, as it holds for every compression."""
    response.set_etag(_tag(version), weak=True)
    return response


def is_unchanged(version: bytes) -> bool:
    return request.method in ("GET", "HEAD") and request.if_none_match.contains_weak(_tag(version))


def not_modified(version: bytes) -> Response:
    return tagged(Response(status=304), version)


def _accepted_coding() -> str | None:
    """zstd only for a client that names it, since one that sends `*` may not know it."""
    accepted = request.accept_encodings
    is_named = "zstd" in map(str.lower, accepted.values())
    return accepted.best_match(["zstd", "gzip"] if is_named else ["gzip"])


def accepts_zstd() -> bool:
    return _accepted_coding() == "zstd"


def compress_answers(app: Flask) -> None:
    app.after_request(_compress)


def _compress(response: Response) -> Response:
    response.vary.add("Accept-Encoding")
    is_dense = response.content_encoding or response.mimetype in (WORKBOOK_TYPE, "image/png")
    if is_dense or response.status_code in (206, 304) or (coding := _accepted_coding()) is None:
        return response
    response.direct_passthrough = False  # of a file
    if len(body := response.get_data()) <= _WORTH_COMPRESSING_BYTES:
        return response
    # The lowest levels, since a client is often on the same network, where more would cost more than it saves.
    response.set_data(zstandard.compress(body, 1) if coding == "zstd" else gzip.compress(body, 1, mtime=0))
    response.content_encoding = coding
    if tag := response.get_etag()[0]:
        response.set_etag(tag, weak=True)
    return response
