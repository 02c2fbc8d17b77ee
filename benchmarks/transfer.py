"""The transfer capability against a DC N-1, and a secure redispatch against the secure DC optimal flow."""

import tracemalloc
from collections.abc import Iterator
from functools import partial

from benchmarks.measuring import Finding, cpu_timed, in_turns, within
from benchmarks.networks import matpower_document
from gridsolve.solver import Network, calculate

CASE = "case_ACTIVSg2000"
# The case's schedule has overloads after outages, which would end the search at 0 MW and make it too easy.
_TRANSFER = {"sending": {"areas": ["5"]}, "receiving": {"areas": ["7"]}, "outage_loading_percent": 120}
# No dispatch keeps 100 % after every outage.
_SECURE = {"method": "dc", "secure": True, "outage_loading_percent": 110}


def _capability(network: Network) -> Iterator[Finding]:
    capability = partial(calculate, network, "transfer_capability", _TRANSFER)
    n_minus_1 = partial(calculate, network, "contingency", {"calculation": "dc_flow"})
    ours_s, other_s = in_turns(cpu_timed(capability), cpu_timed(n_minus_1), rounds=5)
    yield within(f"Transfer capability of {CASE} under all branch outages", ours_s, "its DC N-1", other_s, 2)

    tracemalloc.start()
    capability()
    peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    dense_mb = 8 * len(network["branches"]) ** 2 / 1e6
    other = f"a dense matrix of outages by branches {dense_mb:.0f} MB"
    yield Finding(
        "Its peak memory", f"{peak_mb:.0f} MB", other, f"{peak_mb / dense_mb:.2f}×", "< 1×", peak_mb < dense_mb
    )


def _redispatch(network: Network) -> Finding:
    redispatch = partial(calculate, network, "optimal_flow", _SECURE | {"objective": "redispatch"})
    if not redispatch().summary["move_count"]:
        raise SystemExit(f"{CASE} needs no redispatch, so there is nothing to measure.")
    optimal_flow = partial(calculate, network, "optimal_flow", _SECURE)
    ours_s, other_s = in_turns(cpu_timed(redispatch), cpu_timed(optimal_flow), rounds=3)
    return within(f"Secure DC redispatch of {CASE}", ours_s, "the secure DC optimal flow", other_s, 1.5)


def run() -> Iterator[Finding]:
    network = Network.from_document(matpower_document(CASE))
    yield from _capability(network)
    yield _redispatch(network)
