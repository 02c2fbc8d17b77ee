"""The run of `sensitivities`: it checks the options, solves the flow, and takes the derivatives there."""

from collections.abc import Iterator
from typing import cast

import numpy as np

from gridsolve.solver.calculations.sensitivities.factors import InjectionFactors, Monitored, outage_tables
from gridsolve.solver.calculations.sensitivities.format import ELEMENT_TABLES, OUTAGE_TABLES, flow_options
from gridsolve.solver.calculations.sensitivities.models import ac_model, dc_model
from gridsolve.solver.errors import CalculationFailed, Notice, refuse
from gridsolve.solver.flows.balanced import BalancedFlow
from gridsolve.solver.flows.positive_sequence import PositiveSequenceFlow
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.grid.linearized import dc_couplings
from gridsolve.solver.methods.distribution_factors import DistributionFactors
from gridsolve.solver.model.fields import Field
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.result import Result, ResultTable
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.values import quoted
from gridsolve.solver.study.base import Calculation, Options, chosen_rows, unknown_ids
from gridsolve.solver.study.flow_study import Repeatable
from gridsolve.solver.study.linear import dc_only_errors
from gridsolve.solver.study.outages import listed_outages


class Sensitivities(Calculation):
    def __init__(self, network: Network, options: Options, declared: Field, ac: Repeatable, dc: Repeatable) -> None:
        super().__init__(network, options)
        self._declared = declared
        self._is_ac = options["method"] == "ac"
        self._outages = listed_outages(network, {"outages": options["outages"] or []}, OUTAGE_TABLES)
        refuse(self._option_errors())
        flow = ac if self._is_ac else dc
        self._unused_options = [key for key in flow_options(ac) if key not in flow.options]
        defaults: dict[str, object] = {key: field.default for key, field in flow.options.items()} | {"tables": []}
        self._base = flow.build(network, defaults | {key: options[key] for key in flow_options(flow)})
        self.warnings += self._base.warnings
        self._injections = chosen_rows(network["buses"], options["injections"] or [])
        self._elements = {name: self._monitored(name, "flow_factors", "outage_factors") for name in ELEMENT_TABLES}
        self._buses = self._monitored("buses", "voltage_factors") if self._is_ac else np.empty(0, int)

    def _monitored(self, name: str, *tables: str) -> Array:
        """Return the monitored rows of a table, or none if none of these result tables is wanted."""
        given = self.options["monitored"]
        ids = None if given is None else given.get(name) or []
        return chosen_rows(self.network[name], ids if any(map(self.wants, tables)) else [])

    def _option_errors(self) -> Iterator[Notice]:
        network = self.network
        options = self.options
        if not options["injections"] and not options["outages"]:
            yield Notice("/options/injections", "missing_field", "injections or outages is required.")
        yield from dc_only_errors(self._declared, options, "outages")
        yield from unknown_ids(network["buses"], options["injections"] or (), "/options/injections/{}")
        if options["withdrawal_bus"] is not None:
            yield from unknown_ids(network["buses"], [options["withdrawal_bus"]], "/options/withdrawal_bus")
        for name, ids in (options["monitored"] or {}).items():
            yield from unknown_ids(network[name], ids or (), f"/options/monitored/{name}/{{}}")
        for index, outage in enumerate(self._outages):
            if sum(map(len, outage.rows.values())) != 1:
                detail = f"Outage {quoted(outage.id)}: a factor is of one line, transformer or branch alone."
                yield Notice(f"/options/outages/{index}", "out_of_range", detail)

    def option_warnings(self) -> Iterator[Notice]:
        return self.ignored_options(self._declared, *self._unused_options)

    @property
    def result_values(self) -> int:
        elements = sum(map(len, self._elements.values()))
        injections = len(self._injections)
        values = {
            "flow_factors": elements * injections * (7 if self._is_ac else 4),
            "voltage_factors": len(self._buses) * injections * 6,
            "loss_factors": injections * 3,
            "outages": len(self._outages) * 2,
            "outage_factors": elements * len(self._outages) * 4,
        }
        return sum(count for name, count in values.items() if self.wants(name))

    def _solved(self) -> PositiveSequenceFlow:
        try:
            return cast(PositiveSequenceFlow, self._base.settled(self._base.quick_flow(None)))
        except CalculationFailed:
            self._base.run()  # fails with the flow's diagnostics
            raise

    def run(self) -> Result:
        flow = self._solved()
        tables: dict[str, ResultTable] = {}
        ptdf = None if self._is_ac else DistributionFactors(flow.grid, dc_couplings(flow.network))
        model = ac_model(cast(BalancedFlow, flow)) if ptdf is None else dc_model(flow, ptdf)
        monitored = Monitored.of(flow, model.terminals, self._elements)
        nothing = Monitored.of(flow, model.terminals, {})
        if len(self._injections):
            withdrawal = self.network["buses"].row_of.get(self.options["withdrawal_bus"])
            wanted = monitored if self.wants("flow_factors") else nothing
            tables |= InjectionFactors(flow, model, wanted, self._buses, self._injections, withdrawal).tables()
        if ptdf is not None and self._outages:
            wanted = monitored if self.wants("outage_factors") else nothing
            tables |= outage_tables(flow, ptdf, wanted, self._outages)
        summary = {
            "method": self.options["method"],
            "injection_count": len(self._injections),
            "outage_count": len(self._outages),
            "p_loss_mw": flow.figures()["p_loss_mw"],
        }
        return self.result(summary, tables, [*flow.solution_warnings(), *self._join_warnings(flow)])

    def _join_warnings(self, flow: Flow) -> Iterator[Notice]:
        for name, rows in self._elements.items():
            monitored = np.zeros(len(self.network[name]), bool)
            monitored[np.intersect1d(rows, flow.grid.topology.joined.get(name, rows[:0]))] = True
            words = "it has no impedance and joins its buses, so its own flow has no factors."
            yield from self.network[name].warnings(monitored, "", "no_factors", words)
