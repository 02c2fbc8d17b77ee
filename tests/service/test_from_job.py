"""A job's solved network over HTTP: as the next job's input, and as a file."""

import json

import pytest
from rq.suspension import resume, suspend

from gridsolve.service.bundled import example_files
from gridsolve.service.formats import read_network
from gridsolve.service.jobs.store.ledger import key
from gridsolve.service.jobs.store.tasks import Plan
from tests.harness import ROOT, form
from tests.service.formats.support import zipped
from tests.workloads import expected_after, load_flow, ring, study_of, time_series, untimed

CGMES = {path.name: path.read_bytes() for path in (ROOT / "examples" / "transmission" / "cgmes").iterdir()}


@pytest.fixture
def paused(service):
    """No worker takes a task until the test calls this."""
    suspend(service.redis())
    yield lambda: resume(service.redis())
    resume(service.redis())


def example(name):
    return json.loads(example_files()[name].read_text())


def error_codes(answer):
    return answer.status, [error["code"] for error in answer.json.get("errors", ())]


def test_a_jobs_network_is_the_librarys_solved_one_with_its_changes(service):
    request = example("controls") | {"options": {"apply_controls": True, "tables": []}}
    request["updates"] = {"loads": [{"id": request["network"]["loads"][0]["id"], "q_mvar": 1}]}
    answer = service.get(f"/v1/jobs/{service.run(request)['id']}/network")
    assert answer.json == study_of(request).run().solved_network().to_document()
    assert answer.json["transformers"][0]["tap_pos"] != 0
    assert answer.headers["X-Warning-Count"] == "0"


def test_a_job_without_a_solved_network_says_why(service, paused):
    requests = [load_flow(), load_flow(calculation="matrices"), load_flow(options={"fixed_iterations": 1})]
    ids = [service.submit(request) for request in requests]
    assert service.get(f"/v1/jobs/{ids[0]}/network").refusal == (409, "no_result")
    assert error_codes(service.post("/v1/jobs", {"calculation": "load_flow", "from_job": ids[1]})) == (
        422,
        ["no_state"],
    )
    follower = service.submit({"calculation": "load_flow", "from_job": ids[2]})
    paused()
    assert service.job(follower, 60)["error"]["code"] == "from_job_failed"
    for job_id in ids[1:]:
        assert service.job(job_id, 60)["status"] == "succeeded"
        assert service.get(f"/v1/jobs/{job_id}/network").refusal == (409, "no_state")
        assert error_codes(service.post("/v1/jobs", {"calculation": "dc_flow", "from_job": job_id})) == (
            422,
            ["no_state"],
        )


@pytest.mark.parametrize(
    ("fields", "code"),
    [
        ({"from_job": "0" * 32}, "job_not_found"),
        ({"from_job": "x:y"}, "job_not_found"),
        ({"from_job": "0" * 32, "network_id": "grid"}, "conflicting_fields"),
    ],
)
def test_a_bad_from_job_is_refused(service, fields, code):
    assert error_codes(service.post("/v1/jobs", {"calculation": "load_flow", **fields})) == (422, [code])


def test_an_estimate_feeds_an_n_1_the_same_whether_that_had_to_wait_or_not(service, paused):
    estimate = example("state_estimation") | {"options": {}}
    estimate["network"]["measurements"][0]["value"] *= 1.1
    request = {
        "calculation": "contingency",
        "updates": {"loads": [{"id": estimate["network"]["loads"][0]["id"], "q_mvar": 3}]},
    }
    first = service.submit(estimate)
    waiting = service.submit(request | {"from_job": first})
    assert service.job(waiting).items() >= {"status": "queued", "from_job": first}.items()
    paused()
    results = [service.job(waiting, 60)["result"], service.solve(request | {"from_job": first})]
    wanted = expected_after(estimate, request)
    of_first = service.job(first)["result"]["warnings"]
    assert "bad_data" in [warning["code"] for warning in of_first]
    for result in results:
        assert result["warnings"][: len(of_first)] == of_first
        assert untimed(result) | {"warnings": None} == wanted | {"warnings": None}
    assert service.get(f"/v1/jobs/{waiting}/request").json == request | {"from_job": first, "options": {}}


def test_a_chain_runs_on_after_its_first_job_is_removed_and_a_batch_in_it_is_cut_into_parts(service, paused):
    batch = {name: value for name, value in time_series(4_000).items() if name != "network"}
    first = service.submit(load_flow(ring(1_000), name="chain", keep_last=1))
    second = service.submit({"calculation": "load_flow", "from_job": first, "name": "chain", "keep_last": 1})
    third = service.submit(batch | {"from_job": second})
    paused()
    result = service.job(third, 60)["result"]
    assert service.get(f"/v1/jobs/{first}").status == 404
    assert int(service.redis().hget(key("job", third), "parts")) > 1
    assert result["summary"]["vm_min_pu"] == pytest.approx(
        expected_after(load_flow(ring(1_000)), batch)["summary"]["vm_min_pu"]
    )


def test_a_waiting_job_takes_files_and_names_what_is_wrong_with_its_request(service, paused):
    first = service.submit(load_flow())
    wrong = service.submit({"calculation": "load_flow", "from_job": first, "updates": {"loads": [{"id": "nobody"}]}})
    request = json.dumps({"calculation": "time_series", "from_job": first}).encode()
    series = service.post("/v1/jobs", *form({"request": request, "loads.p_mw": b"time,D1\n06:00,1\n07:00,2\n"})).json
    paused()
    error = service.job(wrong, 60)["error"]
    assert error["code"] == "invalid_input" and "'nobody'" in error["detail"]
    assert [step["id"] for step in service.job(series["id"], 60)["result"]["steps"]] == ["06:00", "07:00"]


