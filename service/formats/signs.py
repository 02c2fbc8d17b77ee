"""Recognizes each format's files. This stands apart from the readers, so that only the one needed is imported."""

import re

from gridsolve.service.formats.text import preview
from gridsolve.service.formats.upload import Upload

_BOOK_HEAD_BYTES = 1 << 16
_SHEET_NAME = re.compile(r'sheet\s[^<>]{0,200}?name="([^"<>]{1,100})"')

RDF_HEAD_BYTES = 1 << 14
_CIM_NAMESPACES = ("iec.ch/TC57", "cim.ucaiug.io")
_RDF_ROOT = re.compile(r"<(\w{1,40}:)?RDF\s")

_NEW = r"""new[ \t]++(?:object[ \t]*+=[ \t]*+)?["'(\[{]?"""
_NAMES_A_FILE = r"""(?:redirect|compile)[ \t]++(?:["'(\[{]|\S++[ \t]*+(?:[!/\r]|$))"""
NEW_CIRCUIT = re.compile(rf"(?im)^[ \t]*+{_NEW}circuit\.")
_SCRIPT_LINE = re.compile(rf"(?im)(?:^|\r)[ \t]*+(?:{_NEW}(\w++)\.\S|{_NAMES_A_FILE})")

# IC and SBASE, then further numbers up to a comment or the end of the line.
_RAW_START = re.compile(r"(?:\s*+@![^\r\n]*+)*+\s*+[01][ \t,]++[\d.][-+\d.eE \t,]*+[/\r\n]")
_MATPOWER_WORD = re.compile(r"\bbaseMVA\b|\.(bus|gen|branch)\s*+=|^[ \t]*+function\b", re.MULTILINE)


def _sheet_names(upload: Upload) -> set[str] | None:
    """Return the names of a workbook's sheets in lower case, or None for any other file."""
    if not upload.archive or not (book := upload.archive.find("xl/workbook.xml")):
        return None
    return set(_SHEET_NAME.findall(preview(upload.archive.head(book, _BOOK_HEAD_BYTES)).lower()))


def is_xlsx(upload: Upload) -> bool:
    return _sheet_names(upload) is not None and not is_pandapower(upload)


def is_rdf(head: str) -> bool:
    return head.lstrip().startswith("<") and bool(_RDF_ROOT.search(head))


def is_cgmes(upload: Upload) -> bool:
    archive = upload.archive
    heads = (preview(archive.head(name, RDF_HEAD_BYTES)) for name in archive.names) if archive else [upload.head]
    return any(is_rdf(head) and any(namespace in head for namespace in _CIM_NAMESPACES) for head in heads)


def is_opendss(upload: Upload) -> bool:
    if archive := upload.archive:
        texts = (preview(archive.head(name)) for name in archive.names if name.lower().endswith(".txt"))
        return any(name.lower().endswith(".dss") for name in archive.names) or any(map(NEW_CIRCUIT.search, texts))
    kinds = [] if upload.is_json else _SCRIPT_LINE.findall(upload.head)
    if not kinds:
        return False
    from gridsolve.service.formats.opendss.script.classes import KINDS

    return not {"", "circuit", *KINDS}.isdisjoint(map(str.lower, kinds))  # a line that names a file has no kind


def is_psse(upload: Upload) -> bool:
    if upload.is_json:
        return "network" in upload.json_keys and '"caseid"' in upload.head.lower()
    return bool(_RAW_START.match(upload.head))


def is_pandapower(upload: Upload) -> bool:
    if sheets := _sheet_names(upload):
        return "buses" not in sheets and "bus" in sheets and not sheets.isdisjoint(("parameters", "dtypes", "ext_grid"))
    keys = upload.json_keys
    return "buses" not in keys and ("_object" in keys or {"bus", "ext_grid"} <= keys)


def is_power_grid_model(upload: Upload) -> bool:
    keys = upload.json_keys
    return "buses" not in keys and ("node" in keys or "data" in keys)


def is_mat_file(data: bytes) -> bool:
    return data.startswith(b"MATLAB ") and b"MAT-file" in data[:20]


def is_matpower(upload: Upload) -> bool:
    return is_mat_file(upload.data) or (not upload.is_json and bool(_MATPOWER_WORD.search(upload.head)))
