"""flask-smorest's blueprint, with query parameters checked as strictly as bodies are."""

import difflib
from collections.abc import Callable
from typing import Any, NoReturn

import flask_smorest
from flask import Request
from marshmallow import RAISE, Schema, ValidationError
from webargs.flaskparser import FlaskParser

from service.api.responses import invalid_parameters
from solver import Notice


class _QueryParser(FlaskParser):
    def load_querystring(self, req: Request, schema: Schema) -> Any:
        if repeated := [name for name, values in req.args.lists() if len(set(values)) > 1]:
            raise ValidationError({name: ["Given twice with different values."] for name in repeated})
        return req.args.to_dict()

    def handle_error(self, error: Any, req: Request, schema: Schema, **_: Any) -> NoReturn:
        faults = []
        for name, messages in error.messages["query"].items():
            nearest = [] if name in schema.fields else difflib.get_close_matches(name.lower(), schema.fields, 1)
            detail = " ".join([f"Query parameter {name!r}:", *messages, *(f"Did you mean {n}?" for n in nearest)])
            faults.append(Notice("/" + name.replace("~", "~0").replace("/", "~1"), "invalid_parameter", detail))
        raise invalid_parameters(faults)


class Blueprint(flask_smorest.Blueprint):
    ARGUMENTS_PARSER = _QueryParser()

    def query(self, schema: type[Schema]) -> Callable[..., Any]:
        """Pass the query's parameters to the view by name."""
        return self.arguments(schema(), location="query", as_kwargs=True, unknown=RAISE)

    def operation(self, name: str, *problems: int, **doc: Any) -> Callable[..., Any]:
        """Name the operation for generated clients, and list the refusals that are its own."""
        return self.doc(operationId=name, responses={str(status): "Problem" for status in problems}, **doc)
