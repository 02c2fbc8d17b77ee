"""What a series says about time: lengths of steps, energies and extremes; and profiles by shape."""

import numpy as np
import pytest

from gridsolve.solver import InvalidInput
from tests.solver.support import codes, column, feeder, refusal, run


def scaled(*scale, **options):
    return {"profiles": [{"table": "loads", "field": "p_mw", "scale": list(scale)}]} | options


@pytest.mark.parametrize(
    ("labels", "hours", "uneven"),
    [
        (["2025-01-01 00:00", "2025-01-01 00:15", "2025-01-01 00:30"], [0.25] * 3, False),
        (["2025-01-01T00:00Z", "2025-01-01T01:00Z", "2025-01-01T03:00Z"], [1, 2, 2], True),
        (["2025-10-26T02:00+02:00", "2025-10-26T02:00+01:00", "2025-10-26T03:00+01:00"], [1] * 3, False),
        (["2025-10-26 02:00", "2025-10-26 02:30", "2025-10-26 02:00", "2025-10-26 02:30"], [0.5] * 4, True),
        (["31.12.2024 23:00", "31.12.2024 24:00", "1.1.2025 1:00"], [1] * 3, False),
        (["1/2/2025 11:00 PM", "1/3/2025 12:00 AM", "1/3/2025 1:00 AM"], [1] * 3, False),
        (["02/01/25 23:00", "03/01/25 00:00", "03/01/25 01:00"], [1] * 3, False),
        (["25/01/02 23:00", "25/01/03 00:00", "25/01/03 01:00"], [1] * 3, False),
        (["31-Oct-25 23:00", "01-Nov-25 00:00"], [1] * 2, False),
        (["October 31, 2025 11:00 PM", "November 1, 2025 12:00 AM"], [1] * 2, False),
        (["2025. 01. 31. 23:00", "2025. 02. 01. 00:00"], [1] * 2, False),
        (["23:59:59,5 31.01.2025.", "00:00:00,4 01.02.2025.", "00:00:01,3 01.02.2025."], [0.00025] * 3, False),
        (["2025/11/2T01:00-0230", "2025/11/2T01:00-03:30", "2025/11/2T05:30Z"], [1] * 3, False),
        (["2025-01-01 00:00-00:15", "2025-01-01 00:15-00:30"], [0.25] * 2, False),
        (["1.1.2025 23:45 - 24:00", "2.1.2025 00:00 - 00:15", "2.1.2025 00:15 - 00:30"], [0.25] * 3, False),
        (["1.1.2025 23:00 - 2.1.2025 00:00", "2.1.2025 00:00 - 2.1.2025 01:00"], [1] * 2, False),
        (["2025-01-01T04:00-05:00", "2025-01-01T05:00-05:00"], [1] * 2, False),
        (["2026-03-04", "2026-03-04 00:15:00", "2026-03-04 00:30:00"], [0.25] * 3, False),
        (["4.3.2026 23:30", "5.3.2026", "5.3.2026 00:30"], [0.5] * 3, False),
        (["46085.97917", "46085.98958", "46086", "46086,01042"], [0.25] * 4, False),
        (["1772582400", "1772586000"], [1] * 2, False),
        (["1772582400000", "1772583300000"], [0.25] * 2, False),
        (["2025-01-01 03:00", "2025-01-01 01:00", "2025-01-01 00:00"], [2, 2, 1], True),
        (["2025-01-01", "2025-01-02"], None, False),
        (["00:00", "00:15"], None, False),
        (["2025-01-01 00:00", "noon: peak"], None, False),
        (["2025-01-01 00:00"], None, False),
    ],
)
def test_a_step_lasts_until_the_next_label(labels, hours, uneven):
    scale = np.arange(1, len(labels) + 1) / 2
    result = run(feeder(), "time_series", **scaled(*scale.tolist(), steps=labels))
    expected = [None] * 2 if hours is None else [sum(hours), 4 * scale @ hours]
    assert [result["summary"][key] for key in ("duration_h", "e_load_mwh")] == pytest.approx(expected)
    assert ("uneven_steps" in codes(result)) == uneven


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        (["01/01/2025 00:00", "01/02/2025 00:00", "01/03/2025 00:00"], ("ambiguous_dates", "2678400 s")),
        (["01/01/2025 12:00", "01/02/2025 00:00", "01/02/2025 12:00"], None),
        (["01.01.2025 00:00", "02.01.2025 00:00", "03.01.2025 00:00"], None),
        (["28.02.2025 00:00", "29.02.2025 00:00", "01.03.2025 00:00"], ("unreadable_dates", "29.02.2025")),
        (["2025-01-01T00:00Z", "2025-01-01T01:00Z", "2025-01-01T02:00"], ("unreadable_dates", "T02:00")),
        (["1 Okt 2025 00:00", "1 Okt 2025 01:00"], ("unreadable_dates", "Okt 2025 00:00")),
        (["day 1 00:00", "day 1 01:00"], ("no_step_length", "step_s")),
        (["1", "2"], ("no_step_length", "step_s")),
        (["2025-01-01 00:00", "2025-01-01 00:00"], ("no_step_length", "step_s")),
        (["2025-01-01 01:00", "2025-01-01 00:00"], ("steps_reversed", "01:00")),
        (["night", "noon"], None),
    ],
)
def test_doubtful_dates_are_warned_of(labels, expected):
    result = run(feeder(), "time_series", **scaled(*[1] * len(labels), steps=labels))
    found = [each for each in result["warnings"] if each["pointer"] == "/options/steps"]
    assert [(each["code"], expected[1] in each["detail"]) for each in found] == (
        [(expected[0], True)] if expected else []
    )


