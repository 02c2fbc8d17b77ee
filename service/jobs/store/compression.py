"""Documents are stored as zstd frames that state their size; short ones, and some of format 1, as they are."""

from collections.abc import Iterable
from itertools import chain

import zstandard

_WORTH_COMPRESSING_BYTES = 256
_WORTH_THREADS_BYTES = 1 << 19
# Only the keys repeat, so a small table of matches is quicker and loses nothing. Small jobs keep both threads busy.
_IN_THREADS = zstandard.ZstdCompressionParameters.from_level(1, hash_log=12, threads=2, job_size=1 << 19)
_PIECE_BYTES = 1 << 18
# In the frame's descriptor: four bytes of size follow the window's byte (RFC 8878, 3.1.1.1).
_HAS_SIZE = 0x80
_HEADER_BYTES = 6


class TooLong(Exception):
    """There is more than may be stored."""


def compressed(data: bytes) -> bytes:
    """JSON shrinks to a quarter in less time than the rest would take to reach the disk."""
    return compressed_pieces([data], len(data))


def compressed_pieces(pieces: Iterable[bytes], most_bytes: int) -> bytes:
    """Other threads compress a long document while its next pieces are made."""
    rest, first, size = iter(pieces), [], 0
    for piece in rest:
        first.append(piece)
        if (size := size + len(piece)) >= _WORTH_THREADS_BYTES:
            return _streamed(chain(first, rest), most_bytes)
    return b"".join(first) if size < _WORTH_COMPRESSING_BYTES else zstandard.compress(b"".join(first), 1)


def _streamed(pieces: Iterable[bytes], most_bytes: int) -> bytes:
    stream, done, size = zstandard.ZstdCompressor(compression_params=_IN_THREADS).compressobj(), [], 0
    for piece in pieces:
        if (size := size + len(piece)) > most_bytes:
            raise TooLong
        done.append(stream.compress(piece))
    frame = memoryview(b"".join([*done, stream.flush()]))
    # The header was written before the size was known.
    header = zstandard.FRAME_HEADER + bytes([frame[4] | _HAS_SIZE, frame[5]]) + size.to_bytes(4, "little")
    return b"".join([header, frame[_HEADER_BYTES:]])


def is_compressed(stored: bytes) -> bool:
    return stored.startswith(zstandard.FRAME_HEADER)


def expanded(stored: bytes) -> bytes:
    return zstandard.decompress(stored) if is_compressed(stored) else stored


def expanded_size(stored: bytes) -> int:
    return zstandard.frame_content_size(stored) if is_compressed(stored) else len(stored)


def expanded_pieces(stored: bytes) -> Iterable[bytes]:
    """A client reads one piece while the next is made, and the whole is never in memory."""
    if not is_compressed(stored):
        return [stored]
    return zstandard.ZstdDecompressor().read_to_iter(stored, read_size=len(stored), write_size=_PIECE_BYTES)
