"""Writing a network for another tool, against reading that file; and what a job pays for keeping its solved state."""

from collections.abc import Callable, Iterator
from time import process_time

from benchmarks.measuring import Finding, cpu_timed, in_turns, within
from benchmarks.networks import matpower_document
from gridsolve.service.formats import read_network, write_network
from gridsolve.service.jobs.handover import handover_of
from gridsolve.service.jobs.worker.result_writer import write_result
from gridsolve.solver import Network, Study, calculate
from gridsolve.solver.study.solved_network import state_of_flow

_FORMATS = {"psse": "RAW", "matpower": "MATPOWER"}
_SMALL, _LARGE = "case_ACTIVSg10k", "case_ACTIVSg70k"
_ALLOWED_GROWTH = 1.3  # of the time per row


def _writing(case: str, format: str) -> Callable[[], float]:
    """Each round has a new network, so that it gains nothing from the round before."""
    document = matpower_document(case)

    def seconds() -> float:
        network = Network.from_document(document)
        started = process_time()
        _ = write_network(network, format).warnings
        return process_time() - started

    return seconds


def _beside_reading(case: str, format: str) -> Finding:
    data = write_network(Network.from_document(matpower_document(case)), format).data
    reading = cpu_timed(lambda: Network.from_document(read_network(data).document))
    writing_s, reading_s = in_turns(_writing(case, format), reading, rounds=5)
    return within(f"Writing {_FORMATS[format]}, {case}", writing_s, "reading it", reading_s, 1)


def _growth(format: str) -> Finding:
    small_s, large_s = in_turns(_writing(_SMALL, format), _writing(_LARGE, format), rounds=3)
    small_rows, large_rows = (
        sum(Network.from_document(matpower_document(each)).sizes.values()) for each in (_SMALL, _LARGE)
    )
    in_proportion_s = small_s * large_rows / small_rows
    return within(
        f"Writing {_FORMATS[format]}, {_LARGE}", large_s, f"{_SMALL} by rows", in_proportion_s, _ALLOWED_GROWTH
    )


def _keeping_the_state(case: str) -> Finding:
    """A worker's whole time for a load flow on a prepared network, against that less all that the state takes."""
    network = Network.from_document(matpower_document(case))
    result = calculate(network, "load_flow")
    flow = Study(network, "load_flow")._calculation.quick_flow(None)  # type: ignore[attr-defined]

    def job() -> None:
        solved = calculate(network, "load_flow")
        write_result(solved)
        handover_of(solved)

    def state() -> None:
        state_of_flow(network, flow)
        handover_of(result)

    job_s, state_s = in_turns(cpu_timed(job), cpu_timed(state), rounds=21)
    return within(f"A load flow that keeps its state, {case}", job_s, "without", job_s - state_s, 1.1)


def run() -> Iterator[Finding]:
    for format in _FORMATS:
        yield _beside_reading("case9241pegase", format)
        yield _growth(format)
    yield from map(_keeping_the_state, ("case118", "case9241pegase"))
