"""Reactive limits against the states found by trying every combination of PV and at-a-limit."""

from itertools import product

import numpy as np
import pytest

from gridsolve.solver import CalculationFailed, Network, calculate
from tests.grids import pick
from tests.solver.support import codes, column, row, run


def close_machines(seed):
    """A weak tie from the source to three or four buses that are close together, most with a machine."""
    rng = np.random.default_rng(seed)
    names = "ABCDE"[: rng.integers(4, 6)]
    lines = [("A", "B", pick(rng, 20, 30, 40, 50))]
    lines += [(pick(rng, *names[1:i]), names[i], pick(rng, 0.5, 1, 2, 5)) for i in range(2, len(names))]
    machines = [
        (bus, pick(rng, 10, 20, 40, 80)) for bus in rng.permutation(list(names[1:]))[: rng.integers(2, 4)].tolist()
    ]
    return {
        "buses": [{"id": name, "vn_kv": 110} for name in names],
        "sources": [{"id": "S", "bus": "A"}],
        "lines": [{"id": a + b, "from_bus": a, "to_bus": b, "r_ohm": x / 5, "x_ohm": x} for a, b, x in lines],
        "generators": [
            {"id": bus, "bus": bus, "p_mw": pick(rng, 0, 10, 20), "vm_pu": pick(rng, 0.99, 1, 1.01, 1.02, 1.03)}
            | {"q_min_mvar": -q, "q_max_mvar": q}
            for bus, q in machines
        ],
        "loads": [
            {"id": bus, "bus": bus, "p_mw": (p := pick(rng, 0, 20, 40, 60)), "q_mvar": 0.4 * p} for bus in names[1:]
        ],
    }


def consistent_states(document):
    network, machines = Network.from_document(document), document["generators"]
    at = [ord(machine["bus"]) - ord("A") for machine in machines]
    vm_set, q_max = column(machines, "vm_pu"), column(machines, "q_max_mvar")
    for sides in map(np.array, product((-1, 0, 1), repeat=len(machines))):
        pinned = [
            {"id": each["id"], "vm_pu": None, "q_mvar": q} for each, q in zip(machines, sides * q_max, strict=True) if q
        ]
        try:
            tables = calculate(network.updated({"generators": pinned}), "load_flow", {"max_iterations": 12}).tables
        except CalculationFailed:
            continue
        vm, q = tables["buses"]["vm_pu"], tables["generators"]["q_mvar"]
        if (abs(q) <= q_max + 1e-6).all() and (sides * (vm[at] - vm_set) <= 1e-7).all() and vm.min() > 0.5:
            yield vm


@pytest.mark.parametrize("seed", range(40))
def test_the_answer_is_a_consistent_state_and_a_failure_means_there_is_none(seed):
    states = list(consistent_states(document := close_machines(seed)))
    try:
        result = run(document, enforce_q_limits=True)
    except CalculationFailed:
        assert not states
        return
    if states:
        assert column(result["buses"], "vm_pu") == pytest.approx(max(states, key=min), abs=1e-6)
    else:
        assert codes(result) & {"q_limit_cycling", "implausible_solution"}


def test_a_remote_set_point_that_no_power_can_reach_ends_at_the_limit():
    document = close_machines(0)
    machine = {"id": "G", "bus": "C", "regulated_bus": "B", "vm_pu": 2.9, "q_min_mvar": -5, "q_max_mvar": 5}
    document["lines"][1] |= {"from_bus": "B", "to_bus": "C", "x_ohm": 400, "r_ohm": 100}
    document |= {"generators": [machine], "loads": []}
    assert row(run(document, enforce_q_limits=True)["generators"], "G") == pytest.approx(
        {"id": "G", "p_mw": 0, "q_mvar": 5, "control": "at_q_max"}
    )
