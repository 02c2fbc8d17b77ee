"""A job's answer depends on no earlier job, to the last bit, though jobs share a network and its caches."""

import json
import subprocess
import sys
from contextlib import suppress

import numpy as np
import pytest

from gridsolve.solver import Network, SolverError, calculate
from tests.harness import ROOT
from tests.solver.support import operated_grid, varied_grid

SCALE = [{"table": "loads", "field": "p_mw", "scale": [0.6 + step / 30 for step in range(12)]}]
MACHINES = [{"id": "G", "generators": ["GK1"]}, {"id": "S", "switches": ["H2K1"]}, {"id": "L", "lines": ["H0-H1"]}]
READING = {"id": "U", "table": "buses", "element": "H0", "field": "vm_pu", "value": 1.02, "std_dev": 0.01}
BYPASS = [{"tap_pos": 0, "x_factor": 1e-9, "r_factor": 0}, {"tap_pos": 1}]


def varied():
    grid = varied_grid(1) | {"measurements": [READING]}
    grid["branches"].append(
        {"id": "X", "from_bus": "H1", "to_bus": "H3", "x_pu": 0.1, "x0_pu": 0.3, "tap_pos": 1, "tap_table": BYPASS}
    )
    return grid


def opened(*ids):
    return {"switches": [{"id": each, "closed": False} for each in ids]}


# By grid: jobs as a calculation, its options and its updates.
JOBS = {
    "varied": [
        ("load_flow", {}, {"branches": [{"id": "X", "tap_pos": 0}]}),
        ("load_flow", {}, {"transformers": [{"id": "TM00", "tap_pos": 5}]}),
        ("load_flow", {"method": "fast_decoupled", "enforce_q_limits": True}, {}),
        ("load_flow", {"keep_islands": True}, opened("H2K1", "K1K2")),
        ("load_flow", {}, opened("K1K2") | {"lines": [{"id": "bar", "in_service": False}]}),
        ("load_flow", {}, {"switches": [{"id": "H1dead", "closed": True}]}),
        ("load_flow", {}, opened("H2K1") | {"lines": [{"id": "bar", "in_service": False}]}),
        ("load_flow", {}, {"loads": [{"id": "DH1", "p_mw": 1e5}]}),
        ("dc_flow", {}, {"sources": [{"id": "Q", "va_deg": 30}]}),
        ("dc_flow", {"distributed_slack": True}, {}),
        ("contingency", {"outages": MACHINES, "enforce_q_limits": True}, {}),
        ("contingency", {}, {}),
        ("time_series", {"profiles": SCALE}, {}),
        ("unbalanced_load_flow", {}, {"loads": [{"id": "DH1", "p_mw": 3}]}),
        ("unbalanced_load_flow", {}, {}),
        ("state_estimation", {"pseudo_std_percent": 5}, {"measurements": [{"id": "U", "std_dev": 0.1}]}),
        ("state_estimation", {"pseudo_std_percent": 10}, {}),
        ("short_circuit", {}, {}),
    ],
    "operated": [
        ("load_flow", {"apply_controls": True}, {"loads": [{"id": "DH1", "p_mw": 5}]}),
        ("load_flow", {"apply_controls": True, "enforce_q_limits": True}, {}),
        ("time_series", {"profiles": SCALE, "apply_controls": True}, {}),
        ("contingency", {"apply_controls": True, "distributed_slack": True}, {}),
        ("dc_flow", {"apply_controls": True}, {}),
    ],
}
GRIDS = {"varied": varied, "operated": lambda: operated_grid(1)}


def answer(network, calculation, options, updates):
    """As text, in which every bit of a number shows."""
    try:
        result = calculate(network.updated(updates), calculation, options).to_document()
    except SolverError as error:
        return str(error)
    result["summary"].pop("solve_time_s", None)
    return json.dumps(result)


def each_on_a_new_network():
    return {name: [answer(Network.from_document(GRIDS[name]()), *job) for job in jobs] for name, jobs in JOBS.items()}


@pytest.fixture(scope="module")
def expected():
    """From a fresh process, in which each job has a network of its own."""
    program = f"import json, {__name__} as m; print(json.dumps(m.each_on_a_new_network()))"
    return json.loads(subprocess.check_output([sys.executable, "-c", program], cwd=ROOT))


@pytest.mark.parametrize("name", JOBS)
def test_a_job_after_any_other_equals_that_job_in_a_fresh_process(name, expected):
    jobs = JOBS[name]
    assert sum(each.startswith("{") for each in expected[name]) >= len(jobs) - 1
    for first in range(len(jobs)):
        network = Network.from_document(GRIDS[name]())
        for number in (first, *np.random.default_rng(first).permutation(len(jobs))):
            assert answer(network, *jobs[number]) == expected[name][number], (jobs[first], jobs[number])


class Cancelled(BaseException):
    pass


def run_until_line(count, action):
    """Interrupt the action, as a cancel does, after so many of the solver's lines. Returns how many it ran."""
    lines = 0

    def trace(frame, event, _):
        nonlocal lines
        if "solver" not in frame.f_code.co_filename:
            return None
        lines += event == "line"
        if event == "line" and lines == count:
            raise Cancelled
        return trace

    sys.settrace(trace)
    try:
        with suppress(Cancelled):
            action()
    finally:
        sys.settrace(None)
    return lines


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize(
    ("name", "number"), [("varied", 2), ("varied", 9), ("varied", 10), ("varied", 14), ("varied", 16), ("operated", 1)]
)
def test_a_job_after_an_interrupted_one_equals_that_job_in_a_fresh_process(name, number, expected):
    def interrupted(count):
        network = Network.from_document(GRIDS[name]())
        return network, run_until_line(count, lambda: answer(network, *JOBS[name][number]))

    for count in np.linspace(1, interrupted(0)[1], 25).astype(int):
        assert answer(interrupted(count)[0], *JOBS[name][number]) == expected[name][number], count


def test_a_network_counts_what_has_been_prepared_from_it():
    network = Network.from_document(varied_grid(1))
    sizes = [network.memory_bytes]
    for calculation in ("load_flow", "unbalanced_load_flow"):
        calculate(network, calculation)
        sizes.append(network.memory_bytes)
    assert sizes[0] < sizes[1] < sizes[2]
