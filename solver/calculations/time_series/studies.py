"""Each time step has its own study. Time steps share their grids, and hand on the positions of taps and shunts."""

import numpy as np

from gridsolve.solver.errors import refuse
from gridsolve.solver.flows.controls.bands import case_at_steps, controlled_elements, present_steps
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tables.controls import step_key
from gridsolve.solver.study.flow_batch import Repetition
from gridsolve.solver.study.flow_study import RepeatableStudy
from gridsolve.solver.study.profiles.profiles import Profiles

_GRIDS_KEPT = 8


def _set_by_profiles(profiles: Profiles) -> Array:
    """Mark the controls whose element's position a profile sets."""
    elements = controlled_elements(profiles.network)
    found = np.zeros(len(profiles.network["controls"]), dtype=bool)
    for each in profiles.each:
        if each.table in elements.by_table and each.field == step_key(each.table):
            rows = np.arange(len(profiles.network[each.table]))[each.rows]
            found |= elements.by_table[each.table] & np.isin(elements.rows, rows)
    return found


class Studies:
    """This makes the study of each time step of one part.

    `carried` is, by control, the position on which its element ended in the last time step that solved.
    """

    def __init__(self, repetition: Repetition, profiles: Profiles, carried: Array | None) -> None:
        self._repetition = repetition
        self._profiles = profiles
        self.carried = carried
        self.grid_of_step = profiles.first_alike(profiles.structural)
        self._by_grid: dict[int, RepeatableStudy] = {}
        self._set_by_profiles = _set_by_profiles(profiles)

    def _on_its_grid(self, step: int) -> RepeatableStudy:
        """Return the study at the profiles alone. It builds on that of an earlier time step with the same grid."""
        if study := self._by_grid.get(grid := self.grid_of_step[step]):
            return study.for_case(self._profiles.case_at(step))
        if len(self._by_grid) >= _GRIDS_KEPT:
            del self._by_grid[next(iter(self._by_grid))]
        network = self._profiles.network_at(step)
        refuse(self._profiles.errors_of(network) if self._profiles.structural else ())
        study = self._by_grid[grid] = self._repetition.study_of(network)
        return study

    def at(self, step: int) -> RepeatableStudy:
        """Return the study of a time step. Raises `InvalidInput` where that step's values do not fit together."""
        study = self._on_its_grid(step)
        if self.carried is None:
            return study
        network, present = study.network, present_steps(study.network)
        positions = np.where(self._set_by_profiles, present, self.carried)
        # A control that a profile has switched off leaves its element where it was.
        if len(left := np.flatnonzero((positions != present) & ~network["controls"]["in_service"])):
            study = study.for_case(case_at_steps(network, positions, left))
            self._by_grid[self.grid_of_step[step]] = study
        return study.for_case(case_at_steps(study.network, positions))

    def carry_on_from(self, flow: Flow) -> None:
        """Let the next time step start from the positions of this flow."""
        if flow.settled is not None:
            self.carried = present_steps(flow.network)
