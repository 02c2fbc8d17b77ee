"""Network files in any format, as checked networks."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

from service.formats import ImportedNetwork, Limits, read_network, unpack
from service.schemas import load_network
from solver import Network, Notice

# A file on this machine is the user's own, so it may be larger than a service would take.
OWN_FILES = Limits(max_bytes=2**31, max_rows=20_000_000, max_steps=10_000_000)

File = str | PathLike[str] | bytes


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class NetworkFile(Network):
    """A network that remembers its file. `document` is its content in gridsolve's format."""

    document: dict[str, Any]
    format: str
    file_warnings: list[Notice] = field(default_factory=list)

    @cached_property
    def warnings(self) -> list[Notice]:
        """What the reader left out or assumed comes first, so that every result repeats it."""
        return [*self.file_warnings, *super().warnings]

    def updated(self, updates: Mapping[str, Any]) -> Network:
        """A plain network, since `document` is not true of it."""
        return Network(**_state(self)).updated(updates)

    def with_additions(self, additions: Mapping[str, Any]) -> Network:
        return Network(**_state(self)).with_additions(additions)


def _state(network: Network) -> dict[str, Any]:
    return {each.name: getattr(network, each.name) for each in fields(Network)}


def read(
    path: File, *, format: str | None = None, encoding: str | None = None, master: str | None = None
) -> NetworkFile:
    """Read and check a network file, or its bytes. Raises `InvalidInput` with every fault.

    The format is detected. `encoding` names a code page, and `master` the script to start from in an archive.
    """
    imported = import_file(path, format=format, encoding=encoding, master=master)
    document, network = load_network(imported.document)
    return NetworkFile(**_state(network), document=document, format=imported.format, file_warnings=imported.warnings)


def import_file(file: File, *, format: str | None, encoding: str | None, master: str | None) -> ImportedNetwork:
    """Not yet checked, so it may also be a job request."""
    return read_network(content_of(file), format, encoding, master=master, limits=OWN_FILES)


def content_of(file: File) -> bytes:
    """Unpacked, if it is gzipped."""
    return unpack(file if isinstance(file, bytes) else Path(file).read_bytes(), OWN_FILES.max_bytes)
