"""The optimal flow's checks, its run and its result."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import compress
from time import perf_counter

import numpy as np

from gridsolve.solver.calculations.optimal_flow.ac.optimizer import AcOptimizer, unbounded_sources
from gridsolve.solver.calculations.optimal_flow.costs import COST_FIELDS
from gridsolve.solver.calculations.optimal_flow.dc.optimizer import DcOptimizer
from gridsolve.solver.calculations.optimal_flow.failures import infeasible, no_optimum, relaxed_warning
from gridsolve.solver.calculations.optimal_flow.findings import binding_table, exceeded_table
from gridsolve.solver.calculations.optimal_flow.flows import OptimalAcFlow, OptimalDcFlow
from gridsolve.solver.calculations.optimal_flow.format import DC_ONLY, OPTIONS, OUTAGE_TABLES
from gridsolve.solver.calculations.optimal_flow.outputs import ACTIVE, outputs_of
from gridsolve.solver.calculations.optimal_flow.penalties import scale_warnings, without_unused_penalties
from gridsolve.solver.calculations.optimal_flow.problem import Optimum, Problem
from gridsolve.solver.calculations.optimal_flow.restrictions import angle_faults, voltage_faults
from gridsolve.solver.calculations.optimal_flow.search import best_state
from gridsolve.solver.errors import Notice, in_network, refuse
from gridsolve.solver.flows.state import PRODUCERS, Flow
from gridsolve.solver.flows.tables import FLOW_TABLES, FlowTables
from gridsolve.solver.grid.checks import exponent_faults, reactance_faults
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.result import Result, ResultTable
from gridsolve.solver.model.values import quoted
from gridsolve.solver.study.base import Options
from gridsolve.solver.study.flow_study import FlowStudy
from gridsolve.solver.study.linear import dc_only_faults, opens_a_join, with_star_point_kept
from gridsolve.solver.study.outages import Outage, listed_outages

_OUTAGES_NAMED = 10


class OptimalFlow(FlowStudy):
    gives_solved_network = True
    chooses_set_points = True

    def __init__(self, network: Network, options: Options) -> None:
        self._is_ac = self.uses_set_voltages = options["method"] == "ac"
        super().__init__(network, options)
        self._outputs = outputs_of(network, self.grid, reactive=self._is_ac)
        refuse(in_network(self._dispatch_faults()))
        self._outages = listed_outages(network, options, OUTAGE_TABLES) if options["secure"] else []
        if options["outages"] is None:
            self._outages = [with_star_point_kept(self.grid, outage) for outage in self._outages]
        self.warnings += [*self._cost_warnings(), *(self._voltage_warnings() if self._is_ac else ())]

    def network_faults(self) -> Iterator[Notice]:
        yield from super().network_faults()
        yield from exponent_faults(self.network) if self._is_ac else reactance_faults(self.network)

    def option_faults(self) -> Iterator[Notice]:
        return dc_only_faults(OPTIONS, self.options, *DC_ONLY)

    def option_warnings(self) -> Iterator[Notice]:
        for key in DC_ONLY if not self.options["secure"] else ():
            if self.options[key] != OPTIONS.fields[key].default:
                yield Notice(f"/options/{key}", "option_ignored", f"{key} has no effect without secure.")

    def _dispatch_faults(self) -> Iterator[Notice]:
        if not any((self.network[name].given(*COST_FIELDS) & self.grid.in_service[name]).any() for name in PRODUCERS):
            detail = "No source or generator in service has a cost: give cost_per_mwh, or cost_points."
            yield Notice("/generators" if len(self.network["generators"]) else "/sources", "no_costs", detail)
        for each in self._outputs:
            yield from each.faults()
        yield from angle_faults(self.network, self.grid)
        yield from voltage_faults(self.network, self.grid, self.limits) if self._is_ac else ()

    def _cost_warnings(self) -> Iterator[Notice]:
        words = "it has neither a cost nor a p_max_mw, so it supplies any amount for nothing."
        for each in (each for each in self._outputs if each.part == ACTIVE):
            gratis = each.free & np.isinf(each.high) & ~each.table.given(*COST_FIELDS)
            yield from each.table.warnings(gratis, "cost_per_mwh", "no_cost", words)

    def _voltage_warnings(self) -> Iterator[Notice]:
        words = "no bus of its island has a vm_max_pu, so its voltage is held although hold_voltage is false."
        unbounded = unbounded_sources(self.network, self.grid, self.limits)
        yield from self.network["sources"].warnings(unbounded, "hold_voltage", "voltage_held", words)
        words = "it has a reactive limit, so its Q is chosen; with controllable false it would follow its q_curve."
        for each in (each for each in self._outputs if each.table.name == "generators" and each.part != ACTIVE):
            yield from each.table.warnings(each.free & each.table.given("q_curve"), "q_curve", "curve_replaced", words)

    def _solve(self, outages: list[Outage], problem: Problem) -> Optimum:
        if self._is_ac:
            return best_state(problem, AcOptimizer(problem, self.limits))
        optimizer = DcOptimizer(problem, self.limits, outages, self.options["outage_loading_percent"])
        optimum = best_state(problem, optimizer)
        return optimum._replace(splitting=tuple(each.id for each in compress(outages, optimizer.security.splits)))

    def run(self) -> Result:
        started, problem = perf_counter(), Problem(self.network, self.grid, self.set_points, self._outputs)
        joins = [each for each in self._outages if opens_a_join(self.grid, each)]
        outages = [each for each in self._outages if not opens_a_join(self.grid, each)]
        problem, optimum = without_unused_penalties(problem, partial(self._solve, outages))
        if optimum.stop != "converged":
            raise no_optimum(problem, optimum, self.warnings)
        outage_ids = [each.id for each in outages]
        exceeded = exceeded_table(problem, optimum, outage_ids)
        if not (feasible := not exceeded["id"]):
            if not self.options["relax_limits"]:
                raise infeasible(self.network, exceeded)
            optimum = optimum.without_prices()
        flow = (OptimalAcFlow if self._is_ac else OptimalDcFlow)(problem, optimum, self.limits)
        head = {
            "converged": True,
            "method": self.options["method"],
            "iterations": optimum.iterations,
            **({"max_mismatch_pu": float(abs(optimum.mismatch_pu.view(float)).max())} if self._is_ac else {}),
            "solve_time_s": perf_counter() - started,
            "feasible": feasible,
            "skipped_outage_count": len(joins) + len(optimum.splitting),
        }
        tables = {"binding": binding_table(problem, optimum, outage_ids), "exceeded": exceeded}
        result = self._priced_result(flow, optimum, head, tables)
        added = [
            *scale_warnings(problem),
            *_skipped(list(optimum.splitting), "split the network"),
            *_skipped([each.id for each in joins], "take out an element without impedance"),
            *([] if feasible else [relaxed_warning(self.network, exceeded, cheapest=bool(optimum.goal.cost))]),
        ]
        return replace(result, warnings=added + result.warnings)

    def _priced_result(self, flow: Flow, optimum: Optimum, head: Options, extra: dict[str, ResultTable]) -> Result:
        costs = {
            each.table.name: each.costs.at(flow.injection(each.table.name).real * self.network.base_mva)
            for each in self._outputs
            if each.part == ACTIVE
        }
        prices = np.where(flow.bus_energized[:, None], optimum.prices[self.grid.topology.bus_node], np.nan)
        added = {name: {"cost_per_h": cost} for name, cost in costs.items()}
        added["buses"] = {"price_per_mwh": prices[:, 0]} | ({"price_per_mvarh": prices[:, 1]} if self._is_ac else {})
        tables = FlowTables(flow)
        priced = {name: tables.table(name) | added[name] for name in FLOW_TABLES if name in added and self.wants(name)}
        head = {**head, "cost_per_h": float(sum(cost.sum() for cost in costs.values()))}
        return self.flow_result(flow, head, priced | extra)


def _skipped(ids: list[str], reason: str) -> Iterator[Notice]:
    if ids:
        named = ", ".join(map(quoted, ids[:_OUTAGES_NAMED])) + " and more" * (len(ids) > _OUTAGES_NAMED)
        detail = f"The dispatch is not secured against {len(ids)} of the outages, which {reason}: {named}."
        yield Notice("/options/outages", "outage_skipped", detail)
