"""The study of each step of a stretch, with the grids that steps share and the controls' steps that they carry."""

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
    """The controls whose element's step a profile sets."""
    elements, found = controlled_elements(profiles.network), np.zeros(len(profiles.network["controls"]), dtype=bool)
    for each in profiles.each:
        if each.table in elements.by_table and each.field == step_key(each.table):
            rows = np.arange(len(profiles.network[each.table]))[each.rows]
            found |= elements.by_table[each.table] & np.isin(elements.rows, rows)
    return found


class Studies:
    """`carried` is, by control, the step on which its element ended in the last row that solved."""

    def __init__(self, repetition: Repetition, profiles: Profiles, carried: Array | None) -> None:
        self._repetition, self._profiles, self.carried = repetition, profiles, carried
        self.grid_of_step = profiles.first_alike(profiles.structural)
        self._by_grid: dict[int, RepeatableStudy] = {}
        self._set_by_profiles = _set_by_profiles(profiles)

    def _on_its_grid(self, step: int) -> RepeatableStudy:
        if study := self._by_grid.get(grid := self.grid_of_step[step]):
            return study.for_case(self._profiles.case_at(step))
        if len(self._by_grid) >= _GRIDS_KEPT:
            del self._by_grid[next(iter(self._by_grid))]
        network = self._profiles.network_at(step)
        refuse(self._profiles.faults_of(network) if self._profiles.structural else ())
        study = self._by_grid[grid] = self._repetition.study_of(network)
        return study

    def at(self, step: int) -> RepeatableStudy:
        """Raises `InvalidInput` where this step's values do not fit together."""
        study = self._on_its_grid(step)
        if self.carried is None:
            return study
        network, present = study.network, present_steps(study.network)
        steps = np.where(self._set_by_profiles, present, self.carried)
        # A control that a profile has switched off leaves its element where it was.
        if len(left := np.flatnonzero((steps != present) & ~network["controls"]["in_service"])):
            study = study.for_case(case_at_steps(network, steps, left))
            self._by_grid[self.grid_of_step[step]] = study
        return study.for_case(case_at_steps(study.network, steps))

    def carry_on_from(self, flow: Flow) -> None:
        if flow.settled is not None:
            self.carried = present_steps(flow.network)
