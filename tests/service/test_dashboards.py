"""Names, the latest job, aliases, additions, and a request given back."""

import re
import socket
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import quote, urlsplit

import pytest

from gridsolve.service.jobs.store.ledger import key
from gridsolve.service.schemas import load_job_request
from gridsolve.solver import InvalidInput
from tests.harness import ROOT, eventually, form
from tests.workloads import endless_job, expected, load_flow, ring, time_series, untimed

PLANT = {
    "buses": [{"id": "PV", "vn_kv": 20}],
    "lines": [{"id": "Spur", "from_bus": "B3", "to_bus": "PV", "r_ohm": 1, "x_ohm": 1}],
    "generators": [{"id": "Plant", "bus": "PV", "p_mw": 2}],
}


def ids_of(service, query):
    return [job["id"] for job in service.get(f"/v1/jobs?{query}").json["jobs"]]


def ageless(job):
    return {name: value for name, value in job.items() if name != "age_s"}


def polls_waiting(service):
    return sum(client["cmd"] == "xread" and "b" in client["flags"] for client in service.redis().client_list())


def test_name_and_meta_come_back_and_lists_filter_by_name_and_network(service, name):
    network_id, meta = service.store(ring()), {"scan": [1, 2.5, None], "by": "Ωmega"}
    first = service.run(load_flow(network_id, name=name, meta=meta))
    other = service.run(load_flow(network_id))
    failed = service.run(load_flow(ring(load_mw=5_000), name=name))
    assert (first["name"], first["meta"], other["name"], other["meta"]) == (name, meta, None, None)
    assert service.get(f"/v1/jobs?name={name}").json["jobs"][1]["meta"] == meta
    assert ids_of(service, f"name={name}") == [failed["id"], first["id"]]
    assert ids_of(service, f"network_id={network_id}") == [other["id"], first["id"]]
    for query in (f"name={name}&network_id={network_id}", f"name={name}&status=succeeded"):
        page = service.get(f"/v1/jobs?{query}&limit=1").json
        assert ([job["id"] for job in page["jobs"]], page["next_cursor"]) == ([first["id"]], None)


@pytest.mark.parametrize(
    ("more", "pointer"),
    [
        ({"name": "x" * 201}, "/name"),
        ({"name": ""}, "/name"),
        ({"meta": "x" * 17_000}, "/meta"),
        ({"keep_last": 1}, "/name"),
        ({"stale_after_s": 5}, "/name"),
        ({"name": "n", "stale_after_s": 0}, "/stale_after_s"),
        ({"name": "n", "callback_on": "change"}, "/callback_url"),
        ({"name": "n", "keep_last": 0}, "/keep_last"),
        ({"callback_url": "http://127.0.0.1:1/"}, "/callback_url"),
        ({"additions": {"loads": [{"id": "D1", "bus": "B1", "p_mw": 1}]}}, "/additions/loads/0/id"),
        ({"additions": {"loads": [{"id": "New", "bus": "B99"}]}}, "/additions/loads/0/bus"),
    ],
)
def test_a_wrong_field_is_refused_by_its_pointer(service, more, pointer):
    assert [fault["pointer"] for fault in service.post("/v1/jobs", load_flow(**more)).json["errors"]] == [pointer]


@pytest.mark.parametrize("keep_last", [2, 2.0])
def test_keep_last_leaves_the_newest_ended_jobs_of_the_name(service, name, keep_last):
    unended = service.submit(endless_job() | {"name": name})
    ids = [service.run(load_flow(name=name, keep_last=keep_last))["id"] for _ in range(4)]
    assert ids_of(service, f"name={name}") == [ids[3], ids[2], unended]
    assert service.get(f"/v1/jobs/{ids[1]}").refusal == (404, "job_not_found")
    service.delete(f"/v1/jobs/{unended}")


def test_a_cancelled_job_does_not_push_out_the_latest_answer(service, name):
    kept = {"name": name, "keep_last": 1}
    good = service.run(load_flow(**kept))
    service.post(f"/v1/jobs/{service.submit(endless_job() | kept)}/cancel")
    assert ageless(service.get(f"/v1/latest/{name}").json) == good
    newer = service.run(load_flow(**kept))
    assert ids_of(service, f"name={name}") == [newer["id"]]


def test_the_latest_job_is_the_last_created_and_its_failure_hides_an_old_success(service, name):
    path = f"/v1/latest/{name}"
    assert service.get(path).refusal == service.get(f"{path}/result").refusal == (404, "job_not_found")
    good = service.run(load_flow(name=name))
    cancelled = service.submit(endless_job() | {"name": name})
    assert ageless(service.get(path).json) == good
    service.post(f"/v1/jobs/{cancelled}/cancel")
    assert service.get(f"{path}/result").json == good["result"]
    assert service.get(f"{path}/result?table=buses&fields=vm_pu&ids=B0").json["buses"] == [{"id": "B0", "vm_pu": 1}]
    bad = service.run(load_flow(ring(load_mw=5_000), name=name))
    refusal = service.get(f"{path}/result")
    assert (ageless(service.get(path).json), refusal.refusal) == (bad, (409, "no_result"))
    assert refusal.headers["X-Job-Id"] == bad["id"]


def test_a_name_may_be_any_text(service, name):
    names = [name, f"{name}/result", f"/{name}//ü %2F?\n:all"]
    jobs = [service.run(load_flow(name=each)) for each in names]
    for each, job in zip(names, jobs, strict=True):
        assert ageless(service.get(f"/v1/latest/{quote(each, safe='')}").json) == job
        assert service.get(f"/v1/latest/{quote(each, safe='')}/result").headers["X-Job-Id"] == job["id"]


