"""The routes of stored networks."""

import re
from functools import partial
from typing import Any

import orjson
from flask import Response, g, request
from marshmallow import ValidationError, fields, validate

from gridsolve.service.api.admission import check_network
from gridsolve.service.api.backend import backend
from gridsolve.service.api.bodies import Upload, upload
from gridsolve.service.api.known_networks import stored_network
from gridsolve.service.api.network_files import Downloadable, NetworkQuery, network_answer, network_response
from gridsolve.service.api.responses import Problem, json_response, no_content
from gridsolve.service.api.results import BINARY, WORKBOOK_CONTENT
from gridsolve.service.api.routing import Blueprint
from gridsolve.service.formats import FORMATS, read_network
from gridsolve.service.formats.exports import not_from_cgmes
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
from gridsolve.solver import InvalidInput, Notice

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
    file_name = fields.String(
        validate=validate.Length(1, LONGEST_NAME), metadata={"description": "Kept for people, and shown in the list."}
    )
    base = fields.String(
        metadata={"description": "A stored CGMES network, by id or alias. The body is then a new SSH, TP or SV for it."}
    )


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
    base: str | None = None,
    file_name: str | None = None,
) -> dict[str, Any]:
    data, encoding = body.read(encoding)
    base_files = None if base is None else _files_of(base)
    limits = backend().limits
    imported = read_network(data, format, encoding, master=master, limits=limits, keep_files=True, base=base_files)
    checked = check_network(imported.document)
    warnings = [*imported.warnings, *checked.network.warnings]
    facts = {
        "name": checked.network.name,
        "format": imported.format,
        "sizes": checked.network.sizes,
        "warning_count": len(warnings),
    }
    if file_name:
        facts["file_name"] = file_name
    backend().require_room(len(checked.content.data) + len(imported.files or b""))
    of_import = one_of_each_kind_first(imported.warnings, MOST_NOTICES)
    description = backend().networks.add(g.owner, checked.content, facts, alias, of_import, imported.files)
    return description | {"warnings": one_of_each_kind_first(warnings, MOST_NOTICES)}


def _files_of(base: str) -> bytes:
    def files(network_id: str, _: str) -> bytes:
        if found := backend().networks.files(g.owner, network_id):
            return found
        if not backend().networks.find(g.owner, network_id):
            raise NetworkGone
        raise not_from_cgmes()

    try:
        return backend().networks.with_current(g.owner, base, files)
    except NetworkGone:
        detail = "base names no network that you have stored."
        raise InvalidInput([Notice("", "network_not_found", detail)]) from None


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
@blueprint.doc(responses={"200": network_answer()})
def get_network(network_id: str, format: str, report: bool) -> Response:
    """Read a network, in gridsolve's format or as a file for another tool"""
    return _network_response(network_id, format, report)


@blueprint.get("/<text:network_id>/description")
@blueprint.operation("describe_network", 404)
@blueprint.query(NoQuery)
@blueprint.alt_response(200, schema=StoredNetworkSchema)
def describe_network(network_id: str) -> Response:
    """Read again what was said of a network when it was stored, with its warnings"""

    def respond(real_id: str, digest: str) -> Response:
        description, of_import = backend().networks.description(g.owner, real_id)
        warnings = [*of_import, *stored_network(digest).network.warnings]
        return json_response(description | {"warnings": one_of_each_kind_first(warnings, MOST_NOTICES)})

    try:
        return backend().networks.with_current(g.owner, network_id, respond)
    except NetworkGone:
        raise _not_found() from None


@blueprint.get("/<text:network_id>/workbook")
@blueprint.operation("get_network_as_xlsx", 404)
@blueprint.query(NoQuery)
@blueprint.doc(responses={"200": {"description": "The network.", "content": WORKBOOK_CONTENT}})
def get_network_as_xlsx(network_id: str) -> Response:
    """Read a network as a workbook"""
    return _network_response(network_id, "xlsx")


def _network_response(id_or_alias: str, format: str, report: bool = False) -> Response:
    def respond(network_id: str, digest: str) -> Response:
        def content() -> bytes:
            if (found := backend().networks.content(digest)) is None:
                raise NetworkGone
            return found

        if format == "json" and not report:
            return Response(content(), mimetype="application/json", headers={"X-Warning-Count": "0"})
        files = partial(backend().networks.files, g.owner, network_id)
        subject = Downloadable(stored_network(digest).network, network_id, files, lambda: orjson.loads(content()))
        return network_response(subject, format, report)

    try:
        return backend().networks.with_current(g.owner, id_or_alias, respond)
    except NetworkGone:
        raise _not_found() from None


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
