"""Text in zstd pieces that can be expanded one at a time, and joined without being expanded.

A zstd frame is a header and then blocks (RFC 8878, 3.1.1). A block usually refers to the text before it, but the first
block of each of our pieces does not. So any pieces, in any order and under a new header, are a valid frame. One frame
for each piece would be simpler, but many HTTP clients stop reading after the first frame of an answer.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import zstandard

_WORTH_COMPRESSING_BYTES = 256
_WINDOW_LOG = 19
_LONGEST_BLOCK_BYTES = 1 << 17
_BYTES_EXPANDED_AT_ONCE = 1 << 18
# With a thread of its own, zstd compresses what follows a flush as a new job. An `overlap_log` of 1 lets a job see
# nothing of the one before. Only the keys of JSON rows repeat, so a small table of matches is quick and loses nothing.
_INDEPENDENT_JOBS = zstandard.ZstdCompressionParameters.from_level(
    1, window_log=_WINDOW_LOG, hash_log=12, threads=1, overlap_log=1, job_size=1 << 20
)
# After the magic number: a byte that announces four bytes of size, and a byte with the size of the window.
_HEADER = zstandard.FRAME_HEADER + bytes([0x80, (_WINDOW_LOG - 10) << 3])
_EMPTY_LAST_BLOCK = b"\x01\x00\x00"


class Blocks(NamedTuple):
    """One piece of text as zstd blocks. `text_bytes` is its length once it is expanded."""

    data: bytes
    text_bytes: int


def uncompressed(text: bytes) -> Blocks:
    """The text in raw blocks. Each has a header of three bytes, with its length above the lowest three bits."""
    blocks = []
    for start in range(0, len(text), _LONGEST_BLOCK_BYTES):
        content = text[start : start + _LONGEST_BLOCK_BYTES]
        blocks += [(len(content) << 3).to_bytes(3, "little"), content]
    return Blocks(b"".join(blocks), len(text))


class Compressor:
    """Compresses one piece after another, in one thread. Setting one up takes as long as compressing a megabyte."""

    def __init__(self) -> None:
        self._stream: Any = None

    def compress(self, text: bytes) -> Blocks:
        if len(text) < _WORTH_COMPRESSING_BYTES:
            return uncompressed(text)
        # The stream is taken out while it works, so that one that was interrupted in mid-piece is never used again.
        stream = self._stream or _new_stream()
        self._stream = None
        data = _run_job(stream, text)
        self._stream = stream
        return Blocks(data, len(text))


def _new_stream() -> Any:
    stream = zstandard.ZstdCompressor(compression_params=_INDEPENDENT_JOBS).compressobj()
    # The first job writes a frame's header, and relies on being at the start of that frame. It is thrown away.
    _run_job(stream, b" ")
    return stream


def _run_job(stream: Any, text: bytes) -> bytes:
    return stream.compress(text) + stream.flush(zstandard.COMPRESSOBJ_FLUSH_BLOCK)


def text_bytes(pieces: Iterable[Blocks]) -> int:
    return sum(piece.text_bytes for piece in pieces)


def as_frame(pieces: Sequence[Blocks]) -> list[bytes]:
    """Bytes that, one after another, are a single zstd frame with the text of all these pieces."""
    header = _HEADER + text_bytes(pieces).to_bytes(4, "little")
    return [header, *(piece.data for piece in pieces), _EMPTY_LAST_BLOCK]


def text_of(piece: Blocks) -> bytes:
    return zstandard.decompress(b"".join(as_frame([piece])))


def texts_of(pieces: Sequence[Blocks]) -> Iterator[bytes]:
    """The text of all these pieces, a little at a time, so that the whole of it is never in memory."""
    frame = b"".join(as_frame(pieces))
    return zstandard.ZstdDecompressor().read_to_iter(frame, read_size=len(frame), write_size=_BYTES_EXPANDED_AT_ONCE)
