"""A result in parts and in other forms, and answers that are compressed or not sent again."""

import gzip
import io

import pytest
import zstandard
from python_calamine import CalamineWorkbook

from tests.workloads import endless_job, load_flow, ring, time_series


def named_ring():
    network = ring(8, load_mw=40)
    network["buses"][1]["name"] = "=Mill"
    network["lines"][1]["name"] = "Mill line"
    network["loads"][0]["id"] = "Hall, north"
    return network


@pytest.fixture(scope="module")
def job(service):
    return service.run(load_flow(named_ring()))


def part_of(service, job, query):
    return service.get(f"/v1/jobs/{job['id']}/result?{query}")


@pytest.mark.parametrize("query", ["fields=vm_pu,va_deg&ids=B3,B1", "fields=vm_pu&fields=va_deg&ids=B1&ids=B3"])
def test_fields_and_ids_choose_columns_and_rows(service, job, query):
    rows = [{name: job["result"]["buses"][row][name] for name in ("id", "vm_pu", "va_deg")} for row in (1, 3)]
    assert part_of(service, job, f"table=buses&{query}").json["buses"] == rows
    assert part_of(service, job, f"table=buses&{query}&layout=columns").json["buses"]["id"] == ["B1", "B3"]
    lines = part_of(service, job, f"table=buses&{query}&format=csv").body.decode().splitlines()
    assert (lines[0], len(lines)) == ("id,vm_pu,va_deg", 3)


def test_an_id_may_hold_a_comma_and_need_not_have_a_violation(service, job):
    assert len(part_of(service, job, "table=loads&ids=Hall,%20north&ids=D2").json["loads"]) == 2
    assert [row["id"] for row in part_of(service, job, "table=violations&ids=L1,L4").json["violations"]] == ["L1"]
    assert part_of(service, job, "table=violations&ids=L4&fields=value").json["violations"] == []


@pytest.mark.parametrize(
    ("query", "pointer", "words"),
    [
        ("table=buses&fields=vm_p", "/fields", "Did you mean vm_pu?"),
        ("table=buses&ids=B1,B99", "/ids", "'B99'"),
        ("table=violations&ids=L99", "/ids", "'L99'"),
        ("table=summary&ids=B1", "/ids", "no id"),
        ("fields=vm_pu", "/table", "?table= is needed"),
        ("table=buses&field=vm_pu", "/field", "Did you mean fields?"),
    ],
)
def test_an_unknown_column_or_row_is_refused(service, job, query, pointer, words):
    answer = part_of(service, job, query)
    assert (answer.refusal, answer.json["errors"][0]["pointer"]) == ((422, "invalid_parameter"), pointer)
    assert words in answer.json["detail"]


def test_describe_adds_names_and_buses(service, job):
    result, line = part_of(service, job, "describe=true").json, {"name": "Mill line", "from_bus": "B0", "to_bus": "B1"}
    assert result["buses"][1] == job["result"]["buses"][1] | {"name": "=Mill", "vn_kv": 20}
    assert result["lines"][1] == job["result"]["lines"][1] | line
    assert result["loads"][1] == job["result"]["loads"][1] | {"name": None, "bus": "B2"}
    assert next(row for row in result["violations"] if row["id"] == "L1").items() >= line.items()
    (row,) = part_of(service, job, "describe=true&table=lines&fields=p_loss_mw&ids=L1").json["lines"]
    assert list(row) == ["id", "p_loss_mw", *line]


def test_describe_follows_the_jobs_changes_and_outlives_its_network(service):
    network_id = service.store(ring())
    changes = {
        "additions": {"loads": [{"id": 7, "name": "New", "bus": "B1", "p_mw": 0.1}]},
        "updates": {"loads": [{"id": "D1", "bus": "B2"}]},
    }
    changed = service.run(load_flow(network_id, **changes))
    outages, faults = (
        service.run(load_flow(network_id, calculation=each)) for each in ("contingency", "short_circuit")
    )
    service.delete(f"/v1/networks/{network_id}")
    loads = part_of(service, changed, "describe=true&table=loads&ids=D1,7").json["loads"]
    assert [(row["name"], row["bus"]) for row in loads] == [(None, "B2"), ("New", "B1")]
    assert part_of(service, outages, "describe=true&table=outages&ids=L2").json["outages"][0]["to_bus"] == "B2"
    assert part_of(service, faults, "describe=true&table=faults&ids=B2").json["faults"][0]["vn_kv"] == 20


