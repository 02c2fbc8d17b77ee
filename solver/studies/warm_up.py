"""Runs every kernel once, so that no job pays for compiling or loading one."""

from typing import Any

from solver.model.network import Network
from solver.studies.study import calculate

_LINE = {"r_ohm": 1, "x_ohm": 3, "r0_ohm": 3, "x0_ohm": 9, "max_i_ka": 0.3}
_NETWORK = {
    "buses": [{"id": name, "vn_kv": 20} for name in "ABC"],
    "sources": [{"id": "S", "bus": "A", "sk_mva": 500}],
    "generators": [{"id": "G", "bus": "B", "p_mw": 0.1, "converter_current_pu": 0}],
    "loads": [{"id": "D", "bus": "C", "p_mw_abc": [0.2, 0.3, 0.4]}],
    "lines": [{"id": a + b, "from_bus": a, "to_bus": b, **_LINE} for a, b in ("AB", "BC", "CA")],
}
_RUNS: list[tuple[str, dict[str, Any]]] = [
    ("load_flow", {"method": "gauss_seidel"}),
    ("load_flow", {"method": "fast_decoupled", "enforce_q_limits": True}),
    ("contingency", {}),
    ("contingency", {"enforce_q_limits": True}),
    ("dc_flow", {}),
    ("per_unit", {}),
    ("short_circuit", {"fault": "single_phase", "details": True}),
    ("unbalanced_load_flow", {}),
]


def warm_up() -> None:
    """Takes half a minute or more the first time on a machine, and under a second from then on."""
    network = Network.from_document(_NETWORK)
    for calculation, options in _RUNS:
        calculate(network, calculation, options)
    calculate(network.updated({"lines": [{"id": "AB", "open_phases": ["a"]}]}), "unbalanced_load_flow")
