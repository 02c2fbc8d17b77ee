import csv
import json
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest

import gridsolve
from gridsolve.encoding import split_off_arrays
from tests.harness import ROOT
from tests.workloads import endless_job, expected, load_flow, ring, time_series, untimed


@pytest.fixture
def client(service):
    return gridsolve.Client(service.url)


def test_a_result_is_the_librarys_however_the_network_is_given(client, tmp_path):
    (tmp_path / "grid.json").write_text(json.dumps(ring()))
    stored = client.upload(tmp_path / "grid.json", alias="client's ring")
    for network in (
        ring(),
        tmp_path / "grid.json",
        gridsolve.read(tmp_path / "grid.json"),
        stored["id"],
        "client's ring",
    ):
        assert untimed(client.calculate(network, "load_flow").to_document()) == expected(load_flow())
    assert client.network("client's ring") == ring()


def test_a_folder_is_read_here_and_stored(client):
    folder = ROOT / "examples/transmission/cgmes"
    assert client.network(client.upload(folder)["id"]) == gridsolve.read(folder).document


def test_its_frames_are_the_librarys(client):
    here = gridsolve.calculate(gridsolve.Network.from_document(ring()), "load_flow")
    there = client.calculate(ring(), "load_flow")
    assert there.frame("lines").equals(here.frame("lines"))
    assert list(there.frame("violations")) == list(here.frame("violations"))
    assert there.frame("violations").empty


def test_a_batch_takes_arrays_and_files_and_tells_its_progress(client):
    request, shares = time_series(600), []
    options = {
        "profiles": [profile | {"scale": np.array(profile["scale"])} for profile in request["options"]["profiles"]]
    }
    assert client.calculate(
        request["network"], "time_series", options, on_progress=shares.append
    ).to_document() == expected(request)
    assert shares == sorted(shares) and shares[-1] == 1
    files = {"loads.p_mw": "godzina;D1\nśroda;1,5\n".encode("cp1250")}
    job = client.run(load_flow(calculation="time_series", name="Łódź"), files=files, encoding="cp1250")
    assert (job.document["name"], job.result().tables["steps"]["id"]) == ("Łódź", ["środa"])
    assert (
        next(csv.DictReader(client.download(job.id, table="steps", format="csv").decode("utf-8-sig").splitlines()))[
            "id"
        ]
        == "środa"
    )


def test_errors_are_the_librarys(client):
    with pytest.raises(gridsolve.InvalidInput) as refusal:
        client.calculate(ring(), "load_flow", {"metod": "decoupled"})
    assert [fault.pointer for fault in refusal.value.faults] == ["/options/metod"]
    with pytest.raises(gridsolve.CalculationFailed) as failure:
        client.calculate(ring(load_mw=500), "load_flow")
    assert failure.value.code == "not_converged" and failure.value.diagnostics["worst_buses"]
    with pytest.raises(gridsolve.ServiceError) as error:
        client.job("0" * 32)
    assert (error.value.status, error.value.code) == (404, "job_not_found")


def test_what_would_silently_become_another_request_is_not_sent(client):
    with pytest.raises(ValueError, match="JSON"):
        client.calculate(ring(), "load_flow", updates={"loads": [{"id": "D1", "p_mw": np.nan}]})


def test_a_changed_network_is_sent_with_its_changes(client):
    heavier = gridsolve.read(json.dumps(ring()).encode()).updated({"loads": [{"id": "D1", "p_mw": 2}]})
    assert client.calculate(heavier, "load_flow").frame("loads").p_mw["D1"] == 2


def test_a_result_gives_its_solved_network_and_a_job_feeds_the_next(client):
    first = client.submit({"calculation": "load_flow", "network": ring()})
    second = client.calculate(first, "load_flow", updates={"loads": [{"id": "D1", "p_mw": 2}]})
    solved = second.solved_network()
    assert list(solved["buses"]["vm_pu"]) == pytest.approx(second.tables["buses"]["vm_pu"])
    assert 2 in solved["loads"]["p_mw"]
    assert gridsolve.write(solved, "matpower").data == gridsolve.write(second, "matpower").data
    assert client.download_solved_network(first.id, format="matpower").startswith(b"function")
    assert client.download_network(client.upload(solved)["id"], format="matpower").startswith(b"function")
    with pytest.raises(gridsolve.CalculationFailed) as failure:
        client.calculate(ring(), "contingency").solved_network()
    assert failure.value.code == "no_state"


