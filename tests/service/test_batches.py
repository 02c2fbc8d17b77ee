import io
import json
import random
from collections import Counter

import numpy as np
import pytest

from gridsolve.service.api.forms import Part, split_form
from gridsolve.service.jobs.store.packing import pack, with_arrays
from gridsolve.solver import InvalidInput
from tests.harness import Service, eventually, form
from tests.solver.calculations.test_batches_controls import controlled, substation
from tests.workloads import expected, load_flow, ring, study_of, time_series, untimed


@pytest.mark.parametrize("batch", [time_series(4_000), load_flow(ring(1_500), calculation="contingency")])
def test_a_batch_spread_over_workers_equals_the_batch_in_one_piece(service, batch):
    assert study_of(batch).parts > 1
    assert untimed(service.solve(batch)) == expected(batch)


def test_four_workers_give_the_figures_of_one_process(tmp_path):
    batch = time_series(20_000)
    assert study_of(batch).parts > 4
    storing = time_series(3_000)
    labels = np.datetime_as_string(np.arange(3_000).astype("datetime64[h]"), "m").tolist()
    storing["options"] |= {"apply_storage": True, "steps": labels, "tables": ["steps", "energies"]}
    storing["network"]["generators"] = [{"id": "Battery", "bus": "B500", "p_mw": -1, "e_max_mwh": 2_500}]
    assert study_of(storing).parts > 1
    with Service(tmp_path, workers=4) as service:
        assert untimed(service.solve(batch)) == expected(batch)
        stored = untimed(service.solve(storing))
    assert (stored, stored["summary"]["e_charged_mwh"]) == (expected(storing), pytest.approx(2_500))


def test_small_jobs_overtake_a_batch_that_shows_progress_and_can_be_cancelled(service):
    batch = service.submit(time_series(300_000))
    progress = eventually(lambda: service.job(batch)["progress"])
    for _ in range(3):
        assert untimed(service.solve(load_flow())) == expected(load_flow())
    eventually(lambda: progress < service.job(batch)["progress"] < 1)
    assert service.post(f"/v1/jobs/{batch}/cancel").json["status"] == "cancelled"
    eventually(lambda: service.metric("gridsolve_workers_busy") == 0)


def test_profiles_come_as_csv_parts_in_any_encoding(service):
    request = json.dumps(load_flow(calculation="time_series")).encode()
    sheet = "step;D1;D2\r\nnoć;0,1;0,2\r\ndan;1,5;2,5\r\n".encode("utf-16")
    steps = service.post("/v1/jobs?wait=60", *form({"request": request, "loads.p_mw": sheet})).json["result"]["steps"]
    alone = expected(load_flow(updates={"loads": [{"id": "D1", "p_mw": 1.5}, {"id": "D2", "p_mw": 2.5}]}))
    assert [step["id"] for step in steps] == ["noć", "dan"]
    assert steps[1]["p_loss_mw"] == pytest.approx(alone["summary"]["p_loss_mw"], abs=1e-5)


def test_a_code_page_in_doubt_is_named_in_the_query(service):
    network = ring()
    network["loads"][0]["id"] = "Čakovec"
    request = json.dumps(load_flow(network, calculation="time_series"), ensure_ascii=False).encode("cp1250")
    with_profile = form({"request": request, "loads.p_mw": "step;Čakovec\nČ;1\n".encode("cp1250")})
    assert service.post("/v1/jobs", *with_profile).json["errors"][0]["code"] == "ambiguous_encoding"
    assert service.post("/v1/jobs?wait=60&encoding=cp1250", *with_profile).json["result"]["steps"][0]["id"] == "Č"
    alone = json.dumps(load_flow(network), ensure_ascii=False).encode("cp1250")
    assert service.post("/v1/jobs?wait=60&encoding=cp1250", alone).json["result"]["loads"][0]["id"] == "Čakovec"


def test_equations_found_singular_while_checking_are_refused(service):
    network = ring(2)
    for line, x_ohm in zip(network["lines"], (1, -1), strict=True):
        line |= {"r_ohm": 0, "x_ohm": x_ohm}
    request = time_series(2, network)
    request["options"] |= {"calculation": "dc_flow", "outputs": [{"table": "buses", "field": "va_deg"}]}
    answer = service.post("/v1/jobs", request)
    assert (answer.status, answer.json["errors"][0]["code"]) == (422, "singular_matrix")


def test_a_malformed_form_is_refused(service):
    body, headers = form({"job": b"{}"})
    assert "no part named request" in service.post("/v1/jobs", body, headers).json["detail"]
    assert service.post("/v1/jobs", body[:-12], headers).json["errors"][0]["code"] == "invalid_form"


def test_a_parts_charset_settles_its_code_page(service):
    network = ring()
    network["loads"][0]["id"] = "Αθήνα"
    parts = {
        "request": load_flow(network, calculation="time_series"),
        "loads.p_mw": "step;Αθήνα\nΩ;1\n".encode("cp1253"),
    }
    result = service.post("/v1/jobs?wait=60", *form(parts, "text/csv; charset=windows-1253")).json["result"]
    assert (result["steps"][0]["id"], result["warnings"]) == ("Ω", [])


