"""Hand a network to the writer of another tool's format."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from gridsolve.service.formats.collector import collector_paused
from gridsolve.service.formats.errors import invalid, quote
from gridsolve.solver import Network, Notice

if TYPE_CHECKING:
    from gridsolve.service.formats.writing.report import Report


class FileType(NamedTuple):
    media_type: str
    suffix: str


EXPORT_FORMATS = {
    "psse": FileType("text/plain; charset=utf-8", "raw"),
    "psse35": FileType("text/plain; charset=utf-8", "raw"),
    "matpower": FileType("text/plain; charset=utf-8", "m"),
    "pandapower": FileType("application/json", "json"),
    "geojson": FileType("application/geo+json", "geojson"),
}
_RAW_VERSIONS = {"psse": 33, "psse35": 35}


@dataclass(frozen=True)
class ExportedNetwork:
    """A file for another tool, with what its writer has to say about it."""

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


@collector_paused()
def write_network(network: Network, format: str, *, result: Mapping[str, Any] | None = None) -> ExportedNetwork:
    """Write a network in one of `EXPORT_FORMATS`. `result` is the document of the result that solved it, if any."""
    from gridsolve.service.formats.writing.report import Report

    report = Report(network)
    if format in _RAW_VERSIONS:
        from gridsolve.service.formats.psse import writer as psse

        data = psse.write(network, report, _RAW_VERSIONS[format])
    elif format == "matpower":
        from gridsolve.service.formats.matpower import writer as matpower

        data = matpower.write(network, report)
    elif format == "pandapower":
        from gridsolve.service.formats.pandapower import writer as pandapower

        data = pandapower.write(network, report)
    elif format == "geojson":
        from gridsolve.service.formats import geojson

        data = geojson.write(network, report, result)
    else:
        raise invalid("unknown_format", f"{quote(format)} is not one of the formats: {', '.join(EXPORT_FORMATS)}.")
    return ExportedNetwork(data, report)
