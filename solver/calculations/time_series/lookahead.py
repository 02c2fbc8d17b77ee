"""In most rows of a controlled series nothing moves. Those are found by solving ahead, side by side."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gridsolve.solver.flows.controls.quantities import are_in_band
from gridsolve.solver.flows.side_by_side.cases import ManyCases
from gridsolve.solver.flows.side_by_side.choice import SideBySide, block_size
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.model.table import Array
from gridsolve.solver.study.profiles.profiles import Profiles

_STATES_KEPT = 12


@dataclass(frozen=True)
class _Window:
    """Consecutive rows, solved with the controls at one set of steps."""

    rows: Array
    solved: Array  # positions in `rows`
    flows: ManyCases
    quiet: Array  # by position: whether every control is within its band
    taken: Array  # by position: whether the series has indeed been at these steps there


class Lookahead:
    """`around` sets up flows side by side around one; `record` gets rows and their flows."""

    def __init__(
        self,
        profiles: Profiles,
        around: Callable[[Flow], SideBySide | None],
        record: Callable[[Array, Flow], None],
    ) -> None:
        self._profiles, self._around, self._record = profiles, around, record
        self._seen: set[bytes] = set()
        self._many: dict[bytes, SideBySide | None] = {}  # by the controls' steps, as are the windows
        self._windows: dict[bytes, _Window] = {}

    def _window(self, many: SideBySide, flow: Flow, first: int) -> _Window:
        rows = np.arange(first, min(first + block_size(flow), len(self._profiles)))
        solved, flows = many.steps(self._profiles.powers_at(rows, many.by_phase), len(rows))
        quiet = np.zeros(len(rows), dtype=bool)
        if len(solved):
            quiet[solved] = are_in_band(flows)
        return _Window(rows, solved, flows, quiet, np.zeros_like(quiet))

    def _close(self, key: bytes) -> None:
        if (window := self._windows.pop(key, None)) and len(cases := np.flatnonzero(window.taken[window.solved])):
            self._record(window.rows[window.solved[cases]], window.flows.only(cases))

    def _side_by_side(self, flow: Flow, key: bytes) -> SideBySide | None:
        """It pays only for steps that the series stays on, or comes back to."""
        if key not in self._seen:
            self._seen.add(key)
            return None
        if key not in self._many and len(self._many) >= _STATES_KEPT:
            self._close(oldest := next(iter(self._many)))
            del self._many[oldest]
        self._many[key] = self._many.pop(key) if key in self._many else self._around(flow)
        return self._many[key]

    def next_to_solve(self, flow: Flow, row: int) -> int:
        """`flow` is that of the row before. The rows that this skips are recorded by `finish` at the latest."""
        if flow.settled is None or flow.settled.warnings:
            return row
        many = self._side_by_side(flow, key := flow.settled.steps.tobytes())
        while many and row < len(self._profiles):
            if key not in self._windows or row > self._windows[key].rows[-1]:
                self._close(key)
                self._windows[key] = self._window(many, flow, row)
            window = self._windows[key]
            first = row - int(window.rows[0])
            count = int(np.append(window.quiet[first:], False).argmin())
            window.taken[first : first + count] = True
            if (row := row + count) <= window.rows[-1]:
                break
        return row

    def finish(self) -> None:
        for key in list(self._windows):
            self._close(key)
