"""The transfer capability's checks, its run and its result."""

from collections.abc import Iterator
from dataclasses import replace
from time import perf_counter

import numpy as np

from gridsolve.solver.calculations.transfer_capability.search import BASE_CASE, Element, LimitSearch, Reached
from gridsolve.solver.calculations.transfer_capability.sides import Sides
from gridsolve.solver.errors import CalculationFailed, Notice
from gridsolve.solver.flows.dc import DcFlow, dc_system
from gridsolve.solver.grid.checks import reactance_errors
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.result import Result, ResultTable
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.values import quoted
from gridsolve.solver.study.base import Options
from gridsolve.solver.study.flow_study import FlowStudy
from gridsolve.solver.study.moves import NO_LIMIT_MVA, moves_table, produced_mw, with_generator_powers
from gridsolve.solver.study.restrictions import flow_restrictions, interface_warnings
from gridsolve.solver.study.secured_outages import SecuredOutages

_VIOLATIONS_NAMED = 3
_UNBOUNDED = (
    "Nothing ends the transfer: it reaches no rating and no interface's limit, and both sides have a machine without"
    " a limit. Give the elements between them ratings, or the machines a p_max_mw and a p_min_mw."
)


class TransferCapability(FlowStudy):
    """The largest transfer between two groups of machines that keeps the limits, also after each outage."""

    gives_solved_network = True
    uses_set_voltages = False

    def __init__(self, network: Network, options: Options) -> None:
        super().__init__(network, options)
        self._sides = Sides(network, self.grid, options)
        self._outages = SecuredOutages(network, self.grid, options)
        self.warnings += interface_warnings(network, self.grid)

    def network_errors(self) -> Iterator[Notice]:
        yield from super().network_errors()
        yield from reactance_errors(self.network)

    def option_warnings(self) -> Iterator[Notice]:
        return self._sides.warnings()

    def run(self) -> Result:
        started = perf_counter()
        network = self.network
        outages = self._outages
        start = DcFlow(network, self.grid, self.limits, dc_system(network, self.grid, self.set_points))
        start_mw = produced_mw(start)
        path = self._sides.path(start_mw)

        count = self.options["max_limits"]
        search = LimitSearch(start, path, self._sides.range.node, self.options["min_factor"], max(count, 1))
        in_base_case = flow_restrictions(network, self.grid, self.limits)
        splits = search.run(in_base_case, outages.lost_rows, outages.restrictions(network, self.grid))
        limits = search.first_limits()
        transfer_mw = float(min((each.transfer_mw for each in limits.values()), default=path.ends_mw[-1]))
        if transfer_mw >= NO_LIMIT_MVA:
            raise CalculationFailed("unbounded", _UNBOUNDED)

        # A source or slack follows by itself, as it balances its island.
        changes_mw = path.changes_mw(np.array([transfer_mw]))[len(network["sources"]) :, 0]
        moved = with_generator_powers(network, changes_mw != 0, start_mw["generators"] + changes_mw)
        flow = DcFlow(moved, self.grid, self.limits, start.system)
        listed = limits if count else {}
        tables = {
            "limits": self._limits_table(listed, search.factors_at(listed, outages.lost_rows, in_base_case)),
            "moves": moves_table(network, start_mw, flow),
        }
        head = {
            "converged": True,
            "transfer_mw": transfer_mw,
            "end": "limit" if limits else "headroom",
            "move_count": len(tables["moves"]["id"]),
            "skipped_outage_count": outages.skipped_count(splits),
            "solve_time_s": perf_counter() - started,
        }
        result = self.flow_result(flow, head, tables)
        warnings = [*self._schedule_warnings(search.broken_at_start), *outages.warnings(splits, "The transfer")]
        return replace(result, warnings=warnings + result.warnings)

    def _outage_id(self, number: int) -> str | None:
        return None if number == BASE_CASE else self._outages.ids[number]

    def _limits_table(self, limits: dict[Element, Reached], factors: Array) -> ResultTable:
        return {
            "table": [table for table, _ in limits],
            "id": [self.network[table].ids[row] for table, row in limits],
            "limit": [each.limit for each in limits.values()],
            "outage": [self._outage_id(each.outage) for each in limits.values()],
            "transfer_mw": np.array([each.transfer_mw for each in limits.values()]),
            "p_mw_per_mw": factors,
        }

    def _schedule_warnings(self, broken: dict[Element, int]) -> Iterator[Notice]:
        named = []
        for (table, row), outage in list(broken.items())[:_VIOLATIONS_NAMED]:
            when = "" if outage == BASE_CASE else f" after the outage {quoted(self._outage_id(outage))}"
            named.append(self.network[table].label(row) + when)
        if named:
            more = f" (and {len(broken) - len(named)} more)" if len(broken) > len(named) else ""
            detail = (
                f"The schedule itself breaks limits: {'; '.join(named)}{more}. The capability is 0 if the transfer"
                " makes one of them worse; the others do not count."
            )
            yield Notice("", "base_violations", detail)
