"""Time series and outages: their checks, their failures and their parts."""

import json
import signal

import numpy as np
import pytest

from gridsolve.solver import CalculationFailed, InvalidInput, Network, Study
from tests.solver.support import codes, column, feeder, refusal, row, run, varied_grid
from tests.workloads import ring


def series(*profiles, **options):
    return {"profiles": [{"table": "loads", "field": "p_mw"} | profile for profile in profiles]} | options


def test_a_step_that_fails_is_marked_and_the_others_go_on():
    outputs = [{"table": "buses", "field": "vm_pu", "ids": ["C"]}]
    result = run(feeder(), "time_series", **series({"scale": [1, 50, 1]}, outputs=outputs, steps=["a", "b", "c"]))
    assert [(step["converged"], step["p_loss_mw"] is None) for step in result["steps"]] == [
        (True, False),
        (False, True),
        (True, False),
    ]
    assert result["series"][0]["values"] == pytest.approx([vm := run(feeder())["buses"][2]["vm_pu"], None, vm])
    assert (result["summary"]["failed_count"], codes(result)) == (1, {"some_failed"})


def test_a_factor_reaches_loads_given_by_phase_and_values_may_be_by_phase():
    document = feeder(loads=[{"id": "T", "bus": "B", "p_mw": 3}, {"id": "P", "bus": "C", "p_mw_abc": [1, 0, 0.5]}])
    profiles = {"field": "p_mw_abc", "ids": ["P"], "values": [[1, 1, 0], [0, 0, 1]]}, {"scale": [2, [1, 0.5]]}
    options = series(*profiles, calculation="unbalanced_load_flow", outputs=[{"table": "loads", "field": "p_mw_abc"}])
    values = column(run(document, "time_series", **options)["series"], "values")
    assert values.ravel() == pytest.approx([2, 2, 2, 1, 1, 1, 2, 2, 0, 0, 0, 0.5])


@pytest.mark.parametrize(
    ("options", "pointer", "code"),
    [
        (series({"values": [1], "scale": [1]}), "/options/profiles/0", "conflicting_fields"),
        (series({"values": [1, 2]}, steps=["a"]), "/options/profiles/0/values", "wrong_length"),
        (series({"values": [1, [1, 2, 3]]}), "/options/profiles/0/values/1", "wrong_length"),
        (series({"values": [1, [1, None]]}), "/options/profiles/0/values/1", "wrong_type"),
        (series({"values": np.array([1, np.nan])}), "/options/profiles/0/values/1", "wrong_type"),
        (series({"values": np.array([1, np.inf])}), "/options/profiles/0/values/1", "out_of_range"),
        (series({"values": np.ones((2, 3))}), "/options/profiles/0/values/0", "wrong_length"),
        (series({"values": [True]}), "/options/profiles/0/values/0", "wrong_type"),
        (series({"values": [1], "field": "p_kw"}), "/options/profiles/0/field", "unknown_field"),
        (series({"values": [1], "ids": ["X"]}), "/options/profiles/0/ids/0", "unknown_reference"),
        (
            series({"values": [1, -1], "table": "sources", "field": "vm_pu"}),
            "/options/profiles/0/values/1",
            "out_of_range",
        ),
        (series({"scale": [1], "table": "lines", "field": "b_us"}), "/options/profiles/0/scale", "missing_field"),
        (
            series({"values": [[1, 1, 1]], "field": "p_mw_abc", "ids": ["DB"]}),
            "/network/loads/0/p_mw_abc",
            "conflicting_fields",
        ),
        (
            series({"scale": [1]}, outputs=[{"table": "buses", "field": "vm_pu_abc"}]),
            "/options/outputs/0/field",
            "unknown_field",
        ),
        (
            series({"scale": [1]}, calculation="dc_flow", enforce_q_limits=True),
            "/options/enforce_q_limits",
            "conflicting_fields",
        ),
    ],
)
def test_a_bad_time_series_is_refused_before_it_runs(options, pointer, code):
    assert refusal(feeder(), "time_series", **options) == {pointer: code}


def test_outages_are_ranked_and_one_that_diverges_shows_no_figures():
    document = feeder()
    document["lines"].append({"id": "weak", "from_bus": "A", "to_bus": "B", "r_ohm": 50, "x_ohm": 100})
    document["buses"][1]["vm_min_pu"] = 0.9796
    result = run(document, "contingency")
    diverged, split, weak = (row(result["outages"], name) for name in ("AB", "BC", "weak"))
    assert (diverged["converged"], diverged["vm_min_pu"], diverged["violations"]) == (False, None, None)
    assert (split["deenergized_buses"], split["p_lost_load_mw"]) == (["C"], 2)
    assert weak["converged"]
    assert [each["id"] for each in result["worst"]][:2] == ["AB", "BC"]


def test_a_base_case_without_a_solution_fails_the_job_with_its_diagnostics():
    with pytest.raises(CalculationFailed) as raised:
        run(feeder(loads=[{"id": "D", "bus": "C", "p_mw": 100}]), "contingency")
    assert raised.value.diagnostics["worst_buses"]


