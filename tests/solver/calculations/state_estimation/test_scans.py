"""Scans as a historian exports them, scaled tags, status points, and switches that are wrong in the model."""

import sys
from copy import deepcopy

import pytest

from gridsolve.solver import CalculationFailed, InvalidInput, Network, calculate
from gridsolve.solver.calculations.state_estimation import suspect_switches
from tests.scans import exact_scan, load_flow, noisy
from tests.solver.support import codes, column, refusal, row, run

METERS = {
    "buses": ("vm_kv",),
    "lines": ("p_from_mw", "q_from_mvar"),
    "transformers": ("p_lv_mw", "q_lv_mvar"),
    "loads": ("p_mw", "q_mvar"),
}
HEADS = {key: METERS[key] for key in ("lines", "transformers")}
POINTS = [
    {"id": "CB", "table": "switches", "element": "CB", "field": "closed"},
    {"id": "tap", "table": "transformers", "element": "T", "field": "tap_pos"},
]
U, P = "buses/MV/vm_kv", "lines/L1/p_from_mw"


def substation(**changes):
    """A transformer, a feeder behind the breaker CB, another feeder, and an open tie between their ends."""
    cable = {"r_ohm": 0.8, "x_ohm": 0.6, "b_us": 50}
    transformer = {"sn_mva": 20, "vn_hv_kv": 110, "vn_lv_kv": 20, "uk_percent": 12, "pk_kw": 80}
    taps = {"tap_step_percent": 1.5, "tap_min": -9, "tap_max": 9}
    document = {
        "buses": [{"id": "HV", "vn_kv": 110}, *({"id": name, "vn_kv": 20} for name in ("MV", "Bay", "F1", "F2"))],
        "sources": [{"id": "Grid", "bus": "HV"}],
        "transformers": [{"id": "T", "hv_bus": "HV", "lv_bus": "MV", **transformer, **taps}],
        "switches": [{"id": "CB", "from_bus": "MV", "to_bus": "Bay"}],
        "lines": [
            {"id": "L1", "from_bus": "Bay", "to_bus": "F1", **cable},
            {"id": "L2", "from_bus": "MV", "to_bus": "F2", **cable},
            {"id": "Tie", "from_bus": "F1", "to_bus": "F2", "to_closed": False, **cable},
        ],
        "loads": [{"id": f"D{n}", "bus": f"F{n}", "p_mw": 2 + n, "q_mvar": 1} for n in (1, 2)],
    }
    for element in (each for rows in document.values() for each in rows):
        element |= changes.get(element["id"], {})
    return document


def metered(field=None, meters=METERS):
    """The substation as stored, with the readings of a field that may differ from it."""
    return substation() | {"measurements": exact_scan(load_flow(field or substation()), meters) + deepcopy(POINTS)}


def scanned(document, scan, calculation="state_estimation", **options):
    return calculate(Network.from_document(document), calculation, options, scan=scan).to_document()


def status(result, tag):
    return row(result["measurements"], tag)["status"]


def warning(result, code):
    (detail,) = (each["detail"] for each in result["warnings"] if each["code"] == code)
    return detail


def test_a_scaled_tag_is_read_and_reported_in_its_own_unit():
    document = substation() | {"measurements": noisy(exact_scan(load_flow(substation()), METERS), 1)}
    plain = run(document, "state_estimation")
    meter = row(document["measurements"], P)
    meter |= {"value": -1000 * meter["value"], "std_dev": 1000 * meter["std_dev"], "scale": -0.001}
    scaled = run(document, "state_estimation")
    assert column(scaled["buses"], "vm_pu") == pytest.approx(column(plain["buses"], "vm_pu"), abs=1e-12)
    for key in ("estimate", "residual"):
        assert row(scaled["measurements"], P)[key] == pytest.approx(-1000 * row(plain["measurements"], P)[key])