def test_a_long_poll_holds_until_the_latest_is_another_job(service, name):
    seen = service.run(load_flow(name=name))["id"]
    assert service.get(f"/v1/latest/{name}?after={seen}&wait=0.1").status == 204
    with ThreadPoolExecutor() as pool:
        polls = [pool.submit(service.get, f"/v1/latest/{name}{what}?after={seen}&wait=60") for what in ("", "/result")]
        eventually(lambda: polls_waiting(service) == 2)
        news = service.run(load_flow(name=name, keep_last=1))
        assert [ageless(poll.result().json) for poll in polls] == [news, news["result"]]


def test_hundreds_of_polls_leave_room_for_a_job_and_end_with_their_clients(service, name):
    polls = [socket.create_connection(("127.0.0.1", urlsplit(service.url).port)) for _ in range(200)]
    for poll in polls:
        poll.sendall(f"GET /v1/latest/{name}?wait=200 HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
    eventually(lambda: polls_waiting(service) > 190)
    assert service.solve(load_flow())
    for poll in polls:
        poll.close()
    eventually(lambda: polls_waiting(service) == 0)


def test_an_alias_moves_and_serves_as_an_id(service, name):
    alias = f"north/{name}"
    query, path = f"?alias={alias}", f"/v1/networks/{quote(alias, safe='')}"
    old = service.store(ring(4), query)
    before = service.run(load_flow(alias))
    new = service.store(ring(5), query)
    after = service.run(load_flow(alias))
    assert [(job["network_id"], len(job["result"]["buses"])) for job in (before, after)] == [(old, 4), (new, 5)]
    assert [each["alias"] for each in service.get("/v1/networks?limit=2").json["networks"]] == [alias, None]
    assert ids_of(service, f"network_id={alias}") == [after["id"]]
    service.delete(f"/v1/networks/{old}")
    assert service.get(path).json == ring(5)
    assert service.delete(path).status == 204
    assert service.get(f"/v1/networks/{new}").status == service.get(path).status == 404
    assert service.post(f"/v1/networks?alias={old}", ring()).refusal == (422, "invalid_parameter")


def test_additions_come_before_updates_and_leave_the_stored_network_alone(service):
    network_id, updates = service.store(ring()), {"generators": [{"id": "Plant", "p_mw": 3}]}
    extended = ring() | {table: [*ring().get(table, []), *rows] for table, rows in PLANT.items()}
    result = service.solve(load_flow(network_id, additions=PLANT, updates=updates))
    assert untimed(result) == expected(load_flow(extended, updates=updates))
    assert untimed(service.solve(load_flow(network_id))) == expected(load_flow())


def test_a_request_comes_back_as_it_was_sent(service, name):
    more = {"name": name, "meta": [0], "keep_last": 3, "additions": PLANT, "options": {"tables": ["buses"]}}
    for request in (load_flow(**more), load_flow(service.store(ring()), **more), time_series(5, ring())):
        assert service.get(f"/v1/jobs/{service.run(request)['id']}/request").json == request


def test_a_request_with_files_comes_back_ready_to_be_posted(service):
    parts = {"request": load_flow(calculation="time_series"), "loads.p_mw": b"step,D1,D2\nnight,0.1,0.2\nday,1.5,2\n"}
    job = service.post("/v1/jobs?wait=60", *form(parts)).json
    assert service.solve(service.get(f"/v1/jobs/{job['id']}/request").json) == job["result"]


def test_an_inline_network_is_kept_compressed_and_once(service):
    before = set(service.redis().keys(key("content", "*")))
    ids = [service.run(load_flow(ring(301), options={"tables": []}))["id"] for _ in range(2)]
    (content,) = set(service.redis().keys(key("content", "*"))) - before
    assert service.redis().hstrlen(content, "data") < len(str(ring(301))) / 5
    for job_id in ids:
        service.delete(f"/v1/jobs/{job_id}")
    assert not service.redis().exists(content)


def test_the_manuals_url_for_grafana_gives_the_columns_that_it_names(service):
    (path,) = re.findall(
        r"\| URL \| `http://localhost:8080(\S+)`", (ROOT / "docs/dashboards.md").read_text(encoding="utf-8")
    )
    service.run(load_flow(name="live"))
    assert service.get(path).json["buses"][0] == {"id": "B0", "vm_pu": 1, "name": None, "vn_kv": 20}


def test_a_scan_comes_as_csv(service):
    request = service.get("/examples/state_estimation").json
    changed, lost = request["network"]["measurements"][:2]
    updates = {"measurements": [{"id": changed["id"], "value": 418.5}, {"id": lost["id"], "value": None}]}
    scan = f"id;value\n{changed['id']};418,5\n{lost['id']};\n".encode()
    job = service.post("/v1/jobs?wait=100", *form({"request": request, "scan": scan})).json
    assert untimed(job["result"]) == expected(request | {"updates": updates})


@pytest.mark.parametrize(
    ("row", "pointer"),
    [
        ({"id": "D1", "p_mw": True}, "p_mw"),
        ({"id": "D1", "p_mw": 1e99}, "p_mw"),
        ({"id": "D1", "in_service": "perhaps"}, "in_service"),
        ({"id": "D1", "power": 1}, "power"),
        ({"id": "", "p_mw": 1}, "id"),
        ({"p_mw": 1}, "id"),
    ],
)
def test_one_wrong_row_among_many_updates_is_found(row, pointer):
    rows = [{"id": f"D{index}", "p_mw": 0.5, "in_service": True} for index in range(20)]
    assert load_job_request(load_flow("north", updates={"loads": rows})).updates == {"loads": rows}
    with pytest.raises(InvalidInput) as refusal:
        load_job_request(load_flow("north", updates={"loads": [*rows, row]}))
    assert [fault.pointer for fault in refusal.value.faults] == [f"/updates/loads/20/{pointer}"]
