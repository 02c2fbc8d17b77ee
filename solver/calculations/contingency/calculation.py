"""A flow for each outage, set against the base case."""

from collections.abc import Iterator
from functools import cached_property, partial

import numpy as np

from solver.calculations.contingency.violations import COUNTS, Kind, Violations, base_excesses, listed_violations
from solver.elements.injections import power_mva
from solver.errors import CalculationFailed, Notice, refuse
from solver.flows.readings import Readings
from solver.flows.side_by_side.balanced import BalancedSideBySide
from solver.flows.side_by_side.choice import around, block_size
from solver.flows.state import Flow
from solver.flows.tables import violation_table
from solver.methods.outages import terminal_count
from solver.model.network import Network
from solver.model.result import Result, ResultTable, plain
from solver.model.table import Array, ids_at
from solver.study.base import VALUES_PER_ROW, Options
from solver.study.batch import Batch, Part
from solver.study.batch_rows import MergedRows, Rows
from solver.study.flow_batch import Repetition, row_figures
from solver.study.flow_study import Repeatable, RepeatableStudy
from solver.study.outages import Outage, network_without, outages_of
from solver.study.shapes import COUNT, NUMBER

_LOST = {"p_lost_load_mw": ("loads", "motors"), "p_lost_generation_mw": ("generators",)}
_RANKED = ("id", "converged", "p_lost_load_mw", "new_violation_count", "severity", "max_loading_percent", "vm_min_pu")

# Each terminal of an outage's elements costs two substitutions side by side; with more, new factors are cheaper.
_MOST_TERMINALS = 9


