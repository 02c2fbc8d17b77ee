"""flask-smorest's blueprint, with query parameters checked as strictly as bodies are."""

import difflib
import re
from collections.abc import Callable
from typing import Any, NoReturn
from urllib.parse import unquote

import flask_smorest
from flask import Request
from marshmallow import RAISE, Schema, ValidationError, fields
from webargs.flaskparser import FlaskParser
from werkzeug.routing import BaseConverter

from gridsolve.service.api.responses import invalid_parameters
from gridsolve.solver import Notice

NOT_MODIFIED = {"description": "The answer is still the one whose `ETag` is in `If-None-Match`."}
NO_NEWS = {"description": "The latest job is still the one in `after`."}

_ROUTES_WITH_TEXT = re.compile("/v1/(?:latest|history|networks)/")


class TextConverter(BaseConverter):
    """A name or an alias, which may hold a slash."""

    regex = r"[\s\S]+?"
    part_isolating = False
    weight = 200

    def to_python(self, value: str) -> str:
        return unquote(value)


def keep_escaped_slashes(application: Callable[..., Any]) -> Callable[..., Any]:
    """Wrap the application so that it routes a name while that is still escaped.

    WSGI would unescape the name `a%2Fresult` before it is routed, so that is left to `TextConverter`.
    """

    def with_raw_text(environ: dict[str, Any], start_response: Any) -> Any:
        if (route := _ROUTES_WITH_TEXT.match(environ["PATH_INFO"])) and route[0] in environ["RAW_URI"]:
            environ["PATH_INFO"] = route[0] + environ["RAW_URI"].partition("?")[0].partition(route[0])[2]
        return application(environ, start_response)

    return with_raw_text


def _parameters(schema: Schema) -> dict[str, fields.Field]:
    return {field.data_key or name: field for name, field in schema.fields.items()}


class _QueryParser(FlaskParser):
    def load_querystring(self, req: Request, schema: Schema) -> Any:
        query: dict[str, Any] = req.args.to_dict()
        lists = [name for name in query if isinstance(_parameters(schema).get(name), fields.List)]
        if repeated := [name for name, values in req.args.lists() if len(set(values)) > 1 and name not in lists]:
            raise ValidationError({name: ["Given twice with different values."] for name in repeated})
        return query | {name: req.args.getlist(name) for name in lists}

    def handle_error(self, error: Any, req: Request, schema: Schema, **_: Any) -> NoReturn:
        errors = []
        known = _parameters(schema)
        for name, messages in error.messages["query"].items():
            nearest = [] if name in known else difflib.get_close_matches(name.lower(), known, 1)
            detail = " ".join([f"Query parameter {name!r}:", *messages, *(f"Did you mean {n}?" for n in nearest)])
            errors.append(Notice("/" + name.replace("~", "~0").replace("/", "~1"), "invalid_parameter", detail))
        raise invalid_parameters(errors)


class Blueprint(flask_smorest.Blueprint):
    ARGUMENTS_PARSER = _QueryParser()

    def query(self, schema: type[Schema]) -> Callable[..., Any]:
        """Pass the query's parameters to the view by name."""
        return self.arguments(schema(), location="query", as_kwargs=True, unknown=RAISE)

    def operation(self, name: str, *problems: int, **doc: Any) -> Callable[..., Any]:
        """Name the operation for generated clients, and list the refusals that are its own."""
        return self.doc(operationId=name, responses={str(status): "Problem" for status in problems}, **doc)
