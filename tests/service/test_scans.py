"""The request's `scan`, and the warnings of a stored network's file, over HTTP."""

from gridsolve import Client
from gridsolve.service.schemas import load_job_request
from tests.service.formats.support import SMALL_CASE
from tests.solver.calculations.state_estimation.test_scans import P, U, metered, scanned, substation
from tests.solver.support import codes, row
from tests.workloads import untimed

SCAN = [
    {"id": "CB", "value": "open", "quality": "Good"},
    {"id": U, "value": 0, "quality": "Bad"},
    {"id": P, "value": "I/O Timeout"},
    {"id": "Spare", "value": 1},
]


def test_a_scan_as_a_list_or_a_file_gives_the_librarys_result(service):
    document = metered(substation(CB={"closed": False}))
    client, network_id = Client(service.url), service.store(document)
    text = "Tag,Value,Quality\n" + "".join(f"{each['id']},{each['value']},{each.get('quality', '')}\n" for each in SCAN)
    expected = untimed(scanned(document, SCAN))
    assert {"bad_quality", "not_a_number", "unknown_tag"} <= codes(expected)
    for given in ({"scan": SCAN}, {"files": {"scan": text.encode()}}):
        assert untimed(client.calculate(network_id, "state_estimation", **given).to_document()) == expected


def test_a_scan_without_a_known_tag_is_refused(service):
    request = {"calculation": "state_estimation", "network": metered(), "scan": SCAN[-1:]}
    answer = service.post("/v1/jobs", request)
    assert (answer.status, answer.json["errors"][0]["pointer"]) == (422, "/scan")


def test_a_scan_lies_over_the_updates_in_which_a_flag_may_be_a_word_too():
    document = metered()
    row(document["measurements"], "CB")["value"] = "closed"
    updates = {"measurements": [{"id": "CB", "value": "Open"}, {"id": U, "value": 1, "std_dev": 3}]}
    request = {
        "calculation": "state_estimation",
        "network": document,
        "updates": updates,
        "scan": [{"id": U, "value": 2}],
    }
    job = load_job_request(request)
    assert row(job.network["measurements"], "CB")["value"] == 1
    rows = job.with_scan_as_updates(job.built).updates["measurements"]
    assert rows == [{"id": "CB", "value": 0}, {"id": U, "value": 2, "std_dev": 3}]


def test_each_result_of_a_stored_network_has_the_warnings_of_its_file(service):
    client = Client(service.url)
    stored = client.upload(f"{SMALL_CASE}\nmpc.ours = [1 2];".encode())
    (warning,) = (each for each in stored["warnings"] if "ours" in each["detail"])
    for calculation in ("load_flow", "contingency"):
        assert (
            warning | {"pointer": "/network"} in client.calculate(stored["id"], calculation).to_document()["warnings"]
        )
    assert all("import_warnings" not in each for each in service.get("/v1/networks").json["networks"])
