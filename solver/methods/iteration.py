"""The loop that every iterative method runs in."""

from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from gridsolve.solver.linalg.factor import SingularMatrix
from gridsolve.solver.model.table import Array

# A mismatch past this, in per unit, never comes back.
_DIVERGED_PU = 1e20
# A method that converges only linearly stops just inside the tolerance at every node, and over thousands of nodes
# that adds up. So the mismatches together must also be within this many tolerances.
TOLERANCES_IN_ALL = 10


class Mismatch(NamedTuple):
    """This says how far a state is from solving its equations, and at which node it is furthest."""

    largest_pu: float
    node: int
    norm: float  # the sum of squares, which a damped step must lower
    within_tolerance: bool


class State(Protocol):
    """A state is a set of voltages, with the mismatch that belongs to them."""

    v: Array
    mismatch: Mismatch


class Method(Protocol):
    """A method moves a state towards the solution, one iteration at a time."""

    @property
    def state(self) -> State: ...

    def step(self, most: int) -> int:
        """Move the state on by one iteration, or by up to `most` cheap ones. Returns how many; 0 if none helps."""
        ...


@dataclass
class History:
    """This is the record of an iteration.

    `mismatches` has an entry for the start and one for each call of `Method.step`, which with a trace is one iteration.
    """

    mismatches: list[Mismatch] = field(default_factory=list)
    changes_pu: list[float] | None = None  # kept only for a trace
    iterations: int = 0
    stop: str = ""  # why the last run ended: converged, iteration_limit, diverged, stalled or singular_matrix

    @property
    def converged(self) -> bool:
        return self.stop == "converged"


def iterate(method: Method, limit: int, history: History, to_the_limit: bool = False) -> None:
    """Iterate until the tolerance is met, or with `to_the_limit` exactly `limit` times."""
    state, changes, last = method.state, history.changes_pu, history.iterations + limit
    if not history.mismatches:
        history.mismatches.append(state.mismatch)
    history.stop = "iteration_limit"
    while history.iterations < last and state.mismatch.largest_pu < _DIVERGED_PU:
        if state.mismatch.within_tolerance and not to_the_limit:
            break
        before = None if changes is None else state.v.copy()
        try:
            taken = method.step(last - history.iterations if changes is None else 1)
        except SingularMatrix:
            history.stop = "singular_matrix"
            break
        if not taken:
            history.stop = "stalled"
            break
        history.iterations += taken
        history.mismatches.append(state.mismatch)
        if changes is not None:
            changes.append(float(abs(state.v - before).max()))
    if not state.mismatch.largest_pu < _DIVERGED_PU:
        history.stop = "diverged"
    elif state.mismatch.within_tolerance:
        history.stop = "converged"
