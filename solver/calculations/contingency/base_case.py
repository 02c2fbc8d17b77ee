"""The base case, and what each outage is solved from and set against."""

from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from gridsolve.solver.calculations.contingency.violations import base_excesses
from gridsolve.solver.elements.injections import power_mva, power_mva_abc
from gridsolve.solver.errors import CalculationFailed
from gridsolve.solver.flows.assessment import Assessment
from gridsolve.solver.flows.controls.bands import case_at_steps
from gridsolve.solver.flows.side_by_side.balanced import BalancedSideBySide
from gridsolve.solver.flows.side_by_side.choice import around, block_size
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.flows.unbalanced import UnbalancedFlow
from gridsolve.solver.methods.outages import RowsByTable, terminal_count
from gridsolve.solver.model.case import Case
from gridsolve.solver.model.table import Array
from gridsolve.solver.study.flow_batch import Repetition
from gridsolve.solver.study.flow_study import RepeatableStudy

LOST = {"p_lost_load_mw": ("loads", "motors"), "p_lost_generation_mw": ("generators",)}
# Each terminal of an outage's elements costs two substitutions side by side; with more, new factors are cheaper.
_MOST_TERMINALS = 9


class BaseCase:
    """If it has no solution, the job fails, with that flow's diagnostics."""

    def __init__(self, repetition: Repetition, study: RepeatableStudy, controls_act: bool) -> None:
        """`controls_act` after an outage."""
        try:
            self.flow = study.settled(study.quick_flow(None))
        except CalculationFailed:
            study.run()
            raise
        self._repetition, self._controls_act, self._network = repetition, controls_act, study.network
        self._study = (
            study
            if self.flow.settled is None
            else study.for_case(case_at_steps(study.network, self.flow.settled.steps))
        )
        self.assessment = Assessment.of(self.flow)
        self.excesses = base_excesses(self.assessment)

    def flow_of(self, case: Case) -> Flow:
        study = self._study.for_case(case)
        flow = study.quick_flow(self.flow)
        return study.settled(flow) if self._controls_act else flow

    @cached_property
    def _many(self) -> BalancedSideBySide | None:
        return None if self._controls_act else around(BalancedSideBySide, self.flow, self._study.settings)

    def side_by_side(self, outages: Mapping[int, RowsByTable]) -> Iterator[tuple[Array, Assessment]]:
        """The keys of those that it solves, block by block. As lanes wait for the slowest, alike ones go together."""
        if self._many is None:
            return
        carried_pu = {name: abs(power[:, 0]) for name, power in self.flow.powers.items()}
        by_width: dict[int, list[int]] = {}
        for at in sorted(outages, key=lambda at: max(carried_pu[name][rows[0]] for name, rows in outages[at].items())):
            by_width.setdefault(terminal_count(self.flow.grid, outages[at]), []).append(at)
        size = block_size(self.flow, times=4)  # a block of outages takes more Python than one of steps
        for alike in (alike for width, alike in by_width.items() if width <= _MOST_TERMINALS):
            for block in (alike[first : first + size] for first in range(0, len(alike), size)):
                solved, assessment = self._many.outages([outages[at] for at in block])
                yield np.array(block)[solved], assessment

    def _scheduled_mw(self, name: str, by_phase: bool) -> Array:
        p_mw = power_mva_abc(self._network, name) if by_phase else power_mva(self._network, name)[:, None]
        return p_mw.real * self.flow.grid.in_service[name][:, None]

    @cached_property
    def _mw_by_bus(self) -> dict[str, Array]:
        def by_bus(name: str) -> Array:
            return np.bincount(
                self._network[name]["bus"], self._scheduled_mw(name, False)[:, 0], len(self._network["buses"])
            )

        return {key: np.sum([by_bus(name) for name in names], axis=0) for key, names in LOST.items()}

    def cut_off(self, assessment: Assessment) -> tuple[Array, Array, dict[str, Array]]:
        """The buses that lose their supply, each with its flow; and by flow, the scheduled power on them."""
        lost = self.flow.bus_energized > assessment.bus_energized
        flows, buses = np.divmod(np.flatnonzero(lost), lost.shape[1])
        return flows, buses, {key: np.bincount(flows, p_mw[buses], len(lost)) for key, p_mw in self._mw_by_bus.items()}

    def lost_by_phase(self, flow: Flow) -> dict[str, float]:
        """In an unbalanced flow a bus may also lose only some of its phases, and what hangs on those."""
        if not isinstance(flow, UnbalancedFlow) or not isinstance(self.flow, UnbalancedFlow):
            return {}
        lost, rows = self.flow.consumers.connected > flow.consumers.connected, flow.consumers.rows
        return {
            key: sum(float(self._scheduled_mw(name, True)[lost[rows[name]]].sum()) for name in names)
            for key, names in LOST.items()
        }
