"""What a case has beyond a load flow: costs, limits and DC lines; and its rows out of service."""

import pytest

from gridsolve.service.formats import read_network
from tests.service.formats.support import SMALL_CASE, refusal, solve, warned

BARE = solve(SMALL_CASE.encode())["buses"]


def read(more):
    return read_network((SMALL_CASE + more).encode())


def fields(row, prefix):
    return {name: value for name, value in row.items() if name.startswith(prefix)}


def test_polynomial_and_piecewise_costs():
    imported = read("mpc.gencost = [2 1500 0 3 0.11 5 150 0; 1 0 0 2 10 100 300 4000];")
    assert [fields(row, "cost") for row in imported.document["generators"]] == [
        {"cost_fixed_per_h": 150, "cost_per_mwh": 5, "cost_per_mw2h": 0.11},
        {"cost_points": [{"p_mw": 10, "cost_per_h": 100}, {"p_mw": 300, "cost_per_h": 4000}]},
    ]
    assert not imported.warnings


def test_limits_of_power_and_angle():
    document = read("mpc.gen(2, 9:10) = [Inf -Inf]; mpc.branch = [mpc.branch [0 0; -360 30]];").document
    assert fields(document["generators"][1], ("p_m", "part")) == {
        "p_mw": 30,
        "p_min_mw": -1e9,
        "p_max_mw": 1e9,
        "participation": 1e9,
    }
    assert [fields(row, "angle") for row in document["branches"]] == [{}, {"angle_max_deg": 30}]


def test_results_of_version_1_are_not_angle_limits():
    text = SMALL_CASE.replace("mpc.version = '2';", "") + "mpc.branch = [mpc.branch [40 5 -39 -4; 45 9 -45 -8]];"
    assert not fields(read_network(text.encode()).document["branches"][0], "angle")


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("mpc.gencost = [2 0 0 4 1 0 5 0; 2 0 0 2 7 0 0 0];", "Row 1 of 'gencost': the terms above P² are ignored"),
        ("mpc.gencost = [2 0 0 1 1; 2 0 0 1 1; 2 0 0 1 1; 2 0 0 1 1];", "which cost reactive power, are ignored"),
        ("mpc.gencost = [2 0 0 9 1; 2 0 0 1 NaN];", "Row 2 of 'gencost' is not a cost"),
        ("mpc.gencost = costs();", "The costs in 'gencost' are ignored"),
        ("mpc.gen = [mpc.gen [0 0; 0 200]];", "Row 2 of 'gen' has a capability curve"),
        ("mpc.gen(2, 9:10) = [0 -30];", "Row 2 of 'gen' is a dispatchable load"),
        (
            "mpc.dcline = [2 99 1 31 0 0 0 1 1 0 200 -6 6 -4 5 1 0];",
            "to_bus '99' is not among the buses. It is ignored",
        ),
        ("mpc.bus(4, :) = [9 4 NaN 0 0 0 NaN NaN NaN NaN NaN NaN NaN];", "Bus 9 is out of service, and its row in"),
        ("mpc.gen(3, :) = [7 NaN 0 0 0 1 100 0 1 0];", "Row 3 of 'gen' is out of service, and ignored: PG is nan"),
        ("mpc.branch(3, :) = [1 7 NaN 1 0 0 0 0 0 0 0];", "Row 3 of 'branch' is out of service, and ignored: BR_R"),
    ],
)
def test_what_a_flow_does_not_use_is_warned_of_and_does_not_stop_it(more, words):
    assert words in warned(read(more))
    assert [bus["vm_pu"] for bus in solve((SMALL_CASE + more).encode())["buses"][:3]] == pytest.approx(
        [bus["vm_pu"] for bus in BARE]
    )


def test_a_missing_number_in_service_is_refused():
    assert "Row 2 of 'branch': BR_X is nan" in refusal(read, "mpc.branch(2, 4) = NaN;")


def test_dc_line_is_off_and_takes_a_generators_voltage():
    lines = (
        "mpc.dcline = [2 7 1 31 0 0 0 1.05 0.99 0 200 -60 20 -Inf 5 1 0.02; 2 7 1 -20 0 0 0 1 1 0 0 0 0 0 0 1 0.02];"
    )
    forward, backward = read(lines).document["dc_links"]
    assert forward == {
        **{"id": "1", "in_service": False, "p_mw": 31, "loss_mw": 1, "loss_percent": 2},
        **{"from_bus": "2", "vm_from_pu": 1.01, "q_min_from_mvar": -20, "q_max_from_mvar": 60},
        **{"to_bus": "7", "vm_to_pu": 0.99, "q_min_to_mvar": -5},
    }
    # MATPOWER's PT = PF - LOSS0 - LOSS1·PF
    assert (backward["p_mw"], backward["loss_mw"]) == pytest.approx((-20 - 1 + 0.4, 0.6))