@pytest.mark.parametrize("labels", [["2025-01-01 00:00", "2025-01-01 00:15"], ["00:00", "00:15"]])
def test_a_step_length_that_contradicts_the_labels_counts_but_is_warned_of(labels):
    wrong, right = (run(feeder(), "time_series", **scaled(1, 1, steps=labels, step_s=each)) for each in (3600, 900))
    assert wrong["summary"]["duration_h"] == 2
    assert codes(wrong) - codes(right) == {"step_s_differs"}


@pytest.mark.parametrize("calculation", ["load_flow", "dc_flow", "unbalanced_load_flow"])
def test_energies_are_those_of_the_steps_that_solved(calculation):
    document = feeder(generators=[{"id": "G", "bus": "B", "p_mw": 1}], shunts=[{"id": "R", "bus": "C", "p_mw": 0.1}])
    scale = [1] * 11 + [50] * (calculation != "dc_flow")
    summary = run(document, "time_series", **scaled(*scale, step_s=1800, calculation=calculation))["summary"]
    alone = run(document, calculation)["summary"]
    assert summary["duration_h"] == 5.5
    for what in ("loss", "load", "generation"):
        assert summary[f"e_{what}_mwh"] == pytest.approx(5.5 * alone[f"p_{what}_mw"], abs=1e-4)


@pytest.mark.parametrize("repeats", [1, 1500])
def test_extremes_agree_with_the_series_and_name_the_first_of_equal_steps(repeats):
    document = feeder()
    document["buses"] += [{"id": "dead", "vn_kv": 20}]
    document["lines"][0] |= {"max_i_ka": 0.2, "max_loading_percent": 80}
    outputs = [{"table": "buses", "field": "vm_pu"}, {"table": "lines", "field": "loading_percent", "ids": ["AB"]}]
    options = {"outputs": outputs, "tables": ["extremes", "series"], "step_s": 900, "default_vm_min_pu": 0.97}
    result = run(document, "time_series", **scaled(*[1, 2, 0.5, 2, 0.5] * repeats, **options))
    values, extremes = column(result["series"], "values"), result["extremes"]
    assert [(each["id"], each["min_step"], each["max_step"]) for each in extremes] == [
        ("A", "0", "0"),
        ("B", "1", "2"),
        ("C", "1", "2"),
        ("dead", None, None),
        ("AB", "2", "1"),
    ]
    values[3] = np.nan
    assert column(extremes, "min") == pytest.approx(values.min(axis=1), nan_ok=True)
    assert column(extremes, "max") == pytest.approx(values.max(axis=1), nan_ok=True)
    beyond = [*(values[:4] < 0.97).sum(axis=1), (values[4] > 80).sum()]
    assert column(extremes, "violation_steps").tolist() == beyond
    assert column(extremes, "violation_h") == pytest.approx(np.array(beyond) / 4)
    assert sum(beyond) == result["summary"]["violation_count"] > 0


def test_extremes_come_only_when_asked_for_and_cover_all_phases():
    document = feeder(loads=[{"id": "D", "bus": "C", "p_mw_abc": [1, 0, 0]}])
    assert "extremes" not in run(document, "time_series", **scaled(1))
    found = run(document, "time_series", **scaled(1, calculation="unbalanced_load_flow", tables=["extremes"]))
    phases, last = run(document, "unbalanced_load_flow")["buses"][2]["vm_pu_abc"], found["extremes"][2]
    assert (last["min"], last["max"], last["violation_h"]) == pytest.approx((min(phases), max(phases), None))


def shaped():
    shapes = {"a": "H0", "b": "H0", "c": "G1", "D": None}
    return feeder(loads=[{"id": name, "bus": "C", "p_mw": 1, "shape": shape} for name, shape in shapes.items()])


@pytest.mark.parametrize(
    ("profile", "expected"),
    [
        ({"shape": "H0", "scale": [2]}, [2, 2, 1, 1]),
        ({"shape": "H0", "values": [[2, 3]]}, [2, 3, 1, 1]),
        ({"columns": ["b", "h0", "d"], "scale": [[0.1, 0.2, 0.3]]}, [0.2, 0.1, 1, 0.3]),
        ({"columns": ["H0"], "values": [[0.5]]}, [0.5, 0.5, 1, 1]),
    ],
)
def test_a_profile_finds_rows_by_their_shape_and_a_rows_own_column_wins(profile, expected):
    chosen = {"table": "loads", "field": "p_mw"}
    result = run(shaped(), "time_series", profiles=[chosen | profile], outputs=[chosen])
    assert column(result["series"], "values").ravel() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("profile", "pointer", "code"),
    [
        ({"shape": "H1"}, "shape", "unknown_reference"),
        ({"shape": "H0", "ids": ["a"]}, "shape", "conflicting_fields"),
        ({"columns": ["a", "L9"]}, "columns/1", "unknown_reference"),
        ({"columns": ["a", "A"]}, "columns/1", "duplicate_id"),
    ],
)
def test_a_name_that_fits_no_row_is_refused(profile, pointer, code):
    profiles = [{"table": "loads", "field": "p_mw", "scale": [1]} | profile]
    assert refusal(shaped(), "time_series", profiles=profiles) == {f"/options/profiles/0/{pointer}": code}


def test_values_in_another_form_than_the_rows_are_refused_with_the_way_out():
    document = feeder(loads=[{"id": "D", "bus": "C", "p_mw_abc": [1, 0, 0]}])
    with pytest.raises(InvalidInput, match="scale"):
        run(document, "time_series", profiles=[{"table": "loads", "field": "p_mw", "values": [1]}])
