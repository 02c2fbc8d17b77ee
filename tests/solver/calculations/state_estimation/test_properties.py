"""Laws that every estimate obeys, on grids that have a little of everything."""

from functools import cache

import numpy as np
import pytest

from gridsolve.solver import CalculationFailed, Network, calculate
from gridsolve.solver.model.tables.measurements import MEASURABLE
from tests.grids import line
from tests.scans import exact_scan, load_flow, noisy
from tests.solver.support import column, run, varied_grid

TOTALS = ("p_load_mw", "q_load_mvar", "p_generation_mw", "q_generation_mvar", "p_loss_mw")
NO_ANGLES = MEASURABLE | {"buses": ("vm_kv", "p_mw", "q_mvar")}


@cache
def solved(seed):
    """With a DC link, a second load on one bus, and a line of a micro-ohm."""
    document = varied_grid(seed)
    document["sources"][0]["behind_impedance"] = seed > 2
    document["buses"].append({"id": "near", "vn_kv": 20})
    document["lines"].append(line("M10", "near", 20, 5e-6))
    document["loads"] += [{"id": f"more {bus}", "bus": bus, "p_mw": 1, "q_mvar": 0.3} for bus in ("H1", "near")]
    document["dc_links"] = [{"id": "DC", "from_bus": "H1", "to_bus": "K1", "p_mw": 8, "loss_mw": 0.2, "q_to_mvar": 1}]
    return document, load_flow(document)


def estimate(document, scan, **options):
    return calculate(
        Network.from_document(document | {"measurements": scan}), "state_estimation", options
    ).to_document()


def some_of(scan, share, seed):
    return [row for row, draw in zip(scan, np.random.default_rng(seed).random(len(scan)), strict=True) if draw < share]


def assert_true_or_null(result, flow):
    """Returns how many figures are null here and not in the flow."""
    nulls, summaries = 0, ({key: each["summary"][key] for key in TOTALS} for each in (result, flow))
    rows = (pair for name in (*MEASURABLE, "areas") for pair in zip(result[name], flow[name], strict=True))
    for found, true in (*rows, tuple(summaries)):
        for key in (key for key, value in true.items() if isinstance(value, float)):
            nulls += found[key] is None
            error = 0 if found[key] is None else found[key] - true[key]
            assert abs((error + 180) % 360 - 180) < (1e-6 if key == "vm_pu" else 2e-4), (true, key, found[key])
    return nulls


@pytest.mark.parametrize("seed", range(6))
def test_exact_readings_return_their_load_flow(seed):
    document, flow = solved(seed)
    result = run(document | {"measurements": exact_scan(flow)}, "state_estimation")
    assert assert_true_or_null(result, flow) == 0
    assert result["summary"]["objective"] < 1e-4
    assert [(each["id"], each["kind"]) for each in result["violations"]] == [
        (each["id"], each["kind"]) for each in flow["violations"]
    ]


@pytest.mark.parametrize("share", [0.25, 0.4, 0.6])
def test_with_any_of_them_lost_each_figure_is_true_or_null(share):
    nulls = []
    for seed in range(20):
        document, flow = solved(seed % 6)
        try:
            result = estimate(document, some_of(exact_scan(flow), share, seed))
        except CalculationFailed as failure:
            assert failure.code == "not_observable"
            continue
        nulls.append(assert_true_or_null(result, flow))
        assert result["summary"]["objective"] < 1e-4
    assert len(nulls) > 8 and any(nulls)


@pytest.mark.parametrize("seed", range(3))
def test_j_follows_its_chi_square_law_and_the_errors_their_deviations(seed):
    document, flow = solved(seed)
    scan, count = some_of(exact_scan(flow, NO_ANGLES), 0.7, seed), 150
    # The size of a current is far from normal where it is near 0.
    scan = [row for row in scan if row["field"][0] != "i" or row["value"] > 10 * row["std_dev"]]
    network, results = Network.from_document(document | {"measurements": scan}), []
    for draw in range(count):
        updates = [{"id": row["id"], "value": row["value"]} for row in noisy(scan, draw)]
        options = {"tables": ["buses", "measurements"]}
        results.append(calculate(network.updated({"measurements": updates}), "state_estimation", options))
    degrees, objectives = results[0].summary["degrees_of_freedom"], [each.summary["objective"] for each in results]
    assert np.mean(objectives) == pytest.approx(degrees, abs=3.5 * np.sqrt(2 * degrees / count))
    assert np.var(objectives) == pytest.approx(2 * degrees, rel=0.4)
    for key, deviation in (("vm_pu", "vm_std_pu"), ("va_deg", "va_std_deg")):
        stated = results[0].tables["buses"][deviation]
        errors = (
            np.array([each.tables["buses"][key] for each in results]) - column(flow["buses"], key) + 180
        ) % 360 - 180
        assert np.sqrt((errors**2).mean(axis=0))[stated > 0] == pytest.approx(stated[stated > 0], rel=0.25)
    normalized = np.array([each.tables["measurements"]["normalized_residual"] for each in results])
    assert np.nanmean(normalized**2) == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("seed", range(4))
def test_a_residuals_variance_is_how_little_the_estimate_follows_its_reading(seed):
    """Ω = σ²·(1 − ∂estimate/∂value); over all readings, the Ω/σ² add up to the degrees of freedom."""
    document, flow = solved(seed)
    scan = some_of(exact_scan(flow), 0.5, seed)
    scan = [row for row in scan if row["field"][0] != "i" or row["value"] > 10 * row["std_dev"]]
    network, total = Network.from_document(document | {"measurements": scan}), 0
    for index, row in enumerate(scan):
        nudged = network.updated({"measurements": [{"id": row["id"], "value": row["value"] + row["std_dev"]}]})
        result = calculate(nudged, "state_estimation", {"tables": ["measurements"]})
        found = {key: values[index] for key, values in result.tables["measurements"].items()}
        share = 0 if found["status"] == "unused" else found["residual"] / row["std_dev"]
        assert share == pytest.approx(np.nan_to_num(found["normalized_residual"]) ** 2, abs=5e-3), row
        total += share
    assert total == pytest.approx(result.summary["degrees_of_freedom"], abs=0.1)


@pytest.mark.parametrize("seed", range(4))
def test_the_order_of_the_rows_does_not_matter(seed):
    (document, flow), rng = solved(seed), np.random.default_rng(seed)
    scan = noisy(some_of(exact_scan(flow), 0.5, seed), seed)
    scan[7]["value"] += 30 * scan[7]["std_dev"]
    shuffled = {name: list(rng.permutation(rows)) for name, rows in document.items()}
    results = [
        estimate(*each, remove_bad_data=True) for each in ((document, scan), (shuffled, list(rng.permutation(scan))))
    ]
    for name in ("buses", "loads", "switches", "measurements"):
        for one, other in zip(*(sorted(each[name], key=lambda row: row["id"]) for each in results), strict=True):
            assert one == pytest.approx(other, abs=1e-3)


@pytest.mark.parametrize("seed", range(6))
def test_noisy_currents_converge_also_where_nothing_flows(seed):
    document, flow = solved(seed)
    for draw in range(5):
        summary = estimate(document, noisy(exact_scan(flow), draw), confidence_percent=99.99)["summary"]
        assert not summary["bad_data"]
