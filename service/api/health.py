"""The routes for whoever runs the service. They need no key, and tell nothing of any job's content."""

from flask import Response
from rq.suspension import WORKERS_SUSPENDED

from gridsolve.service.api.backend import backend
from gridsolve.service.api.gauges import PROMETHEUS_TYPE
from gridsolve.service.api.responses import Problem, json_response
from gridsolve.service.api.routing import Blueprint
from gridsolve.service.api.telemetry import render_metrics
from gridsolve.service.jobs.store.diagnosis import examine
from gridsolve.service.jobs.store.statistics import ready_workers
from gridsolve.service.schemas.http import HealthSchema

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
    ledger = backend().ledger
    warnings = examine(ledger.redis)
    backend().require_room()
    ledger.run("probe")
    ledger.migrate()
    if not backend().kernels_loaded.is_set():
        raise Problem(503, "not_ready", "The solver's kernels are being compiled or loaded.")
    if not ready_workers(ledger):
        raise Problem(503, "not_ready", "No worker is ready.")
    if ledger.redis.exists(WORKERS_SUSPENDED):
        warnings.append("The workers are suspended, so jobs wait until `rq resume`.")
    return json_response({"status": "ready"} | ({"warnings": warnings} if warnings else {}))


@blueprint.get("/metrics")
@blueprint.operation("get_metrics")
@blueprint.alt_response(200, schema={"type": "string"}, content_type="text/plain")
def get_metrics() -> Response:
    """Metrics for Prometheus"""
    return Response(render_metrics(), content_type=PROMETHEUS_TYPE)