class Contingency(Batch):
    def __init__(self, network: Network, options: Options, flows: tuple[Repeatable, ...]) -> None:
        super().__init__(network, options)
        self._repetition = Repetition.chosen(options, flows)
        refuse(self._repetition.foreign_options(flows))
        self._base = self._repetition.study_of(network)
        self.warnings += self._base.warnings
        self._outages = outages_of(network, options["outages"])
        self._fields = row_figures(self._repetition.flow) | dict.fromkeys(_LOST, NUMBER)
        self._fields |= dict.fromkeys(COUNTS, COUNT) | {"severity": NUMBER}
        self._joins = {name: set(rows.tolist()) for name, rows in self._base.grid.topology.joined.items()}
        self._anew = list(map(self._takes_a_new_grid, self._outages))
        anew = sum(self._anew) / max(len(self._outages), 1)
        self._controlled = self._repetition.moves_controls(network) and not options["freeze_controls"]
        anew_s, in_place_s = (
            self._repetition.seconds_per_flow(network, each, 10 if self._controlled else 1) for each in (True, False)
        )
        self.cut(len(self._outages), anew * anew_s + (1 - anew) * in_place_s)

    @property
    def result_values(self) -> int:
        return self.units * (2 * VALUES_PER_ROW + 7 * min(self.options["max_violations"], 10))

    def option_warnings(self) -> Iterator[Notice]:
        if self.options["freeze_controls"] and not self.options["apply_controls"]:
            detail = "freeze_controls has no effect without apply_controls."
            yield Notice("/options/freeze_controls", "option_ignored", detail)

    def _takes_a_new_grid(self, outage: Outage) -> bool:
        """Opening a join or losing a machine does; in a balanced flow the rest only changes values in Y."""
        return self._repetition.flow.name == "unbalanced_load_flow" or any(
            name not in self._base.grid.ports or not self._joins.get(name, set()).isdisjoint(rows)
            for name, rows in outage.rows.items()
        )

    @cached_property
    def _base_flow(self) -> Flow:
        """If the base case fails, so does the job, with that flow's diagnostics."""
        try:
            return self._base.settled(self._base.quick_flow(None))
        except CalculationFailed:
            self._base.run()
            raise

    @cached_property
    def _base_excesses(self) -> dict[Kind, Array]:
        return base_excesses(Readings.of(self._base_flow))

    @cached_property
    def _scheduled_mw(self) -> dict[str, Array]:
        """By bus: what is lost with it."""

        def by_bus(name: str) -> Array:
            p_mw = power_mva(self.network, name).real * self._base.grid.in_service[name]
            return np.bincount(self.network[name]["bus"], p_mw, len(self.network["buses"]))

        return {key: np.sum([by_bus(name) for name in names], axis=0) for key, names in _LOST.items()}

    @cached_property
    def _side_by_side(self) -> BalancedSideBySide | None:
        return None if self._controlled else around(BalancedSideBySide, self._base_flow, self._base.settings)

    def _in_blocks(self, units: range) -> Iterator[Array]:
        """The positions of those that can go side by side. As lanes wait for the slowest, alike ones go together."""
        outages = [self._outages[number].rows for number in units]
        widths = np.array(
            [0 if self._anew[n] else terminal_count(self._base.grid, self._outages[n].rows) for n in units]
        )
        carried_pu = {name: abs(power[:, 0]) for name, power in self._base_flow.powers.items()}
        for width in np.unique(widths[(widths > 0) & (widths <= _MOST_TERMINALS)]):
            alike, size = np.flatnonzero(widths == width).tolist(), block_size(self.network)
            alike.sort(key=lambda at: max(carried_pu[name][rows[0]] for name, rows in outages[at].items()))
            yield from (np.array(alike[first : first + size]) for first in range(0, len(alike), size))

    @cached_property
    def _at_base_steps(self) -> RepeatableStudy:
        settled = self._base_flow.settled
        return self._base if settled is None else self._base.at_steps(settled.steps)

    def _flow_after(self, outage: Outage) -> Flow:
        if self._takes_a_new_grid(outage):
            study = self._repetition.study_of(network_without(self._at_base_steps.network, outage.rows))
        else:
            study = self._at_base_steps.without(outage.rows)
        flow = study.quick_flow(self._base_flow)
        return study.settled(flow) if self._controlled else flow

    def run_part(self, part: int) -> Part:
        """As many as can be are solved together, and the rest one by one."""
        units = self.units_of(part)
        outages, left = self._outages[units.start : units.stop], np.ones(len(units), dtype=bool)
        rows = Rows(units, self._fields, len(self.network["buses"]))
        violations, cut_off = Violations(self._base_excesses, self.options["max_violations"]), [np.empty((2, 0), int)]

        def add(at: Array, readings: Readings) -> None:
            flows, buses = np.divmod(
                np.flatnonzero(self._base_flow.bus_energized > readings.bus_energized), len(self.network["buses"])
            )
            lost = {key: np.bincount(flows, p_mw[buses], len(at)) for key, p_mw in self._scheduled_mw.items()}
            rows.add(at, readings, lost | violations.add(at, readings))
            cut_off.append(np.stack([units.start + at[flows], buses]))
            left[at] = False

        if side_by_side := self._side_by_side:
            for at in self._in_blocks(units):
                solved, readings = side_by_side.outages([outages[each].rows for each in at])
                add(at[solved], readings)
        for each in left.nonzero()[0].tolist():
            if flow := rows.attempt(each, partial(self._flow_after, outages[each])):
                add(np.array([each]), Readings.of(flow))
        return {"rows": rows.part(), "violations": violations.part(), "cut_off": np.hstack(cut_off).astype(np.int32)}

    def _deenergized_buses(self, parts: list[Part]) -> list[list[str]]:
        outages, buses = np.hstack([part["cut_off"] for part in parts])
        found: list[list[str]] = [[] for _ in self._outages]
        for outage, bus in zip(outages.tolist(), ids_at(self.network["buses"], buses), strict=True):
            found[outage].append(bus)
        return found

    def merge(self, parts: list[Part]) -> Result:
        rows, base = (
            MergedRows([part["rows"] for part in parts], [each.id for each in self._outages], "outage"),
            self._base_flow,
        )
        listed, counts = [part["violations"] for part in parts], rows.figures["violation_count"]
        outages = rows.table(self._fields) | {
            "deenergized_buses": rows.where_solved(self._deenergized_buses(parts)),
            "violations": listed_violations(self.network, listed, counts, self.options["max_violations"]),
        }
        tables = {
            "outages": outages,
            "violations": violation_table(self.network, base.breaches()),
            "worst": _ranked(outages),
        }
        summary = {
            **{key: figure for key, figure in Readings.of(base).figures.items() if key in self._fields},
            "outage_count": self.units,
            "failed_count": rows.failed_count,
            "insecure_count": len(tables["worst"]["id"]),
            "violation_count": len(tables["violations"]["id"]),
            **base.unchecked_counts(),
        }
        warnings = [*base.doubts(), *base.unchecked_voltages(), *rows.warnings(self.network["buses"])]
        return self.result(summary, tables, warnings)


def _ranked(outages: ResultTable) -> ResultTable:
    """The outages that fail come first, then those that lose most load, then those with the severest violations."""
    cut_off = [len(buses or ()) for buses in outages["deenergized_buses"]]
    harm = np.nan_to_num(
        [cut_off, outages["severity"], np.maximum(outages["p_lost_load_mw"], 0), ~outages["converged"]]
    )
    order = np.lexsort(-harm)[: np.count_nonzero(harm.any(axis=0))].tolist()
    columns = {key: plain(outages[key]) for key in _RANKED}
    return {
        "rank": list(range(1, len(order) + 1)),
        **{key: [column[at] for at in order] for key, column in columns.items()},
    }
