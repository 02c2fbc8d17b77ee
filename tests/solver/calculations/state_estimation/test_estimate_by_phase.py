"""The estimate by phase: exact readings return their flow, and with noise J follows its chi-square law."""

import numpy as np
import pytest

from gridsolve.solver import CalculationFailed, Network, calculate
from tests.solver.four_wire import UNBALANCED, cable, load, plain_feeder, random_feeder
from tests.solver.support import codes, column, refusal, row, run, varied_grid

BY_PHASE = {"unbalanced": True}
RESULT_FIELDS = {"vm_kv": "vln_kv_abc", "vm_pu": "vln_pu_abc"}


def meter(table, element, field, value, std_dev, phase=None):
    place = {"table": table, "element": element, "field": field, "phase": phase}
    return {"id": f"{table}/{element}/{field}:{phase}", **place, "value": value, "std_dev": std_dev}


def meters_by_phase(flow, table, fields, std_dev, ids=None):
    """Read these fields on each phase that has anything to read."""
    found = []
    for element in flow[table]:
        for field in fields if ids is None or element["id"] in ids else ():
            values = zip("abc", element[RESULT_FIELDS.get(field, f"{field}_abc")], strict=True)
            found += [meter(table, element["id"], field, value, std_dev, phase) for phase, value in values if value]
    return found


def smart_meters(flow):
    powers = ("p_mw", "q_mvar")
    found = meters_by_phase(flow, "loads", powers, 1e-4) + meters_by_phase(flow, "buses", ["vm_pu"], 2e-3)
    for plant in flow["generators"]:
        found += [meter("generators", plant["id"], field, plant[field], 1e-4) for field in powers]
    return found


def rich_scan(flow):
    """Smart meters, and a reading of every other kind."""
    end, ring, switch = row(flow["buses"], "6"), row(flow["lines"], "ring"), flow["switches"][0]
    return [
        *smart_meters(flow),
        *meters_by_phase(flow, "lines", ["i_from_ka", "q_to_mvar"], 2e-4, ["ring"]),
        *meters_by_phase(flow, "switches", ["p_from_mw"], 1e-4),
        *meters_by_phase(flow, "shunts", ["q_mvar"], 1e-4),
        meter("lines", "ring", "i_to_ka", ring["i_neutral_to_ka"], 1e-4, "n"),
        meter("switches", switch["id"], "i_to_ka", np.mean(switch["i_to_ka_abc"]), 2e-4),
        meter("transformers", "T", "p_hv_mw", flow["transformers"][0]["p_hv_mw"], 3e-4),
        meter("buses", "6", "vm_kv", end["vll_kv_abc"][2], 1e-3, "ca"),
        meter("buses", "6", "vm_kv", np.sqrt(3) * np.mean(end["vln_kv_abc"]), 1e-3),
        meter("buses", "6", "va_deg", end["va_deg"], 0.05),
        meter("buses", "6", "p_mw", end["p_mw"], 2e-4),
    ]


def assert_returns(flow, estimate, tolerance=1e-7):
    compared = [("buses", key) for key in ("vln_pu_abc", "vm_neutral_kv", "p_mw_abc")]
    for table, key in [*compared, ("lines", "i_neutral_from_ka"), ("sources", "q_mvar_abc"), ("loads", "p_mw_abc")]:
        assert column(estimate[table], key) == pytest.approx(column(flow[table], key), abs=tolerance), (table, key)


@pytest.mark.parametrize("seed", range(5))
def test_exact_readings_return_their_flow(seed):
    document = random_feeder(seed)
    document["sources"][0]["va_deg"] = 40 * seed
    flow = run(document, UNBALANCED, tolerance_pu=1e-12)
    estimate = run(document | {"measurements": rich_scan(flow)}, "state_estimation", **BY_PHASE)
    assert estimate["summary"]["objective"] < 1e-6
    assert "unused" not in {each["status"] for each in estimate["measurements"]}
    assert_returns(flow, estimate)
    assert column(estimate["buses"], "va_deg_abc") == pytest.approx(column(flow["buses"], "va_deg_abc"), abs=1e-4)
    assert column(estimate["switches"], "i_to_ka_abc") == pytest.approx(column(flow["switches"], "i_to_ka_abc"))


@pytest.mark.parametrize("seed", range(3))
def test_exact_readings_return_the_flow_of_a_meshed_grid_with_every_kind_of_element(seed):
    grid = varied_grid(seed)
    flow = run(grid, UNBALANCED, tolerance_pu=1e-11)
    scan = meters_by_phase(flow, "buses", ["vm_pu"], 1e-3)
    for table in ("loads", "motors", "generators", "sources"):
        scan += meters_by_phase(flow, table, ["p_mw", "q_mvar"], 0.01)
    estimate = run(grid | {"measurements": scan}, "state_estimation", **BY_PHASE)
    assert estimate["summary"]["objective"] < 1e-4
    assert_returns(flow, estimate, 1e-4)


def test_with_noise_the_objective_follows_its_chi_square_law_and_the_errors_their_deviations():
    document = random_feeder(1)
    flow = run(document, UNBALANCED, tolerance_pu=1e-12)
    scan = rich_scan(flow)
    network = Network.from_document(document | {"measurements": scan})
    rng = np.random.default_rng(0)
    objectives, errors = [], []
    for _ in range(150):
        noisy = [{"id": each["id"], "value": rng.normal(each["value"], each["std_dev"])} for each in scan]
        result = calculate(
            network.updated({"measurements": noisy}), "state_estimation", BY_PHASE | {"tables": ["buses"]}
        )
        objectives.append(result.summary["objective"])
        errors.append(result.tables["buses"]["vln_pu_abc"] - column(flow["buses"], "vln_pu_abc"))
    degrees = result.summary["degrees_of_freedom"]
    assert np.mean(objectives) == pytest.approx(degrees, abs=3 * np.sqrt(2 * degrees / 150))
    assert np.var(objectives) == pytest.approx(2 * degrees, rel=0.35)
    assert np.std(errors, axis=0) == pytest.approx(result.tables["buses"]["vm_std_pu_abc"], rel=0.2, abs=1e-9)


