"""The base case, and what each outage is solved from and set against."""

from functools import cached_property

import numpy as np

from gridsolve.solver.calculations.contingency.violations import base_excesses
from gridsolve.solver.elements.injections import power_mva, power_mva_abc
from gridsolve.solver.errors import CalculationFailed
from gridsolve.solver.flows.assessment import Assessment
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.flows.unbalanced import UnbalancedFlow
from gridsolve.solver.model.table import Array
from gridsolve.solver.study.case_solver import CaseSolver
from gridsolve.solver.study.flow_batch import Repetition
from gridsolve.solver.study.flow_study import RepeatableStudy

LOST = {"p_lost_load_mw": ("loads", "motors"), "p_lost_generation_mw": ("generators",)}


class BaseCase:
    """If it has no solution, the job fails, with that flow's diagnostics."""

    def __init__(self, repetition: Repetition, study: RepeatableStudy, controls_act: bool) -> None:
        """`controls_act` after an outage."""
        try:
            self.flow = study.settled(study.quick_flow(None))
        except CalculationFailed:
            study.run()
            raise
        self._network = study.network
        self.solver = CaseSolver(study, self.flow, controls_act)
        self.assessment = Assessment.of(self.flow)
        self.excesses = base_excesses(self.assessment)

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
