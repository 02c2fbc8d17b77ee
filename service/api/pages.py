"""What is for people: the console, the API's description, and its viewer. Nothing is loaded from elsewhere."""

from importlib.metadata import distribution
from pathlib import Path

import flask_swagger_ui
from flask import Blueprint, Response, send_from_directory

from gridsolve.service.api.openapi import openapi_json, openapi_yaml
from gridsolve.service.bundled import CONSOLE_DIR

blueprint = Blueprint("pages", __name__)

_SWAGGER_UI_DIR = Path(flask_swagger_ui.__file__).parent / "dist"
# Our own page, since flask-swagger-ui's has an inline script, which the content security policy forbids.
_VIEWER_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<title>gridsolve API</title>
<link rel="icon" href="docs/favicon-32x32.png">
<link rel="stylesheet" href="docs/swagger-ui.css">
<div id="viewer"></div>
<script src="docs/swagger-ui-bundle.js"></script>
<script src="docs/start.js"></script>
</html>
"""
_VIEWER_SCRIPT = 'SwaggerUIBundle({url: "openapi.yaml", dom_id: "#viewer", validatorUrl: null});\n'


@blueprint.get("/")
@blueprint.get("/console/<path:name>")
def console(name: str = "index.html") -> Response:
    return send_from_directory(CONSOLE_DIR, name)


@blueprint.get("/console/plotly.min.js")
def charts_library() -> Response:
    """Serve plotly's script straight from its wheel, since the package is slow to import."""
    return send_from_directory(str(distribution("plotly").locate_file("plotly/package_data")), "plotly.min.js")


@blueprint.get("/openapi.yaml")
def description() -> Response:
    return Response(openapi_yaml(), mimetype="application/yaml")


@blueprint.get("/openapi.json")
def description_as_json() -> Response:
    return Response(openapi_json(), mimetype="application/json")


@blueprint.get("/docs")
def viewer() -> Response:
    return Response(_VIEWER_PAGE, mimetype="text/html")


@blueprint.get("/docs/<name>")
def viewer_file(name: str) -> Response:
    if name == "start.js":
        return Response(_VIEWER_SCRIPT, mimetype="text/javascript")
    return send_from_directory(_SWAGGER_UI_DIR, name)
