"""The optimal flow's checks, its run and its result."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from time import perf_counter

import numpy as np

from gridsolve.solver.calculations.optimal_flow.ac.optimizer import AcOptimizer, unbounded_sources
from gridsolve.solver.calculations.optimal_flow.costs import COST_FIELDS
from gridsolve.solver.calculations.optimal_flow.dc.optimizer import DcOptimizer
from gridsolve.solver.calculations.optimal_flow.dc.shifters import Shifter, chosen_shifters
from gridsolve.solver.calculations.optimal_flow.failures import infeasible, no_optimum, relaxed_warning
from gridsolve.solver.calculations.optimal_flow.findings import binding_table, exceeded_table
from gridsolve.solver.calculations.optimal_flow.flows import OptimalAcFlow, OptimalDcFlow
from gridsolve.solver.calculations.optimal_flow.format import DC_ONLY, OPTIONS
from gridsolve.solver.calculations.optimal_flow.outputs import ACTIVE, outputs_of
from gridsolve.solver.calculations.optimal_flow.penalties import scale_warnings, without_unused_penalties
from gridsolve.solver.calculations.optimal_flow.problem import Optimum, Problem
from gridsolve.solver.calculations.optimal_flow.redispatch import Redispatch
from gridsolve.solver.calculations.optimal_flow.search import best_state
from gridsolve.solver.errors import Notice, in_network, refuse
from gridsolve.solver.flows.state import PRODUCERS, Flow
from gridsolve.solver.flows.tables import FlowTables
from gridsolve.solver.grid.checks import exponent_errors, reactance_errors
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.result import Result, ResultTable
from gridsolve.solver.study.base import Options
from gridsolve.solver.study.flow_study import FlowStudy
from gridsolve.solver.study.linear import dc_only_errors
from gridsolve.solver.study.moves import moves_table, produced_mw
from gridsolve.solver.study.restrictions import angle_errors, interface_warnings, voltage_errors
from gridsolve.solver.study.secured_outages import SECURITY_OPTIONS, SecuredOutages


class OptimalFlow(FlowStudy):
    """The optimal power flow (OPF), for the least cost of generation or for the least redispatch."""

    gives_solved_network = True

    def __init__(self, network: Network, options: Options) -> None:
        self._is_ac = options["method"] == "ac"
        self.uses_set_voltages = self._is_ac
        self.chooses_set_points = options["objective"] == "cost"
        super().__init__(network, options)
        self._outputs = outputs_of(network, self.grid, reactive=self._is_ac)
        self._redispatch = None
        if options["objective"] == "redispatch":
            self._redispatch = Redispatch(network, self.grid, self.limits, self._is_ac)
            errors = self._redispatch.errors(self._outputs)
            self.warnings += self._redispatch.warnings()
        else:
            errors = self._cost_errors()
            self.warnings += [*self._cost_warnings(), *self._voltage_warnings()]
        refuse(in_network([*errors, *angle_errors(network, self.grid)]))
        self.warnings += interface_warnings(network, self.grid)
        self._outages = SecuredOutages(network, self.grid, options) if options["secure"] else None
        self._shifters = chosen_shifters(network, self.grid, options)

    def network_errors(self) -> Iterator[Notice]:
        yield from super().network_errors()
        yield from exponent_errors(self.network) if self._is_ac else reactance_errors(self.network)

    def option_errors(self) -> Iterator[Notice]:
        yield from dc_only_errors(OPTIONS, self.options, *DC_ONLY)
        if self.options["shifters"] is not None and not self._is_ac and self.options["objective"] != "redispatch":
            yield Notice(
                "/options/shifters", "needs_dc", "shifters is for a DC redispatch; set objective to redispatch."
            )

    def option_warnings(self) -> Iterator[Notice]:
        needs = dict.fromkeys(SECURITY_OPTIONS, "secure") | {"shifter_cost_per_deg": "shifters"}
        for key, needed in needs.items():
            if not self.options[needed] and self.options[key] != OPTIONS.fields[key].default:
                yield Notice(f"/options/{key}", "option_ignored", f"{key} has no effect without {needed}.")

    def _cost_errors(self) -> Iterator[Notice]:
        if not any((self.network[name].given(*COST_FIELDS) & self.grid.in_service[name]).any() for name in PRODUCERS):
            detail = "No source or generator in service has a cost: give cost_per_mwh, or cost_points."
            yield Notice("/generators" if len(self.network["generators"]) else "/sources", "no_costs", detail)
        for each in self._outputs:
            yield from each.errors()
        if self._is_ac:
            yield from voltage_errors(self.network, self.grid, self.limits)

    def _cost_warnings(self) -> Iterator[Notice]:
        words = "it has neither a cost nor a p_max_mw, so it supplies any amount for nothing."
        for each in self._outputs:
            if each.part == ACTIVE:
                is_gratis = each.free & np.isinf(each.high) & ~each.table.given(*COST_FIELDS)
                yield from each.table.warnings(is_gratis, "cost_per_mwh", "no_cost", words)

    def _voltage_warnings(self) -> Iterator[Notice]:
        if not self._is_ac:
            return
        words = "no bus of its island has a vm_max_pu, so its voltage is held although hold_voltage is false."
        unbounded = unbounded_sources(self.network, self.grid, self.limits)
        yield from self.network["sources"].warnings(unbounded, "hold_voltage", "voltage_held", words)
        words = "it has a reactive limit, so its Q is chosen; with controllable false it would follow its q_curve."
        for each in self._outputs:
            if each.table.name == "generators" and each.part != ACTIVE:
                is_replaced = each.free & each.table.given("q_curve")
                yield from each.table.warnings(is_replaced, "q_curve", "curve_replaced", words)

    def _solve(self, problem: Problem, shifters: Sequence[Shifter] = ()) -> Optimum:
        if not self._is_ac:
            return best_state(problem, DcOptimizer(problem, self.limits, self._outages, shifters))
        limits = self.limits
        if problem.is_redispatch:  # without limits of voltage, every set point stays
            no_limit = np.full_like(limits.vm_min_pu, np.nan)
            limits = replace(limits, vm_min_pu=no_limit, vm_max_pu=no_limit)
        return best_state(problem, AcOptimizer(problem, limits))

    def run(self) -> Result:
        started = perf_counter()
        start = None
        if self._redispatch:
            start = self._redispatch.plain_flow(self.network, self.warnings)
            problem, optimum = self._redispatch.optimum(start, self._shifters, self._solve)
        else:
            problem = Problem(self.network, self.grid, self.set_points, self._outputs)
            problem, optimum = without_unused_penalties(problem, self._solve)
        if optimum.stop != "converged":
            raise no_optimum(problem, optimum, self.warnings)

        outage_ids = self._outages.ids if self._outages else []
        exceeded = exceeded_table(problem, optimum, outage_ids)
        warnings = list(scale_warnings(problem))
        if self._outages:
            warnings += self._outages.warnings(optimum.splits, "The dispatch")
        if exceeded["id"]:
            if not self.options["relax_limits"]:
                raise infeasible(self.network, exceeded)
            warnings.append(relaxed_warning(self.network, exceeded, cheapest=bool(optimum.goal.cost)))
            optimum = optimum.without_prices()

        flow = (OptimalAcFlow if self._is_ac else OptimalDcFlow)(problem, optimum, self.limits)
        head = {
            "converged": True,
            "method": self.options["method"],
            "iterations": optimum.iterations,
            "solve_time_s": perf_counter() - started,
            "feasible": not exceeded["id"],
            "skipped_outage_count": self._outages.skipped_count(optimum.splits) if self._outages else 0,
        }
        if self._is_ac:
            head["max_mismatch_pu"] = float(abs(optimum.mismatch_pu.view(float)).max())
        tables = {"binding": binding_table(problem, optimum, outage_ids), "exceeded": exceeded}
        if start is not None:
            tables["moves"] = moves_table(self.network, produced_mw(start), flow)
            head |= _moved_mw(start, flow) | {"move_count": len(tables["moves"]["id"])}
        result = self._priced_result(problem, optimum, flow, head, tables)
        return replace(result, warnings=warnings + result.warnings)

    def _priced_result(
        self, problem: Problem, optimum: Optimum, flow: Flow, head: Options, extra: dict[str, ResultTable]
    ) -> Result:
        """Return the flow's result with the machines' costs and the buses' prices."""
        p_mw = produced_mw(flow)
        costs = {
            each.table.name: each.costs.at(p_mw[each.table.name]) for each in problem.outputs if each.part == ACTIVE
        }
        added = {name: {"cost_per_h": cost} for name, cost in costs.items()}
        has_price = flow.bus_energized & (not problem.is_redispatch)
        prices = np.where(has_price[:, None], optimum.prices[problem.grid.topology.bus_node], np.nan)
        added["buses"] = {"price_per_mwh": prices[:, 0]}
        if self._is_ac:
            added["buses"]["price_per_mvarh"] = prices[:, 1]
        tables = FlowTables(flow)
        priced = {name: tables.table(name) | columns for name, columns in added.items() if self.wants(name)}
        head = {**head, "cost_per_h": float(sum(cost.sum() for cost in costs.values()))}
        return self.flow_result(flow, head, priced | extra)


def _moved_mw(start: Flow, flow: Flow) -> dict[str, float]:
    """Return the sums of the moves up and down, both positive."""
    before_mw = np.concatenate(list(produced_mw(start).values()))
    change_mw = np.concatenate(list(produced_mw(flow).values())) - before_mw
    return {"p_up_mw": float(np.maximum(change_mw, 0).sum()), "p_down_mw": float(np.maximum(-change_mw, 0).sum())}
