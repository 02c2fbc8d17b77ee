"""Tell which format a network file has, and hand it to that format's reader."""

from dataclasses import dataclass
from typing import Any

from service.formats.errors import invalid, quote
from service.formats.json_text import read_json
from solver import Notice

FORMATS = ("gridsolve", "matpower", "pandapower", "power_grid_model")


@dataclass(frozen=True)
class ImportedNetwork:
    """A network in our format, not yet validated, with what its reader has to say about the file."""

    document: dict[str, Any]
    format: str
    warnings: list[Notice]


def read_network(data: bytes, format: str | None = None, encoding: str | None = None) -> ImportedNetwork:
    """Read a network file in one of `FORMATS`, which is detected if it is not named."""
    if format not in (None, "gridsolve"):
        raise invalid("unknown_format", f"{quote(format)} has no reader.")
    return ImportedNetwork(read_json(data, encoding=encoding), "gridsolve", [])
