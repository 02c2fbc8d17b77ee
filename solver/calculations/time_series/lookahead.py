"""A series with controls or storage must go in order, but in most of its time steps nothing has to move.

Those are found by solving ahead, side by side, on the assumption that the taps stay and the storages follow their
profiles. The series takes these solutions for as long as that proves true.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gridsolve.solver.calculations.time_series.operation import Block, Operation
from gridsolve.solver.flows.controls.quantities import are_in_band
from gridsolve.solver.flows.side_by_side.choice import SideBySide, block_size
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.model.table import Array
from gridsolve.solver.study.profiles.profiles import Profiles

_POSITIONS_KEPT = 12


@dataclass(frozen=True)
class _Window:
    """Consecutive time steps, solved with the taps and shunts at one set of positions. Arrays run over them."""

    steps: range
    block: Block
    set_mw: Array  # of the flexible rows
    quiet: Array  # whether it has a solution in which nothing has to move
    taken: Array  # whether the series has taken that solution


class Lookahead:
    """`around` sets up flows side by side around one, and `record` gets the time steps that the series has taken."""

    def __init__(
        self,
        profiles: Profiles,
        operation: Operation | None,
        around: Callable[[Flow], SideBySide | None],
        record: Callable[[Block], None],
    ) -> None:
        self._profiles = profiles
        self._operation = operation
        self._around = around
        self._record = record
        # These go by the positions of the taps and shunts.
        self._seen: set[bytes] = set()
        self._many: dict[bytes, SideBySide | None] = {}
        self._windows: dict[bytes, _Window] = {}

    def _window(self, many: SideBySide, flow: Flow, first: int) -> _Window:
        steps = range(first, min(first + block_size(flow), len(self._profiles)))
        if self._operation is None:
            solved, flows = many.steps(self._profiles.powers_at(np.array(steps), many.by_phase), len(steps))
            block, set_mw = Block(first + solved, flows), np.empty((len(steps), 0))
        else:
            block, set_mw = self._operation.scheduled_block(many, flow, np.array(steps))
        quiet = np.zeros(len(steps), dtype=bool)
        if len(solved := block.steps - first):
            quiet[solved] = flow.settled is None or are_in_band(block.flows)
            if self._operation is not None:
                quiet[solved] &= self._operation.runs_as_scheduled(block, set_mw[solved])
        return _Window(steps, block, set_mw, quiet, np.zeros_like(quiet))

    def _close(self, positions: bytes) -> None:
        if (window := self._windows.pop(positions, None)) and window.taken.any():
            self._record(window.block.only(window.taken[window.block.steps - window.steps.start]))

    def _side_by_side(self, flow: Flow, positions: bytes) -> SideBySide | None:
        """Setting it up pays only for positions that the series stays on, or comes back to."""
        if positions not in self._seen:
            self._seen.add(positions)
            return None
        if positions not in self._many and len(self._many) >= _POSITIONS_KEPT:
            self._close(oldest := next(iter(self._many)))
            del self._many[oldest]
        self._many[positions] = self._many.pop(positions) if positions in self._many else self._around(flow)
        return self._many[positions]

    def next_to_solve(self, flow: Flow, step: int) -> int:
        """Return the first time step from `step` on that must be solved alone. `flow` is that of the one before.

        The time steps that this skips are recorded by `finish` at the latest.
        """
        if flow.settled is not None and flow.settled.warnings:
            return step
        positions = b"" if flow.settled is None else flow.settled.steps.tobytes()
        many = self._side_by_side(flow, positions)
        while many and step < len(self._profiles):
            if positions not in self._windows or step not in self._windows[positions].steps:
                self._close(positions)
                self._windows[positions] = self._window(many, flow, step)
            window = self._windows[positions]
            first = step - window.steps.start
            count = quiet_count = int(np.append(window.quiet[first:], False).argmin())
            if self._operation is not None and count:
                count = self._operation.go_through(flow, step + np.arange(count), window.set_mw[first : first + count])
            window.taken[first : first + count] = True
            step += count
            if count < quiet_count:  # the charge is not what this window assumed
                self._close(positions)
            elif step in window.steps:
                break
        return step

    def finish(self) -> None:
        for positions in list(self._windows):
            self._close(positions)
