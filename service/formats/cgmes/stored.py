"""The files that a stored network keeps, so that it can take a new SSH and be written as CGMES again.

They are one zip archive of format 1. Its `index.json` lists the files, and for the n-th it has the XML as `n.xml.zst`
and the descriptions that the parser made of it as `n.json.zst`. Those load several times as fast. They are only a
cache: if `_PARSER_VERSION` is not the one that wrote them, the XML is read again. The solved state is not kept.
"""

import io
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import orjson
import zstandard

from gridsolve.service.formats.cgmes.files import in_chunks
from gridsolve.service.formats.cgmes.profiles import main_profile, profiles_of
from gridsolve.service.formats.cgmes.rdf import Description, Header, ModelFile, RdfFile
from gridsolve.service.formats.errors import invalid, quote
from gridsolve.service.formats.limits import Limits

_FORMAT_VERSION = 1
_PARSER_VERSION = 1  # raise it when `Header` or `RdfFile.descriptions` changes
_STATE_PROFILES = {"SSH", "TP", "SV"}
_SOLVED_CLASSES = ("Sv", "TopologicalIsland", "DCTopologicalIsland")
_OBJECTS_PER_LINE = 2000


@dataclass(eq=False)
class StoredFile:
    """A file in the form in which it is kept. `parsed` is None until its descriptions have been read once."""

    name: str
    size_bytes: int
    value_count: int
    xml: bytes
    own_header: Header | None
    parsed: bytes | None = None
    unparsed: RdfFile | None = None

    def header(self, max_depth: int) -> Header | None:
        return self.own_header

    def descriptions(self, max_depth: int) -> Iterator[Description]:
        if self.unparsed:
            return self._parsed_and_kept(self.unparsed.descriptions(max_depth))
        return (each for line in zstandard.decompress(self.parsed or b"").splitlines() for each in orjson.loads(line))

    def _parsed_and_kept(self, descriptions: Iterator[Description]) -> Iterator[Description]:
        lines = []
        while batch := list(islice(descriptions, _OBJECTS_PER_LINE)):
            lines.append(orjson.dumps([each for each in batch if not each[0].startswith(_SOLVED_CLASSES)]))
            yield from batch
        self.parsed = zstandard.compress(b"\n".join(lines), 1)
        self.unparsed = None


def to_be_kept(file: RdfFile, limits: Limits) -> ModelFile:
    """Return a file that keeps what is read from it, unless it is of no use later."""
    header = file.header(limits.max_depth)
    if header is None or main_profile(header) in (None, "SV"):
        return file
    compressor = zstandard.ZstdCompressor(level=1).compressobj(size=file.size_bytes)
    xml = b"".join([*map(compressor.compress, file.chunks), compressor.flush()])
    return StoredFile(file.name, file.size_bytes, file.value_count, xml, header, unparsed=file)


def pack(files: Sequence[ModelFile]) -> bytes:
    """Return the archive of those files that were to be kept, and have been read."""
    kept = [file for file in files if isinstance(file, StoredFile) and file.parsed is not None]
    index = [
        {"name": file.name, "size_bytes": file.size_bytes, "value_count": file.value_count, "header": file.own_header}
        for file in kept
    ]
    members = {"index.json": orjson.dumps({"format": _FORMAT_VERSION, "parser": _PARSER_VERSION, "files": index})}
    for number, file in enumerate(kept):
        members[f"{number}.xml.zst"] = file.xml
        members[f"{number}.json.zst"] = file.parsed or b""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content)  # without a date, so that equal files give equal bytes
    return packed.getvalue()


def unpack(packed: bytes, limits: Limits) -> list[ModelFile]:
    """Return the files of an archive that `pack` made."""
    files: list[ModelFile] = []
    with zipfile.ZipFile(io.BytesIO(packed)) as archive:
        index = orjson.loads(archive.read("index.json"))
        for number, entry in enumerate(index["files"]):
            xml = archive.read(f"{number}.xml.zst")
            if index["parser"] == _PARSER_VERSION:
                header = Header(**entry["header"])
                parsed = archive.read(f"{number}.json.zst")
                files.append(StoredFile(entry["name"], entry["size_bytes"], entry["value_count"], xml, header, parsed))
            else:
                file = RdfFile(entry["name"], in_chunks(zstandard.decompress(xml)), entry["value_count"])
                files.append(to_be_kept(file, limits))
    return files


def with_new_state(base: list[ModelFile], new: list[ModelFile], limits: Limits) -> list[ModelFile]:
    """Return the base's files with the new ones in the place of those that have their profile and authority."""
    replaced = set()
    for file in new:
        header = file.header(limits.max_depth)
        if header is None or not _STATE_PROFILES.issuperset(profiles_of(header) or ["another"]):
            detail = (
                f"{quote(file.name)} is no SSH, TP or SV. Only those go on a base; upload any other with its model."
            )
            raise invalid("wrong_format", detail)
        replaced |= {(profile, header.authority) for profile in profiles_of(header)}
    if not replaced:
        raise invalid("missing_profile", "The upload has no SSH, TP or SV to put on its base.")
    headers = {file: file.header(limits.max_depth) for file in base}
    files = [
        file for file, header in headers.items() if header and (main_profile(header), header.authority) not in replaced
    ]
    files += new
    limits.check_bytes(sum(file.size_bytes for file in files))
    limits.check_values(sum(file.value_count for file in files))
    # The order of the files decides that of the rows, and an uploaded archive is read in the order of its names.
    return sorted(files, key=lambda file: file.name)
