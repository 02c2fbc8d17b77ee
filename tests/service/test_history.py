"""Trends: the history of a name, and gauges that a real Prometheus scrapes."""

import io
import json
import re
import shutil
import uuid
from datetime import datetime, timedelta, timezone
from urllib.parse import quote

import duckdb
import pytest
import yaml
from python_calamine import CalamineWorkbook

import gridsolve
from gridsolve.service.jobs.store.ledger import key
from tests.harness import ROOT, Client, Process, eventually, free_port
from tests.workloads import load_flow, ring

ODD_ID = 'Mill "A"\\\n}'


@pytest.fixture(scope="module")
def feed(service):
    """The path of a name's history, and its jobs: two alike, a failure, and one on a larger network."""
    name = f"north/{uuid.uuid4()}"
    networks = [ring(6, 3), ring(6, 40), ring(6, 5_000), ring(9, 3)]
    networks[3]["lines"][4]["in_service"] = networks[3]["lines"][5]["in_service"] = False
    return f"/v1/history/{quote(name, safe='')}", [service.run(load_flow(each, name=name)) for each in networks]


def rows_of(jobs, table, fields, ids=None):
    return [
        {"time": job["created_at"], "job_id": job["id"], **{field: row[field] for field in ("id", *fields)}}
        for job in jobs
        for row in job.get("result", {}).get(table, ())
        if ids is None or row["id"] in ids
    ]


def test_without_a_query_each_job_is_a_row_with_its_summary(service, feed):
    path, jobs = feed
    blank = dict.fromkeys(jobs[0]["result"]["summary"])
    assert service.get(path).json["rows"] == [
        {"time": job["created_at"], "job_id": job["id"], "status": job["status"]}
        | job.get("result", {}).get("summary", blank)
        for job in jobs
    ]
    assert list(service.get(f"{path}?fields=vm_min_pu").json["rows"][2]) == ["time", "job_id", "status", "vm_min_pu"]
    assert service.get("/v1/history/nobody").json == {"rows": []}


@pytest.mark.parametrize(
    ("table", "fields", "ids"),
    [
        ("buses", ["vm_pu", "energized"], ["B1", "B4", "B8"]),
        ("lines", ["loading_percent"], None),
        ("violations", ["kind", "value"], ["L1", "L4"]),
    ],
)
def test_a_table_gives_what_each_result_has(service, feed, table, fields, ids):
    path, jobs = feed
    query = f"table={table}&fields={','.join(fields)}" + (f"&ids={','.join(ids)}" if ids else "")
    rows = service.get(f"{path}?{query}").json["rows"]
    assert json.dumps(rows) == json.dumps(rows_of(jobs, table, fields, ids)) != "[]"


def test_numbers_are_read_without_the_rest_of_their_table(service, name):
    job = service.run(load_flow(ring(2_000), name=name, calculation="unbalanced_load_flow"))
    redis = service.redis()

    def bytes_sent():
        return redis.info("stats")["total_net_output_bytes"]

    before = bytes_sent()
    rows = service.get(f"/v1/history/{name}?table=buses&fields=vm_pu_abc&ids=B1500").json["rows"]
    assert bytes_sent() - before < 30_000
    assert rows == rows_of([job], "buses", ["vm_pu_abc"], ["B1500"])


def test_since_and_until_are_iso_or_milliseconds_and_include_their_ends(service, feed):
    path, jobs = feed
    first, last = (datetime.fromisoformat(job["created_at"]) for job in jobs[1:3])
    in_zagreb = timezone(timedelta(hours=2))
    for spell in (
        lambda time: time.isoformat().replace("+00:00", "Z"),
        lambda time: time.astimezone(in_zagreb).isoformat(),
        lambda time: time.replace(tzinfo=None).isoformat(),
        lambda time: int(time.timestamp() * 1_000),
    ):
        rows = service.get(f"{path}?since={spell(first)}&until={spell(last)}").json["rows"]
        assert [row["job_id"] for row in rows] == [job["id"] for job in jobs[1:3]]


@pytest.mark.parametrize(
    ("query", "pointer"),
    [
        ("table=busses", "/table"),
        ("table=outages", "/table"),
        ("table=buses&fields=vm_p", "/fields"),
        ("table=buses&fields=vm_pu_abc", "/fields"),
        ("table=buses&fields=vm_pu&ids=B1,B99", "/ids"),
        ("ids=B1", "/ids"),
        ("since=yesterday", "/since"),
        (f"until={'9' * 30}", "/until"),
    ],
)
def test_what_no_job_has_is_refused(service, feed, query, pointer):
    answer = service.get(f"{feed[0]}?{query}")
    assert (answer.refusal, answer.json["errors"][0]["pointer"]) == ((422, "invalid_parameter"), pointer)