def test_a_result_is_a_workbook_and_a_network_reads_back_from_one(service, job):
    answer = part_of(service, job, "format=xlsx&describe=true")
    book = CalamineWorkbook.from_filelike(io.BytesIO(answer.body))
    assert answer.headers["Content-Disposition"].endswith('.xlsx"')
    assert {"summary", "warnings", "buses", "lines"} <= set(book.sheet_names)
    header, _, mill, *_ = book.get_sheet_by_name("buses").to_python()
    assert mill[header.index("name")] == "=Mill"
    assert mill[header.index("vm_pu")] == pytest.approx(job["result"]["buses"][1]["vm_pu"], rel=1e-14)

    workbook = service.get(f"/v1/networks/{service.store(named_ring())}?format=xlsx").body
    assert service.get(f"/v1/networks/{service.store(workbook)}").json == named_ring()


def test_chosen_series_keep_their_steps_in_a_sheet(service):
    request = time_series(2, ring())
    request["options"] |= {"steps": ["night", "day"], "outputs": [{"table": "buses", "field": "vm_pu"}]}
    lines = part_of(service, service.run(request), "table=series&ids=B0&format=csv").body.decode().splitlines()
    assert lines == ["step,buses.vm_pu.B0", "night,1.0", "day,1.0"]


def test_a_tag_spares_an_answer_until_it_changes(service, job):
    paths = [f"/v1/jobs/{job['id']}{rest}" for rest in ("", "/result", "/result?table=buses", "/result?format=xlsx")]
    tags = [service.get(path).headers["ETag"] for path in paths]
    assert len(set(tags)) == len(tags)
    for path, tag in zip(paths, tags, strict=True):
        again = service.get(path, {"If-None-Match": f'"other", {tag}'})
        assert (again.status, again.body, again.headers["ETag"]) == (304, b"", tag)
    assert service.get(paths[0], {"If-None-Match": '"other"'}).json == job

    path = f"/v1/jobs/{service.submit(endless_job())}"
    tag = service.get(path).headers["ETag"]
    service.post(f"{path}/cancel")
    assert service.get(path, {"If-None-Match": tag}).json["status"] == "cancelled"


def test_the_latest_result_has_a_new_tag_for_each_job(service):
    path = "/v1/latest/tagged/result"
    service.run(load_flow(name="tagged"))
    known = {"If-None-Match": service.get(path).headers["ETag"]}
    assert service.get(path, known).status == 304
    service.run(load_flow(name="tagged"))
    assert service.get(path, known).status == 200


@pytest.mark.parametrize(
    ("accepted", "coding"),
    [("gzip", "gzip"), ("gzip, zstd", "zstd"), ("zstd;q=0.5, gzip", "gzip"), ("*", "gzip"), ("gzip;q=0, br", None)],
)
def test_answers_are_compressed_as_the_client_accepts(service, job, accepted, coding):
    expand = {"gzip": gzip.decompress, "zstd": zstandard.decompress, None: bytes}[coding]
    for path in (f"/v1/jobs/{job['id']}", f"/v1/jobs/{job['id']}/result", "/console/main.js"):
        answer = service.get(path, {"Accept-Encoding": accepted})
        assert (answer.headers["Content-Encoding"], expand(answer.body)) == (coding, service.get(path).body)
        assert "Accept-Encoding" in answer.headers["Vary"]
    assert service.get("/healthz", {"Accept-Encoding": accepted}).json == {"status": "alive"}


def test_a_table_without_rows_has_its_declared_header(service):
    sheet = part_of(service, service.run(load_flow()), "table=violations&format=csv").body.decode()
    assert {"table", "id", "value", "limit"} <= set(sheet.strip().split(","))


def test_a_table_in_many_pieces_gives_the_same_parts_as_the_whole(service):
    network = ring(9_000, load_mw=40)
    network["buses"][8_500] |= {"vm_min_pu": 1.05}
    job = service.run(load_flow(network))
    lines = job["result"]["lines"]
    assert part_of(service, job, "table=lines").json["lines"] == lines
    assert part_of(service, job, "table=lines&ids=L8999,L3").json["lines"] == [lines[3], lines[8_999]]
    assert part_of(service, job, "layout=columns").json["lines"]["i_from_ka"] == [row["i_from_ka"] for row in lines]
    assert len(part_of(service, job, "table=lines&format=csv").body.splitlines()) == 1 + len(lines)
    violations = part_of(service, job, "table=violations&describe=true&fields=value").json["violations"]
    assert len(set(map(tuple, violations))) == 1 and {"vn_kv", "from_bus"} <= set(violations[0])
