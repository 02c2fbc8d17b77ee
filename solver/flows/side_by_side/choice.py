"""Whether flows may go side by side, and how many at once."""

from typing import Any, ClassVar, Protocol, TypeVar

import numpy as np

from gridsolve.solver.flows.assessment import exchanged_mw
from gridsolve.solver.flows.settings import FlowSettings
from gridsolve.solver.flows.side_by_side.fields import Fields
from gridsolve.solver.flows.side_by_side.meter import Powers
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.linalg.lanes import WIDTH, groups_of
from gridsolve.solver.model.table import Array

# Enough cases at once to spread the cost of Python, and few enough that their arrays stay in the cache.
_VOLTAGES_AT_ONCE = 50_000
_MOST_AT_ONCE = 1024


class SideBySide(Protocol):
    """Flows around the solution `base`."""

    by_phase: ClassVar[bool]  # whether its powers are by leg
    times_as_fast: ClassVar[int]  # as single flows, roughly

    def __init__(self, base: Any, settings: FlowSettings) -> None: ...

    @staticmethod
    def models(flow: Flow, settings: FlowSettings) -> bool: ...

    def steps(self, changed: Powers, count: int) -> tuple[Array, Fields]:
        """The positions of the cases that it solved, and their fields; the readings have load and generation."""
        ...


Kind = TypeVar("Kind", bound=SideBySide)


def around(kind: type[Kind], base: Flow, settings: FlowSettings) -> Kind | None:
    """None where it does not model this flow. As a last check of that, it must find the base's own figures."""
    if not kind.models(base, settings):
        return None
    many = kind(base, settings)
    solved, fields = many.steps({}, 1)
    own, margin = (
        base.figures() | exchanged_mw(base) | {"control_moves": 0},
        100 * settings.tolerance_pu * base.network.base_mva,
    )
    agree = (
        np.isclose(found, own[key], 1e-5, margin, equal_nan=True).all()
        for key, found in fields.readings.figures.items()
    )
    return many if len(solved) and all(agree) else None


def block_size(flow: Flow, times: int = 1) -> int:
    return WIDTH * groups_of(min(max(times * _VOLTAGES_AT_ONCE // flow.v.size, 1), _MOST_AT_ONCE))
