"""Stored networks, names and the latest result, from the command line."""

import duckdb

from tests.workloads import expected, load_flow, ring, untimed


def test_an_alias_moves_to_the_newest_upload(gridsolve, service):
    first = gridsolve("upload", ring(), "--alias", "west", url=service.url).out.strip()
    gridsolve("upload", ring(load_mw=6), "--alias", "west", url=service.url)
    for network_id, load_mw in ((first, 3), ("west", 6)):
        result = gridsolve("run", "--network-id", network_id, url=service.url, output="json").json
        assert untimed(result) == expected(load_flow(ring(load_mw=load_mw)))


def test_latest_prints_the_newest_job_of_a_name_and_exits_as_it_did(gridsolve, service):
    def run_and_read(load_mw):
        flags = ["--fail-on-violations", "--output", "json", "--url", service.url]
        ran = gridsolve("run", ring(load_mw=load_mw), "--name", "west ring", "--keep-last", 2, *flags)
        read = gridsolve("latest", "west ring", *flags)
        assert (read.code, read.out) == (ran.code, ran.out)
        return read.code

    assert gridsolve("latest", "west ring", url=service.url).code == 1
    assert [run_and_read(load_mw) for load_mw in (3, 40, 500)] == [0, 4, 3]
    assert len(service.get("/v1/jobs?name=west+ring").json["jobs"]) == 2


def test_without_a_service_they_say_so(gridsolve):
    for words in (["upload", ring()], ["latest", "west"], ["run", ring(), "--name", "west"]):
        outcome = gridsolve(*words)
        assert (outcome.code, "--url" in outcome.err) == (2, True)


def test_a_feed_has_alarms_an_age_and_a_history(gridsolve, service, name, tmp_path):
    def run(*words):
        return gridsolve(*words, url=service.url)

    run("run", ring(), "--name", name, "--stale-after-s", "0.001")
    assert (run("latest", name).code, "stale" in run("latest", name).err) == (1, True)
    assert "raised: lines L1 overload" in run("run", ring(load_mw=40), "--name", name).err
    assert [run("latest", name, "--max-age-s", age_s).code for age_s in (600, 0, "soon")] == [0, 1, 2]

    trend = ["history", name, "--table", "buses", "--fields", "vm_pu", "--ids", "B3"]
    first, second = (row["vm_pu"] for row in run(*trend, "--output", "json").json["rows"])
    assert first > second
    assert run(*trend).out.split()[:4] == ["time", "job_id", "id", "vm_pu"]
    assert run(*trend, "--since", "never").code == 2

    (tmp_path / "buses.parquet").write_bytes(run("latest", name, "--table", "buses", "--output", "parquet").data)
    assert duckdb.read_parquet("buses.parquet").filter("id = 'B3'").select("vm_pu").fetchall() == [(second,)]