def test_warnings_about_a_file_come_with_the_result(service):
    parts = {"request": load_flow(calculation="time_series"), "loads.p_mw": b"step,D1,Remarks\na,1,storm\nb,2,\n"}
    (warning,) = service.post("/v1/jobs?wait=60", *form(parts)).json["result"]["warnings"]
    assert "Remarks" in warning["detail"]


def test_a_repeated_form_is_known_by_its_numbers(service):
    def post(sheet):
        body, headers = form({"request": load_flow(calculation="time_series"), "loads.p_mw": sheet})
        return service.post("/v1/jobs", body, headers | {"Idempotency-Key": "profiles"})

    assert post(b"D1\n1\n2\n").json["id"] == post(b"D1\n1\n2\n").json["id"]
    assert post(b"D1\n1\n3\n").refusal == (422, "idempotency_key_reused")


def test_a_part_reads_only_its_own_steps_of_the_profiles():
    profiles = [{"scale": np.arange(10.0)}, {"ids": ["a", "b"], "values": np.arange(60.0).reshape(10, 2, 3)}]
    packed, sizes = pack({"options": {"profiles": profiles}}, "options"), []

    def read(start, stop):
        sizes.append(stop - start)
        return packed.arrays[start:stop]

    outline = json.loads(packed.outline)
    first, second = with_arrays(outline, read, range(4, 6))["options"]["profiles"]
    assert (first["scale"].tolist(), second["values"].tolist()) == ([4, 5], profiles[1]["values"][4:6].tolist())
    assert (sizes, outline) == ([2 * 8, 2 * 6 * 8], json.loads(packed.outline))


@pytest.mark.parametrize("line_break", [b"\r\n", b"\n"])
def test_a_form_is_split_as_written(line_break):
    lines = [
        *(b"preamble", b"--edge ", b'content-disposition: form-data; name="a"; filename="\xe8.csv"', b""),
        *(b"1,--edge\r\n\r\n2", b"--edge", b"Content-Disposition: form-data; name=b", b"Content-Type: text/csv;"),
        *(b" charset=cp1250", b"", b"", b"--edge--", b"epilogue"),
    ]
    parts = split_form(line_break.join(lines), "edge")
    assert parts == {"a": Part(b"1,--edge\r\n\r\n2", None), "b": Part(b"", "cp1250")}


def test_any_damage_to_a_form_gives_parts_or_a_named_refusal():
    body, draw = form({"request": b"{}", "loads.p_mw": b"D1\n1\n"})[0], random.Random(1)
    outcomes = Counter()
    for _ in range(2_000):
        at = draw.randrange(len(body))
        try:
            outcomes[len(split_form(body[:at] + draw.randbytes(draw.randrange(3)) + body[at + 2 :], "limit"))] += 1
        except InvalidInput as refusal:
            outcomes[refusal.faults[0].code] += 1
    assert outcomes[2] and outcomes["invalid_form"]


def test_a_series_with_controls_carries_their_steps_from_part_to_part(service):
    request = load_flow(substation(), calculation="time_series")
    request["options"] = controlled((1 + np.sin(np.arange(1_200) / 50)).tolist())
    assert (study_of(request).sequential, study_of(request).parts > 1) == (True, True)
    assert untimed(service.solve(request)) == expected(request)


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def post_with_array(service, content, place="/options/profiles/0/values"):
    request = load_flow(calculation="time_series", options={"profiles": [{"table": "loads", "field": "p_mw"}]})
    return service.post("/v1/jobs?wait=60", *form({"request": request, place: content}))


@pytest.mark.parametrize("convert", [np.asarray, np.asfortranarray, lambda values: values.astype(">f4"), np.int16])
def test_a_profile_may_come_as_a_binary_part(service, convert):
    values = convert(np.random.default_rng(0).random((4, 5)) * 2)
    options = {"profiles": [{"table": "loads", "field": "p_mw", "values": values.tolist()}]}
    assert post_with_array(service, npy(values)).json["result"] == expected(
        load_flow(calculation="time_series", options=options)
    )


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"1,2,3,4,5,6,7,8",
        npy(np.ones((4, 5)))[:-1],
        npy(np.ones((4, 5))).replace(b"(4, 5)", b"(4, 5("),
        npy(np.ones((4, 4))),
        npy(np.ones((10**9, 0))),
        npy(np.full((4, 5), np.nan)),
        npy(np.array([None, 1])),
        npy(np.array(["1"])),
    ],
    ids=range(9),
)
def test_a_binary_part_that_is_no_profile_is_refused_by_its_place(service, content):
    answer = post_with_array(service, content)
    assert answer.status == 422
    assert answer.json["errors"][0]["pointer"].startswith("/options/profiles/0")


@pytest.mark.parametrize("place", ["/options/profiles/1/values", "/network/loads"])
def test_a_binary_part_needs_a_profile_to_go_to(service, place):
    assert post_with_array(service, npy(np.ones(3)), place).json["errors"][0]["code"] == "invalid_profile"
