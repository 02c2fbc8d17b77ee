"""The routes of the bundled example requests."""

import orjson
from flask import Response

from gridsolve.service.api.responses import Problem, json_response
from gridsolve.service.api.routing import Blueprint
from gridsolve.service.bundled import example_files
from gridsolve.service.schemas.http import ExampleListSchema

blueprint = Blueprint("examples", __name__, url_prefix="/examples", description="Job requests to start from.")


@blueprint.get("")
@blueprint.operation("list_examples")
@blueprint.alt_response(200, schema=ExampleListSchema)
def list_examples() -> Response:
    """List the examples"""
    requests = {name: orjson.loads(path.read_bytes()) for name, path in example_files().items()}
    examples = [
        {"name": name, "calculation": each["calculation"], "title": each.get("network", {}).get("name", name)}
        for name, each in requests.items()
    ]
    return json_response({"examples": examples})


@blueprint.get("/<name>")
@blueprint.operation("get_example", 404)
@blueprint.alt_response(200, schema={"type": "object"}, description="A `JobRequest`.")
def get_example(name: str) -> Response:
    """Read an example, ready to be submitted"""
    if (path := example_files().get(name.removesuffix(".json"))) is None:
        raise Problem(404, "not_found", f"There is no such example. There are: {', '.join(example_files())}.")
    return Response(path.read_bytes(), mimetype="application/json")
