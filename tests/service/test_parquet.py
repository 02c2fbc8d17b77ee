"""Tables for data tools. DuckDB reads the files, since it shares no code with their writer."""

import duckdb
import numpy as np
import pandas as pd
import pytest

import gridsolve
from gridsolve.service.bundled import example_files
from tests.workloads import load_flow, ring, time_series


@pytest.fixture
def read(service, tmp_path):
    def table_of(job, query):
        answer = service.get(f"/v1/jobs/{job['id']}/result?format=parquet&{query}")
        assert answer.status == 200, answer.body
        (tmp_path / "table.parquet").write_bytes(answer.body)
        return duckdb.read_parquet(str(tmp_path / "table.parquet"))

    return table_of


def without_nulls(value):
    """A nested table has all its declared columns in the file."""
    if isinstance(value, dict):
        return {key: without_nulls(member) for key, member in value.items() if member is not None}
    return list(map(without_nulls, value)) if isinstance(value, list) else value


@pytest.mark.parametrize("example", example_files())
def test_every_table_of_every_example_comes_back_as_its_json_has_it(service, read, example):
    job = service.run(service.get(f"/examples/{example}").json)
    for name, content in job["result"].items():
        if name not in ("series", "network"):
            table = read(job, f"table={name}")
            rows = [dict(zip(table.columns, row, strict=True)) for row in table.fetchall()]
            assert without_nulls(rows) == without_nulls(content if isinstance(content, list) else [content]), name


def test_columns_keep_their_types_even_without_a_value(service, read):
    job = service.run(load_flow())
    buses = read(job, "table=buses&fields=energized,vm_pu&ids=B1&describe=true")
    types = {"id": "VARCHAR", "energized": "BOOLEAN", "vm_pu": "DOUBLE", "name": "VARCHAR", "vn_kv": "DOUBLE"}
    assert dict(zip(buses.columns, map(str, buses.types), strict=True)) == types
    assert buses.select("name, vn_kv").fetchall() == [(None, 20)]
    empty = read(job, "table=violations&fields=value")
    assert (empty.columns, str(empty.types[1]), empty.fetchall()) == (["id", "value"], "DOUBLE", [])


def series_with_a_failed_step(labels, **options):
    request = time_series(3, ring())
    request["options"]["profiles"][0]["scale"] = [1, 5_000, 2]
    request["options"] |= {"steps": labels, "outputs": [{"table": "buses", "field": "vm_pu", "ids": ["B1", "B2"]}]}
    return request | {"options": request["options"] | options}


def test_series_come_wide_with_null_where_a_step_failed(service, read):
    job = service.run(series_with_a_failed_step(["night", "storm", "day"]))
    table = read(job, "table=series")
    assert table.columns == ["step", "buses.vm_pu.B1", "buses.vm_pu.B2"]
    values = [row["values"] for row in job["result"]["series"]]
    assert table.fetchall() == list(zip(["night", "storm", "day"], *values, strict=True))
    assert values[0][1] is None


@pytest.mark.parametrize(
    ("labels", "first"),
    [
        (["2026-03-01T00:00", "2026-03-01T00:15", "2026-03-01T00:30"], pd.Timestamp("2026-03-01")),
        (
            ["2026-03-29 01:45+01:00", "2026-03-29 03:00+02:00", "2026-03-29 03:15+02:00"],
            pd.Timestamp("2026-03-29 00:45Z"),
        ),
        (["01/03/2026 23:30", "01/03/2026 23:45", "02/03/2026 00:00"], pd.Timestamp("2026-03-01 23:30")),
        (["01/03/2026 00:00", "01/03/2026 00:15", "01/03/2026 00:30"], "01/03/2026 00:00"),
        (["00:00", "00:15", "00:30"], "00:00"),
        (["2001", "2002", "2003"], "2001"),
    ],
)
def test_a_series_is_a_frame_with_dates_where_the_labels_are(service, labels, first):
    request = series_with_a_failed_step(labels)
    here = gridsolve.calculate(gridsolve.Network.from_document(ring()), "time_series", request["options"])
    frame = here.series("buses", "vm_pu")
    assert (frame.index[0], list(frame), np.isnan(frame["B1"].iloc[1])) == (first, ["B1", "B2"], True)
    pd.testing.assert_frame_equal(gridsolve.Client(service.url).run(request).result().series("buses", "vm_pu"), frame)
    with pytest.raises(KeyError, match=r"it has buses\.vm_pu"):
        here.series("lines", "loading_percent")


def test_a_series_by_phase_has_a_column_for_each(service, read):
    outputs = [{"table": "buses", "field": "vm_pu_abc", "ids": ["B1"]}]
    request = series_with_a_failed_step(["a", "b", "c"], calculation="unbalanced_load_flow", outputs=outputs)
    job = gridsolve.Client(service.url).run(request)
    frame, table = job.result().series("buses", "vm_pu_abc"), read(job.document, "table=series")
    assert table.columns[1:] == [f"buses.vm_pu_abc.{name}" for name in frame] and list(frame) == [
        "B1.a",
        "B1.b",
        "B1.c",
    ]
    np.testing.assert_array_equal(np.array([row[1:] for row in table.fetchall()], float), frame)