def test_only_a_status_point_does_without_a_deviation_and_no_scale_is_0():
    for change, key in (({"std_dev": None}, "std_dev"), ({"scale": 0}, "scale")):
        errors = refusal(metered(), "state_estimation", {"measurements": [{"id": U, **change}]})
        assert list(errors) == [f"/updates/measurements/0/{key}"]


@pytest.mark.parametrize("is_open", [0, False, "Open", " off", "FALSE", "0"])
def test_status_points_are_set_before_the_estimate(is_open):
    field = substation(CB={"closed": False}, T={"tap_pos": -3})
    result = scanned(metered(field), [{"id": "CB", "value": is_open}, {"id": "tap", "value": -3}])
    assert column(result["buses"], "vm_pu") == pytest.approx(column(load_flow(field)["buses"], "vm_pu"), abs=1e-8)
    assert [(each["estimate"], each["status"]) for each in result["measurements"][-2:]] == [(0, "used"), (-3, "used")]
    assert "not_energized" in codes(result)


@pytest.mark.parametrize(("tag", "value"), [("CB", None), ("CB", 2), ("CB", "in transit"), ("tap", 40), ("tap", "on")])
def test_a_status_that_is_lost_or_impossible_leaves_the_element_as_stored(tag, value):
    result = scanned(metered(), [{"id": tag, "value": value}])
    assert (status(result, tag), result["summary"]["bad_data"]) == ("unused", False)
    assert len(codes(result) & {"impossible_status", "not_a_number"}) == (value is not None)


def test_two_points_that_disagree_are_both_lost():
    document = metered()
    document["measurements"].append(POINTS[0] | {"id": "CB2"})
    result = scanned(document, [{"id": "CB", "value": 0}, {"id": "CB2", "value": 1}])
    assert "2 tags ('CB', 'CB2')" in warning(result, "impossible_status")
    assert not result["summary"]["bad_data"]


def test_each_step_of_a_series_has_its_own_statuses_and_equals_that_scan_alone():
    fields = [substation(), substation(CB={"closed": False}), substation(T={"tap_pos": 2}), substation()]
    points = [[1, 0], [0, None], [None, 2], [None, None]]
    document = metered()
    tags = [each["id"] for each in document["measurements"]]
    values = [
        [*column(metered(each)["measurements"][:-2], "value").tolist(), *more]
        for each, more in zip(fields, points, strict=True)
    ]
    profile = {"table": "measurements", "field": "value", "columns": [*tags, "?"], "values": [[*v, 1] for v in values]}
    outputs = [{"table": "buses", "field": "vm_pu", "ids": ["F2"]}]
    series = run(document, "time_series", calculation="state_estimation", profiles=[profile], outputs=outputs)
    alone = [scanned(document, [{"id": t, "value": v} for t, v in zip(tags, step, strict=True)]) for step in values]
    assert series["series"][0]["values"] == [row(each["buses"], "F2")["vm_pu"] for each in alone]
    assert not any(column(series["steps"], "bad_data"))
    assert "1 tag ('?')" in warning(series, "unknown_tag")


@pytest.mark.parametrize(
    ("quality", "is_used"),
    [
        *((good, True) for good in (None, "", "Good", "OK ", "VALID", "true", True, 1, 192, "216", 219.0)),
        *((bad, False) for bad in ("Bad", "Uncertain", 0, False, 64, 191, 220, ["good"])),
    ],
)
def test_quality(quality, is_used):
    result = scanned(metered(), [{"id": U, "value": 19.7, "quality": quality}, {"id": "CB", "value": 1}])
    assert (status(result, U) != "unused", "bad_quality" not in codes(result)) == (is_used, is_used)


def test_qualities_in_an_unknown_code_lose_nothing():
    result = scanned(metered(), [{"id": U, "value": 19.7, "quality": 0}, {"id": P, "value": 3, "quality": 0}])
    assert "unused" not in (status(result, U), status(result, P))
    assert "all readings are used" in warning(result, "bad_quality")


