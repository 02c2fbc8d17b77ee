"""What the newer calculations say in words, and by their exit code."""

import json
from pathlib import Path

from gridsolve.service.bundled import example_files
from tests.workloads import expected, load_flow, ring

EXAMPLES = example_files()


def metered_ring():
    """Every voltage and every flow at a line's start is read exactly."""
    state, network = expected(load_flow()), ring()
    fields = [("buses", "vm_pu", 0.002), ("lines", "p_from_mw", 0.01), ("lines", "q_from_mvar", 0.01)]
    fields += [("loads", "p_mw", 0.01), ("loads", "q_mvar", 0.01)]
    network["measurements"] = [
        {"id": f"{row['id']}:{field}", "table": table, "element": row["id"], "field": field, "std_dev": deviation}
        | {"value": row[field]}
        for table, field, deviation in fields
        for row in state[table]
    ]
    return network


def test_a_scan_makes_an_estimate_and_a_wrong_meter_is_named(run):
    Path("scan.csv").write_text("id;value\nL2:p_from_mw;1,5\nB4:vm_pu;\n")
    spoiled = run(metered_ring(), "--scan", "scan.csv", "--fail-on-violations")
    assert (spoiled.code, "chi-square" in spoiled.err) == (4, True)
    assert "at L2:p_from_mw." in spoiled.out and "No violations" not in spoiled.out
    assert spoiled.out.partition("\nmeasurements (")[2].splitlines()[2].split()[0] == "L2:p_from_mw"
    mended = run(metered_ring(), "--scan", "scan.csv", "--fail-on-violations", "-o", "remove_bad_data=true")
    assert (mended.code, "Removed as bad data: L2:p_from_mw." in mended.out) == (0, True)


def test_nothing_observable_is_3(gridsolve):
    network = metered_ring()
    network["measurements"] = network["measurements"][-1:]
    assert gridsolve("run", network, "-c", "state_estimation").code == 3


def test_limits_that_no_dispatch_meets_are_3_with_their_table_or_4_once_relaxed(run):
    heavy = [EXAMPLES["optimal_flow"], "-o", "method=dc", "--update", "loads:id=City,p_mw=700"]
    infeasible = run(*heavy)
    assert (infeasible.code, infeasible.out) == (3, "")
    assert "cannot be met" in infeasible.err and "rating" in infeasible.err
    relaxed = run(*heavy, "-o", "relax_limits=true", "--fail-on-violations")
    assert (relaxed.code, "no dispatch meets them" in relaxed.out) == (4, True)
    assert run(EXAMPLES["optimal_flow"], "--fail-on-violations").code == 0


def test_controls_say_how_they_ended_or_that_they_did_not_act(gridsolve):
    assert "Controls: 2 in_band." in gridsolve("run", EXAMPLES["controls"]).out
    network = json.loads(EXAMPLES["controls"].read_text())["network"]
    assert "Controls: 2 off. They act only with -o apply_controls=true." in gridsolve("run", network).out