def test_a_history_comes_as_a_file_and_as_a_frame(service, feed, tmp_path):
    path, jobs = feed
    path += "?table=buses&fields=vm_pu&ids=B4"
    voltages = [row["vm_pu"] for row in rows_of(jobs, "buses", ["vm_pu"], ["B4"])]
    assert voltages[-1] is None or voltages[-1] == 0
    assert service.get(f"{path}&format=csv").body.decode().splitlines()[0] == "time,job_id,id,vm_pu"
    assert service.get(f"{path}&format=csv&until=0").body.decode().split() == ["time,job_id,id,vm_pu"]
    book = CalamineWorkbook.from_filelike(io.BytesIO(service.get(f"{path}&format=xlsx").body))
    assert (book.sheet_names, book.get_sheet_by_index(0).to_python()[1][3]) == (["history"], voltages[0])

    times = [datetime.fromisoformat(job["created_at"]) for job in jobs if job["status"] == "succeeded"]
    (tmp_path / "trend.parquet").write_bytes(service.get(f"{path}&format=parquet").body)
    stored = duckdb.read_parquet(str(tmp_path / "trend.parquet")).select("epoch_us(time), vm_pu").fetchall()
    assert stored == [(round(time.timestamp() * 1e6), vm_pu) for time, vm_pu in zip(times, voltages, strict=True)]

    client = gridsolve.Client(service.url)
    frame = client.history(jobs[0]["name"], "buses", ["vm_pu"], ["B4"], until=times[1])
    assert (list(frame.index), list(frame), list(frame["vm_pu"])) == (
        times[:2],
        ["id", "job_id", "vm_pu"],
        voltages[:2],
    )
    assert client.history("nobody").empty


def test_gauges_have_a_sample_for_each_number_and_phase(service, name):
    job = service.run(load_flow(ring(6, 40), name=name, calculation="unbalanced_load_flow"))

    def gauges(query):
        lines = service.get(f"/v1/latest/{name}/result?format=prometheus&{query}").body.decode().splitlines()
        return {sample: float(value) for sample, value in (line.rsplit(" ", 1) for line in lines if line[0] != "#")}

    buses = gauges("table=buses&fields=vm_pu_abc&ids=B2")
    assert {sample: value for sample, value in buses.items() if "_buses_" in sample} == {
        f'gridsolve_buses_vm_pu_abc{{name="{name}",id="B2",phase="{phase}"}}': value
        for phase, value in zip("abc", job["result"]["buses"][2]["vm_pu_abc"], strict=True)
    }
    assert buses[f'gridsolve_summary_converged{{name="{name}"}}'] == 1
    assert sum("_violations_" in sample for sample in gauges("table=violations&fields=value")) == len(
        job["result"]["violations"]
    )
    assert service.get(f"/v1/jobs/{job['id']}/result?format=prometheus").status == 422


@pytest.mark.skipif(not shutil.which("prometheus"), reason="Prometheus is not installed")
def test_prometheus_scrapes_by_the_manual_and_its_alert_fires_on_a_stale_feed(service, name, tmp_path):
    page = (ROOT / "docs/dashboards.md").read_text(encoding="utf-8")
    config, rules = map(yaml.safe_load, re.findall(r"```yaml\n(.*?)```", page, re.DOTALL))
    name += ' "east"'
    (scrape,) = config["scrape_configs"]
    scrape |= {"scrape_interval": "200ms", "static_configs": [{"targets": [service.url.removeprefix("http://")]}]}
    scrape["metrics_path"] = scrape["metrics_path"].replace("/live/", f"/{name}/")
    rules["groups"][0] |= {"interval": "200ms"}
    rules["groups"][0]["rules"][0]["for"] = "0s"
    (tmp_path / "prometheus.yml").write_text(json.dumps(config))
    (tmp_path / config["rule_files"][0]).write_text(json.dumps(rules))

    network = json.loads(json.dumps(ring()).replace('"B1"', json.dumps(ODD_ID)))
    job = service.run(load_flow(network, name=name, stale_after_s=600))
    prometheus = Client(f"http://127.0.0.1:{free_port()}")

    def query(expression):
        answer = prometheus.get(f"/api/v1/query?query={quote(expression)}")
        return answer.json["data"]["result"] if answer.status == 200 else []

    # Both paths are given, or Debian's build would use the machine's own configuration and storage.
    command = ["prometheus", "--config.file=prometheus.yml", "--storage.tsdb.path=data"]
    with Process([*command, f"--web.listen-address={prometheus.url.removeprefix('http://')}"], tmp_path) as server:
        eventually(lambda: "ready to receive" in server.output)
        samples = eventually(lambda: query("gridsolve_buses_vm_pu"), 60)
        assert {(each["metric"]["name"], each["metric"]["id"], float(each["value"][1])) for each in samples} == {
            (name, bus["id"], bus["vm_pu"]) for bus in job["result"]["buses"]
        }
        assert query("gridsolve_result_age_seconds") and not query("ALERTS")
        service.redis().hincrbyfloat(key("job", job["id"]), "created_at", -601)
        assert eventually(lambda: query("ALERTS{alertstate='firing'}"))
