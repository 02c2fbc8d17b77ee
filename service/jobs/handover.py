"""What a job keeps of its solution, so that its solved network can be built for a download or for the next job."""

from dataclasses import dataclass
from typing import Any

import orjson

from gridsolve.service.formats.notices import one_of_each_kind_first
from gridsolve.service.schemas.request import changed_network
from gridsolve.solver import Network, Notice, Result
from gridsolve.solver.model.solved_state import DeferredState, SolvedState

# Each job of a chain passes on the warnings of all before it.
_MOST_WARNINGS = 1000


def handover_of(result: Result) -> bytes:
    """Return a line of JSON with the result's warnings, followed by its state. It is empty if there is no state."""
    if not isinstance(result.state, DeferredState):
        return b""
    warnings = one_of_each_kind_first(result.warnings, _MOST_WARNINGS)
    return orjson.dumps(warnings) + b"\n" + result.state.found.to_bytes()


@dataclass(frozen=True)
class Solution:
    """A job's solved network. `warnings` are those that the next job's result starts with."""

    network: Network
    warnings: list[Notice]
    has_voltages: bool  # of an AC calculation

    @classmethod
    def of(cls, base: Network, request: dict[str, Any], handover: bytes) -> "Solution":
        """`base` and `request` are the job's as they are stored, and `handover` is what `handover_of` gave."""
        of_result, _, stored_state = handover.partition(b"\n")
        calculated = changed_network(base, request.get("additions"), request.get("updates"))
        state = SolvedState.from_bytes(calculated, stored_state)
        warnings = [Notice(**warning) for warning in orjson.loads(of_result)]
        warnings += [warning.under("/network") for warning in state.warnings]
        return cls(state.solved_network(), warnings, state.has_voltages)