def test_a_cgmes_state_that_is_written_here_is_stored_on_its_base(client):
    folder = ROOT / "examples/transmission/cgmes"
    network = gridsolve.read(folder)
    heavier = network.updated({"loads": [{"id": network["loads"].ids[0], "p_mw": 12.5}]})
    state = gridsolve.write(gridsolve.calculate(heavier, "load_flow"), "cgmes", original=folder)
    stored = client.upload(state.data, base=client.upload(folder)["id"])
    assert client.network(stored["id"])["loads"][0]["p_mw"] == 12.5


def test_a_job_is_cancelled_and_deleted(client):
    job = client.submit(endless_job())
    with pytest.raises(gridsolve.CalculationFailed, match="still"):
        job.result()
    assert client.cancel(job.id).status == "cancelled"
    client.delete_job(job.id)
    client.delete_job(job.id)
    with pytest.raises(gridsolve.ServiceError):
        client.job(job.id)


def test_following_a_name_gives_each_new_job_and_a_failure_as_one(client):
    first = client.run(load_flow(name="north/feeder 1"))
    jobs = client.follow("north/feeder 1")
    assert next(jobs).id == first.id
    second = client.submit(load_flow(ring(load_mw=500), name="north/feeder 1"))
    newest = next(jobs)
    assert (newest.id, newest.status) == (second.id, "failed")


class LosingProxy(BaseHTTPRequestHandler):
    """Passes a request on to the service. It loses the first answer, and turns the second into a 503."""

    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        answer = self.server.service.post(self.path, body, {"Idempotency-Key": self.headers["Idempotency-Key"]})
        self.server.tries += 1
        if self.server.tries > 1:
            self.send_response(503 if self.server.tries == 2 else answer.status)
            self.end_headers()
            self.wfile.write(answer.body)


def test_a_lost_answer_makes_no_second_job(service):
    with HTTPServer(("127.0.0.1", 0), LosingProxy) as proxy:
        proxy.service, proxy.tries = service, 0
        threading.Thread(target=proxy.serve_forever, daemon=True).start()
        job = gridsolve.Client(f"http://127.0.0.1:{proxy.server_port}").submit(load_flow(name="repeated"))
        proxy.shutdown()
    assert proxy.tries == 3
    assert [listed["id"] for listed in service.get("/v1/jobs?name=repeated").json["jobs"]] == [job.id]


def test_an_address_that_never_answered_is_not_tried_again():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        client = gridsolve.Client(f"http://127.0.0.1:{listener.getsockname()[1]}", patience_s=1e9)
    with pytest.raises(gridsolve.ServiceError, match="No answer"):
        client.submit(load_flow())


def test_large_arrays_travel_as_binary_parts_and_give_the_librarys_answer(client):
    values = np.random.default_rng(0).random((400, 5))
    profiles = [
        {"table": "loads", "field": "p_mw", "values": values},
        {"table": "loads", "field": "in_service", "values": values > 0.2},
    ]
    request = {"calculation": "time_series", "network": ring(), "options": {"profiles": profiles}}
    assert list(split_off_arrays(request)[1]) == ["/options/profiles/0/values", "/options/profiles/1/values"]
    assert client.run(request).document["result"] == expected(request)
    values[7, 1] = np.nan
    with pytest.raises(ValueError, match="JSON"):
        client.run(request)


def test_a_reader_bounds_the_age_of_the_latest_job(client):
    client.calculate(ring(), "load_flow", name="aged")
    assert client.latest("aged", max_age_s=600).status == "succeeded"
    with pytest.raises(gridsolve.ServiceError) as refusal:
        list(client.follow("aged", max_age_s=1))
    assert (refusal.value.status, refusal.value.code) == (409, "stale")
