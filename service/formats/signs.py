"""What tells each format's files. It stands apart from the readers, so that only the one needed is imported."""

import re

from gridsolve.service.formats.text import preview
from gridsolve.service.formats.upload import Upload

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


def is_xlsx(upload: Upload) -> bool:
    return bool(upload.archive and upload.archive.find("xl/workbook.xml"))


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
    if upload.is_json or not (kinds := _SCRIPT_LINE.findall(upload.head)):
        return False
    from gridsolve.service.formats.opendss.script.classes import KINDS

    return not {"", "circuit", *KINDS}.isdisjoint(map(str.lower, kinds))  # a line that names a file has no kind


def is_psse(upload: Upload) -> bool:
    if upload.is_json:
        return "network" in upload.json_keys and '"caseid"' in upload.head.lower()
    return bool(_RAW_START.match(upload.head))


def is_pandapower(upload: Upload) -> bool:
    keys = upload.json_keys
    return "buses" not in keys and ("_object" in keys or {"bus", "ext_grid"} <= keys)


def is_power_grid_model(upload: Upload) -> bool:
    keys = upload.json_keys
    return "buses" not in keys and ("node" in keys or "data" in keys)


def is_mat_file(data: bytes) -> bool:
    return data.startswith(b"MATLAB ") and b"MAT-file" in data[:20]


def is_matpower(upload: Upload) -> bool:
    return is_mat_file(upload.data) or (not upload.is_json and bool(_MATPOWER_WORD.search(upload.head)))
