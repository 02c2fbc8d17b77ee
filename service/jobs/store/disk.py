"""The disk of the embedded server, which exits when a write fails."""

import shutil
from contextlib import suppress
from pathlib import Path

from gridsolve.service.settings import MEGABYTE

LOG_NAME = "valkey.log"
# New work is refused below the first, so that accepted jobs have room to end. Below the second the server stays down.
ROOM_TO_ACCEPT_BYTES = 32 * MEGABYTE
ROOM_TO_START_BYTES = 1 * MEGABYTE
_FAILED_WRITE = (b"AOF write error", b"No space left", b"quota exceeded")


class DiskFull(Exception):
    def __init__(self, free_bytes: int) -> None:
        super().__init__(f"The disk of the data directory is full: {free_bytes / MEGABYTE:.0f} MB are free.")
        self.free_bytes = free_bytes


def require_room(data_dir: Path, needed_bytes: int) -> None:
    if (free_bytes := shutil.disk_usage(data_dir).free) < needed_bytes:
        raise DiskFull(free_bytes)


def why_down(data_dir: Path) -> DiskFull | None:
    """Whether the disk is why the server does not answer. A large write fails with some room still left."""
    with suppress(OSError):
        free_bytes = shutil.disk_usage(data_dir).free
        if free_bytes < ROOM_TO_START_BYTES or any(sign in _last_line(data_dir / LOG_NAME) for sign in _FAILED_WRITE):
            return DiskFull(free_bytes)
    return None


def _last_line(path: Path) -> bytes:
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - 500))
        return file.read().rstrip().rpartition(b"\n")[2]
