"""Each factor is the change that a flow shows."""

import numpy as np
import pytest

from gridsolve.solver import Network, Study, calculate
from tests.solver.calculations.dispatched import regulated_grid, with_load
from tests.solver.support import codes, column, feeder, refusal, row, run

FIRST_END = {"lines": "from", "transformers": "hv", "transformers3w": "hv", "branches": "from"}
BUSES = ["H0", "K2", "M11", "plant", "yard"]
STEP = 0.002


def first_ends(flow, pattern):
    return {(name, each["id"]): each[pattern.format(end)] for name, end in FIRST_END.items() for each in flow[name]}


def nudged(grid, calculation, bus, key, withdrawal, **options):
    """The flows with a little more and a little less put in."""
    for sign in (1, -1):
        changed = with_load(grid, bus, **{key: -sign * STEP})
        if withdrawal and key == "p_mw":
            changed = with_load(changed, withdrawal, p_mw=sign * STEP)
        yield run(changed, calculation, **options)


def assert_flow_factors(factors, more, less, pattern, key):
    more, less = first_ends(more, pattern), first_ends(less, pattern)
    assert len(factors) == len(more)
    for each in factors:
        name = (each["table"], each["id"])
        assert each[key] == (
            None if each["id"] == "bar" else pytest.approx((more[name] - less[name]) / (2 * STEP), abs=2e-5)
        )


@pytest.mark.parametrize(
    ("seed", "withdrawal", "options"),
    [
        (1, None, {}),
        (2, "M01", {"enforce_q_limits": True}),
        (3, None, {"distributed_slack": True, "enforce_q_limits": True}),
        (6, "H3", {"distributed_slack": True}),
    ],
)
def test_ac_factors_match_finite_differences(seed, withdrawal, options):
    grid, options = regulated_grid(seed), options | {"tolerance_pu": 1e-12}
    result = run(grid, "sensitivities", injections=BUSES, withdrawal_bus=withdrawal, **options)
    assert "no_factors" in codes(result)
    for bus, (key, unit) in ((bus, each) for bus in BUSES for each in (("p_mw", "mw"), ("q_mvar", "mvar"))):
        more, less = nudged(grid, "load_flow", bus, key, withdrawal, **options)
        flows, voltages = (
            [each for each in result[name] if each["bus"] == bus] for name in ("flow_factors", "voltage_factors")
        )
        assert_flow_factors(flows, more, less, "p_{}_mw", f"p_mw_per_{unit}")
        assert_flow_factors(flows, more, less, "q_{}_mvar", f"q_mvar_per_{unit}")
        for quantity in ("vm_pu", "va_deg"):
            slope = (column(more["buses"], quantity) - column(less["buses"], quantity)) / (2 * STEP)
            slope[column(more["buses"], "energized") == 0] = np.nan
            assert column(voltages, f"{quantity}_per_{unit}") == pytest.approx(slope, rel=1e-4, abs=1e-7, nan_ok=True)
        slope = (more["summary"]["p_loss_mw"] - less["summary"]["p_loss_mw"]) / (2 * STEP)
        assert row(result["loss_factors"], bus)[f"p_loss_mw_per_{unit}"] == pytest.approx(slope, abs=1e-6)


@pytest.mark.parametrize(("withdrawal", "shared"), [(None, False), ("M01", False), (None, True)])
def test_dc_factors_match_finite_differences(withdrawal, shared):
    grid, options = regulated_grid(1), {"distributed_slack": shared}
    factors = run(grid, "sensitivities", method="dc", injections=BUSES, withdrawal_bus=withdrawal, **options)
    for bus in BUSES:
        more, less = nudged(grid, "dc_flow", bus, "p_mw", withdrawal, **options)
        own = [each for each in factors["flow_factors"] if each["bus"] == bus]
        assert_flow_factors(own, more, less, "p_{}_mw", "p_mw_per_mw")


@pytest.mark.parametrize("options", [{}, {"distributed_slack": True}, {"method": "dc"}])
def test_substituting_from_either_side_gives_the_same(options):
    network = Network.from_document(regulated_grid(3))
    every, one = network["buses"].ids, {"lines": ["H0-H2"]}
    by_output = calculate(network, "sensitivities", options | {"injections": every, "monitored": one})
    by_input = calculate(network, "sensitivities", options | {"injections": every})
    table = by_input.tables["flow_factors"]
    rows = np.array(table["id"]) == "H0-H2"
    assert by_output.tables["flow_factors"]["bus"][:] == every
    for key in (key for key in table if "_per_" in key):
        assert by_output.tables["flow_factors"][key] == pytest.approx(table[key][rows], abs=1e-9, nan_ok=True)
    assert np.isnan(by_output.tables["flow_factors"]["p_mw_per_mw"][every.index("dead")])


@pytest.mark.parametrize("switched", [True, False])
def test_outage_factors_give_the_flows_after_each_outage(switched):
    grid = regulated_grid(2)
    grid["switches"][1]["closed"] = switched  # else the bar alone joins its buses
    grid["lines"].append({"id": "beside", "from_bus": "K2", "to_bus": "H3", "r_ohm": 1, "x_ohm": 20})
    lost = [(name, each["id"]) for name in ("lines", "transformers", "branches") for each in grid[name]]
    result = run(grid, "sensitivities", method="dc", outages=[{"id": one, name: [one]} for name, one in lost])
    base = run(grid, "dc_flow")
    before = first_ends(base, "p_{}_mw")
    for name, one in lost:
        flow = run(grid, "dc_flow", {name: [{"id": one, "in_service": False}]})
        splits = flow["summary"]["deenergized_bus_count"] > base["summary"]["deenergized_bus_count"]
        assert row(result["outages"], one)["splits"] == splits
        factors = {
            (each["table"], each["id"]): each["p_mw_per_mw"]
            for each in result["outage_factors"]
            if each["outage"] == one
        }
        if splits or one == "H3-dead":
            assert set(factors.values()) == {None}
            continue
        for key, after in first_ends(flow, "p_{}_mw").items():
            if key[1] != "bar" or one == "bar":
                assert before[key] + factors[key] * before[name, one] == pytest.approx(after, abs=1e-7)


def test_bad_requests_name_their_fault():
    def faults(**options):
        return refusal(feeder(), "sensitivities", **options)

    assert faults() == {"/options/injections": "missing_field"}
    assert faults(injections=["B"], withdrawal_bus="X", monitored={"lines": ["AB", "Y"]}) == {
        "/options/withdrawal_bus": "unknown_reference",
        "/options/monitored/lines/1": "unknown_reference",
    }
    assert faults(method="dc", outages=[{"id": "o", "lines": ["AB", "BC"]}]) == {"/options/outages/0": "out_of_range"}
    assert "option_ignored" in codes(
        run(feeder(), "sensitivities", method="dc", injections=["B"], enforce_q_limits=True)
    )


def test_the_size_of_the_result_is_known_beforehand():
    options = {"injections": ["B", "C"], "tables": ["flow_factors"]}
    study = Study(Network.from_document(feeder()), "sensitivities", options)
    assert study.result_values == sum(map(len, study.run().tables["flow_factors"].values())) == 28
