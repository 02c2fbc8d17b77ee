"""Request bodies that come compressed with zstd or deflate. A gzip body is unpacked by the readers, as any file is."""

import zlib
from collections.abc import Iterator

import zstandard
from flask import request

from gridsolve.service.api.responses import Problem
from gridsolve.service.formats.errors import unreadable

_PIECE_BYTES = 1 << 20
# zstd takes no bound on its output, and can expand so many bytes to 32 MB.
_ZSTD_FEED_BYTES = 1024
# The other codings that HTTP knows. Anything else in the header, such as a code page, is a slip that does no harm.
_UNSUPPORTED = ("br", "compress", "x-compress", "dcb", "dcz")


def check_content_encoding() -> None:
    for coding in _named_codings():
        if coding in _UNSUPPORTED:
            detail = f"The body is in the Content-Encoding {coding}. Send it plain, or in gzip, zstd or deflate."
            raise Problem(415, "unsupported_encoding", detail)


def expanded_pieces(body: bytes) -> Iterator[bytes] | None:
    """The content a little at a time, so that the caller can stop at its limit. None if it is in neither coding."""
    if body.startswith(zstandard.FRAME_HEADER):
        return _from_zstd(body)
    if "deflate" in _named_codings():
        return _from_deflate(body)
    return None


def _named_codings() -> list[str]:
    return [coding.strip().lower() for coding in request.headers.get("Content-Encoding", "").split(",")]


def _from_zstd(body: bytes) -> Iterator[bytes]:
    decompressor = zstandard.ZstdDecompressor()
    frame = decompressor.decompressobj()
    try:
        for start in range(0, len(body), _ZSTD_FEED_BYTES):
            feed = body[start : start + _ZSTD_FEED_BYTES]
            while feed:
                if frame.eof:
                    frame = decompressor.decompressobj()
                yield frame.decompress(feed)
                feed = frame.unused_data
        if not frame.eof:
            raise zstandard.ZstdError("it has no end")
    except zstandard.ZstdError as error:
        raise unreadable("invalid_zstd", f"The zstd data is damaged or cut short: {error}.") from None


def _from_deflate(body: bytes) -> Iterator[bytes]:
    """HTTP's deflate has zlib's header (RFC 9110, 8.4.1.2), but some clients leave that out."""
    has_header = len(body) > 1 and body[0] & 0x0F == 8 and int.from_bytes(body[:2]) % 31 == 0
    stream = zlib.decompressobj(zlib.MAX_WBITS if has_header else -zlib.MAX_WBITS)
    try:
        piece = stream.decompress(body, _PIECE_BYTES)
        while piece:
            yield piece
            piece = stream.decompress(stream.unconsumed_tail, _PIECE_BYTES)
        if not stream.eof:
            raise zlib.error("it has no end")
    except zlib.error as error:
        raise unreadable("invalid_deflate", f"The deflate data is damaged or cut short: {error}.") from None
