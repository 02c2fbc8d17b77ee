"""Small cases of the state estimation, each for one rule."""

from itertools import pairwise

import numpy as np
import pytest

from gridsolve.solver import CalculationFailed, Network, calculate
from tests.scans import exact_scan, load_flow, noisy
from tests.solver.support import codes, column, feeder, refusal, row, run

FLOWS = {"buses": ("vm_kv",), "lines": ("p_from_mw", "q_from_mvar", "p_to_mw", "q_to_mvar")}
FULL = FLOWS | {"loads": ("p_mw", "q_mvar"), "sources": ("p_mw", "q_mvar")}


def measured(document, fields=FULL, without=()):
    scan = exact_scan(load_flow(document), fields)
    return document | {"measurements": [each for each in scan if not each["id"].startswith(without)]}


def long_feeder(size):
    names = [f"N{n}" for n in range(size)]
    return {
        "buses": [{"id": name, "vn_kv": 20} for name in names],
        "sources": [{"id": "S", "bus": "N0"}],
        "lines": [{"id": b, "from_bus": a, "to_bus": b, "r_ohm": 0.02, "x_ohm": 0.02} for a, b in pairwise(names)],
        "loads": [{"id": name, "bus": name, "p_mw": 0.02, "q_mvar": 0.01} for name in names[1:]],
    }


def estimate(document, changes=None, **options):
    updates = [{"id": name, "value": value} for name, value in (changes or {}).items()]
    return run(document, "state_estimation", {"measurements": updates}, **options)


def failure(document, changes=None, **options):
    with pytest.raises(CalculationFailed) as raised:
        estimate(document, changes, **options)
    return raised.value


def with_status(result, status):
    return {each["id"] for each in result["measurements"] if each["status"] == status}


def test_readings_of_one_thing_give_their_weighted_mean():
    readings = [
        {"id": 1, "field": "vm_pu", "value": 1.02, "std_dev": 0.01},
        {"id": 2, "field": "vm_kv", "value": 20, "std_dev": 0.4},
    ]
    document = {"buses": feeder()["buses"][:1], "sources": [{"id": "S", "bus": "A", "va_deg": 12}]}
    result = estimate(document | {"measurements": [each | {"table": "buses", "element": "A"} for each in readings]})
    (bus,) = result["buses"]
    assert (bus["vm_pu"], bus["vm_std_pu"], bus["va_deg"]) == pytest.approx((1.016, np.sqrt(0.8e-4), 12))
    assert (result["summary"]["objective"], result["summary"]["degrees_of_freedom"]) == pytest.approx((0.8, 1))
    assert column(result["measurements"], "normalized_residual") == pytest.approx([np.sqrt(0.8)] * 2)


def test_an_unmeasured_end_leaves_the_rest_estimated_and_is_no_all_clear():
    document = feeder()
    for bus in document["buses"]:
        bus |= {"vm_min_pu": 0.5, "vm_max_pu": 1.1}
    document["lines"][1]["max_i_ka"] = 1e-3
    result = estimate(measured(document, without=("lines/BC", "loads")))
    assert [(bus["observable"], bus["vm_pu"] is None) for bus in result["buses"]] == [(True, False)] * 2 + [
        (False, True)
    ]
    assert with_status(result, "unused") == {"buses/C/vm_kv"}
    assert (row(result["lines"], "BC")["p_from_mw"], row(result["loads"], "DB")["p_mw"], result["violations"]) == (
        None,
        None,
        [],
    )
    wanted = {"unobservable_bus_count": 1, "unchecked_bus_count": 1, "unchecked_branch_count": 2, "p_loss_mw": None}
    assert wanted.items() <= result["summary"].items()
    assert codes(result) == {"unobservable"}


def test_two_loads_that_are_not_read_are_null_but_their_sum_is_known():
    document = feeder()
    document["loads"].append({"id": "DC2", "bus": "C", "p_mw": 1})
    document = measured(document, FLOWS | {"loads": ("q_mvar",)})
    result = estimate(document)
    assert [(each["p_mw"], each["q_mvar"]) for each in result["loads"][1:]] == [
        (None, pytest.approx(q, abs=1e-7)) for q in (0.5, 0)
    ]
    assert (row(result["buses"], "C")["p_mw"], result["summary"]["p_load_mw"]) == pytest.approx((-3, 5))


