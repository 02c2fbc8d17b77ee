"""What an estimate's result says about its readings, whether it is balanced or by phase."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from gridsolve.solver.calculations.state_estimation.bad_data import Outcome
from gridsolve.solver.calculations.state_estimation.statuses import Statuses
from gridsolve.solver.calculations.state_estimation.suspect_switches import suspicion_in_words
from gridsolve.solver.errors import Notice
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.model.result import ResultTable
from gridsolve.solver.model.table import Array

_STATUS_WORDS = np.array(["unused", "used", "critical", "suspect", "removed"], dtype=object)
_UNUSED, _USED, _CRITICAL, _SUSPECT, _REMOVED = range(len(_STATUS_WORDS))


class Report:
    """The figures, tables and warnings of the fit. `unobservable` marks the live buses that it does not determine."""

    TABLES = ("measurements", "suspect_switches")

    def __init__(self, outcome: Outcome, statuses: Statuses, unobservable: Array) -> None:
        self.outcome = outcome
        self.estimate = outcome.estimate
        self.network = outcome.estimate.network
        self.unobservable = unobservable
        self._statuses = statuses

    def figures(self) -> dict[str, Any]:
        return {
            "objective": self.estimate.objective,
            "bad_data": self.estimate.has_bad_data,
            "removed_count": len(self.outcome.removed),
            "suspect_switch_count": len(self.outcome.switches),
            "unobservable_bus_count": int(np.count_nonzero(self.unobservable)),
        }

    def summary(self) -> dict[str, Any]:
        return {
            "degrees_of_freedom": self.estimate.weighting.degrees_of_freedom,
            "chi_square_limit": self.estimate.chi_square_limit,
        }

    def with_undetermined(self, counts: dict[str, int], flow: Flow) -> dict[str, int]:
        """Add to a flow's `unchecked_counts` the elements whose limit is on something undetermined."""
        limits = flow.limits
        has_limits = ~np.isnan(limits.vm_min_pu + limits.vm_max_pu)
        counts["unchecked_bus_count"] += int((self.unobservable & has_limits).sum())
        for name in limits.percent_per_pu.keys() - {"switches"}:
            rated = ~np.isnan(limits.percent_per_pu[name]).all(axis=1) & flow.grid.ports[name].linked.any(axis=1)
            counts["unchecked_branch_count"] += int((rated & np.isnan(flow.loading_percent[name])).sum())
        return counts

    def table(self, name: str) -> ResultTable:
        return self._measurements() if name == "measurements" else self._suspect_switches()

    def _measurements(self) -> ResultTable:
        estimate, readings = self.estimate, self.estimate.readings
        normalized = estimate.normalized_residuals
        status = np.where(estimate.weighting.in_use, np.where(np.isnan(normalized), _CRITICAL, _USED), _UNUSED)
        status[list(self.outcome.suspect)] = _SUSPECT
        status[list(self.outcome.removed)] = _REMOVED
        known = estimate.reading_is_known
        estimates = np.where(known, estimate.reading_estimates * readings.unit, np.nan)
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

    def warnings(self) -> Iterator[Notice]:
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
        if not estimate.settings.unbalanced:
            of_one_phase = has_no_base & table.given("phase")
            has_no_base &= ~of_one_phase
            words = "it reads one phase, which takes the option unbalanced."
            yield from table.warnings(of_one_phase, "phase", "ignored", words)
        words = "its bus has no vn_kv, so kV and kA mean nothing there."
        yield from table.warnings(has_no_base, "field", "ignored", words)
        words = "the readings do not determine its voltage, so it has no figures and its limits are not checked."
        yield from self.network["buses"].warnings(self.unobservable, "", "unobservable", words)
        if (change := estimate.iteration.change) > estimate.settings.tolerance_pu:
            detail = f"Beside very small impedances, rounding keeps the voltages changing by {change:.1e} p.u."
            yield Notice("", "tolerance_below_rounding", detail)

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