def test_an_id_in_another_letter_case_is_suggested():
    with pytest.raises(InvalidInput, match="did you mean 'DB'"):
        run(feeder(), "time_series", **series({"values": [1], "ids": ["db "]}))


def test_an_outage_of_an_unknown_element_is_refused():
    outages = [{"id": 1, "lines": ["AB", "XY"]}, {"id": 1}]
    assert refusal(feeder(), "contingency", outages=outages) == {
        "/options/outages/0/lines/1": "unknown_reference",
        "/options/outages/1/id": "duplicate_id",
    }


@pytest.mark.parametrize(
    ("calculation", "options"),
    [
        ("time_series", series({"scale": [0.5 + step % 7 / 10 for step in range(6000)]}, tables=["extremes", "steps"])),
        ("contingency", {"outages": [{"id": step, "lines": ["H0-H1"], "switches": ["K1K2"]} for step in range(900)]}),
        ("short_circuit", {"details": True, "buses": ["H1", "dead", "L0"] * 50}),
    ],
)
def test_parts_give_the_same_result_in_any_order_and_any_process(calculation, options):
    def study():
        return Study(Network.from_document(varied_grid(0)), calculation, options)

    count = study().parts
    parts = [json.loads(json.dumps(study().run_part(part), allow_nan=False)) for part in reversed(range(count))]
    assert count > 1
    assert study().merge(parts[::-1]).to_document() == study().run().to_document()


def test_a_slack_generator_follows_its_buses_angle_from_step_to_step():
    document = feeder(sources=[], generators=[{"id": "G", "bus": "A", "slack": True}])
    chosen = {"table": "buses", "field": "va_deg", "ids": ["A"]}
    result = run(document, "time_series", profiles=[chosen | {"values": [0, 20]}], outputs=[chosen])
    assert result["series"][0]["values"] == pytest.approx([0, 20])


def test_an_outage_that_worsens_a_violation_of_the_base_case_is_insecure():
    line = {"from_bus": "A", "to_bus": "B", "r_ohm": 1, "x_ohm": 2, "max_i_ka": 0.028}
    result = run(feeder(lines=[line | {"id": 1}, line | {"id": 2}]), "contingency")
    first = result["outages"][0]
    assert (
        result["summary"]["violation_count"],
        result["summary"]["insecure_count"],
        first["new_violation_count"],
    ) == (2, 2, 0)
    assert first["severity"] == pytest.approx(
        (first["max_loading_percent"] - result["summary"]["max_loading_percent"]) / 10
    )


def test_a_factor_reaches_a_voltage_however_it_is_given():
    sources = [
        {"id": "default", "bus": "A"},
        {"id": "pu", "bus": "B", "vm_pu": 1},
        {"id": "kv", "bus": "C", "vm_kv": 20},
    ]
    result = run(
        feeder(sources=sources), "time_series", **series({"table": "sources", "field": "vm_kv", "scale": [1, 1.05]})
    )
    assert (result["steps"][1]["vm_min_pu"], result["steps"][1]["vm_max_pu"]) == pytest.approx((1.05, 1.05))


def test_trouble_at_a_later_step_is_warned_of():
    result = run(
        feeder(),
        "time_series",
        **series({"table": "lines", "field": "in_service", "values": [True, False]}, tables=["series"]),
    )
    assert ([step["deenergized_bus_count"] for step in result["steps"]], codes(result)) == ([0, 2], {"not_energized"})
    assert codes(run(feeder(), "time_series", **series({"values": [3, 3000]}, calculation="dc_flow"))) == {
        "suspicious_unit"
    }


def test_a_signal_stops_a_batch_with_its_own_exception_wherever_it_lands():
    class Stopped(BaseException):
        pass

    def stop(*_):
        raise Stopped

    study = Study(Network.from_document(ring(1000)), "time_series", series({"scale": [0.5, 1] * 5000}))
    study.run_part(0)
    earlier = signal.signal(signal.SIGALRM, stop)
    try:
        for attempt in range(60):
            with pytest.raises(Stopped):
                signal.setitimer(signal.ITIMER_REAL, 0.002 + attempt * 1e-4, 0.5)
                study.run()
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, earlier)


