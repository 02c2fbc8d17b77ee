"""The analysis of some outages of one base case: each outage, and the remedies and the resupply after it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gridsolve.solver.calculations.contingency.base_case import BaseCase, Observer, SolvedCases
from gridsolve.solver.calculations.contingency.findings import Findings, Lists
from gridsolve.solver.calculations.contingency.plan import Plan
from gridsolve.solver.calculations.contingency.resupply import AfterOutage, Closings, Outcome, ResupplySearch
from gridsolve.solver.model.case import Case
from gridsolve.solver.model.table import Array
from gridsolve.solver.study.trials import run_together


class Analysis(NamedTuple):
    """The figure `outage` is a position in the plan's outages, and `remedy` one in its remedies.

    A resupply counts as the remedy after the last. An outage's `remedy` is the first that is secure, or NaN.
    """

    outages: Findings
    remedies: Findings


class _Triggers:
    """Notes, for each remedy that has a `when`, the outages after which one of those rows has a violation."""

    def __init__(self, plan: Plan, count: int) -> None:
        self._when = {index: remedy.when for index, remedy in enumerate(plan.remedies) if remedy.when is not None}
        self._fired = {index: np.zeros(count, dtype=bool) for index in self._when}

    def observe(self, solved: SolvedCases) -> None:
        if not self._when:
            return
        for cases, violated in solved.assessment.violations_by_case():
            for index, rows in self._when.items():
                if violated.table in rows:
                    self._fired[index][solved.positions[cases[np.isin(violated.rows, rows[violated.table])]]] = True

    def allow(self, remedy: int, position: int) -> bool:
        return remedy not in self._fired or bool(self._fired[remedy][position])


def _try_remedies(plan: Plan, base: BaseCase, found: Findings, triggers: _Triggers) -> Findings:
    """Try each remedy alone after each of its outages that is not secure."""
    trials = []
    cases = []
    for position in np.flatnonzero(~found.secure).tolist():
        number = int(found["outage"][position])
        outage = plan.outages[number]
        for index, remedy in enumerate(plan.remedies):
            is_meant = remedy.outages is None or outage.id in remedy.outages
            if is_meant and outage.error is None and triggers.allow(index, position):
                trials.append((number, index))
                cases.append(outage.case.then(remedy.case))
    numbers, remedies = np.array(trials, dtype=float).reshape(-1, 2).T
    return base.findings(cases).with_figures(outage=numbers, remedy=remedies)


class _Searches:
    """Notes the buses that each outage leaves dead, and starts its resupply from there."""

    def __init__(self, plan: Plan, base: BaseCase, cases: list[Case]) -> None:
        self._rules = plan.resupply
        self._base = base
        self._cases = cases
        self._dead_buses: dict[int, Array] = {}

    def observe(self, solved: SolvedCases) -> None:
        if self._rules is not None:
            for position, energized in zip(solved.positions.tolist(), solved.assessment.bus_energized, strict=True):
                self._dead_buses[position] = np.flatnonzero(~energized)

    def search(self, position: int, p_lost_load_mw: float) -> ResupplySearch:
        assert self._rules is not None
        base = self._base
        case = self._cases[position]
        after = case.applied_to(base.network)
        dead = np.zeros(len(after["buses"]), dtype=bool)
        dead[self._dead_buses[position]] = True
        load_mw, out_of_service_mw = base.losses.load_by_bus(after)
        state = AfterOutage(after, dead, load_mw, out_of_service_mw, base.slack.possible_buses(after))
        return ResupplySearch(self._rules, case, p_lost_load_mw, state)


def _closed_lists(chosen: list[Closings]) -> Lists:
    tables, rows = np.array([closing for closings in chosen for closing in closings]).reshape(-1, 2).T
    return Lists.of("closed", np.array([len(closings) for closings in chosen]), table=tables, row=rows)


def _resupply(plan: Plan, base: BaseCase, found: Findings, starts: _Searches) -> tuple[Findings, Findings]:
    """Return the outages with what their resupply closes and leaves unrestored, and the resupplies' own findings.

    The searches go on together, so that the outages which try the same closings share their grid.
    """

    def solve(cases: list[Case]) -> list[Outcome]:
        outcomes = base.findings(cases)
        return [(outcomes, position) for position in range(len(cases))]

    positions = np.flatnonzero(~found.secure & (found["p_lost_load_mw"] > 0)).tolist()
    searches = [starts.search(position, found["p_lost_load_mw"][position]) for position in positions]
    answers = run_together((search.run() for search in searches), solve, at_once=len(searches))
    chosen: list[Closings] = [()] * len(found)
    unrestored_mw = found["p_lost_load_mw"].copy()
    warnings = found.warnings.copy()
    winners = []
    for position, search, best in zip(positions, searches, answers, strict=True):
        if best is not None:
            chosen[position] = best.closings
            unrestored_mw[position] = best.p_lost_load_mw
            winners.append(best.outcome)
        if search.warning:
            warnings[position] = " ".join(filter(None, (warnings[position], search.warning)))
    closed = _closed_lists(chosen)
    found = replace(found, warnings=warnings, lists=found.lists | {"closed": closed})
    resupplies = Findings.picked(winners).with_figures(outage=found["outage"][closed.counts > 0])
    return found.with_figures(p_unrestored_mw=unrestored_mw), resupplies.with_figures(remedy=len(plan.remedies))


def _first_secure_remedy(numbers: range, remedies: Findings) -> Array:
    first = np.full(len(numbers), np.nan)
    secure = remedies.secure
    np.fmin.at(first, remedies["outage"][secure].astype(int) - numbers.start, remedies["remedy"][secure])
    return first


def analyse(plan: Plan, base: BaseCase, numbers: range, observers: list[Observer]) -> Analysis:
    """Analyse these outages of the plan. The observers see each outage that solves, but no remedy."""
    outages = plan.outages[numbers.start : numbers.stop]
    triggers = _Triggers(plan, len(outages))
    unreadable = {position: outage.error for position, outage in enumerate(outages) if outage.error}
    cases = [outage.case for outage in outages]
    searches = _Searches(plan, base, cases)
    found = base.findings(cases, [*observers, triggers.observe, searches.observe], unreadable)
    found = found.with_figures(outage=np.array(numbers))
    remedies = _try_remedies(plan, base, found, triggers)
    if plan.resupply is not None:
        found, resupplies = _resupply(plan, base, found, searches)
        remedies = Findings.joined([remedies, resupplies])
        remedies = remedies.take(np.lexsort((remedies["remedy"], remedies["outage"])))
    return Analysis(found.with_figures(remedy=_first_secure_remedy(numbers, remedies)), remedies)


def outcome_counts(outages: Findings) -> dict[str, int]:
    """Count the outages that fail, those that are not secure, and those of the latter that have no remedy."""
    insecure = ~outages.secure
    return {
        "failed_count": int((~outages.converged).sum()),
        "insecure_count": int(insecure.sum()),
        "unremedied_count": int((insecure & np.isnan(outages["remedy"])).sum()),
    }
