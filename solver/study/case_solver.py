"""Solves many cases around one solved flow: side by side where that is possible, and otherwise one by one."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np

from gridsolve.solver.errors import SolverError
from gridsolve.solver.flows.controls.bands import case_at_steps
from gridsolve.solver.flows.side_by_side.cases import ManyCases
from gridsolve.solver.flows.side_by_side.choice import SideBySide, block_size
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.model.case import Case
from gridsolve.solver.model.table import Array
from gridsolve.solver.study.flow_batch import Repetition
from gridsolve.solver.study.flow_study import RepeatableStudy

# Setting up the fast path costs about as much as so many single flows.
_FEWEST_SIDE_BY_SIDE = 3
# A block of outages takes more Python than one of time steps, and far more if controls move in rounds after it.
_TIMES = 4
_TIMES_WITH_CONTROLS = 16
# The share of outages that the fast path is expected to give up.
_LEFT_TO_SINGLE_FLOWS = 0.002
# An outage in these tables changes the nodes or their roles.
_TAKE_A_NEW_GRID = {"buses", "sources", "dc_links"}
# The share of switches that are expected to lie in no bay, and so take a new grid too.
_COUPLERS = 0.1


class CaseSolver:
    """The cases lie on top of a study whose solution is `flow`. They start from the positions that it ended on.

    With `controls_act`, the controls go on from there in each case. `outputs` are the table, field and rows of what
    will be read from the flows beside their `Assessment`.
    """

    def __init__(
        self, study: RepeatableStudy, flow: Flow, controls_act: bool, outputs: Sequence[tuple[str, str, Array]] = ()
    ) -> None:
        self.flow = flow
        self.study = study if flow.settled is None else study.for_case(case_at_steps(study.network, flow.settled.steps))
        self._controls_act = controls_act
        self._outputs = outputs

    def flow_of(self, case: Case) -> Flow:
        """One case by itself. Raises `InvalidInput` or `CalculationFailed` if it has no answer."""
        study = self.study.for_case(case)
        flow = study.quick_flow(self.flow)
        return study.settled(flow) if self._controls_act else flow

    @cached_property
    def _many(self) -> SideBySide | None:
        return self.study.side_by_side(self.flow, self._outputs)

    @cached_property
    def _carried_pu(self) -> dict[str, list[float]]:
        """By table and row: how much power the element carries in the base flow, and so how hard its loss is."""
        flow, carried = self.flow, {}
        for name, power in flow.powers.items():
            carried[name] = abs(flow.total(flow.at_terminal(power, 0))).tolist()
        if len(flow.network["generators"]):
            carried["generators"] = abs(flow.total(flow.injection("generators"))).tolist()
        return carried

    def _likeness(self, case: Case) -> tuple[bool, float]:
        """Lanes wait for the slowest among them, so cases that are alike in this go together."""
        carried = [self._carried_pu[name][rows[0]] for name, rows in case.outages.items() if name in self._carried_pu]
        return "generators" in case.outages, max(carried, default=0.0)

    def side_by_side(self, cases: Sequence[Case]) -> Iterator[tuple[Array, ManyCases]]:
        """The positions of the cases that the fast path solves, block by block, each with its flows of many cases."""
        if len(cases) < _FEWEST_SIDE_BY_SIDE or (many := self._many) is None:
            return
        taken = [position for position, case in enumerate(cases) if many.takes(case)]
        taken.sort(key=lambda position: self._likeness(cases[position]))
        size = block_size(self.flow, times=_TIMES_WITH_CONTROLS if self._controls_act else _TIMES)
        for first in range(0, len(taken), size):
            block = np.array(taken[first : first + size])
            solved, flows = many.outages([cases[position] for position in block])
            if not len(solved):
                continue
            if self._controls_act:
                yield from ((block[solved[at_rest]], settled) for at_rest, settled in many.settled(flows))
            else:
                yield block[solved], flows

    def _after_changes(self, case: Case) -> "CaseSolver | None":
        """Return the solver around the flow with this case's changes but without its outages, if that flow solves."""
        if not case.changes:
            return self
        if self._many is None:
            return None
        try:
            study = self.study.for_case(Case(case.changes))
            return CaseSolver(study, study.quick_flow(self.flow), self._controls_act, self._outputs)
        except SolverError:
            return None

    def in_groups(self, cases: Mapping[int, Case]) -> Iterator[tuple[Array, ManyCases]]:
        """As `side_by_side`, for cases that may have changes too. It yields their keys.

        Cases with the same changes, such as one remedy after many outages, are outages of one changed network.
        """
        groups: dict[Hashable, list[int]] = {}
        for key, case in cases.items():
            groups.setdefault(_changes_as_key(case), []).append(key)
        for keys in groups.values():
            if len(keys) >= _FEWEST_SIDE_BY_SIDE and (solver := self._after_changes(cases[keys[0]])):
                for solved, flows in solver.side_by_side([Case(outages=cases[key].outages) for key in keys]):
                    yield np.array(keys)[solved], flows


def _changes_as_key(case: Case) -> Hashable:
    """Return a key that two cases share only if their changes are the same."""
    return tuple(
        (table, field, np.asarray(rows).tobytes(), np.asarray(values).tobytes())
        for table, field, rows, values in case.changes
    )


def seconds_per_case(repetition: Repetition, study: RepeatableStudy, cases: list[Case], controls_act: bool) -> float:
    """Estimate the mean time for these cases, by which a job is cut into parts."""
    flow = study.blank_flow()
    new_grids = sum(bool(case.changes or case.outages.keys() & _TAKE_A_NEW_GRID) for case in cases)
    new_grids += round(_COUPLERS * sum("switches" in case.outages for case in cases))
    new_grid_share = new_grids / max(len(cases), 1)
    alone_s = repetition.seconds_per_flow(study.network, 1, 10 if controls_act else 2)
    kind = study.side_by_side_kind
    if kind is None or kind.seconds_per_outage is None or not study.goes_side_by_side(flow):
        return alone_s
    per_case_s, per_node_s = kind.seconds_per_outage
    quick_s = per_case_s + per_node_s * study.grid.topology.size
    return quick_s + (new_grid_share + _LEFT_TO_SINGLE_FLOWS) * alone_s
