"""Outer loops: what a power flow cannot hold in its equations is settled by solving them again and again.

A loop looks at a solved state and asks whether it is stable. If it is not, something moves, such as a machine to its
reactive limit or a tap to its next position, and the flow is solved again. A loop starts from whatever state it is
given, so that after an outage it can go on from where the base case ended.
"""

from typing import Protocol, TypeVar

from gridsolve.solver.model.table import Array

State = TypeVar("State")


class OuterLoop(Protocol[State]):
    """One run of a loop. It may remember its earlier moves, for example to notice that it goes round in a circle."""

    def next_move(self, state: State) -> Array | None:
        """What is to move in this state, or None if the state is stable."""
        ...

    def solved_after(self, move: Array, state: State) -> State:
        """The state that the flow reaches when this move is made."""
        ...


def run_outer_loop(loop: OuterLoop[State], state: State) -> State:
    """Move and solve until the state is stable."""
    while (move := loop.next_move(state)) is not None:
        state = loop.solved_after(move, state)
    return state
