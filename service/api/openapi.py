"""The OpenAPI description, generated from the blueprints and the schemas."""

from collections.abc import Mapping
from functools import cache
from importlib.metadata import version
from typing import Any

import orjson
import yaml
from apispec import APISpec
from apispec.ext.marshmallow import resolver
from flask import Flask
from flask_smorest import Api
from marshmallow import Schema

from gridsolve.service.api import examples, health, history, jobs, latest, networks, types
from gridsolve.service.api.routing import TextConverter
from gridsolve.service.schemas import field_to_json_schema
from gridsolve.service.schemas.http import JOB_SCHEMAS, ProblemSchema
from gridsolve.service.schemas.request import request_schema
from gridsolve.service.schemas.results import RESULT_SCHEMAS

BLUEPRINTS = (
    jobs.blueprint,
    latest.blueprint,
    history.blueprint,
    networks.blueprint,
    types.blueprint,
    examples.blueprint,
    health.blueprint,
)

_SUMMARY = (
    "Studies of electric power grids: power flow, contingency analysis, time series, short circuits, state estimation, "
    "optimal power flow, hosting capacity and more. A field's name ends in its unit. "
    "Submit a job, then read it by its id, or pass `wait` to get the result in the same answer."
)
# What any route under /v1 may answer, besides the refusals that it lists itself.
_COMMON_PROBLEMS = ("401", "403", "422", "503")
_PROBLEM = {"$ref": "#/components/responses/Problem"}


class _Api(Api):
    DEFAULT_ERROR_RESPONSE_NAME = None


@cache
def openapi_yaml() -> str:
    return yaml.dump(
        _open_answers(closed_description()), Dumper=yaml.SafeDumper, sort_keys=False, allow_unicode=True, width=120
    )


@cache
def openapi_json() -> bytes:
    return orjson.dumps(_open_answers(closed_description()))


def closed_description() -> dict[str, Any]:
    """The description in which no object may have a field that is not declared: what this release returns."""
    options = {"title": "gridsolve", "version": version("gridsolve"), "info": {"description": _SUMMARY}}
    app = Flask(__name__)
    app.url_map.converters["text"] = TextConverter
    api = _Api(app, spec_kwargs={"openapi_version": "3.1.0", **options})
    api.ma_plugin.converter.add_attribute_function(field_to_json_schema)
    _add_components(api.spec)
    for blueprint in BLUEPRINTS:
        api.register_blueprint(blueprint)
    # Through JSON, so that only plain values remain and none is shared, which YAML would write as an alias.
    document = orjson.loads(orjson.dumps(api.spec.to_dict(), option=orjson.OPT_NON_STR_KEYS))
    for path, item in document["paths"].items():
        for operation in (item[method] for method in ("get", "post", "delete") if method in item):
            if path.startswith("/v1/"):
                operation["security"] = [{"key": []}, {}]
                operation["responses"] |= {status: dict(_PROBLEM) for status in _COMMON_PROBLEMS}
            operation["responses"] = dict(sorted(operation["responses"].items()))
    components = document["components"]
    components["responses"] = {"Problem": components["responses"]["Problem"]}
    components["schemas"] = {name: schema for name, schema in sorted(components["schemas"].items()) if name != "Error"}
    return {name: document[name] for name in ("openapi", "info", "tags", "paths", "components")}


def _open_answers(document: dict[str, Any]) -> dict[str, Any]:
    """Let every object in an answer have fields that are not declared.

    Answers gain fields, and a client that was generated earlier must still read them.
    """
    operations = (operation for item in document["paths"].values() for operation in item.values())
    pending: list[Any] = [operation["responses"] for operation in operations if "responses" in operation]
    followed = set()
    while pending:
        match node := pending.pop():
            case list():
                pending += node
            case dict():
                if node.get("additionalProperties") is False:
                    del node["additionalProperties"]
                pending += node.values()
            case str() if node.startswith("#/components/") and node not in followed:
                followed.add(node)
                *_, kind, name = node.split("/")
                pending.append(document["components"][kind][name])
    return document


def _add_components(spec: APISpec) -> None:
    components = spec.components
    components.security_scheme("key", {"type": "http", "scheme": "bearer", "description": "If the service has keys."})
    content = {"application/problem+json": {"schema": ProblemSchema}}
    components.response("Problem", {"description": "A refusal. `code` tells which.", "content": content})
    components.schema("JobRequest", _by_calculation(spec, {name: request_schema(name) for name in JOB_SCHEMAS}))
    components.schema("Job", _by_calculation(spec, JOB_SCHEMAS))
    results = dict.fromkeys(_reference(spec, schema) for schema in RESULT_SCHEMAS.values())
    columns = {"type": "object", "title": "ResultByColumns", "description": "Each table is an object of lists."}
    components.schema("Result", {"anyOf": [*({"$ref": each} for each in results), columns]})


def _by_calculation(spec: APISpec, schemas: Mapping[str, type[Schema]]) -> dict[str, Any]:
    references = {calculation: _reference(spec, schema) for calculation, schema in schemas.items()}
    return {
        "oneOf": [{"$ref": reference} for reference in references.values()],
        "discriminator": {"propertyName": "calculation", "mapping": references},
    }


def _reference(spec: APISpec, schema: type[Schema]) -> str:
    name = resolver(schema)
    if name not in spec.components.schemas:
        spec.components.schema(name, schema=schema)
    return f"#/components/schemas/{name}"
