"""A network as an answer: in our own format, or as a file for another tool."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from flask import Response, g
from marshmallow import Schema, fields, validate

from gridsolve.service.api.backend import backend
from gridsolve.service.api.responses import download, json_response
from gridsolve.service.api.results import BINARY
from gridsolve.service.formats import EXPORT_FORMATS, WORKBOOK_TYPE, write_network
from gridsolve.service.schemas import NetworkSchema
from gridsolve.service.schemas.results import NoticeSchema
from gridsolve.solver import Network


class NetworkQuery(Schema):
    format = fields.String(
        load_default="json",
        validate=validate.OneOf(EXPORT_FORMATS),
        metadata={"description": "`psse` is RAW 33. `cgmes` is for a network that was uploaded as CGMES."},
    )
    report = fields.Boolean(
        load_default=False, metadata={"description": "Answer with the file's warnings and ids, in place of the file."}
    )


class FileIdSchema(Schema):
    table = fields.String(required=True)
    id = fields.String(required=True)
    file_id = fields.String(
        required=True,
        allow_none=True,
        metadata={"description": "The id that our reader gives the row in the file; null if it is not there."},
    )


class FileReportSchema(Schema):
    warnings = fields.List(fields.Nested(NoticeSchema), required=True)
    ids = fields.List(fields.Nested(FileIdSchema), required=True)


def network_answer() -> dict[str, Any]:
    """Return the description of what both network routes answer."""
    in_json = {"anyOf": [NetworkSchema, FileReportSchema, {"type": "object", "title": "PandapowerFile"}]}
    files = (WORKBOOK_TYPE, "application/zip", "text/plain")
    count = {"description": "How many warnings `report=true` would list.", "schema": {"type": "integer"}}
    return {
        "description": "The network, or the report on its file.",
        "headers": {"X-Warning-Count": count},
        "content": {
            "application/json": {"schema": in_json},
            "application/geo+json": {"schema": {"type": "object", "title": "FeatureCollection"}},
            **{each: {"schema": BINARY} for each in files},
        },
    }


@dataclass(frozen=True)
class Downloadable:
    """A network with what some formats need beside it. The functions are called only for those formats."""

    network: Network
    file_name: str
    cgmes_files: Callable[[], bytes | None]
    document: Callable[[], Mapping[str, Any]]
    result: Callable[[], Mapping[str, Any] | None] = lambda: None
    has_voltages: bool = False


def network_response(subject: Downloadable, format: str, report: bool) -> Response:
    backend().kernels_loaded.wait()
    with backend().conversion_slots.awaited_slot(g.owner):
        exported = write_network(
            subject.network,
            format,
            document=subject.document() if format in ("json", "xlsx") else None,
            result=subject.result() if format == "geojson" else None,
            cgmes_files=subject.cgmes_files() if format == "cgmes" else None,
            has_voltages=subject.has_voltages,
            limits=backend().limits,
        )
    media_type, suffix = EXPORT_FORMATS[format]
    if report:
        response = json_response({"warnings": exported.warnings, "ids": exported.ids})
    elif format == "json":
        response = Response(exported.data, mimetype=media_type)
    else:
        response = download(exported.data, media_type, f"{subject.file_name}.{suffix}")
    response.headers["X-Warning-Count"] = str(len(exported.warnings))
    return response
