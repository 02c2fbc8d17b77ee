"""The routes of the latest job of a name, for dashboards that keep no ids."""

from flask import Response, g

from gridsolve.service.api.backend import backend
from gridsolve.service.api.jobs import job_response
from gridsolve.service.api.responses import Problem
from gridsolve.service.api.results import answer_about, result_routes
from gridsolve.service.api.routing import NO_NEWS, NOT_MODIFIED, Blueprint
from gridsolve.service.api.waiting import should_give_up, wait_slot
from gridsolve.service.jobs.store.records import Job
from gridsolve.service.schemas.http import LatestQuery

blueprint = Blueprint("latest", __name__, url_prefix="/v1/latest", description="The latest job of a name.")

# A poll that ends because its job turns stale waits this much longer, to be sure that it has.
_PAST_THE_BOUND_S = 0.005


@blueprint.get("/<text:name>")
@blueprint.operation("get_latest_job", 404, 409, 429)
@blueprint.query(LatestQuery)
@blueprint.alt_response(200, schema="Job")
@blueprint.doc(responses={"204": NO_NEWS, "304": NOT_MODIFIED})
def get_latest_job(name: str, after: str, wait: float, max_age_s: float | None = None) -> Response:
    """Read the job of this name that was created last, of those that succeeded or failed"""
    return answer_about(
        lambda: _latest(name, after, wait, max_age_s, refuse_stale=False),
        lambda job: job_response(job, age_s=backend().jobs.age_s(job)),
    )


@result_routes(blueprint, "/<text:name>/result", "get_latest_result", LatestQuery, 404, 409, 429, gauges=True)
def _latest_with_result(name: str, after: str, wait: float, max_age_s: float | None = None) -> Job | None:
    """Read the result of the latest job of this name, unless that failed or is stale"""
    return _latest(name, after, wait, max_age_s, refuse_stale=True)


@blueprint.after_request
def _name_the_job(response: Response) -> Response:
    """Add the header `X-Job-Id`.

    A result, or the refusal of one, does not hold the id that the next poll passes as `after`.
    """
    if job_id := g.log_facts.get("job_id"):
        response.headers["X-Job-Id"] = job_id
    return response


def _latest(name: str, after: str, wait_s: float, max_age_s: float | None, refuse_stale: bool) -> Job | None:
    """Return the latest job, or None if that is still `after`.

    With `refuse_stale`, a job's own `stale_after_s` bounds its age too.
    """
    jobs = backend().jobs

    def age_bound_s(job: Job) -> float | None:
        bounds = [max_age_s, job.stale_after_s if refuse_stale else None]
        return min((bound for bound in bounds if bound is not None), default=None)

    # A reader that waits for the next job learns at once when the one that it shows turns stale.
    seen = jobs.get(g.owner, after) if after and wait_s else None
    if seen and (bound_s := age_bound_s(seen)) is not None and (fresh_s := bound_s - jobs.age_s(seen)) > 0:
        wait_s = min(wait_s, fresh_s + _PAST_THE_BOUND_S)

    job = _newest_answer(name, after, wait_s)
    if (bound_s := age_bound_s(job)) is not None and (age_s := jobs.age_s(job)) > bound_s:
        raise Problem(
            409, "stale", f"The latest job of this name is {age_s:.1f} s old, and the bound is {bound_s:g} s."
        )
    return None if job.id == after else job


def _newest_answer(name: str, after: str, wait_s: float) -> Job:
    jobs = backend().jobs
    with wait_slot(wait_s) as allowed_s:
        job_id = jobs.latest_id(g.owner, name, after, allowed_s, should_give_up)
    removed_id = None
    while job_id and job_id != removed_id:
        g.log_facts["job_id"] = job_id
        if job := jobs.get(g.owner, job_id):
            return job
        # It was removed just now, most likely by its successor.
        removed_id = job_id
        job_id = jobs.latest_id(g.owner, name, after, 0, should_give_up)
    raise Problem(404, "job_not_found", "You have no job of this name that has succeeded or failed.")
