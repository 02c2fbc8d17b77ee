"""The route of the built-in types of lines and transformers."""

from flask import Response

from gridsolve.service.api.responses import json_response
from gridsolve.service.api.routing import Blueprint
from gridsolve.service.schemas.derive import schema_of
from gridsolve.service.schemas.http import NoQuery
from gridsolve.solver import NETWORK_FORMAT, standard_types

blueprint = Blueprint("types", __name__, url_prefix="/v1/types", description="What a row's `type` may name.")


@blueprint.get("")
@blueprint.operation("list_types")
@blueprint.query(NoQuery)
@blueprint.alt_response(200, schema=schema_of(NETWORK_FORMAT.fields["types"]))
def list_types() -> Response:
    """List the built-in types, in the shape of a network's `types`"""
    return json_response(standard_types())
