"""The hosting capacity map: its checks, its parts and its result."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from gridsolve.solver.calculations.hosting_capacity.case_map import CaseMap
from gridsolve.solver.calculations.hosting_capacity.search import Capacity
from gridsolve.solver.errors import InvalidInput, Notice, refuse
from gridsolve.solver.flows.tables import violation_table
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.result import Result, ResultTable, concatenated
from gridsolve.solver.model.table import Array, ids_at
from gridsolve.solver.model.values import quoted
from gridsolve.solver.study.base import VALUES_PER_ROW, Options, chosen_rows, unknown_ids
from gridsolve.solver.study.batch import Batch, Part
from gridsolve.solver.study.fault_levels import FaultLevels
from gridsolve.solver.study.flow_batch import Repetition
from gridsolve.solver.study.flow_study import Repeatable

# The columns of `each_criterion`, and the kinds of limits behind each.
CRITERIA = {
    "p_voltage_mw": ("overvoltage", "undervoltage"),
    "p_voltage_change_mw": ("voltage_change",),
    "p_overload_mw": ("overload",),
    "p_unbalance_mw": ("unbalance",),
    "p_fault_level_mw": ("fault_level",),
}
_KINDS = tuple(kind for kinds in CRITERIA.values() for kind in kinds)
# The flows' mismatch must be well below what the answer may be off.
_MISMATCH_MW = 1e-7
# What one bus costs in one case, roughly, in single flows. Most of its own flows go side by side.
_FLOWS_PER_BUS = 0.5


def _option_errors(network: Network, options: Options) -> Iterator[Notice]:
    yield from unknown_ids(network["buses"], options["buses"] or (), "/options/buses/{}")
    if options["power_factor"] < 1 and options["q_direction"] is None:
        detail = "q_direction is required with a power factor below 1: absorb or inject."
        yield Notice("/options/q_direction", "missing_field", detail)
    is_balanced = options["calculation"] == "load_flow"
    if is_balanced and options["phases"] is not None:
        yield Notice("/options/phases", "conflicting_fields", "phases needs the calculation unbalanced_load_flow.")
    if not is_balanced and options["converter_current_pu"] is not None:
        detail = "converter_current_pu needs the calculation load_flow."
        yield Notice("/options/converter_current_pu", "conflicting_fields", detail)
    first_with_id: dict[str, int] = {}
    for index, case in enumerate(options["cases"] or ()):
        if first_with_id.setdefault(case["id"], index) != index:
            yield Notice(f"/options/cases/{index}/id", "duplicate_id", f"Two cases have the id {quoted(case['id'])}.")


def _in_case(problem: Notice, index: int, case_id: str) -> Notice:
    pointer = f"/options/cases/{index}" * problem.pointer.startswith("/updates") + problem.pointer
    return replace(problem, pointer=pointer, detail=f"Case {quoted(case_id)}: {problem.detail}")


class HostingCapacity(Batch):
    """Its units are the studied buses."""

    def __init__(
        self, network: Network, options: Options, flows: tuple[Repeatable, ...], fault_levels: type[FaultLevels]
    ) -> None:
        super().__init__(network, options)
        repetition = Repetition.chosen(options, flows)
        refuse([*repetition.foreign_options(flows), *_option_errors(network, options)])
        self._buses = chosen_rows(network["buses"], options["buses"])
        self._cases = self._checked_cases(repetition.within_mw(_MISMATCH_MW, network.base_mva), fault_levels)
        self.warnings += dict.fromkeys(warning for case in self._cases for warning in case.warnings)
        searches = len(self._cases) * (4 if options["each_criterion"] else 1)
        self.cut(len(self._buses), searches * _FLOWS_PER_BUS * repetition.seconds_per_flow(network, 0))

    def _checked_cases(self, flows: Repetition, fault_levels: type[FaultLevels]) -> list[CaseMap]:
        if self.options["cases"] is None:
            return [CaseMap(None, self.network, self._buses, flows, fault_levels)]
        cases = []
        problems: list[Notice] = []
        for index, case in enumerate(self.options["cases"]):
            try:
                network = self.network if case["updates"] is None else self.network.updated(case["updates"])
                cases.append(CaseMap(case["id"], network, self._buses, flows, fault_levels))
            except InvalidInput as refusal:
                problems += [_in_case(problem, index, case["id"]) for problem in refusal.faults]
        refuse(problems)
        return cases

    def option_warnings(self) -> Iterator[Notice]:
        is_rated = any(case.has_fault_limits for case in self._cases)
        if self.options["converter_current_pu"] is not None and not is_rated:
            reason = "a load feeds no fault" if self.options["kind"] == "load" else "no bus has a max_ikss_ka"
            detail = f"converter_current_pu has no effect, as {reason}."
            yield Notice("/options/converter_current_pu", "option_ignored", detail)

    @property
    def result_values(self) -> int:
        return VALUES_PER_ROW * self.units

    def _least(self, plants: Array, kinds: Collection[str]) -> dict[int, tuple[Capacity, CaseMap]]:
        """Return each plant's least capacity with its case, leaving out the plants that no case supplies."""
        least: dict[int, tuple[Capacity, CaseMap]] = {}
        for case in self._cases:
            for plant, capacity in case.capacities(plants, kinds).items():
                if plant not in least or capacity.p_mw < least[plant][0].p_mw:
                    least[plant] = capacity, case
        return least

    def _row(self, capacity: Capacity, case: CaseMap) -> dict[str, Any]:
        limit = capacity.limit
        return {
            "p_mw": capacity.p_mw,
            "limited_by": limit.kind,
            "table": limit.table or None,
            "element": self.network[limit.table].ids[limit.row] if limit.table else None,
            "case": None if limit.kind == "max_p_mw" else case.id,
        }

    def _alone_mw(self, plants: Array, kinds: Collection[str]) -> list[float | None]:
        """Return the capacities under these kinds of limits alone; None where the search ends first."""
        if not any(case.has_limits(kinds) for case in self._cases):
            return [None] * len(plants)
        least = self._least(plants, kinds)
        sizes_mw = {plant: each.p_mw for plant, (each, _) in least.items() if each.limit.kind in kinds}
        return [sizes_mw.get(plant) for plant in plants.tolist()]

    def run_part(self, part: int) -> Part:
        plants = np.array(self.units_of(part))
        least = self._least(plants, _KINDS)
        dead = {"p_mw": None, "limited_by": "deenergized", "table": None, "element": None, "case": None}
        rows = [self._row(*least[plant]) if plant in least else dead for plant in plants.tolist()]
        table: ResultTable = {key: [row[key] for row in rows] for key in dead}
        if self.options["each_criterion"]:
            table |= {key: self._alone_mw(plants, kinds) for key, kinds in CRITERIA.items()}
        # The range of each bus's voltage over the states at the answers, by case.
        lowest_pu, highest_pu = np.full((2, len(self._cases), len(self.network["buses"])), np.nan)
        for index, case in enumerate(self._cases):
            if voltages := [capacity.vm_pu for capacity, own in least.values() if own is case]:
                lowest_pu[index], highest_pu[index] = case.bounds.quantities.voltage_range(np.array(voltages))
        return {"buses": table, "lowest_pu": lowest_pu, "highest_pu": highest_pu}

    def _violations(self) -> ResultTable:
        tables = []
        for case in self._cases:
            table = violation_table(self.network, case.base.violations())
            tables.append(table | {"case": [case.id] * len(table["id"])})
        return concatenated(tables)

    def _warnings(self, parts: list[Part], violations: ResultTable) -> Iterator[Notice]:
        if count := len(violations["id"]):
            detail = f"Limits are violated {count} times even without a new plant. They are in violations."
            yield Notice("", "base_violations", detail)
        lowest_pu = np.fmin.reduce([part["lowest_pu"] for part in parts])
        highest_pu = np.fmax.reduce([part["highest_pu"] for part in parts])
        found: dict[tuple[str, str], Notice] = {}
        for case, low, high in zip(self._cases, lowest_pu, highest_pu, strict=True):
            unchecked = case.study.limits.unchecked_voltages(self.network["buses"], low, high)
            for warning in (*case.base.solution_warnings(), *unchecked):
                found.setdefault((warning.pointer, warning.code), warning)
        yield from found.values()

    def merge(self, parts: list[Part]) -> Result:
        buses = {"id": ids_at(self.network["buses"], self._buses), **concatenated([part["buses"] for part in parts])}
        for key in buses.keys() & {"p_mw", *CRITERIA}:
            buses[key] = np.array(buses[key], dtype=float)
        counts = [case.base.unchecked_counts() for case in self._cases]
        summary = {"bus_count": self.units, "case_count": len(self._cases)}
        summary |= {key: max(each[key] for each in counts) for key in counts[0]}
        violations = self._violations()
        return self.result(summary, {"buses": buses, "violations": violations}, self._warnings(parts, violations))