def test_one_bad_tag_costs_one_reading():
    scan = [{"id": U, "value": "I/O Timeout"}, {"id": P, "value": "3.02"}, *({"id": n, "value": 1} for n in range(7))]
    result = scanned(metered(), scan)
    assert (status(result, U), status(result, P)) == ("unused", "used")
    assert f"1 tag ('{U}')" in warning(result, "not_a_number")
    assert "7 tags ('0', '1', '2', '3', '4' and 2 more)" in warning(result, "unknown_tag")
    for refused in (scan[2:], [], [{"value": 1}], [{"id": U, "unit": "kV"}], {U: 1}):
        with pytest.raises(InvalidInput):
            scanned(metered(), refused)


@pytest.mark.parametrize(
    ("newer", "older"),
    [
        ("2026-03-04T12:01:00Z", "2026-03-04T13:00:00+01:00"),
        ("01.04.2026 00:00:30", "31.03.2026 23:59:30"),
        ("4/1/2026 1:00:30 PM", "4/1/2026 12:59:30 PM"),
        ("04-Mar-26 12:01:00", "04-Mar-26 12:00:00"),
        ("00:00:30", "23:59:30"),
        (1772625660, 1772625600),
        (1772625660000, 1772625600000),
        (160, 100),
    ],
)
def test_the_newest_reading_counts_and_an_old_one_is_lost(newer, older):
    scan = [{"id": "tap", "value": 0, "time": newer}, {"id": "tap", "value": 5, "time": older}]
    scan.append({"id": U, "value": 19.7, "time": older})
    patient, strict = (scanned(metered(), scan, max_reading_age_s=age_s) for age_s in (60, 59))
    assert row(patient["measurements"], "tap")["estimate"] == 0
    assert "1 tag ('tap')" in warning(patient, "repeated_tag")
    assert (status(patient, U), status(strict, U)) == ("used", "unused")
    assert codes(strict) - codes(patient) == {"old_reading"}


def test_without_times_the_last_reading_counts():
    result = scanned(metered(), [{"id": "tap", "value": 5}, {"id": "tap", "value": 0, "time": "soon"}])
    assert row(result["measurements"], "tap")["estimate"] == 0
    assert {"repeated_tag", "unreadable_time"} <= codes(result)


def test_what_a_calculation_does_not_use_is_warned_of():
    assert "ignored" in codes(scanned(metered(), [{"id": "CB", "value": 0}], "load_flow"))
    readings = {"table": "measurements", "field": "value", "ids": [U], "values": [20]}
    loads = {"table": "loads", "field": "p_mw", "scale": [2]}
    assert "measurements.value" in warning(run(metered(), "time_series", profiles=[readings, loads]), "ignored")
    estimates = {"calculation": "state_estimation", "profiles": [readings, loads]}
    assert "loads.p_mw" in warning(run(metered(), "time_series", **estimates), "ignored")
    assert "ignored" not in codes(run(metered(), "time_series", **estimates, pseudo_std_percent=10))


def suspects(result):
    return {(each["id"], each["field"]) for each in result["suspect_switches"]}


def test_a_tripped_feeder_is_no_bad_meter():
    document = metered(substation(CB={"closed": False}), HEADS)
    document["measurements"].append({"id": U, "table": "buses", "element": "MV", "field": "vm_kv", "std_dev": 0.1})
    result = scanned(document, [{"id": U, "value": 19.8}], remove_bad_data=True, pseudo_std_percent=10)
    assert {("CB", "closed"), ("L1", "from_closed")} <= suspects(result)
    assert {"CB", "L1"} == {name for name, _ in suspects(result)}
    assert result["suspect_switches"][0]["objective"] < 1 < result["summary"]["objective"]
    assert (result["summary"]["removed_count"], result["summary"]["bad_data"]) == (0, True)
    assert row(result["buses"], "F1")["vm_pu"] > 0.9
    assert "topology_suspect" in codes(result)
    profile = {"table": "measurements", "field": "value", "ids": [U], "values": [19.8]}
    series = run(document, "time_series", calculation="state_estimation", pseudo_std_percent=10, profiles=[profile])
    assert series["steps"][0]["suspect_switch_count"] == len(suspects(result))
    assert "topology_suspect" in codes(series)


