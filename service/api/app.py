"""The Flask application."""

from flask import Flask

from service.api import pages
from service.api.access import guard
from service.api.backend import Backend
from service.api.openapi import BLUEPRINTS
from service.api.responses import answer_errors_as_problems
from service.api.telemetry import observe


def create_app(backend: Backend) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.extensions["gridsolve"] = backend
    app.url_map.merge_slashes = False
    observe(app)
    guard(app)
    answer_errors_as_problems(app)
    for blueprint in (*BLUEPRINTS, pages.blueprint):
        app.register_blueprint(blueprint)
    return app
