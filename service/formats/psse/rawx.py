"""RAWX, which is a case as JSON tables, to the records of the RAW format."""

import re
from collections.abc import Iterator
from typing import Any

from gridsolve.service.formats.errors import invalid, quote
from gridsolve.service.formats.limits import Limits
from gridsolve.service.formats.psse.case import CaseRecord, PsseCase
from gridsolve.service.formats.records import plain_keys

_SECTIONS = {
    "caseid": "header",
    "solver": "solver",
    "bus": "bus",
    "load": "load",
    "fixshunt": "fixed shunt",
    "voltagedroop": "voltage droop",
    "generator": "generator",
    "swdratset": "rating set",
    "acline": "branch",
    "sysswd": "switching device",
    "transformer": "transformer",
    "area": "area",
    "twotermdc": "two-terminal DC",
    "vscdc": "VSC DC",
    "impcor": "impedance correction",
    "ntermdc": "multi-terminal DC",
    "facts": "FACTS",
    "swshunt": "switched shunt",
    "gne": "GNE",
    "indmach": "induction machine",
    "sub": "substation",
    "subnode": "substation node",
}
# Solver settings, labels, and the parts of what is refused or warned of as a whole.
_IDLE_TABLES = {
    *("general", "gauss", "newton", "adjust", "tysl", "rating", "zone", "owner", "iatrans", "iatransfer"),
    *("msline", "ntermdcconv", "ntermdcbus", "ntermdclink", "subswd", "subterm"),
    *("swdratnam", "loadtype", "interface", "itfelmt"),
}
_RAW_NAMES = {
    **{"IBUS": "I", "JBUS": "J", "KBUS": "K", "LOADID": "ID", "SHNTID": "ID", "MACHID": "ID", "IMID": "ID"},
    **{"RPU": "R", "XPU": "X", "BPU": "B", "IAREA": "I", "ISUB": "IS", "DGENM": "DGENF"},
    **{"ITABLE": "I", "TAP": "T", "REFACT": "RE", "IMFACT": "IM"},
}
_VERSIONS = (35, 36)


def read_rawx(content: dict[str, Any], limits: Limits) -> PsseCase:
    """Turn the JSON of a RAWX file into a case."""
    network = plain_keys(content, "The RAWX file").get("network")
    if not isinstance(network, dict):
        raise invalid("invalid_psse", "A RAWX file has an object 'network'.")
    tables = {name: _table(name, table) for name, table in plain_keys(network, "network").items()}
    limits.check_rows(sum(len(rows) for _, rows in tables.values()), "records")
    sections = {_SECTIONS[name]: _records(name, *tables[name]) for name in tables if name in _SECTIONS}
    if (header := next(sections.get("header", iter(())), None)) is None:
        raise invalid("invalid_psse", "The RAWX file lacks its table 'caseid'.")
    version = header.whole("REV", _VERSIONS[0])
    if version not in _VERSIONS:
        raise invalid("unsupported_version", f"The RAWX file is of version {version}; 35 and 36 can be read.")
    for settings in sections.get("solver", ()):
        header = CaseRecord(header.kind, header.id, {**header.values, "DCTAPS": settings.raw("DCTAPS")})
    unknown = [name for name, (_, rows) in tables.items() if rows and name not in _SECTIONS.keys() | _IDLE_TABLES]
    return PsseCase(
        version, header, sections, [f"The table {quote(name)} is not known, and is left out." for name in unknown]
    )


def _table(name: str, table: Any) -> tuple[list[str], list[Any]]:
    """Return a table's fields, under their RAW names, and its rows. A table of one row may give that row bare."""
    parts = plain_keys(table, f"The table {quote(name)}") if isinstance(table, dict) else {}
    fields = parts.get("fields")
    rows = parts.get("data", [])
    if not (isinstance(fields, list) and isinstance(rows, list) and all(isinstance(field, str) for field in fields)):
        if name in _SECTIONS:
            raise invalid("invalid_psse", f"The table {quote(name)} needs the lists 'fields' and 'data'.")
        return [], []
    names = (re.sub(r"(?<=\d)_(?=\d)", "-", field.strip().upper()) for field in fields)
    if rows and not isinstance(rows[0], list):
        rows = [rows]
    return [_RAW_NAMES.get(name, name) for name in names], rows


def _records(name: str, fields: list[str], rows: list[Any]) -> Iterator[CaseRecord]:
    for number, row in enumerate(rows, 1):
        if not isinstance(row, list) or len(row) > len(fields):
            raise invalid("invalid_psse", f"Row {number} of {name!r} must be a list of at most {len(fields)} values.")
        yield CaseRecord(_SECTIONS[name], f"row {number} of {name!r}", dict(zip(fields, row, strict=False)))
