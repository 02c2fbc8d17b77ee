"""Whether flows may go side by side, and how many at once."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np

from gridsolve.solver.flows.controls.quantities import are_in_band
from gridsolve.solver.flows.settings import FlowSettings
from gridsolve.solver.flows.side_by_side.cases import ManyCases, Powers
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.linalg.lanes import WIDTH, groups_of
from gridsolve.solver.model.case import Case
from gridsolve.solver.model.table import Array

# Enough cases at once to spread the cost of Python, and few enough that their arrays stay in the cache.
_VOLTAGES_AT_ONCE = 50_000
_MOST_AT_ONCE = 1024


class SideBySide(ABC):
    """Solves many cases around the solved flow `base`.

    `steps` and `outages` return the positions of the cases that they solved, and those cases' flows.
    """

    by_phase: ClassVar[bool] = False  # whether its powers are by leg
    times_as_fast: ClassVar[int]  # as single flows, roughly
    seconds_per_outage: ClassVar[tuple[float, float] | None] = None  # roughly: for any, and for each node

    @abstractmethod
    def __init__(self, base: Any, settings: FlowSettings) -> None: ...

    @staticmethod
    @abstractmethod
    def models(flow: Any, settings: FlowSettings) -> bool:
        """Whether it has every feature that this flow uses."""

    @staticmethod
    def gives(flow: Any, table: str, field: str, rows: Array) -> bool:
        """Whether its flows have this field of the result."""
        return True

    @abstractmethod
    def steps(self, changed: Powers, count: int, starts: Array | None = None) -> tuple[Array, ManyCases]:
        """Solve cases that differ from the base only in the powers of some tables.

        `starts` are guesses at each case's voltages, in the form of `Flow.v`. Close ones save iterations.
        """

    @property
    def follows_controls(self) -> bool:
        """Whether it has `controlled_steps` for the base flow's controls."""
        return False

    def controlled_steps(self, changed: Powers, count: int, positions: Array) -> ManyCases:
        """Solve time steps in order, with the controls acting from these positions, up to the first that it cannot."""
        raise NotImplementedError

    def takes(self, case: Case) -> bool:
        """Whether `outages` can be given this case."""
        return False

    def outages(self, cases: list[Case]) -> tuple[Array, ManyCases]:
        """Solve cases that it `takes`."""
        raise NotImplementedError

    def settled(self, flows: ManyCases) -> Iterator[tuple[Array, ManyCases]]:
        """Let the controls act on flows that it has solved. Yields the cases that it can bring to rest, in blocks."""
        if len(quiet := np.flatnonzero(are_in_band(flows))):
            yield quiet, flows.only(quiet)


def around(kind: type[SideBySide], base: Flow, settings: FlowSettings) -> SideBySide | None:
    """For a flow that it `models`. As a last check of that it must find the base's own figures, or this is None."""
    many = kind(base, settings)
    solved, again = many.steps({}, 1)
    if not len(solved):
        return None
    own, found = (flow.figures() | flow.exchanged_mw() for flow in (base, again))
    margin = 100 * settings.tolerance_pu * base.network.base_mva
    agree = all(np.isclose(found[key], own[key], 1e-5, margin, equal_nan=True).all() for key in found)
    return many if agree else None


def block_size(flow: Flow, times: int = 1) -> int:
    """How many cases to give it at once."""
    return WIDTH * groups_of(min(max(times * _VOLTAGES_AT_ONCE // flow.v.size, 1), _MOST_AT_ONCE))
