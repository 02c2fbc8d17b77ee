"""Tell which format a network file has, and hand it to that format's reader."""

import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from service.formats import matpower, pandapower, power_grid_model
from service.formats.draft import Draft
from service.formats.errors import UnreadableFile, invalid, quote
from service.formats.json_text import NotFinite, read_json
from service.formats.text import decode, to_utf8
from service.settings import USUAL_DEPTH
from solver import Notice

FORMATS = ("gridsolve", "matpower", "pandapower", "power_grid_model")

_JSON_READERS = {
    "pandapower": (pandapower.is_pandapower, pandapower.convert_net),
    "power_grid_model": (power_grid_model.is_power_grid_model, power_grid_model.convert_dataset),
}
_JSON_START = re.compile(rb"\s*+\{")
_MATPOWER_SIGN = re.compile(rb"\bbaseMVA\b|\.(bus|gen|branch)\s*+=|^[ \t]*+function\b", re.MULTILINE)


@dataclass(frozen=True)
class ImportedNetwork:
    """A network in our format, not yet validated, with what its reader has to say about the file."""

    document: dict[str, Any]
    format: str
    warnings: list[Notice]


def read_network(
    data: bytes,
    format: str | None = None,
    encoding: str | None = None,
    max_bytes: int = 2**28,
    max_depth: int = USUAL_DEPTH,
) -> ImportedNetwork:
    """Read a file in one of `FORMATS`, detected if not named. `max_bytes` bounds what a MAT-file inflates to."""
    if format is not None and format not in FORMATS:
        raise invalid("unknown_format", f"{quote(format)} is not one of the formats: {', '.join(FORMATS)}.")
    if format in (None, "matpower") and matpower.is_mat_file(data):
        return _imported(matpower.convert_case(matpower.read_mat_file(data, max_bytes)), "matpower")
    if format == "matpower" or (format is None and _is_matlab_source(data, encoding)):
        return _imported(_read_matlab_source(data, encoding), "matpower")
    return _read_json_network(data, format, encoding, max_depth)


def _imported(draft: Draft, format: str) -> ImportedNetwork:
    document, warnings = draft.finish()
    return ImportedNetwork(document, format, warnings)


def _is_matlab_source(data: bytes, encoding: str | None) -> bool:
    if not _JSON_START.match(data):
        with suppress(UnreadableFile):
            data = to_utf8(data, encoding)
    return not _JSON_START.match(data) and bool(_MATPOWER_SIGN.search(data))


def _read_matlab_source(data: bytes, encoding: str | None) -> Draft:
    """Only comments and names can be beyond ASCII, so a code page in doubt does not stop the case."""
    try:
        text, is_guess = decode(data, encoding), False
    except UnreadableFile as refusal:
        if refusal.faults[0].code != "ambiguous_encoding":
            raise
        text, is_guess = data.decode("cp1252", "replace"), True
    draft = matpower.convert_case(matpower.read_script(text))
    if is_guess and not all(bus.get("name", "").isascii() for bus in draft.document["buses"]):
        draft.warn("The bus names are read as cp1252, which is a guess. Name the encoding.", "ambiguous_encoding")
    return draft


def _read_json_network(data: bytes, format: str | None, encoding: str | None, max_depth: int) -> ImportedNetwork:
    """The other tools write NaN, as Python does; our own format has none."""
    try:
        content, not_finite = read_json(data, max_depth, encoding), None
    except NotFinite as refusal:
        content, not_finite = read_json(data, max_depth, encoding, allow_nan=True), refusal
    if not isinstance(content, dict):
        raise invalid("wrong_type", "A network must be a JSON object.")
    found = next((name for name, (is_its, _) in _JSON_READERS.items() if is_its(content)), None)
    if format and found and format != found:
        raise invalid("wrong_format", f"The format is given as {format}, but the file is {found}'s.")
    if (format := format or found or "gridsolve") in _JSON_READERS:
        return _imported(_JSON_READERS[format][1](content), format)
    if not_finite:
        raise not_finite
    return ImportedNetwork(content, format, [])
