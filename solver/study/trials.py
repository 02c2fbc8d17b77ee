"""Searches that need one flow after another, run so that the flows of many searches are solved side by side.

A search is written as plain sequential code. Wherever it needs flows it says `states = yield requests`, and waits
until `run_together` has gathered the requests of all searches and solved them in one batch.
"""

from collections.abc import Callable, Generator, Iterable
from itertools import islice
from typing import Any, TypeVar

from gridsolve.solver.model.case import Case, Change
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array

Request = TypeVar("Request")
State = TypeVar("State")
Answer = TypeVar("Answer")


def run_together(
    searches: Iterable[Generator[list[Request], list[State], Answer]],
    solve: Callable[[list[Request]], list[State]],
    at_once: int,
) -> list[Answer]:
    """Return the searches' answers in their order. At most `at_once` of them are under way at a time."""
    waiting = enumerate(searches)
    answers: dict[int, Answer] = {}
    running: list[tuple[int, Generator[list[Request], list[State], Answer], Any]] = []
    while running := running + [(*each, None) for each in islice(waiting, at_once - len(running))]:
        asking = []
        for index, search, states in running:
            try:
                asking.append((index, search, search.send(states)))
            except StopIteration as finished:
                answers[index] = finished.value
        solved = iter(solve([request for *_, requests in asking for request in requests]) if asking else ())
        running = [(index, search, list(islice(solved, len(requests)))) for index, search, requests in asking]
    return [answers[index] for index in range(len(answers))]


def case_of_powers(network: Network, name: str, key: str, rows: Array, by_leg: Array) -> Case:
    """Return the case that sets the `p_mw` or `q_mvar` of these rows, in total or by phase as each row has it."""
    by_phase = network[name].given("p_mw_abc", "q_mvar_abc")[rows]
    in_total = Change(name, key, rows[~by_phase], by_leg[~by_phase].sum(axis=1))
    return Case((in_total, Change(name, f"{key}_abc", rows[by_phase], by_leg[by_phase])))
