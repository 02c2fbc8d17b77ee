"""The routes of stored networks."""

import re
from typing import Any

import orjson
from flask import Response, g, request
from marshmallow import Schema, ValidationError, fields, validate

from gridsolve.service.api.admission import check_network
from gridsolve.service.api.backend import backend
from gridsolve.service.api.bodies import Upload, upload
from gridsolve.service.api.responses import Problem, download, json_response, no_content
from gridsolve.service.api.results import BINARY, WORKBOOK_CONTENT
from gridsolve.service.api.routing import Blueprint
from gridsolve.service.formats import FORMATS, WORKBOOK_TYPE, read_network, write_network_workbook
from gridsolve.service.formats.notices import one_of_each_kind_first
from gridsolve.service.jobs.store.networks import NetworkGone
from gridsolve.service.schemas import NetworkSchema
from gridsolve.service.schemas.http import (
    ID_PATTERN,
    MOST_NOTICES,
    EncodingQuery,
    NetworkListSchema,
    NoQuery,
    PageQuery,
    StoredNetworkSchema,
)
from gridsolve.service.schemas.request import LONGEST_NAME

blueprint = Blueprint(
    "networks", __name__, url_prefix="/v1/networks", description="Networks that are stored once and used by many jobs."
)

_BODY = {
    "required": True,
    "description": "A network file in any of the formats, also gzipped or zipped. Of its type only `charset` counts.",
    "content": {
        "application/json": {"schema": NetworkSchema},
        "application/octet-stream": {"schema": BINARY},
    },
}


def _unlike_an_id(alias: str) -> None:
    if re.fullmatch(ID_PATTERN, alias):
        raise ValidationError("Must not look like an id.")


class UploadQuery(EncodingQuery):
    format = fields.String(validate=validate.OneOf(FORMATS), metadata={"description": "Detected if not given."})
    master = fields.String(metadata={"description": "The file to start from, in a zip of several."})
    alias = fields.String(
        validate=[validate.Length(1, LONGEST_NAME), _unlike_an_id],
        metadata={"description": "Moves to this network, and serves wherever its id does."},
    )


class NetworkQuery(Schema):
    format = fields.String(load_default="json", validate=validate.OneOf(("json", "xlsx")))


@blueprint.post("")
@blueprint.operation("store_network", 400, 413, 429, requestBody=_BODY)
@blueprint.query(UploadQuery)
@blueprint.alt_response(201, schema=StoredNetworkSchema)
def store_network(**query: str) -> Response:
    """Store a network"""
    with upload() as body:
        stored = _store(body, **query)
    g.log_facts["network_id"] = stored["id"]
    return json_response(stored, 201, {"Location": f"{request.script_root}/v1/networks/{stored['id']}"})


def _store(
    body: Upload,
    format: str | None = None,
    encoding: str | None = None,
    master: str | None = None,
    alias: str | None = None,
) -> dict[str, Any]:
    data, encoding = body.read(encoding)
    imported = read_network(data, format, encoding, master=master, limits=backend().limits)
    checked = check_network(imported.document)
    warnings = [*imported.warnings, *checked.network.warnings]
    facts = {
        "name": checked.network.name,
        "format": imported.format,
        "sizes": checked.network.sizes,
        "warning_count": len(warnings),
    }
    backend().require_room(len(checked.content.data))
    of_import = one_of_each_kind_first(imported.warnings, MOST_NOTICES)
    description = backend().networks.add(g.owner, checked.content, facts, alias, of_import)
    return description | {"warnings": one_of_each_kind_first(warnings, MOST_NOTICES)}


@blueprint.get("")
@blueprint.operation("list_networks")
@blueprint.query(PageQuery)
@blueprint.alt_response(200, schema=NetworkListSchema)
def list_networks(limit: int, cursor: str | None = None) -> Response:
    """List your networks"""
    networks, next_cursor = backend().networks.page(g.owner, cursor, limit)
    return json_response({"networks": networks, "next_cursor": next_cursor})


@blueprint.get("/<text:network_id>")
@blueprint.operation("get_network", 404)
@blueprint.query(NetworkQuery)
@blueprint.alt_response(200, schema=NetworkSchema)
@blueprint.alt_response(200, schema=BINARY, content_type=WORKBOOK_TYPE)
def get_network(network_id: str, format: str) -> Response:
    """Read a network, in gridsolve's format or as a workbook"""
    return _network_response(network_id, format)


@blueprint.get("/<text:network_id>/workbook")
@blueprint.operation("get_network_as_xlsx", 404)
@blueprint.query(NoQuery)
@blueprint.doc(responses={"200": {"description": "The network.", "content": WORKBOOK_CONTENT}})
def get_network_as_xlsx(network_id: str) -> Response:
    """Read a network as a workbook"""
    return _network_response(network_id, "xlsx")


def _network_response(network_id: str, format: str) -> Response:
    try:
        real_id, content = backend().networks.with_current(g.owner, network_id, _id_and_content)
    except NetworkGone:
        raise _not_found() from None
    if format == "xlsx":
        return download(write_network_workbook(orjson.loads(content)), WORKBOOK_TYPE, f"{real_id}.xlsx")
    return Response(content, mimetype="application/json")


def _id_and_content(network_id: str, digest: str) -> tuple[str, bytes]:
    content = backend().networks.content(digest)
    if content is None:
        raise NetworkGone
    return network_id, content


@blueprint.delete("/<text:network_id>")
@blueprint.operation("delete_network", 404)
@blueprint.query(NoQuery)
@blueprint.alt_response(204)
def delete_network(network_id: str) -> Response:
    """Remove a network

    Jobs that were already accepted still finish.
    """
    if not backend().networks.delete(g.owner, network_id):
        raise _not_found()
    return no_content()


def _not_found() -> Problem:
    return Problem(404, "network_not_found", "You have no stored network with this id or alias.")