def test_a_broken_neutral_is_estimated_from_its_loads():
    document = plain_feeder(lines=[cable("0", "1"), cable("1", "2", open_phases=["n"])])
    document["loads"][1] = load("2", 4, 3, 2)
    flow = run(document, UNBALANCED, {"loads": [{"id": "D2", "p_mw_abc": [0.005, 0.003, 0.002]}]}, tolerance_pu=1e-12)
    assert_returns(flow, run(document | {"measurements": smart_meters(flow)}, "state_estimation", **BY_PHASE))


def test_a_zero_sequence_that_no_meter_sees_behind_a_delta_is_not_made_up():
    document = plain_feeder(loads=[load("0", 30, 10, 20)], lines=[])
    flow = run(document, UNBALANCED, tolerance_pu=1e-12)
    scan = meters_by_phase(flow, "transformers", ["p_hv_mw", "q_hv_mvar"], 1e-4)
    scan += meters_by_phase(flow, "buses", ["vm_pu"], 1e-3, ["MV"])
    estimate = run(document | {"measurements": scan}, "state_estimation", **BY_PHASE)
    assert [row(estimate["buses"], name)["observable"] for name in ("MV", "0")] == [True, False]
    assert estimate["summary"]["degrees_of_freedom"] == 2


def test_two_unmeasured_loads_have_no_figures_but_their_sum_has():
    document = plain_feeder(loads=[load("2", 5, 2, 1), load("2", 1, 1, 3, id="other")])
    flow = run(document, UNBALANCED, tolerance_pu=1e-12)
    scan = meters_by_phase(flow, "lines", ["p_from_mw", "q_from_mvar"], 1e-4, ["0-1"])
    scan += meters_by_phase(flow, "buses", ["vm_kv"], 5e-4, ["0"])
    estimate = run(document | {"measurements": scan}, "state_estimation", **BY_PHASE)
    assert [each["p_mw"] for each in estimate["loads"]] == [None, None]
    assert row(estimate["buses"], "2")["p_mw_abc"] == pytest.approx([-0.006, -0.003, -0.004], abs=1e-8)
    assert estimate["summary"]["p_load_mw"] == pytest.approx(0.013, abs=1e-8)


def test_an_island_without_a_voltage_reading_is_not_observable():
    flow = run(plain_feeder(), UNBALANCED)
    scan = meters_by_phase(flow, "loads", ["p_mw", "q_mvar"], 1e-4)
    with pytest.raises(CalculationFailed) as raised:
        run(plain_feeder(measurements=scan), "state_estimation", **BY_PHASE)
    assert raised.value.code == "not_observable"


def test_a_reading_on_an_absent_phase_is_unused():
    document = random_feeder(0)
    scan = [*smart_meters(run(document, UNBALANCED)), meter("buses", "8", "vm_kv", 0.23, 1e-3, "a")]
    estimate = run(document | {"measurements": scan}, "state_estimation", **BY_PHASE)
    assert estimate["measurements"][-1]["status"] == "unused"
    assert not estimate["summary"]["bad_data"]


def test_an_open_line_in_the_field_is_suspected_before_any_meter():
    document = random_feeder(2)
    flow = run(document, UNBALANCED, {"lines": [{"id": "ring", "to_closed": False}]})
    scan = [*smart_meters(flow), meter("lines", "ring", "p_from_mw", 0, 1e-4)]
    estimate = run(document | {"measurements": scan}, "state_estimation", remove_bad_data=True, **BY_PHASE)
    assert estimate["suspect_switches"][0]["id"] == "ring"
    assert "topology_suspect" in codes(estimate)


def test_each_step_of_a_series_equals_its_scan_alone():
    document = plain_feeder()
    scan = smart_meters(run(document, UNBALANCED))
    document["measurements"] = scan
    values = [0.9, 0.95]
    profile = {"table": "measurements", "field": "value", "ids": [scan[-1]["id"]], "values": values}
    outputs = [{"table": "buses", "field": "vln_pu_abc"}]
    series = run(
        document, "time_series", calculation="state_estimation", profiles=[profile], outputs=outputs, **BY_PHASE
    )
    for step, value in enumerate(values):
        alone = run(
            document, "state_estimation", {"measurements": [{"id": scan[-1]["id"], "value": value}]}, **BY_PHASE
        )
        assert series["steps"][step]["objective"] == alone["summary"]["objective"]
        assert [each["values"][step] for each in series["series"]] == column(alone["buses"], "vln_pu_abc").tolist()


@pytest.mark.parametrize(
    "wrong",
    [
        ("loads", "D1", "p_mw", 1, 1, "ab"),
        ("loads", "D1", "p_mw", 1, 1, "n"),
        ("buses", "1", "va_deg", 1, 1, "bc"),
        ("buses", "1", "vm_pu", 1, 1, "n"),
        ("lines", "0-1", "to_closed", 1, None, "a"),
    ],
)
def test_a_phase_that_a_field_does_not_have_is_refused(wrong):
    found = refusal(plain_feeder(measurements=[meter(*wrong)]), "state_estimation", **BY_PHASE)
    assert found == {"/measurements/0/phase": "conflicting_fields"}
