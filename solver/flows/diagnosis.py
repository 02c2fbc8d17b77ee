"""Why a flow did not converge, as far as can be known."""

from collections.abc import Callable, Iterator

import numpy as np

from gridsolve.solver.elements.star import Sequence
from gridsolve.solver.errors import CalculationFailed, Notice, in_network
from gridsolve.solver.grid.topology import stars, topology
from gridsolve.solver.methods.iteration import History
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.result import ResultTable, as_rows, plain
from gridsolve.solver.model.table import Array, ids_at

_STOPS = {
    "iteration_limit": "it reached the limit of iterations",
    "diverged": "the voltages ran away",
    "stalled": "no step lowered the mismatch any further",
    "singular_matrix": "its equations became singular",
}
_WORST_BUSES = 5
_HISTORY_KEPT = 100
# An impedance this many times above or below the network's median is far out of scale.
_OUT_OF_SCALE = 1e4
_BISECTIONS = 7


def bus_ids(network: Network, nodes: Array) -> list[str]:
    """Return the id of a bus in each of these nodes."""
    return ids_at(network["buses"], topology(network).first_bus[nodes])


def trace_table(network: Network, history: History) -> ResultTable:
    """Return the table `trace`, which has a row for each iteration."""
    return {
        "iteration": np.arange(len(history.mismatches)),
        "max_mismatch_pu": np.array([mismatch.largest_pu for mismatch in history.mismatches]),
        "bus": bus_ids(network, np.array([mismatch.node for mismatch in history.mismatches])),
        "max_voltage_change_pu": np.array([np.nan, *(history.changes_pu or [])]),
    }


def _odd_impedances(network: Network) -> Iterator[Notice]:
    circuits = stars(network, Sequence.POSITIVE)
    sizes = {
        name: np.where(star.closed.all(axis=1) & ~star.joined, abs(star.z).sum(axis=1), np.nan)
        for name, star in circuits.items()
    }
    if not np.isfinite(every := np.concatenate([[], *sizes.values()])).any():
        return
    median = np.nanmedian(every)
    for name, size in sizes.items():
        for words, odd in (("large", size > median * _OUT_OF_SCALE / 10), ("small", size < median / _OUT_OF_SCALE)):
            yield from network[name].warnings(
                odd, "", "impedance_out_of_scale", f"its impedance is very {words} beside the others."
            )


def solvable_share(solves: Callable[[float], bool]) -> float:
    """Find by bisection the largest share of the scheduled power that has a solution, or 0 if none has."""
    low, high = 0.0, 1.0
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2 if low else high / 3
        low, high = (middle, high) if solves(middle) else (low, middle)
    return low


def loading_hint(share: float) -> str:
    """Put the answer of `solvable_share` into a sentence for the user."""
    if not share:
        return "Not even a small share of the load has a solution: check ratios, vector groups, set points and units."
    return (
        f"With loads and generation scaled to {100 * share:.2g} % there is a solution, so the network probably cannot"
        " carry this much. Check the units of the powers and impedances near the worst buses."
    )


def briefly(history: History) -> str:
    """Say in one sentence why an iteration stopped. It is the error of a batch's row."""
    return f"The flow did not converge: at iteration {history.iterations} {_STOPS[history.stop]}."


def not_converged(
    network: Network, history: History, residual: Array, vm_pu: Array, suspects: list[Notice], hints: list[str]
) -> CalculationFailed:
    """Return the failure of a flow, with its diagnostics.

    `residual` is each node's computed less its scheduled power in the last state.
    """
    worst = np.argsort(-np.nan_to_num(abs(residual), nan=np.inf), kind="stable")[:_WORST_BUSES]
    worst = worst[residual[worst] != 0]
    mismatch_mva, ids = -residual[worst] * network.base_mva, bus_ids(network, worst)
    buses = {"id": ids, "p_mismatch_mw": mismatch_mva.real, "q_mismatch_mvar": mismatch_mva.imag, "vm_pu": vm_pu[worst]}
    diagnostics = {
        "reason": history.stop,
        "iterations": history.iterations,
        "worst_buses": as_rows(buses),
        "mismatch_history_pu": [plain(mismatch.largest_pu) for mismatch in history.mismatches[-_HISTORY_KEPT:]],
        "suspects": [
            each.to_document() for each in in_network([*network.warnings, *suspects, *_odd_impedances(network)])
        ],
        "hints": hints,
    }
    where = f" The mismatch is largest at bus {ids[0]!r}." if ids else ""
    return CalculationFailed("not_converged", " ".join([briefly(history) + where, *hints[:1]]), diagnostics)
