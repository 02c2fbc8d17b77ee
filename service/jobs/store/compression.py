"""Documents are stored as zstd frames that state their size. Short ones, and some of format 1, are stored plain."""

import zstandard

from gridsolve.service.settings import MEGABYTE

# Redis takes no longer value than 512 MB.
MOST_BYTES = 500 * MEGABYTE
_WORTH_COMPRESSING_BYTES = 256


class TooLong(Exception):
    """A document is longer than `MOST_BYTES`."""


def compressed(data: bytes) -> bytes:
    """Compress a document for storing.

    JSON shrinks to a quarter in less time than the rest would take to reach the disk.
    """
    if len(data) > MOST_BYTES:
        raise TooLong
    if len(data) < _WORTH_COMPRESSING_BYTES:
        return data
    return zstandard.compress(data, 1)


def expanded(stored: bytes) -> bytes:
    return zstandard.decompress(stored) if stored.startswith(zstandard.FRAME_HEADER) else stored
