"""Hand a network to the writer of its format."""

from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any, NamedTuple

import orjson

from gridsolve.service.formats.collector import collector_paused
from gridsolve.service.formats.errors import invalid, quote
from gridsolve.service.formats.limits import USUAL_LIMITS, Limits
from gridsolve.service.formats.workbooks import WORKBOOK_TYPE, left_out_of_workbook, write_network_workbook
from gridsolve.solver import InvalidInput, Network, Notice

if TYPE_CHECKING:
    from gridsolve.service.formats.writing.report import Report


class FileType(NamedTuple):
    media_type: str
    suffix: str


EXPORT_FORMATS = {
    "json": FileType("application/json", "json"),
    "xlsx": FileType(WORKBOOK_TYPE, "xlsx"),
    "psse": FileType("text/plain", "raw"),
    "psse35": FileType("text/plain", "raw"),
    "matpower": FileType("text/plain", "m"),
    "pandapower": FileType("application/json", "json"),
    "geojson": FileType("application/geo+json", "geojson"),
    "cgmes": FileType("application/zip", "zip"),
}
_RAW_VERSIONS = {"psse": 33, "psse35": 35}


@dataclass(frozen=True)
class ExportedNetwork:
    """A file, with what its writer has to say about it."""

    data: bytes
    _report: "Report"

    @property
    def warnings(self) -> list[Notice]:
        """What the format cannot hold, and what became of it."""
        return self._report.warnings

    @property
    def ids(self) -> list[dict[str, str | None]]:
        """For each row of the network, its `table`, its `id`, and as `file_id` the id that our reader gives it."""
        return self._report.ids


def not_from_cgmes() -> InvalidInput:
    detail = "This takes the files of a network that was uploaded as CGMES to this release, and is still stored."
    return invalid("not_from_cgmes", detail)


@collector_paused()
def write_network(
    network: Network,
    format: str,
    *,
    document: Mapping[str, Any] | None = None,
    result: Mapping[str, Any] | None = None,
    cgmes_files: bytes | None = None,
    has_voltages: bool = False,
    limits: Limits = USUAL_LIMITS,
) -> ExportedNetwork:
    """Write a network in one of `EXPORT_FORMATS`. The other arguments each serve one kind of file.

    Our own formats hold the network's `document`, where there is one as its author wrote it. GeoJSON holds the fields
    of a `result`. CGMES needs the `cgmes_files` that were read, and has an SV if the network `has_voltages` that are
    a solution.
    """
    from gridsolve.service.formats.writing.report import Report

    if format not in EXPORT_FORMATS:
        raise invalid("unknown_format", f"{quote(format)} is not one of the formats: {', '.join(EXPORT_FORMATS)}.")
    report = Report(network)
    report.include(network.remarks)
    if format in ("json", "xlsx"):
        document = document or network.to_document()
        data = orjson.dumps(document) if format == "json" else write_network_workbook(document)
        if format == "xlsx":
            report.include(left_out_of_workbook(document))
        report.keep_ids()
    elif format == "cgmes":
        if not cgmes_files:
            raise not_from_cgmes()
        data, warnings = _module("cgmes").write(cgmes_files, network, has_voltages, limits)
        report.include(warnings)
        report.keep_ids()
    elif format == "geojson":
        data = _module("geojson").write(network, report, result)
    elif format in _RAW_VERSIONS:
        data = _module("psse.writer").write(network, report, _RAW_VERSIONS[format])
    else:
        data = _module(f"{format}.writer").write(network, report)
    return ExportedNetwork(data, report)


def _module(name: str) -> ModuleType:
    """A writer is imported when its format is asked for, so that a command starts quickly."""
    return import_module(f"gridsolve.service.formats.{name}")
