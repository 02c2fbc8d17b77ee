"""Whatever is put into a network, each calculation answers in strict JSON or raises an error of our own."""

import random
from contextlib import suppress

import pytest

from gridsolve.solver import NETWORK_FORMAT, SolverError
from tests.solver.support import operated_grid, run, varied_grid

ODD = [
    0,
    -1,
    1,
    0.5,
    100,
    1e-300,
    1e-12,
    1e12,
    1e60,
    None,
    True,
    False,
    "",
    "H1",
    "dead",
    "YNa0",
    "Yy0",
    "delta",
    [],
    ["a"],
    [0, 0, 0],
    [1, 2, 3],
]
RUNS = [
    ("load_flow", {"enforce_q_limits": True}),
    ("load_flow", {"method": "gauss_seidel", "max_iterations": 50, "trace": True}),
    ("load_flow", {"method": "decoupled", "max_iterations": 30}),
    ("load_flow", {"method": "fast_decoupled", "fixed_iterations": 2, "start": "stored"}),
    ("dc_flow", {}),
    ("unbalanced_load_flow", {}),
    ("unbalanced_load_flow", {"faults": [{"bus": "M01", "phases": ["a", "b"]}], "const_z_below_pu": 0.8}),
    ("short_circuit", {"fault": "two_phase_earth", "details": True, "buses": ["K2", "W2", "dead"]}),
    ("short_circuit", {"method": "superposition", "fault": "single_phase"}),
    ("short_circuit", {"case": "min"}),
    ("per_unit", {"base_voltages": "ratio"}),
    ("matrices", {"matrices": ["ybus", "zbus"], "sequence": "zero", "buses": ["H1", "K1", "K2"]}),
    ("phasors", {"table": "transformers", "id": "TL0", "vm_kv": 0.4, "p_mw": 0.2}),
    ("contingency", {"outages": [{"id": 1, "transformers3w": ["W"]}, {"id": 2, "switches": ["K1K2"]}]}),
    ("time_series", {"profiles": [{"table": "transformers", "field": "tap_pos", "values": [0, 1]}]}),
]


OPERATED = {"apply_controls": True, "distributed_slack": True, "keep_islands": True}
OPERATED_RUNS = [
    ("load_flow", OPERATED | {"enforce_q_limits": True}),
    ("dc_flow", OPERATED),
    ("unbalanced_load_flow", {"apply_controls": True, "enforce_q_limits": True}),
    ("short_circuit", {"breaking_time_s": 0.1, "line_faults": [{"id": "F", "line": "H0-H1", "at_percent": 30}]}),
    ("short_circuit", {"method": "superposition"}),
    ("per_unit", {"base_voltages": "ratio"}),
    ("contingency", OPERATED | {"outages": [{"id": 1, "transformers": ["TM10"]}, {"id": 2, "generators": ["GH1"]}]}),
    ("time_series", OPERATED | {"profiles": [{"table": "dc_links", "field": "p_mw", "values": [0, 1]}]}),
    ("optimal_flow", {"relax_limits": True}),
    ("optimal_flow", {"method": "dc", "secure": True}),
    ("sensitivities", {"injections": ["H1", "L0"], "enforce_q_limits": True}),
    ("hosting_capacity", {"buses": ["H1", "L0"], "max_p_mw": 20}),
    ("loadability", {"enforce_q_limits": True, "max_growth": 0.5}),
]


def mutated(seed, grid):
    """Changes that the format accepts, since only those reach a calculation."""
    rng = random.Random(seed)
    for _ in range(12):
        name = rng.choice(list(grid))
        key = rng.choice([key for key in NETWORK_FORMAT.fields[name].item.fields if key != "id"])
        updates = {name: [{"id": (row := rng.choice(grid[name]))["id"], key: (value := rng.choice(ODD))}]}
        with suppress(SolverError):
            run(grid, "per_unit", updates, tables=[])
            row[key] = value
    return grid


@pytest.mark.parametrize("seed", range(25))
def test_no_value_breaks_a_calculation(seed):
    grid, answered = mutated(seed, varied_grid(seed % 5)), []
    for calculation, options in RUNS:
        with suppress(SolverError):
            answered.append(run(grid, calculation, **options))
    assert answered
    assert all(
        None not in (each["ikss_ka"] for each in result["faults"])
        for result in answered
        if "fault" in result["summary"]
    )


@pytest.mark.parametrize("seed", range(10))
def test_no_value_breaks_a_calculation_on_a_grid_with_controls(seed):
    grid, answered = operated_grid(seed % 5), []
    grid["sources"][0]["cost_per_mwh"] = 50
    for machine in grid["generators"][: 2 * (seed % 2)]:  # which the unbalanced flow would refuse
        machine |= {"regulated_bus": None, "svc": False}
    grid = mutated(seed, grid)
    for calculation, options in OPERATED_RUNS:
        with suppress(SolverError):
            answered.append(run(grid, calculation, **options))
    assert answered
