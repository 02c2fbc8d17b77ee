"""Counting in a large file quickly, and in little memory."""

from collections.abc import Iterator

import numpy as np

_CHUNK_BYTES = 1 << 20
_FILLERS = b' \t,;|"'


def chunks(data: bytes) -> Iterator[bytes]:
    return (data[start : start + _CHUNK_BYTES] for start in range(0, len(data), _CHUNK_BYTES))


def count_sign(data: bytes, sign: str) -> int:
    return sum(int(np.count_nonzero(np.frombuffer(chunk, np.uint8) == ord(sign))) for chunk in chunks(data))


def count_filled(data: bytes, ends: bytes = b"\r\n") -> int:
    """The pieces between any of `ends`, by default lines, that hold more than blanks and separators."""
    is_content = bytes(byte not in ends for byte in range(256))
    fillers = bytes(set(_FILLERS) - set(ends))
    count, before = 0, b"\0"
    for chunk in chunks(data):
        marks = before + chunk.translate(is_content, fillers)
        content = np.frombuffer(marks, np.uint8)
        count += int(np.count_nonzero(content[1:] > content[:-1]))
        before = marks[-1:]
    return count
