"""The routes for whoever runs the service. They need no key, and tell nothing of any job's content."""

from flask import Response

from service.api.backend import backend
from service.api.responses import Problem, json_response
from service.api.routing import Blueprint
from service.api.telemetry import render_metrics
from service.jobs.store.statistics import ready_workers
from service.schemas.http import HealthSchema

blueprint = Blueprint("operation", __name__, description="Health and metrics.")


@blueprint.get("/healthz")
@blueprint.operation("get_health")
@blueprint.alt_response(200, schema=HealthSchema)
def get_health() -> Response:
    """Whether the API is alive"""
    return json_response({"status": "alive"})


@blueprint.get("/readyz")
@blueprint.operation("get_readiness", 503)
@blueprint.alt_response(200, schema=HealthSchema)
def get_readiness() -> Response:
    """Whether Redis takes jobs and a worker is ready"""
    backend().ledger.run("probe")
    if not backend().kernels_loaded.is_set():
        raise Problem(503, "not_ready", "The solver's kernels are being compiled or loaded.")
    if not ready_workers(backend().ledger):
        raise Problem(503, "not_ready", "No worker is ready.")
    return json_response({"status": "ready"})


@blueprint.get("/metrics")
@blueprint.operation("get_metrics")
@blueprint.alt_response(200, schema={"type": "string"}, content_type="text/plain")
def get_metrics() -> Response:
    """Metrics for Prometheus"""
    return Response(render_metrics(), content_type="text/plain; version=0.0.4; charset=utf-8")
