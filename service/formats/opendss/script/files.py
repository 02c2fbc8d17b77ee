"""Where a script's files come from: the upload, or one folder tree on disk. Nothing else can be read."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Protocol

from gridsolve.service.formats.archive import Archive
from gridsolve.service.formats.errors import invalid, quote
from gridsolve.service.formats.limits import Limits
from gridsolve.service.formats.opendss.script.syntax import lines_of, unquoted, words_of
from gridsolve.service.formats.signs import NEW_CIRCUIT
from gridsolve.service.formats.text import preview

_NAMES_A_FILE = re.compile(r"(?i)(?:red(?:irect)?|comp(?:ile)?)\s")
_MOST_LISTED = 20


class Files(Protocol):
    """The files that a script can reach."""

    def find(self, path: str, beside: str = "") -> str | None:
        """Return the name of the file at `path`, which is relative to the folder of the file `beside`."""

    def read(self, name: str) -> bytes: ...


class OneScript:
    """An upload of a single script, which can name no other file."""

    def __init__(self, data: bytes) -> None:
        self._data = data

    def find(self, path: str, beside: str = "") -> str | None:
        return None

    def read(self, name: str) -> bytes:
        return self._data


class Folder:
    """A folder tree on disk. Its files are named from the root, and a link that leads out of it counts as missing."""

    def __init__(self, root: Path, limits: Limits) -> None:
        self._root = root.resolve()
        self._limits = limits
        self._bytes_read = 0

    def find(self, path: str, beside: str = "") -> str | None:
        wanted = Path(path.replace("\\", "/"))
        reached = (self._root / beside).parent
        try:
            if wanted.is_absolute():
                reached = self._root
                wanted = wanted.relative_to(self._root)
            for part in wanted.parts:
                reached = _in_any_case(reached, part).resolve()
                if not reached.is_relative_to(self._root):
                    return None
            return reached.relative_to(self._root).as_posix() if reached.is_file() else None
        except (OSError, ValueError, RuntimeError):
            return None

    def read(self, name: str) -> bytes:
        try:
            self._bytes_read += (self._root / name).stat().st_size
            self._limits.check_bytes(self._bytes_read)
            return (self._root / name).read_bytes()
        except OSError as error:
            raise invalid("missing_file", f"{quote(name)} cannot be read: {error.strerror}.") from None


def _in_any_case(folder: Path, name: str) -> Path:
    """Return a folder's entry. Most scripts come from Windows, where the letter case of a name does not matter."""
    if (folder / name).exists():
        return folder / name
    return next((entry for entry in folder.iterdir() if entry.name.lower() == name.lower()), folder / name)


def _named_files(archive: Archive, name: str, text: str) -> Iterator[str]:
    """Yield the files that a script runs by Redirect or Compile."""
    if not _NAMES_A_FILE.search(text):
        return
    for _, line in lines_of(text):
        words = words_of(line) if _NAMES_A_FILE.match(line) else []
        if len(words) > 1 and (found := find_script(archive, unquoted(words[1][1]), name)):
            yield found


def find_script(files: Files, path: str, beside: str) -> str | None:
    return files.find(path, beside) or files.find(f"{path}.dss", beside)


def _named_master(archive: Archive, path: str) -> str:
    """Find the master that the client names. Its folders may be left out, if only one file then fits."""
    if found := archive.find(path):
        return found
    ending = "/" + path.lower().replace("\\", "/")
    alike = [name for name in archive.names if name.lower().endswith(ending)]
    if len(alike) != 1:
        raise invalid("missing_file", f"The master {quote(path)} is not in the zip archive.")
    return alike[0]


def _candidate_masters(archive: Archive) -> list[str]:
    """List the files that lead to a circuit, and that no other file runs."""
    named_by: dict[str, set[str]] = {name: set() for name in archive.names}
    leading = []
    for name in archive.names:
        text = preview(archive.read(name))
        if NEW_CIRCUIT.search(text):
            leading.append(name)
        for other in _named_files(archive, name, text):
            if other != name:
                named_by[other].add(name)
    known = set(leading)
    for name in leading:  # the list grows while we go through it
        leading += named_by[name] - known
        known |= named_by[name]
    return sorted(name for name in leading if not named_by[name]) or sorted(leading)


def master_of(archive: Archive, named: str | None) -> str:
    """Choose the script to run: the one that is named, else the only candidate, else the one called master.dss."""
    if named:
        return _named_master(archive, named)
    tops = _candidate_masters(archive)
    masters = tops if len(tops) == 1 else [name for name in tops if name.lower().rpartition("/")[2] == "master.dss"]
    if len(masters) == 1:
        return masters[0]
    if not tops:
        raise invalid("master_unclear", "No file in the zip archive has a New Circuit.")
    listed = ", ".join(map(quote, tops[:_MOST_LISTED])) + (" and more" if len(tops) > _MOST_LISTED else "")
    raise invalid("master_unclear", f"Several files lead to a circuit: {listed}. Name one as the master.")