def test_a_load_is_found_from_readings_far_from_it():
    """The head of a long feeder is measured, and every load but the last."""
    document = long_feeder(200)
    document = measured(
        document,
        {"buses": ("vm_pu",), **dict.fromkeys(("sources", "loads"), ("p_mw", "q_mvar"))},
        ("buses/N1", "loads/N199"),
    )
    assert row(estimate(document)["loads"], "N199") == pytest.approx(
        {"id": "N199", "p_mw": 0.02, "q_mvar": 0.01}, abs=1e-7
    )


def test_without_a_voltage_or_any_reading_nothing_is_observable():
    assert failure(measured(feeder(), without=("buses",))).code == "not_observable"
    assert failure(feeder()).code == "not_observable"


def test_an_angle_at_an_unobservable_bus_is_no_reference():
    document = measured(
        feeder(), FLOWS | {"buses": ("vm_kv", "va_deg")}, ("lines/BC", "buses/A/va", "buses/B/va", "buses/C/vm")
    )
    result = estimate(document, {"buses/C/va_deg": 40})
    assert [bus["observable"] for bus in result["buses"]] == [True, True, False]
    assert result["buses"][0]["va_deg"] == 0


def test_pseudo_measurements_fill_in_only_what_has_no_reading():
    generators = [{"id": "PV", "bus": "B", "p_mw": 1, "vm_pu": 0.99}, {"id": "idle", "bus": "C", "p_mw": 0}]
    document = measured(
        feeder(generators=generators), {"buses": ("vm_pu",), "sources": ("q_mvar",), "loads": ("p_mw",)}
    )
    result = estimate(document, {"loads/DC/p_mw": None}, pseudo_std_percent=20)
    assert [each["id"] for each in result["measurements"][len(document["measurements"]) :]] == [
        *("loads/DB/q_mvar", "loads/DC/p_mw", "loads/DC/q_mvar"),
        *("generators/PV/p_mw", "generators/idle/p_mw", "generators/idle/q_mvar"),
    ]
    assert column(result["buses"], "vm_pu") == pytest.approx(column(load_flow(document)["buses"], "vm_pu"))


def test_readings_on_what_is_open_or_off_are_unused():
    document = measured(feeder())
    document["lines"][1]["to_closed"], document["measurements"][0]["in_service"] = False, False
    unused = with_status(estimate(document), "unused")
    assert unused == {
        "buses/A/vm_kv",
        "buses/C/vm_kv",
        "lines/BC/p_to_mw",
        "lines/BC/q_to_mvar",
        "loads/DC/p_mw",
        "loads/DC/q_mvar",
    }


@pytest.mark.parametrize(
    ("meter", "value"), [("lines/AB/p_to_mw", 4e6), ("buses/B/vm_kv", 19_600), ("loads/DC/q_mvar", -9999)]
)
def test_a_wild_reading_is_removed_even_if_it_keeps_the_iteration_from_converging(meter, value):
    result = estimate(measured(feeder()), {meter: value}, remove_bad_data=True)
    assert (with_status(result, "removed"), result["summary"]["bad_data"]) == ({meter}, False)


def test_a_failure_to_converge_names_the_reading_that_fits_worst():
    error = failure(measured(feeder()), {"lines/AB/p_to_mw": 4e6})
    assert (error.code, "lines/AB/p_to_mw" in error.detail) == ("not_converged", True)
    assert failure(measured(feeder()), max_iterations=1, remove_bad_data=True).code == "not_converged"


def test_meters_that_cannot_be_told_apart_are_named_together():
    document = measured(feeder(), without=("lines/BC/p_to", "lines/BC/q", "loads/DB", "buses/C", "buses/B"))
    result = estimate(document, {"loads/DC/p_mw": 3}, remove_bad_data=True)
    assert with_status(result, "suspect") >= {"loads/DC/p_mw", "lines/BC/p_from_mw"}
    (warning,) = result["warnings"]
    assert (warning["code"], "loads/DC/p_mw" in warning["detail"], result["summary"]["removed_count"]) == (
        "bad_data",
        True,
        0,
    )


def test_set_points_that_disagree_do_not_stop_it():
    document = measured(feeder()) | {"generators": [{"id": "G", "bus": "A", "p_mw": 0, "vm_pu": 1.05}]}
    assert estimate(document)["buses"][0]["vm_pu"] == pytest.approx(1)


def test_a_scan_keeps_the_prepared_grid_and_its_result_owes_nothing_to_earlier_ones():
    document = measured(feeder())
    scans = [
        [{"id": each["id"], "value": each["value"]} for each in noisy(document["measurements"], n)] for n in range(3)
    ]
    scans[1][4]["value"] = None
    shared = Network.from_document(document)
    for scan in scans + scans[::-1]:
        networks = [each.updated({"measurements": scan}) for each in (shared, Network.from_document(document))]
        assert networks[0]._prepared is shared._prepared
        one, other = (calculate(each, "state_estimation").to_document() for each in networks)
        assert one | {"summary": None} == other | {"summary": None}


