"""Counts signs and lines in a large file quickly, and in little memory."""

from collections.abc import Iterator

import numpy as np

_CHUNK_BYTES = 1 << 20
_FILLERS = b' \t,;|"'


def chunks(data: bytes) -> Iterator[bytes]:
    return (data[start : start + _CHUNK_BYTES] for start in range(0, len(data), _CHUNK_BYTES))


def count_sign(data: bytes, sign: str) -> int:
    return sum(int(np.count_nonzero(np.frombuffer(chunk, np.uint8) == ord(sign))) for chunk in chunks(data))


def count_filled(data: bytes, ends: bytes = b"\r\n") -> int:
    """Count the lines, or the pieces between any other `ends`, that hold more than blanks and separators."""
    is_content = bytes(byte not in ends for byte in range(256))
    fillers = bytes(set(_FILLERS) - set(ends))
    count = 0
    before = b"\0"
    # Each byte becomes 1 for content or 0 for an end, so a filled piece starts wherever a 1 follows a 0.
    for chunk in chunks(data):
        marks = before + chunk.translate(is_content, fillers)
        content = np.frombuffer(marks, np.uint8)
        count += int(np.count_nonzero(content[1:] > content[:-1]))
        before = marks[-1:]
    return count
