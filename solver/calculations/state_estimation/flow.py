"""An estimate's result: its tables, summary and warnings. What the readings do not determine is NaN."""

import weakref
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from gridsolve.solver.calculations.state_estimation.bad_data import Outcome
from gridsolve.solver.calculations.state_estimation.statuses import Statuses
from gridsolve.solver.calculations.state_estimation.suspect_switches import suspicion_in_words
from gridsolve.solver.calculations.state_estimation.undetermined import ShiftedFlow, where_they_agree
from gridsolve.solver.errors import Notice
from gridsolve.solver.flows.balanced import is_plausible
from gridsolve.solver.flows.limits import Limits
from gridsolve.solver.flows.tables import FlowTables
from gridsolve.solver.model.result import ResultTable

_STATUS_WORDS = np.array(["unused", "used", "critical", "suspect", "removed"], dtype=object)
_UNUSED, _USED, _CRITICAL, _SUSPECT, _REMOVED = range(len(_STATUS_WORDS))


class EstimatedFlow(ShiftedFlow):
    """The flow at the estimate. Its own arrays hold NaN for what is not determined, so no limit is checked there."""

    def __init__(self, outcome: Outcome, statuses: Statuses, limits: Limits) -> None:
        super().__init__(outcome.estimate, limits, np.nan)
        self.outcome = outcome
        self._statuses = statuses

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
        return figures | {
            "objective": self.estimate.objective,
            "bad_data": self.estimate.has_bad_data,
            "removed_count": len(self.outcome.removed),
            "unobservable_bus_count": int(np.count_nonzero(self.unobservable)),
        }

    def unchecked_counts(self) -> dict[str, int]:
        """Count the elements without a limit, and also those whose limit is on something undetermined."""
        counts = super().unchecked_counts()
        if self.is_determined:
            return counts
        limits = self.limits
        has_limits = ~np.isnan(limits.vm_min_pu + limits.vm_max_pu)
        counts["unchecked_bus_count"] += int((self.unobservable & has_limits).sum())
        for name in limits.percent_per_pu.keys() - {"switches"}:
            rated = ~np.isnan(limits.percent_per_pu[name]).all(axis=1) & self.grid.ports[name].linked.any(axis=1)
            counts["unchecked_branch_count"] += int((rated & np.isnan(self.loading_percent[name])).sum())
        return counts

    def summary(self) -> dict[str, Any]:
        summary = self._tables.summary()
        if not self.is_determined:
            totals = where_they_agree(*(twin.summary() for twin in self._twins))
            summary |= {key: value for key, value in totals.items() if key.startswith(("p_", "q_"))}
        return summary | {
            "degrees_of_freedom": self.estimate.weighting.degrees_of_freedom,
            "chi_square_limit": self.estimate.chi_square_limit,
        }

    def table(self, name: str) -> ResultTable:
        if name == "measurements":
            return self._measurements()
        if name == "suspect_switches":
            return self._suspect_switches()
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

    def _measurements(self) -> ResultTable:
        estimate, readings = self.estimate, self.estimate.readings
        normalized = estimate.normalized_residuals
        status = np.where(estimate.weighting.in_use, np.where(np.isnan(normalized), _CRITICAL, _USED), _UNUSED)
        status[list(self.outcome.suspect)] = _SUSPECT
        status[list(self.outcome.removed)] = _REMOVED
        values = estimate.slot_values.take(readings.slot)
        angles = estimate.weighting.merging.angles
        values[angles] = np.angle(np.exp(1j * values[angles]))
        known = estimate.weighting.known.take(readings.slot)
        estimates = np.where(known, values * readings.unit, np.nan)
        residuals = np.where(known & (status != _UNUSED), estimate.residuals * readings.unit, np.nan)
        points = self._statuses
        estimates[points.rows] = points.states
        status[points.rows[points.used]] = _USED
        return {
            "id": readings.ids,
            "estimate": estimates,
            "residual": residuals,
            "normalized_residual": normalized,
            "status": _STATUS_WORDS[status],
        }

    def _suspect_switches(self) -> ResultTable:
        switches = [suspect.switch for suspect in self.outcome.switches]
        return {
            "table": [switch.table for switch in switches],
            "id": [self.network[switch.table].ids[switch.row] for switch in switches],
            "field": [switch.field for switch in switches],
            "objective": np.array([suspect.objective for suspect in self.outcome.switches]),
        }

    def solution_warnings(self) -> Iterator[Notice]:
        estimate, outcome = self.estimate, self.outcome
        yield from self._statuses.warnings
        if outcome.switches:
            yield Notice("/measurements", "topology_suspect", suspicion_in_words(self.network, outcome.switches))
        if estimate.has_bad_data:
            yield Notice("/measurements", "bad_data", self._bad_data_in_words())
        if outcome.removed:
            detail = f"The estimate leaves out {estimate.readings.named(outcome.removed)} as bad data."
            yield Notice("/measurements", "readings_removed", detail)
        table = self.network["measurements"]
        has_no_base = np.isnan(estimate.model.unit) & table.given("value") & table["in_service"]
        has_no_base[self._statuses.rows] = False
        words = "its bus has no vn_kv, so kV and kA mean nothing there."
        yield from table.warnings(has_no_base, "field", "ignored", words)
        words = "the readings do not determine its voltage, so it has no figures and its limits are not checked."
        yield from self.network["buses"].warnings(self.unobservable, "", "unobservable", words)
        if (change := estimate.iteration.change) > estimate.settings.tolerance_pu:
            detail = f"Beside very small impedances, rounding keeps the voltages changing by {change:.1e} p.u."
            yield Notice("", "tolerance_below_rounding", detail)
        if not is_plausible(self.grid, self.v):
            detail = "A voltage has collapsed, or an element has more than 90° across it; check the readings' units."
            yield Notice("", "implausible_solution", detail)

    def _bad_data_in_words(self) -> str:
        estimate, suspect = self.estimate, self.outcome.suspect
        words = f"J is {estimate.objective:.4g}, above the limit of {estimate.chi_square_limit:.4g}:"
        if self.outcome.switches:
            return f"{words} a switch may be wrong, so no reading is removed; see suspect_switches."
        if len(suspect) == 1:
            return f"{words} {estimate.readings.named(suspect)} fits worst, but the estimate cannot do without it."
        if suspect:
            return f"{words} {estimate.readings.named(suspect)} cannot all be right, and no other tells which is wrong."
        return f"{words} a reading, a std_dev or the network is wrong; see the largest normalized_residual."