def test_a_part_needs_only_its_own_slice_of_the_profiles():
    network, steps = Network.from_document(varied_grid(0)), 450
    profiles = [
        {"table": "loads", "field": "p_mw", "ids": ["DH1", "DH3"], "scale": [0.5, [0.6, 0.9], 1] * (steps // 3)},
        {"table": "transformers", "field": "tap_pos", "ids": ["TM00"], "values": [0, 1] * (steps // 2)},
    ]
    study = Study(network, "time_series", {"profiles": profiles, "outputs": [{"table": "lines", "field": "p_to_mw"}]})

    def cut(profile, part):
        arrays = (key for key, value in profile.items() if isinstance(value, np.ndarray))
        return profile | {key: profile[key][part.start : part.stop] for key in arrays}

    slices = [
        (study.options | {"profiles": [cut(each, part) for each in study.options["profiles"]]}, part)
        for part in study.slices
    ]
    parts = [Study.run_slice(network, "time_series", options, part) for options, part in slices]
    assert len(parts) > 1
    assert Study(network, "time_series", study.options).merge(parts).to_document() == study.run().to_document()


def test_the_parts_of_an_n_1_hold_no_more_violations_than_are_listed():
    document = ring(400)
    options = {"default_vm_max_pu": 0.5, "max_violations": 2}
    study = Study(Network.from_document(document), "contingency", options)
    parts = [study.run_part(part) for part in range(study.parts)]
    outages = study.merge(parts).to_document()["outages"]
    assert {(each["violation_count"], len(each["violations"])) for each in outages} == {(400, 2)}
    assert len(json.dumps(parts)) < 300 * len(outages)


def test_a_factor_reaches_the_values_of_an_earlier_profile():
    options = series({"values": [2]}, {"scale": [0.5]}, outputs=[{"table": "loads", "field": "p_mw"}])
    result = run(feeder(loads=[{"id": "D", "bus": "C", "p_mw": 0}]), "time_series", **options)
    assert result["series"][0]["values"] == pytest.approx([1])


def weak_twin():
    document = feeder()
    document["lines"].append({"id": "weak", "from_bus": "A", "to_bus": "B", "r_ohm": 8, "x_ohm": 10, "max_i_ka": 0.2})
    document["buses"][0] |= {"vm_min_pu": 0.95, "vm_max_pu": 1.05}
    return document


@pytest.mark.parametrize(
    ("calculation", "options", "table", "where"),
    [
        ("time_series", series({"scale": [1, 6]}), "steps", "step '1'"),
        ("time_series", series({"scale": [1] * 20 + [6]}), "steps", "step '20'"),
        ("contingency", {}, "outages", "outage 'AB'"),
        ("contingency", {"calculation": "unbalanced_load_flow"}, "outages", "outage 'AB'"),
    ],
)
def test_a_low_voltage_in_any_row_is_a_violation_or_draws_a_warning(calculation, options, table, where):
    result = run(weak_twin(), calculation, **options)
    (warning,) = (each for each in result["warnings"] if each["code"] == "voltage_unchecked")
    assert (warning["pointer"], where in warning["detail"]) == ("/network/buses/2", True)
    assert (result["summary"]["unchecked_bus_count"], result["summary"]["unchecked_branch_count"]) == (2, 2)
    checked = run(weak_twin(), calculation, **options, default_vm_min_pu=0.9, default_vm_max_pu=1.1)
    assert ("voltage_unchecked" in codes(checked), checked["summary"]["unchecked_bus_count"]) == (False, 0)
    assert column(checked[table], "violation_count").max() > column(result[table], "violation_count").max()


def test_an_outage_is_held_to_max_loading_percent():
    document = weak_twin()
    document["lines"][2]["max_loading_percent"] = 50
    (violation,) = row(run(document, "contingency")["outages"], "AB")["violations"]
    assert (violation["id"], violation["limit"], 50 < violation["value"] < 100) == ("weak", 50, True)


def test_no_outages_leave_the_base_case():
    result = run(feeder(), "contingency", outages=[])
    assert (result["outages"], result["worst"], result["summary"]["vm_min_pu"]) == (
        [],
        [],
        pytest.approx(run(feeder())["summary"]["vm_min_pu"]),
    )


def bank_of_regulators():
    """Three single-phase units between A and B, and a load by phase at C."""
    unit = {
        "hv_bus": "A",
        "lv_bus": "B",
        "vn_hv_kv": 11.547,
        "vn_lv_kv": 11.547,
        "sn_mva": 2,
        "uk_percent": 1,
        "pk_kw": 1,
    }
    units = [unit | {"id": phase, "hv_phases": [phase, "n"], "lv_phases": [phase, "n"]} for phase in "abc"]
    document = feeder(transformers1p=units, loads=[{"id": "D", "bus": "C", "p_mw_abc": [0.1, 0.2, 0.4]}])
    return document | {"lines": document["lines"][1:]}


def test_an_outage_of_one_phase_counts_the_load_that_it_loses():
    result = run(bank_of_regulators(), "contingency", calculation="unbalanced_load_flow")
    lost = {each["id"]: each["p_lost_load_mw"] for each in result["outages"]}
    assert lost == pytest.approx({"a": 0.1, "b": 0.2, "c": 0.4, "BC": 0.7})
    assert [each["id"] for each in result["worst"]] == ["BC", "c", "b", "a"]


def test_power_that_a_later_step_puts_on_a_missing_phase_is_warned_of():
    document = bank_of_regulators()
    document["transformers1p"].pop()
    options = series({"field": "p_mw_abc", "values": [[0.1, 0.1, 0], [0.1, 0.1, 0.2]]})
    assert "phase_missing" in codes(run(document, "time_series", calculation="unbalanced_load_flow", **options))
