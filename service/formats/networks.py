"""Tells which format a network file has, and hands it to that format's reader."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from gridsolve.service.formats import signs
from gridsolve.service.formats.document_size import check_document
from gridsolve.service.formats.draft import Draft
from gridsolve.service.formats.errors import UnreadableFile, invalid, quote, unreadable
from gridsolve.service.formats.foreign import FORMATS_IN_WORDS, foreign_file_error
from gridsolve.service.formats.limits import USUAL_LIMITS, Limits
from gridsolve.service.formats.upload import Upload
from gridsolve.solver import Notice


class _Format(NamedTuple):
    recognizes: Callable[[Upload], bool]
    package: str
    reads_archives: bool = False

    def read(self, upload: Upload) -> Draft:
        return import_module(f"gridsolve.service.formats.{self.package}").read(upload)


# The first that recognizes a file reads it. A file that none recognizes is taken to be in our own format.
_OTHER_FORMATS = {
    "xlsx": _Format(signs.is_xlsx, "workbooks", reads_archives=True),
    "cgmes": _Format(signs.is_cgmes, "cgmes", reads_archives=True),
    "opendss": _Format(signs.is_opendss, "opendss", reads_archives=True),
    "psse": _Format(signs.is_psse, "psse"),
    "pandapower": _Format(signs.is_pandapower, "pandapower"),
    "power_grid_model": _Format(signs.is_power_grid_model, "power_grid_model"),
    "matpower": _Format(signs.is_matpower, "matpower"),  # last, as other scripts have its words too
}
FORMATS = ("gridsolve", *sorted(_OTHER_FORMATS))
_ARCHIVE_FORMATS = [name for name, format in _OTHER_FORMATS.items() if format.reads_archives]
_DOCUMENTATION = (".txt", ".md", ".pdf", ".doc", ".docx", ".png", ".jpg", "readme", "license")


@dataclass(frozen=True)
class ImportedNetwork:
    """A network in our format, not yet validated, with what its reader has to say about the file."""

    document: dict[str, Any]
    format: str
    warnings: list[Notice]
    files: bytes | None = None  # with `keep_files`: a CGMES model's files, to be stored with the network


def read_network(
    data: bytes,
    format: str | None = None,
    encoding: str | None = None,
    max_bytes: int | None = None,
    max_depth: int | None = None,
    *,
    master: str | None = None,
    limits: Limits = USUAL_LIMITS,
    keep_files: bool = False,
    base: bytes | None = None,
) -> ImportedNetwork:
    """Read a file in one of `FORMATS`, detected if not named. `max_bytes` and `max_depth` win over `limits`.

    With `base`, the `files` of an earlier import, `data` is a new SSH, TP or SV for that CGMES model.
    """
    if format is not None and format not in FORMATS:
        raise invalid("unknown_format", f"{quote(format)} is not one of the formats: {', '.join(FORMATS)}.")
    limits = replace(limits, max_bytes=max_bytes or limits.max_bytes, max_depth=max_depth or limits.max_depth)
    upload = _unwrapped(Upload(data, encoding, master, limits, keep_files, base), format)
    format = _format_of(upload, format)
    if base and format != "cgmes":
        raise invalid("wrong_format", "A base takes only the SSH, TP and SV files of CGMES.")
    if format == "gridsolve":
        return ImportedNetwork(_own_document(upload), format, upload.warnings)
    draft = _OTHER_FORMATS[format].read(upload)
    document, warnings = draft.finish()
    check_document(document, limits)
    return ImportedNetwork(document, format, upload.warnings + warnings, draft.files)


def read_opendss_file(
    master: Path, root: Path | None = None, encoding: str | None = None, limits: Limits = USUAL_LIMITS
) -> ImportedNetwork:
    """Read a script as it lies on disk. Its files must lie within `root`, which is its own folder if not given."""
    from gridsolve.service.formats import opendss

    document, warnings = opendss.read_from_disk(master, root, encoding, limits).finish()
    check_document(document, limits)
    return ImportedNetwork(document, "opendss", warnings)


def is_opendss_script(data: bytes) -> bool:
    """Tell whether this is a single OpenDSS script, and not a zip archive of them."""
    upload = Upload(data)
    return not upload.archive and signs.is_opendss(upload)


def is_cgmes(data: bytes, limits: Limits = USUAL_LIMITS) -> bool:
    """Tell whether this is a CGMES file, or a zip archive of them."""
    return _detected(Upload(data, limits=limits)) == "cgmes"


def _own_document(upload: Upload) -> dict[str, Any]:
    """Return the JSON of a file that no other reader has recognized, or say what else the file seems to be."""
    if error := foreign_file_error(upload):
        raise error
    try:
        return upload.strict_json
    except UnreadableFile as refusal:
        if upload.head.lstrip()[:1] in ("{", "[", ""):
            raise
        reason = refusal.faults[0]
        detail = "The file is in none of the formats that we know, and is not JSON."
        raise unreadable(reason.code, f"{detail} {FORMATS_IN_WORDS}") from None


def _detected(upload: Upload) -> str | None:
    return next((name for name, format in _OTHER_FORMATS.items() if format.recognizes(upload)), None)


def _format_of(upload: Upload, named: str | None) -> str:
    if named in _OTHER_FORMATS and _OTHER_FORMATS[named].recognizes(upload):
        return named
    found = _detected(upload)
    if named == "xlsx" and found == "pandapower" and upload.archive:
        return found
    if named and found:
        raise invalid("wrong_format", f"The format is given as {named}, but the file is {found}'s.")
    return named or found or "gridsolve"


def _unwrapped(upload: Upload, named: str | None) -> Upload:
    """Return the one file in an archive, unless the archive as a whole is in one of the formats."""
    archive = upload.archive
    if not archive or _detected(upload):
        return upload
    if error := foreign_file_error(upload):
        raise error
    if named in _ARCHIVE_FORMATS:
        return upload
    names = [name for name in archive.names if not name.lower().endswith(_DOCUMENTATION)] or archive.names
    name = names[0] if len(names) == 1 else None
    if upload.master:
        name = archive.find(upload.master)
    if name is None:
        listed = ", ".join(map(quote, names[:10])) or "nothing"
        raise invalid("master_unclear", f"The zip archive holds {listed}. Name the network's file as the master.")
    return replace(upload, data=archive.read(name), master=None)
