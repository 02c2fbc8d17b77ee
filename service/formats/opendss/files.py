"""Where a script's files come from: the upload, or one folder tree on disk. Nothing else can be read."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Protocol

from gridsolve.service.formats.archive import Archive
from gridsolve.service.formats.errors import invalid, quote
from gridsolve.service.formats.limits import Limits
from gridsolve.service.formats.opendss.syntax import lines_of, words_of
from gridsolve.service.formats.signs import NEW_CIRCUIT
from gridsolve.service.formats.text import preview

_NAMES_A_FILE = re.compile(r"(?i)(?:red(?:irect)?|comp(?:ile)?)\s")
_LISTED = 20


class Files(Protocol):
    def find(self, path: str, beside: str = "") -> str | None: ...

    def read(self, name: str) -> bytes: ...


class OneScript:
    def __init__(self, data: bytes) -> None:
        self._data = data

    def find(self, path: str, beside: str = "") -> str | None:
        return None

    def read(self, name: str) -> bytes:
        return self._data


class Folder:
    """Its files are named from the root. A link that leads out of it counts as missing."""

    def __init__(self, root: Path, limits: Limits) -> None:
        self._root, self._limits, self._bytes_read = root.resolve(), limits, 0

    def find(self, path: str, beside: str = "") -> str | None:
        wanted = Path(path.replace("\\", "/"))
        at = self._root if wanted.is_absolute() else (self._root / beside).parent
        try:
            for part in wanted.relative_to(self._root).parts if wanted.is_absolute() else wanted.parts:
                alike = (each for each in at.iterdir() if each.name.lower() == part.lower())
                at = (at / part if (at / part).exists() else next(alike, at / part)).resolve()
                name = at.relative_to(self._root).as_posix()
            return name if wanted.parts and at.is_file() else None
        except (OSError, ValueError, RuntimeError):
            return None

    def read(self, name: str) -> bytes:
        try:
            self._bytes_read += (self._root / name).stat().st_size
            self._limits.check_bytes(self._bytes_read)
            return (self._root / name).read_bytes()
        except OSError as error:
            raise invalid("missing_file", f"{quote(name)} cannot be read: {error.strerror}.") from None


def _named_files(archive: Archive, name: str, text: str) -> Iterator[str]:
    for _, line in lines_of(text) if _NAMES_A_FILE.search(text) else ():
        is_naming = _NAMES_A_FILE.match(line) and len(words := words_of(line)) > 1
        if is_naming and (found := find_script(archive, words[1][1].strip("\"'()[]{}"), name)):
            yield found


def find_script(files: Files, path: str, beside: str) -> str | None:
    return files.find(path, beside) or files.find(f"{path}.dss", beside)


def master_of(archive: Archive, named: str | None) -> str:
    """The file named; else the one that no other names and that leads to a circuit; of several, master.dss."""
    if named:
        alike = [name for name in archive.names if name.lower().endswith("/" + named.lower().replace("\\", "/"))]
        if found := archive.find(named) or (alike[0] if len(alike) == 1 else None):
            return found
        raise invalid("missing_file", f"The master {quote(named)} is not in the zip archive.")
    named_by: dict[str, set[str]] = {name: set() for name in archive.names}
    leading = []
    for name in archive.names:
        text = preview(archive.read(name))
        leading += [name] if NEW_CIRCUIT.search(text) else []
        for other in _named_files(archive, name, text):
            named_by[other] |= {name} - {other}
    known = set(leading)
    for name in leading:  # grows as it goes
        leading += named_by[name] - known
        known |= named_by[name]
    tops = sorted(name for name in leading if not named_by[name]) or sorted(leading)
    masters = tops if len(tops) == 1 else [name for name in tops if name.lower().rpartition("/")[2] == "master.dss"]
    if len(masters) == 1:
        return masters[0]
    if not tops:
        raise invalid("master_unclear", "No file in the zip archive has a New Circuit.")
    listed = ", ".join(map(quote, tops[:_LISTED])) + (" and more" if len(tops) > _LISTED else "")
    raise invalid("master_unclear", f"Several files lead to a circuit: {listed}. Name one as the master.")
