"""What one part of a time series keeps of its flows: the rows of `steps`, the outputs, extremes and energies."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from gridsolve.solver.calculations.time_series.energies import Energies, injected_mw
from gridsolve.solver.calculations.time_series.extremes import Extremes
from gridsolve.solver.calculations.time_series.flexible import may_withhold, runs_flows
from gridsolve.solver.calculations.time_series.operation import Block, Operation
from gridsolve.solver.elements.injections import power_mva
from gridsolve.solver.flows.assessment import Assessment
from gridsolve.solver.flows.limits import Limits
from gridsolve.solver.flows.side_by_side.cases import ManyCases
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.flows.tables import FlowTables
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.result import ResultTable
from gridsolve.solver.model.table import Array
from gridsolve.solver.study.base import Options
from gridsolve.solver.study.batch import Part
from gridsolve.solver.study.batch_rows import Rows
from gridsolve.solver.study.flow_batch import Repetition, row_figures
from gridsolve.solver.study.outputs import Output, Series, outputs_of

COUNTS = ("deenergized_bus_count", "violation_count")
POWERS = ("p_loss_mw", "p_load_mw", "p_generation_mw")
# Outputs that a series works out itself, as no single flow has them.
SOC = "soc_percent"
CURTAILED = "p_curtailed_mw"

# Gives a field of a table for some of its rows.
Values = Callable[[str, str, Array], Array]


def fields_needed(network: Network, options: Options, with_injections: bool) -> list[Output]:
    """Return the result fields that every flow must give: the outputs, and for energies or storage the injections."""
    outputs = outputs_of(network, options)
    needed = [output for output in outputs if output.field not in (SOC, CURTAILED)]
    if with_injections or any(output.field == CURTAILED for output in outputs):
        needed += [Output(name, "p_mw", np.arange(len(network[name]))) for name in ("sources", "generators", "loads")]
    return needed


def _scheduled_mw(flows: Flow) -> Array:
    """Return the generators' set powers, by case or in one row for all."""
    if isinstance(flows, ManyCases) and "generators" in flows.cases.powers:
        return flows.total(flows.cases.powers["generators"][0])
    return power_mva(flows.network, "generators").real[None]


class Records:
    """`at` always stands for time steps, counted from the part's first."""

    def __init__(
        self, repetition: Repetition, network: Network, steps: range, hours: Array | None, operation: Operation | None
    ) -> None:
        options = repetition.options
        self.rows = Rows(steps, (*row_figures(repetition.flow), *COUNTS, *POWERS), len(network["buses"]))
        self.fields_needed = fields_needed(network, options, hours is not None or operation is not None)
        self._operation = operation
        self._series = Series(outputs_of(network, options), len(steps))
        self._extremes = Extremes(steps) if "extremes" in (options["tables"] or ()) else None
        self._energies = None if hours is None else Energies(network, hours)
        self._runs_flows = runs_flows(options)
        self._unchecked_counts: dict[str, int] = {}
        self._counted_limits: Limits | None = None

    def add_alone(self, step: int, flow: Flow, tables: Callable[[str], ResultTable]) -> None:
        if flow.limits is not self._counted_limits:
            self._counted_limits = flow.limits
            for key, count in flow.unchecked_counts().items():
                self._unchecked_counts[key] = max(count, self._unchecked_counts.get(key, 0))
        table_of = cache(tables)
        self._add(np.array([step]), flow, lambda name, key, rows: table_of(name)[key][rows])

    def add_block(self, block: Block) -> None:
        self._add(block.steps, block.flows, FlowTables(block.flows).values)

    def _add(self, at: Array, flows: Flow, values: Values) -> None:
        assessment = Assessment.of(flows)
        violation_count = np.zeros(len(at))
        for cases, _ in assessment.violations_by_case():
            violation_count += np.bincount(cases, minlength=len(at))
        counts = dict(zip(COUNTS, ((~assessment.bus_energized).sum(axis=1), violation_count), strict=True))
        self.rows.add(at, assessment, {**flows.exchanged_mw(), **counts})
        self._series.add(at, partial(self._output, at, flows, values))
        if self._extremes is not None:
            self._extremes.add(at, assessment)
        if self._energies is not None:
            self._energies.add(at, flows, self._withheld_mw(at, flows))

    def _output(self, at: Array, flows: Flow, values: Values, name: str, key: str, rows: Array) -> Array:
        if key == CURTAILED:
            withheld_mw = self._withheld_mw(at, flows)
            return np.zeros((len(at), len(rows))) if withheld_mw is None else withheld_mw[:, rows]
        if key != SOC:
            return values(name, key, rows)
        assert self._operation is not None
        return self._operation.rows.in_table(self._operation.soc_percent[at], name, np.nan)[:, rows]

    def _withheld_mw(self, at: Array, flows: Flow) -> Array | None:
        """Return, by time step and generator, what curtailment and its own inverter have kept it from delivering."""
        by_inverter = may_withhold(flows.network) & self._runs_flows
        if self._operation is None and not by_inverter.any():
            return None
        withheld_mw = np.zeros((len(at), len(by_inverter)))
        if by_inverter.any():
            withheld_mw += (_scheduled_mw(flows) - injected_mw(flows, "generators")) * by_inverter
        if (operation := self._operation) is not None:
            withheld_mw += operation.rows.in_table(operation.wanted_mw[at] - operation.set_mw[at], "generators", 0)
        return np.maximum(withheld_mw * flows.takes_part("generators"), 0)

    def part(self) -> Part:
        return {
            "rows": self.rows.part(),
            "series": self._series.part(),
            "extremes": self._extremes.part() if self._extremes else {},
            "energies": self._energies.part() if self._energies else {},
            "unchecked_counts": self._unchecked_counts,
        }
