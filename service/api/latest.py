"""The routes of the latest job of a name, for dashboards that keep no ids."""

from flask import Response, g, request

from gridsolve.service.api.backend import backend
from gridsolve.service.api.jobs import job_response
from gridsolve.service.api.responses import Problem, no_content
from gridsolve.service.api.results import result_routes
from gridsolve.service.api.routing import NO_NEWS, NOT_MODIFIED, Blueprint
from gridsolve.service.api.waiting import should_give_up, wait_slot
from gridsolve.service.jobs.store.records import Job
from gridsolve.service.schemas.http import LatestQuery

blueprint = Blueprint("latest", __name__, url_prefix="/v1/latest", description="The latest job of a name.")


@blueprint.get("/<text:name>")
@blueprint.operation("get_latest_job", 404, 429)
@blueprint.query(LatestQuery)
@blueprint.alt_response(200, schema="Job")
@blueprint.doc(responses={"204": NO_NEWS, "304": NOT_MODIFIED})
def get_latest_job(name: str, after: str, wait: float) -> Response:
    """Read the job of this name that was created last, of those that succeeded or failed"""
    job = _latest(name, after, wait, with_result=not request.if_none_match)
    return job_response(job) if job else no_content()


@result_routes(blueprint, "/<text:name>/result", "get_latest_result", LatestQuery, 404, 409, 429)
def _latest_with_result(name: str, after: str, wait: float) -> Job | None:
    """Read the result of the latest job of this name, unless that failed"""
    return _latest(name, after, wait, with_result=False)


@blueprint.after_request
def _name_the_job(response: Response) -> Response:
    """A result, or the refusal of one, does not hold the id that the next poll passes as `after`."""
    if job_id := g.log_facts.get("job_id"):
        response.headers["X-Job-Id"] = job_id
    return response


def _latest(name: str, after: str, wait: float, with_result: bool) -> Job | None:
    """None if it is still `after`."""
    jobs = backend().jobs
    with wait_slot(wait) as wait_s:
        job_id = jobs.latest_id(g.owner, name, after, wait_s, should_give_up)
    while job_id:
        g.log_facts["job_id"] = job_id
        if job_id == after:
            return None
        if job := jobs.get(g.owner, job_id, with_result=with_result):
            return job
        # It was removed just now, most likely by its successor.
        job_id, removed = jobs.latest_id(g.owner, name, after, 0, should_give_up), job_id
        if job_id == removed:
            break
    raise Problem(404, "job_not_found", "You have no job of this name that has succeeded or failed.")