def test_a_series_of_scans_whose_first_is_lost():
    document = measured(feeder())
    values = [each["value"] for each in document["measurements"]]
    profile = {"table": "measurements", "field": "value", "values": [[None] * len(values), values, [25, *values[1:]]]}
    outputs = [{"table": "buses", "field": "vm_std_pu", "ids": ["C"]}, {"table": "measurements", "field": "residual"}]
    options = {"calculation": "state_estimation", "remove_bad_data": True, "profiles": [profile], "outputs": outputs}
    result = calculate(Network.from_document(document), "time_series", options).to_document()
    assert [(step["converged"], step["removed_count"], step["bad_data"]) for step in result["steps"]] == [
        (False, None, None),
        (True, 0, False),
        (True, 1, False),
    ]
    assert result["series"][1]["values"] == [None, pytest.approx(0, abs=1e-7), pytest.approx(5)]


def test_a_measurement_of_no_such_thing_is_refused():
    reading = {"table": "lines", "element": "AB", "field": "p_from_mw", "std_dev": 1}
    rows = [reading | {"id": 1, "element": "XY"}, reading | {"id": 2, "field": "p_hv_mw"}, reading | {"id": 3}]
    assert refusal(feeder(measurements=rows)) == {
        "/measurements/0/element": "unknown_reference",
        "/measurements/1/field": "unknown_field",
    }
    updates = {"measurements": [{"id": 3, "element": "XY"}]}
    assert refusal(feeder(measurements=rows[2:]), "load_flow", updates) == {
        "/updates/measurements/0/element": "unknown_reference"
    }


@pytest.mark.parametrize("ohm", [4e-3, 4e-7, 1e-8])
def test_many_measured_lines_of_almost_no_impedance(ohm):
    document = long_feeder(300)
    for line in document["lines"][::2]:
        line |= {"r_ohm": ohm, "x_ohm": ohm}
    flow = run(document)
    scan = exact_scan(flow, FULL, least_mva=1e-3)
    result = estimate(document | {"measurements": noisy(scan, 0)})
    assert result["summary"]["objective"] == pytest.approx(result["summary"]["degrees_of_freedom"], rel=0.15)
    errors = column(result["buses"], "vm_pu") - column(flow["buses"], "vm_pu")
    assert (abs(errors) < 4 * column(result["buses"], "vm_std_pu")).all()


def test_a_reading_in_kilovolts_at_a_bus_without_them_is_not_dropped_silently():
    reading = {"table": "buses", "element": "A", "value": 1, "std_dev": 0.01}
    rows = [reading | {"id": key, "field": key} for key in ("vm_pu", "vm_kv")]
    result = estimate({"buses": [{"id": "A"}], "sources": [{"id": "S", "bus": "A"}], "measurements": rows})
    assert (with_status(result, "unused"), codes(result)) == ({"vm_kv"}, {"ignored"})


def test_a_wild_reading_that_cannot_be_told_from_another_is_never_guessed():
    document = feeder()
    document["loads"].append({"id": "DC2", "bus": "C", "p_mw": 1})
    error = failure(measured(document), {"loads/DC2/p_mw": 1e7}, remove_bad_data=True)
    assert "'loads/DC/p_mw', 'loads/DC2/p_mw'" in error.detail


def test_a_reading_with_next_to_no_deviation_holds_exactly():
    document = measured(feeder())
    document["measurements"] = noisy(document["measurements"], 1)
    (exact := row(document["measurements"], "loads/DB/p_mw"))["std_dev"] = 1e-20
    result = estimate(document)
    assert (row(result["loads"], "DB")["p_mw"], result["summary"]["bad_data"]) == (pytest.approx(exact["value"]), False)


def test_a_negative_voltage_reading_never_fits():
    document = measured(feeder(), FULL | {"buses": ()})
    document["measurements"] += [
        {"id": "V", "table": "buses", "element": "A", "field": "vm_pu", "value": -1, "std_dev": 0.001}
    ]
    assert "cannot be negative, as it is in the measurement 'V'" in str(failure(document))
    beside_others = estimate(measured(feeder()), {"buses/B/vm_kv": -20}, remove_bad_data=True)
    assert with_status(beside_others, "removed") == {"buses/B/vm_kv"}