def test_readings_on_what_the_trial_makes_dead_count_against_0():
    document = metered(substation(CB={"closed": False}))
    assert suspects(run(document, "state_estimation", remove_bad_data=True)) == {("CB", "closed")}
    assert suspects(scanned(document, [{"id": "buses/F1/vm_kv", "value": 20}])) == set()


def test_an_estimate_that_does_not_converge_names_the_switch():
    document = metered(substation(CB={"closed": False}))
    for meter in document["measurements"]:
        if meter["field"] == "vm_kv" and meter["value"] == 0:
            meter["std_dev"] = 0.02
    with pytest.raises(CalculationFailed, match="Switch 'CB' has closed: false"):
        run(document, "state_estimation", remove_bad_data=True, max_iterations=8)


def test_a_tie_that_is_closed_in_the_field_is_found():
    document = metered(substation(Tie={"to_closed": True}))
    assert suspects(run(document, "state_estimation", remove_bad_data=True)) == {("Tie", "to_closed")}


@pytest.mark.parametrize("value", [0, 6])
def test_a_bad_meter_is_no_wrong_switch_and_its_removal_is_named(value):
    result = scanned(metered(), [{"id": P, "value": value}], remove_bad_data=True)
    assert (status(result, P), suspects(result)) == ("removed", set())
    assert P in warning(result, "readings_removed")
    profile = {"table": "measurements", "field": "value", "ids": [P], "values": [value]}
    series = run(metered(), "time_series", calculation="state_estimation", remove_bad_data=True, profiles=[profile])
    assert "readings_removed" in codes(series)


def test_at_most_twenty_switches_are_tried(monkeypatch):
    document = metered()
    document["switches"] += [{"id": n, "from_bus": "Bay", "to_bus": "F2", "closed": False} for n in range(40)]
    trials = []
    try_switch = suspect_switches._trial
    monkeypatch.setattr(suspect_switches, "_trial", lambda *args: trials.append(1) or try_switch(*args))
    scanned(document, [{"id": P, "value": 6}])
    assert len(trials) == 20


class InterruptError(BaseException):
    pass


def interrupted(job, at_line):
    """Run the job, and raise an interrupt as it reaches its so-manyth line in the estimator. Tell whether it did."""
    lines = iter(range(at_line))

    def trace(frame, event, _):
        if not any(part in frame.f_code.co_filename for part in ("state_estimation/", "least_squares", "recent")):
            return None
        if event == "line" and next(lines, None) is None:
            raise InterruptError
        return trace

    earlier = sys.gettrace()
    sys.settrace(trace)
    try:
        job()
    except InterruptError:
        return True
    finally:
        sys.settrace(earlier)
    return False


def test_an_estimate_does_not_depend_on_an_earlier_job_even_an_interrupted_one():
    document = substation() | {"measurements": noisy(exact_scan(load_flow(substation()), METERS), 2) + POINTS}

    def estimate(network, *scan, **options):
        result = calculate(network, "state_estimation", options, scan=[{"id": "tap", "value": 1}, *scan]).to_document()
        return result | {"summary": result["summary"] | {"solve_time_s": 0}}

    fresh = estimate(Network.from_document(document))
    at_line, was_interrupted = 0, True
    while was_interrupted:
        network = Network.from_document(document)
        other_job = lambda network=network: estimate(network, {"id": U, "value": 15}, remove_bad_data=True)  # noqa: E731
        was_interrupted = interrupted(other_job, at_line)
        assert estimate(network) == fresh
        at_line += 1 + at_line // 12
    assert at_line > 1000
