"""The Flask application."""

from flask import Flask, request

from gridsolve.service.api import pages
from gridsolve.service.api.access import guard
from gridsolve.service.api.backend import Backend, backend
from gridsolve.service.api.openapi import BLUEPRINTS
from gridsolve.service.api.responses import answer_errors_as_problems
from gridsolve.service.api.routing import TextConverter, keep_escaped_slashes
from gridsolve.service.api.telemetry import observe
from gridsolve.service.api.transfer import compress_answers


def create_app(shared: Backend) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.extensions["gridsolve"] = shared
    app.url_map.merge_slashes = False
    app.url_map.converters["text"] = TextConverter
    app.wsgi_app = keep_escaped_slashes(app.wsgi_app)  # type: ignore[method-assign]
    observe(app)
    guard(app)
    app.before_request(_migrate)
    compress_answers(app)
    answer_errors_as_problems(app)
    for blueprint in (*BLUEPRINTS, pages.blueprint):
        app.register_blueprint(blueprint)
    return app


def _migrate() -> None:
    """Take over an earlier format's records at once, or its jobs would seem gone until the supervisor's next round."""
    if request.path.startswith("/v1/"):
        backend().ledger.migrate()
