"""The routes of stored networks."""

from flask import Response, g, request
from marshmallow import fields, validate

from service.api.admission import check_network
from service.api.backend import backend
from service.api.bodies import max_body_bytes, read_body
from service.api.responses import Problem, json_response, no_content
from service.api.routing import Blueprint
from service.formats import FORMATS, read_network
from service.schemas import NetworkSchema
from service.schemas.http import MOST_NOTICES, EncodingQuery, NetworkListSchema, NoQuery, PageQuery, StoredNetworkSchema

blueprint = Blueprint(
    "networks", __name__, url_prefix="/v1/networks", description="Networks that are stored once and used by many jobs."
)

_BODY = {
    "required": True,
    "description": "A network file in any of the formats, gzipped or not. The content type is ignored.",
    "content": {
        "application/json": {"schema": NetworkSchema},
        "application/octet-stream": {"schema": {"type": "string", "format": "binary"}},
    },
}


class UploadQuery(EncodingQuery):
    format = fields.String(validate=validate.OneOf(FORMATS), metadata={"description": "Detected if not given."})


@blueprint.post("")
@blueprint.operation("store_network", 400, 413, 429, requestBody=_BODY)
@blueprint.query(UploadQuery)
@blueprint.alt_response(201, schema=StoredNetworkSchema)
def store_network(format: str | None = None, encoding: str | None = None) -> Response:
    """Store a network"""
    imported = read_network(read_body(), format, encoding, max_body_bytes(), backend().settings.max_depth)
    checked = check_network(imported.document)
    warnings = [*imported.warnings, *checked.network.warnings]
    facts = {
        "name": checked.network.name,
        "format": imported.format,
        "sizes": checked.network.sizes,
        "warning_count": len(warnings),
    }
    stored = backend().networks.add(g.owner, checked.digest, checked.json, facts)
    g.log_facts["network_id"] = stored["id"]
    location = f"{request.script_root}/v1/networks/{stored['id']}"
    return json_response(stored | {"warnings": warnings[:MOST_NOTICES]}, 201, {"Location": location})


@blueprint.get("")
@blueprint.operation("list_networks")
@blueprint.query(PageQuery)
@blueprint.alt_response(200, schema=NetworkListSchema)
def list_networks(limit: int, cursor: str | None = None) -> Response:
    """List your networks"""
    networks, next_cursor = backend().networks.page(g.owner, cursor, limit)
    return json_response({"networks": networks, "next_cursor": next_cursor})


@blueprint.get("/<network_id>")
@blueprint.operation("get_network", 404)
@blueprint.query(NoQuery)
@blueprint.alt_response(200, schema=NetworkSchema)
def get_network(network_id: str) -> Response:
    """Read a network, in gridsolve's format"""
    digest = backend().networks.digest(g.owner, network_id)
    if not (content := digest and backend().networks.content(digest)):
        raise _not_found()
    return Response(content, mimetype="application/json")


@blueprint.delete("/<network_id>")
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
    return Problem(404, "network_not_found", "You have no stored network with this id.")
