"""Tell which format a network file has, and hand it to that format's reader."""

import re
from dataclasses import dataclass
from typing import Any

from service.formats import matpower
from service.formats.draft import Draft
from service.formats.errors import UnreadableFile, invalid, quote
from service.formats.json_text import read_json
from service.formats.text import decode, to_utf8
from solver import Notice

FORMATS = ("gridsolve", "matpower", "pandapower", "power_grid_model")

_MATPOWER_SIGN = re.compile(rb"\bbaseMVA\b|\.(bus|gen|branch)\s*+=|^[ \t]*+function\b", re.MULTILINE)


@dataclass(frozen=True)
class ImportedNetwork:
    """A network in our format, not yet validated, with what its reader has to say about the file."""

    document: dict[str, Any]
    format: str
    warnings: list[Notice]


def read_network(
    data: bytes, format: str | None = None, encoding: str | None = None, max_bytes: int = 2**28
) -> ImportedNetwork:
    """Read a network file in one of `FORMATS`, detected if not named. `max_bytes` bounds what a MAT-file inflates to."""
    if format is not None and format not in FORMATS:
        raise invalid("unknown_format", f"{quote(format)} is not one of the formats: {', '.join(FORMATS)}.")
    if format in (None, "matpower") and matpower.is_mat_file(data):
        return _imported(matpower.convert_case(matpower.read_mat_file(data, max_bytes)), "matpower")
    if format == "matpower" or (format is None and _is_matlab_source(data, encoding)):
        return _imported(_read_matlab_source(data, encoding), "matpower")
    return ImportedNetwork(read_json(data, encoding=encoding), "gridsolve", [])


def _imported(draft: Draft, format: str) -> ImportedNetwork:
    document, warnings = draft.finish()
    return ImportedNetwork(document, format, warnings)


def _is_matlab_source(data: bytes, encoding: str | None) -> bool:
    try:
        data = to_utf8(data, encoding)
    except UnreadableFile:
        pass
    return not re.match(rb"\s*+\{", data) and bool(_MATPOWER_SIGN.search(data))


def _read_matlab_source(data: bytes, encoding: str | None) -> Draft:
    return matpower.convert_case(matpower.read_script(decode(data, encoding)))
