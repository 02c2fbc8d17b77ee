"""Read a network from a file in any format, and write one for another tool."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from io import BytesIO
from os import PathLike
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from gridsolve.service.formats import (
    ExportedNetwork,
    ImportedNetwork,
    Limits,
    is_cgmes,
    is_opendss_script,
    read_network,
    read_opendss_file,
    unpack,
    write_network,
)
from gridsolve.service.schemas import load_network
from gridsolve.solver import InvalidInput, Network, Notice, Result

# A file on this machine is the user's own, so it may be larger than a service would take.
OWN_FILES = Limits(max_bytes=2**31, max_rows=20_000_000, max_steps=10_000_000)

Folder = str | PathLike[str]
File = str | PathLike[str] | bytes


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class NetworkFile(Network):
    """A network that remembers its file. `document` is its content in gridsolve's format, so a changed one has none."""

    document: dict[str, Any]
    format: str
    file_warnings: list[Notice] = field(default_factory=list)  # what the reader left out or assumed

    def updated(self, updates: Mapping[str, Any]) -> Network:
        return Network(**_state(self)).updated(updates)


def _state(network: Network) -> dict[str, Any]:
    return {each.name: getattr(network, each.name) for each in fields(Network)}


def read(
    path: File,
    *,
    format: str | None = None,
    encoding: str | None = None,
    master: str | None = None,
    root: Folder | None = None,
) -> NetworkFile:
    """Read and check a network file, its bytes, or a CGMES or OpenDSS folder. Raises `InvalidInput` with every error.

    The format is detected, and `encoding` names a code page. For OpenDSS, `master` is the script to start from in a
    zip, and `root` the folder within which a script on disk may redirect, if that is more than its own.
    """
    imported = import_file(path, format=format, encoding=encoding, master=master, root=root)
    document, network = load_network(imported.document)
    network = network.with_remarks(imported.warnings)
    return NetworkFile(**_state(network), document=document, format=imported.format, file_warnings=imported.warnings)


def write(subject: Network | Result, format: str, *, original: File | None = None) -> ExportedNetwork:
    """Write a network, or the solved network of a result, as a file. The answer has `data`, `warnings` and `ids`.

    The formats are `json`, `xlsx`, `psse` (RAW 33), `psse35`, `matpower`, `pandapower`, `geojson` and `cgmes`. The last
    needs the `original` CGMES files from which the network was read.
    """
    cgmes_files = import_file(original, keep_files=True).files if original else None
    return export(subject, format, cgmes_files)


def export(subject: Network | Result, format: str, cgmes_files: bytes | None) -> ExportedNetwork:
    """Do what `write` does, with the `files` of an import in place of the original."""
    if isinstance(subject, Network):
        return write_network(subject, format, cgmes_files=cgmes_files, limits=OWN_FILES)
    return write_network(
        subject.solved_network(),
        format,
        result=subject.to_document() if format == "geojson" else None,
        cgmes_files=cgmes_files,
        has_voltages="vm_min_pu" in subject.summary,
        limits=OWN_FILES,
    )


def import_file(
    file: File,
    *,
    format: str | None = None,
    encoding: str | None = None,
    master: str | None = None,
    root: Folder | None = None,
    keep_files: bool = False,
) -> ImportedNetwork:
    """Read a file without checking it, so it may also be a job request."""
    path = None if isinstance(file, bytes) else Path(file)
    content = _zipped_models(path) if path and path.is_dir() else content_of(file)
    # A script that only redirects has few signs of its format, and a pipe or a gzipped file has no neighbours.
    is_on_disk = path and path.is_file() and path.suffix.lower() != ".gz" and format in (None, "opendss")
    if path and is_on_disk and (path.suffix.lower() == ".dss" or is_opendss_script(content)):
        return read_opendss_file(path, Path(root) if root else None, encoding, OWN_FILES)
    return read_network(content, format, encoding, master=master, limits=OWN_FILES, keep_files=keep_files)


def cgmes_upload(file: File) -> bytes | None:
    """Return a CGMES file, zip or folder as one body for a service. Return None for any other format."""
    if isinstance(file, bytes) or not Path(file).is_dir():
        content = content_of(file)
    else:
        content = _zipped_models(Path(file), ZIP_DEFLATED)
    return content if is_cgmes(content, OWN_FILES) else None


def is_spread_over_files(path: Path) -> bool:
    """Whether the network is a folder or a script with neighbours, which only this machine can read."""
    return path.is_dir() or path.suffix.lower() == ".dss"


def content_of(file: File) -> bytes:
    """Return a file's bytes, unpacked if it is gzipped."""
    return unpack(file if isinstance(file, bytes) else Path(file).read_bytes(), OWN_FILES.max_bytes)


def _zipped_models(folder: Path, compression: int = ZIP_STORED) -> bytes:
    """Return a zip of the model files in a folder.

    OpenDSS scripts with the lists that they read, or else CGMES files. A link could lead out of the folder.
    """
    files = sorted(path for path in folder.rglob("*") if path.is_file() and not path.is_symlink())
    has_scripts = any(path.suffix.lower() == ".dss" for path in files)
    suffixes = (".dss", ".csv", ".txt", ".dat") if has_scripts else (".xml", ".zip")
    if not (members := [path for path in files if path.suffix.lower() in suffixes]):
        detail = "The folder holds neither CGMES files nor OpenDSS scripts. For any other format, name the file."
        raise InvalidInput([Notice("", "unknown_format", detail)])
    OWN_FILES.check_bytes(sum(path.stat().st_size for path in members))
    with ZipFile(packed := BytesIO(), "w", compression, compresslevel=1, strict_timestamps=False) as archive:
        for path in members:
            archive.write(path, path.relative_to(folder))
    return packed.getvalue()
