"""It is always plain how old the latest answer is, by the store's clock."""

import time
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from email.utils import parsedate_to_datetime

import pytest

from gridsolve.service.jobs.store.ledger import key
from gridsolve.service.jobs.store.networks import Content, NetworkGone
from tests.workloads import load_flow, ring


def age_by(service, job, seconds):
    service.redis().hincrbyfloat(key("job", job["id"]), "created_at", -seconds)


def test_a_job_turns_stale_after_its_own_time(service, name):
    path = f"/v1/latest/{name}"
    job = service.run(load_flow(name=name, stale_after_s=600))
    fresh, fresh_result = service.get(path), service.get(f"{path}/result")
    assert (fresh.json["stale"], fresh_result.status) == (False, 200)
    assert 0 <= fresh.json["age_s"] < 100
    assert service.get(path, {"If-None-Match": fresh.headers["ETag"]}).status == 304
    created_at = datetime.fromisoformat(job["created_at"]).replace(microsecond=0)
    assert parsedate_to_datetime(fresh_result.headers["Last-Modified"]) == created_at

    age_by(service, job, 601)
    for query in ("", "?format=prometheus", f"?after={job['id']}"):
        answer = service.get(f"{path}/result{query}", {"If-None-Match": fresh_result.headers["ETag"]})
        assert (answer.refusal, answer.headers["X-Job-Id"]) == ((409, "stale"), job["id"])
    assert service.get(path).json["stale"] and service.job(job["id"])["stale"]
    assert service.get(f"/v1/jobs/{job['id']}/result").status == 200
    assert service.get(f"/v1/jobs/{job['id']}/request").json["stale_after_s"] == 600


@pytest.mark.parametrize("route", ["", "/result"])
def test_a_reader_sets_its_own_bound_and_a_poll_ends_when_that_passes(service, name, route):
    path = f"/v1/latest/{name}{route}"
    job = service.run(load_flow(name=name))
    age_by(service, job, 1_000)
    assert service.get(f"{path}?max_age_s=2000").status == 200
    assert service.get(f"{path}?max_age_s=1000").refusal == (409, "stale")
    bound_s = service.get(f"/v1/latest/{name}").json["age_s"] + 0.3
    # The test's client would give up before this wait has run out.
    assert service.get(f"{path}?after={job['id']}&wait=200&max_age_s={bound_s}").refusal == (409, "stale")


def test_jobs_are_ordered_by_the_store_whatever_the_apis_clock_says(desk, monkeypatch):
    older = desk.submit(name="n", keep_last=1)
    behind_s = time.time() - 30
    monkeypatch.setattr(time, "time", lambda: behind_s)
    monkeypatch.setattr(time, "time_ns", lambda: int(behind_s * 1e9))
    newer = desk.submit(name="n", keep_last=1)
    for task in list(iter(desk.take, None)):
        desk.report(task)
    assert (desk.jobs.latest_id("me", "n", "", 0, bool), desk.job(older)) == (newer, None)


def test_ids_rise_even_if_the_stores_clock_is_set_back(desk):
    from_the_future = f"{int((time.time() + 3_600) * 1e6):014x}{'0' * 18}"
    desk.ledger.redis.zadd(key("owner", "me", "jobs", "*", "*"), {from_the_future: 0})
    assert from_the_future < desk.submit() < desk.submit()


def test_a_reader_of_the_latest_result_never_sees_that_its_job_was_replaced(service, name):
    """Each job has another inline network, which goes with it."""
    service.run(load_flow(name=name, keep_last=1))
    path = f"/v1/latest/{name}/result?table=buses&fields=vm_pu&describe=true"
    statuses = set()
    with ThreadPoolExecutor(3) as pool:
        feed = pool.submit(
            lambda: [service.run(load_flow(ring(6, 1 + n / 99), name=name, keep_last=1)) for n in range(60)]
        )

        def read():
            while not feed.done():
                statuses.add(service.get(path).status)

        for future in (pool.submit(read), pool.submit(read), feed):
            future.result()
    assert statuses == {200}


def test_a_job_follows_an_alias_that_moves_while_it_is_checked(desk):
    old = desk.networks.add("me", Content("old", b"[1]"), {}, "north")

    def use(network_id, digest):
        if network_id == old["id"]:
            desk.networks.add("me", Content("new", b"[2]"), {}, "north")
            desk.networks.delete("me", network_id)
        if (content := desk.networks.content(digest)) is None:
            raise NetworkGone
        return content

    assert desk.networks.with_current("me", "north", use) == b"[2]"
    with pytest.raises(NetworkGone):
        desk.networks.with_current("me", old["id"], use)
