"""How time and memory grow with the size of the network."""

import tempfile
import tracemalloc
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import psutil

from benchmarks import odd_shapes
from benchmarks.estimation import measured_feeder
from benchmarks.measuring import Finding, in_turns, ms, timed
from benchmarks.networks import Document, feeder, matpower_document, matpower_file
from gridsolve.solver import Network, calculate
from tests.harness import Service

# Per bus, the large network may take this many times what the small one does.
NEAR_LINEAR = 2


def _peak_bytes(process: psutil.Process) -> int:
    status = Path(f"/proc/{process.pid}/status")
    if not status.exists():
        return process.memory_info().rss
    return 1024 * int(status.read_text().partition("VmHWM:")[2].split()[0])


def _job(case: str) -> tuple[float, float, float]:
    """The seconds for the whole job, the worker's peak bytes, and how far that is above an idle worker's."""
    with tempfile.TemporaryDirectory() as directory, Service(directory) as service:
        worker = service.descendants("worker")[0]
        idle = _peak_bytes(worker)
        request = {"calculation": "load_flow", "network_id": service.store(matpower_file(case))}
        service.solve(request)
        (seconds,) = in_turns(timed(lambda: service.post("/v1/jobs?wait=100", request)), rounds=5)
        return seconds, _peak_bytes(worker), _peak_bytes(worker) - idle


def _allocated_bytes(document: Document, calculation: str) -> int:
    network = Network.from_document(document)
    tracemalloc.start()
    calculate(network, calculation)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def _per_bus(measure: str, large: str, small: str, ratio: float) -> Finding:
    return Finding(measure, large, small, f"{ratio:.2f}× per bus", f"≤ {NEAR_LINEAR}×", ratio <= NEAR_LINEAR)


def _memory(measure: str, calculation: str, small: Document, large: Document) -> Finding:
    # The first run loads the kernels.
    _, small_bytes, large_bytes = (_allocated_bytes(document, calculation) for document in (small, small, large))
    few, many = len(small["buses"]), len(large["buses"])
    sizes = f"{large_bytes / 1e6:.1f} MB", f"{few:,} buses {small_bytes / 1e6:.1f} MB"
    return _per_bus(f"{measure}, memory for {many:,} buses", *sizes, large_bytes / small_bytes * few / many)


def _with_fault_data(case: str) -> Document:
    document, made_up = matpower_document(case), {"sn_mva": 200, "xdss_pu": 0.2, "cos_phi": 0.85}
    return document | {"generators": [made_up | row for row in document["generators"]]}


def _faults() -> Iterator[Finding]:
    documents = _with_fault_data("case_ACTIVSg10k"), _with_fault_data("case_ACTIVSg70k")
    runs = (partial(calculate, Network.from_document(document), "short_circuit") for document in documents)
    small_s, large_s = in_turns(*map(timed, runs), rounds=7)
    yield _per_bus("Faults at all of 70,000 buses", ms(large_s), f"10,000 buses {ms(small_s)}", large_s / small_s / 7)
    yield _memory("Faults", "short_circuit", *documents)


def run() -> Iterator[Finding]:
    (small_s, _, small_bytes), (large_s, peak, large_bytes) = _job("case9241pegase"), _job("case_SyntheticUSA")
    growth = 82_000 / 9_241
    yield _per_bus(
        "82,000 buses, POST to last byte", ms(large_s), f"9,241 buses {ms(small_s)}", large_s / small_s / growth
    )
    sizes = f"{large_bytes / 1e6:.0f} MB", f"9,241 buses {small_bytes / 1e6:.0f} MB"
    yield _per_bus("82,000 buses, worker's memory above idle", *sizes, large_bytes / small_bytes / growth)
    yield Finding("82,000 buses, worker's peak memory", f"{peak / 1e6:.0f} MB", "", "", "< 1,500 MB", peak < 1.5e9)
    yield from _faults()
    yield _memory("Unbalanced flow", "unbalanced_load_flow", feeder(1_000), feeder(10_000))
    yield _memory("State estimation", "state_estimation", measured_feeder(1_000), measured_feeder(10_000))
    yield from odd_shapes.run()
