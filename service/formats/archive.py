"""Reads a zip archive's files in memory. Sizes are checked before anything is unpacked."""

import io
import posixpath
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from gridsolve.service.formats.errors import invalid, quote, unreadable
from gridsolve.service.formats.limits import Limits

_MOST_FILES = 10_000
_MOST_NESTING = 3
_CHUNK_BYTES = 1 << 20
_ENTRY_MARK = b"PK\x01\x02"
_ENCRYPTED = 0x1
_DESKTOP_FILES = ("thumbs.db", "desktop.ini")
_DAMAGE = (zipfile.BadZipFile, zlib.error, struct.error, EOFError, OSError, ValueError, OverflowError, RuntimeError)


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


class Archive:
    """The files in a zip archive, with those of an `inner.zip` under names such as `inner.zip/name`.

    Folders, hidden files and what a desktop leaves behind, such as `thumbs.db`, are left out.
    """

    def __init__(self, data: bytes, limits: Limits) -> None:
        self._limits = limits
        self._files: dict[str, tuple[zipfile.ZipFile, zipfile.ZipInfo]] = {}
        self._unpacked_bytes = 0
        self._entry_count = 0
        self._add_files(data, "", 1)
        self.names = sorted(self._files)
        self._by_lower_name = {name.lower(): name for name in self.names}

    def find(self, path: str, beside: str = "") -> str | None:
        """Return the name of the file at `path`, as seen from the file `beside`. Case and slashes may differ."""
        name = _plain_path(posixpath.join(posixpath.dirname(beside), path.replace("\\", "/")))
        return name if name in self._files else self._by_lower_name.get(name.lower())

    def size(self, name: str) -> int:
        return self._files[name][1].file_size

    def read(self, name: str) -> bytes:
        return b"".join(self.chunks(name))

    def head(self, name: str, size: int = 4096) -> bytes:
        return next(self.chunks(name, size), b"")

    def chunks(self, name: str, size: int = _CHUNK_BYTES) -> Iterator[bytes]:
        """Yield a file in pieces. They never exceed the size that the archive states, which has been checked."""
        archive, entry = self._files[name]
        if entry.flag_bits & _ENCRYPTED:
            raise unreadable("invalid_zip", f"{quote(name)} is encrypted. Zip it again without a password.")
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise unreadable("invalid_zip", f"{quote(name)} has an unusual compression. Zip it again with deflate.")
        with _naming_damage(f"{quote(name)} in the zip archive"), archive.open(entry) as stream:
            while chunk := stream.read(size):
                yield chunk

    def _add_files(self, data: bytes, folder: str, nesting: int) -> None:
        self._entry_count += data.count(_ENTRY_MARK)
        if self._entry_count > _MOST_FILES:
            raise invalid("limit_exceeded", f"The zip archive has more than {_MOST_FILES} files.")
        if nesting > _MOST_NESTING:
            raise invalid("limit_exceeded", f"Zip archives are nested more than {_MOST_NESTING} deep.")
        with _naming_damage(f"The zip archive {folder}".strip()):
            archive = zipfile.ZipFile(io.BytesIO(data))
        entries = [entry for entry in archive.infolist() if _is_content(entry.filename.replace("\\", "/"))]
        self._unpacked_bytes += sum(entry.file_size for entry in entries)
        self._limits.check_bytes(self._unpacked_bytes)
        for entry in entries:
            name = folder + _plain_path(entry.filename)
            if name in self._files:
                raise unreadable("invalid_zip", f"The zip archive has two files named {quote(name)}.")
            self._files[name] = archive, entry
            if name.lower().endswith(".zip") and is_zip(self.head(name, 4)):
                inner = self.read(name)
                del self._files[name]
                self._add_files(inner, f"{name}/", nesting + 1)


def _plain_path(path: str) -> str:
    return posixpath.normpath(path.replace("\\", "/")).lstrip("/")


def _is_content(path: str) -> bool:
    *folders, name = path.split("/")
    is_hidden = name.startswith((".", "~$")) or "__MACOSX" in folders or ".git" in folders
    return bool(name) and not is_hidden and name.lower() not in _DESKTOP_FILES


@contextmanager
def _naming_damage(what: str) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise unreadable("invalid_zip", f"{what} is damaged or cut short: {error}.") from None
