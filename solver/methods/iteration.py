"""The loop that every iterative method runs in."""

from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from solver.linalg.factor import SingularMatrix
from solver.model.table import Array

# A mismatch past this, in per unit, never comes back.
_DIVERGED_PU = 1e20


class Mismatch(NamedTuple):
    largest_pu: float
    node: int
    norm: float  # the sum of squares, which a damped step must lower
    within_tolerance: bool


class State(Protocol):
    """Voltages, with the mismatch that belongs to them."""

    v: Array
    mismatch: Mismatch


class Method(Protocol):
    @property
    def state(self) -> State: ...

    def step(self) -> bool:
        """Move the state one iteration on. False if no step gets any nearer."""
        ...


@dataclass
class History:
    """An entry for the start, then one per iteration; a restart adds none of its own."""

    mismatches: list[Mismatch] = field(default_factory=list)
    changes_pu: list[float] | None = None  # kept only for a trace
    stop: str = ""  # why the last run ended: converged, iteration_limit, diverged, stalled or singular_matrix

    @property
    def iterations(self) -> int:
        return len(self.mismatches) - 1

    @property
    def converged(self) -> bool:
        return self.stop == "converged"


def iterate(method: Method, limit: int, history: History, to_the_limit: bool = False) -> None:
    """Step until the tolerance is met, or with `to_the_limit` exactly `limit` times."""
    state, changes = method.state, history.changes_pu
    if not history.mismatches:
        history.mismatches.append(state.mismatch)
    history.stop = "iteration_limit"
    for _ in range(limit):
        if (state.mismatch.within_tolerance and not to_the_limit) or not state.mismatch.largest_pu < _DIVERGED_PU:
            break
        before = None if changes is None else state.v.copy()
        try:
            if not method.step():
                history.stop = "stalled"
                break
        except SingularMatrix:
            history.stop = "singular_matrix"
            break
        history.mismatches.append(state.mismatch)
        if changes is not None:
            changes.append(float(abs(state.v - before).max()))
    if not state.mismatch.largest_pu < _DIVERGED_PU:
        history.stop = "diverged"
    elif state.mismatch.within_tolerance:
        history.stop = "converged"
