"""An estimate's result: its tables, summary and warnings. What the readings do not determine is NaN."""

import weakref
from collections.abc import Iterator
from functools import cached_property
from typing import Any, cast

import numpy as np

from gridsolve.solver.calculations.state_estimation.bad_data import Outcome
from gridsolve.solver.calculations.state_estimation.estimate import Estimate
from gridsolve.solver.calculations.state_estimation.report import Report
from gridsolve.solver.calculations.state_estimation.statuses import Statuses
from gridsolve.solver.calculations.state_estimation.undetermined import ShiftedFlow, where_they_agree
from gridsolve.solver.errors import Notice
from gridsolve.solver.flows.balanced import is_plausible
from gridsolve.solver.flows.limits import Limits
from gridsolve.solver.flows.tables import FlowTables
from gridsolve.solver.model.result import ResultTable


class EstimatedFlow(ShiftedFlow):
    """The flow at the estimate. Its own arrays hold NaN for what is not determined, so no limit is checked there."""

    def __init__(self, outcome: Outcome, statuses: Statuses, limits: Limits) -> None:
        super().__init__(cast(Estimate, outcome.estimate), limits, np.nan)
        self._report = Report(outcome, statuses, self.unobservable)

    @cached_property
    def _tables(self) -> FlowTables:
        # A proxy avoids a reference cycle, which would keep the estimate's memory until the collector runs.
        return FlowTables(weakref.proxy(self))

    @cached_property
    def _twins(self) -> list[FlowTables]:
        """The tables of two states that fit the readings equally well."""
        return [FlowTables(ShiftedFlow(self.estimate, self.limits, shift)) for shift in (0, 1)]

    def figures(self) -> dict[str, float]:
        figures = super().figures()
        if not self.is_determined:
            figures["p_loss_mw"] = where_they_agree(*(twin.flow.figures() for twin in self._twins))["p_loss_mw"]
        return figures | self._report.figures()

    def unchecked_counts(self) -> dict[str, int]:
        counts = super().unchecked_counts()
        return counts if self.is_determined else self._report.with_undetermined(counts, self)

    def summary(self) -> dict[str, Any]:
        summary = self._tables.summary()
        if not self.is_determined:
            totals = where_they_agree(*(twin.summary() for twin in self._twins))
            summary |= {key: value for key, value in totals.items() if key.startswith(("p_", "q_"))}
        return summary | self._report.summary()

    def table(self, name: str) -> ResultTable:
        if name in Report.TABLES:
            return self._report.table(name)
        if self.is_determined or name == "violations":
            table = self._tables.table(name)
        else:
            table = where_they_agree(*(twin.table(name) for twin in self._twins))
        return self._with_deviations(table) if name == "buses" else table

    def _with_deviations(self, buses: ResultTable) -> ResultTable:
        estimate = self.estimate
        variance = np.maximum(estimate.variances[0].take(estimate.model.voltage_vertex, axis=0), 0)
        angle, magnitude = np.where(estimate.observability.observable, np.sqrt(variance.T), np.nan)
        powers = {key: np.where(self.unobservable, np.nan, buses[key]) for key in ("p_mw", "q_mvar")}
        deviations = {"observable": ~self.unobservable, "vm_std_pu": magnitude, "va_std_deg": np.degrees(angle)}
        return buses | powers | deviations

    def solution_warnings(self) -> Iterator[Notice]:
        yield from self._report.warnings()
        if not is_plausible(self.grid, self.v):
            detail = "A voltage has collapsed, or an element has more than 90° across it; check the readings' units."
            yield Notice("", "implausible_solution", detail)