@pytest.mark.parametrize("end", ["fail", "cancel", "delete"])
def test_a_whole_chain_fails_with_its_first_job(service, paused, end):
    first = service.submit(load_flow(ring(load_mw=5_000)))
    second = service.submit({"calculation": "dc_flow", "from_job": first})
    third = service.submit({"calculation": "short_circuit", "from_job": second})
    if end == "fail":
        paused()
    elif end == "cancel":
        service.post(f"/v1/jobs/{first}/cancel")
    else:
        service.delete(f"/v1/jobs/{first}")
    assert [service.job(each, 60)["error"]["code"] for each in (second, third)] == ["from_job_failed"] * 2
    if end != "delete":
        assert service.run({"calculation": "dc_flow", "from_job": first})["error"]["code"] == "from_job_failed"


@pytest.mark.parametrize("stage", ["waiting", "unplanned", "planned"])
def test_a_follower_holds_no_task_while_it_waits_and_leaves_nothing_behind(desk, stage):
    first = desk.submit()
    follower = desk.submit(b"", from_job=first, is_waiting=True)
    task = desk.take()
    desk.ledger.run("requeue", *desk.ledger.rq_fields())
    assert desk.take() is None
    if stage != "waiting":
        desk.report(task, handover=b"state")
        desk.jobs.delete("me", first)
        desk.take("dies")
        desk.let_leases_run_out()
        task = desk.take()
        assert (task.job_id, desk.tasks.first_job(task)) == (follower, (b"{}", b"state"))
    if stage == "planned":
        plan = Plan(desk.submission(b"solved", digest="other", parts=2))
        for _ in range(2):  # the answer to the first report is lost
            desk.tasks.report(task, plan, 0.1)
        assert [(each.number, each.digest) for each in iter(desk.take, None)] == [(0, "other"), (1, "other")]
    for job_id in (follower, first):
        desk.jobs.delete("me", job_id)
    desk.let_leases_run_out()
    assert desk.charged_bytes() == 0
    assert not any(":job" in name or ":content" in name for name in sorted(desk.keys()))


@pytest.mark.parametrize("format", ["psse", "psse35", "matpower", "pandapower", "xlsx"])
def test_both_routes_give_files_that_read_back(service, format):
    network_id = service.store(ring())
    job = service.run(load_flow(network_id))
    for path in (f"/v1/networks/{network_id}", f"/v1/jobs/{job['id']}/network"):
        file, report = service.get(f"{path}?format={format}"), service.get(f"{path}?format={format}&report=true").json
        assert int(file.headers["X-Warning-Count"]) == len(report["warnings"]) == (format != "xlsx")
        assert "attachment" in file.headers["Content-Disposition"]
        buses = {bus["id"]: bus for bus in read_network(file.body).document["buses"]}
        file_id = next(each["file_id"] for each in report["ids"] if (each["table"], each["id"]) == ("buses", "B3"))
    assert format == "pandapower" or buses[file_id]["vm_pu"] == pytest.approx(job["result"]["buses"][3]["vm_pu"])


def test_a_jobs_geojson_has_its_results(service):
    job = service.run(load_flow())
    features = service.get(f"/v1/jobs/{job['id']}/network?format=geojson").json["features"]
    assert features[3]["properties"] == {"table": "buses", "name": None} | job["result"]["buses"][3]


def test_a_cgmes_model_goes_out_as_a_new_state_and_comes_back_on_its_base(service, paused):
    base = service.store(zipped(CGMES))
    load = service.get(f"/v1/networks/{base}").json["loads"][0]
    first = service.submit(load_flow(base, updates={"loads": [{"id": load["id"], "p_mw": load["p_mw"] + 5}]}))
    second = service.submit({"calculation": "load_flow", "from_job": first})
    paused()
    job = service.job(second, 60)
    state = service.get(f"/v1/jobs/{second}/network?format=cgmes")
    assert state.headers["Content-Type"] == "application/zip"
    service.store(state.body, f"?base={base}&alias=next%20hour")
    assert service.get("/v1/networks/next%20hour").json["loads"][0]["p_mw"] == pytest.approx(load["p_mw"] + 5)
    assert service.get(f"/v1/networks/{base}").json["loads"][0] == load
    voltages = [bus["vm_pu"] for bus in service.solve(load_flow("next hour"))["buses"]]
    assert voltages == pytest.approx([bus["vm_pu"] for bus in job["result"]["buses"]])
    assert service.get("/v1/networks/next%20hour?format=cgmes").status == 200


def test_only_a_network_from_cgmes_has_cgmes_files(service):
    other = service.store(ring())
    for path in (f"/v1/networks/{other}", f"/v1/jobs/{service.run(load_flow())['id']}/network"):
        assert error_codes(service.get(f"{path}?format=cgmes")) == (422, ["not_from_cgmes"])
    assert error_codes(service.post(f"/v1/networks?base={other}", CGMES["SSH.xml"])) == (422, ["not_from_cgmes"])
    assert error_codes(service.post("/v1/networks?base=nothing", CGMES["SSH.xml"])) == (422, ["network_not_found"])


def test_cgmes_files_count_as_stored_bytes(desk):
    charged = []
    for files in (None, b"x" * 1000):
        stored = desk.networks.add("me", desk.submission().network, {}, files=files)
        charged.append(desk.charged_bytes())
        desk.networks.delete("me", stored["id"])
    assert (charged[1] - charged[0], desk.charged_bytes()) == (1000, 0)
