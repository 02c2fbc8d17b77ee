"""The loadability's checks, its run and its result."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from gridsolve.solver.calculations.loadability.direction import Direction, direction_errors
from gridsolve.solver.calculations.loadability.margins import LIMIT_KINDS
from gridsolve.solver.calculations.loadability.path import Path
from gridsolve.solver.errors import InvalidInput, Notice
from gridsolve.solver.flows.balanced import BalancedFlow
from gridsolve.solver.flows.balanced_solver import BalancedSolver
from gridsolve.solver.flows.state import PRODUCERS
from gridsolve.solver.flows.tables import violation_table
from gridsolve.solver.grid.checks import exponent_errors
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.result import Result, ResultTable
from gridsolve.solver.model.table import Array, ids_at
from gridsolve.solver.study.base import VALUES_PER_ROW, Options, chosen_rows, unknown_ids
from gridsolve.solver.study.flow_study import FlowStudy
from gridsolve.solver.study.headroom import ON_THE_LIMIT

_WEAKEST = 10
_IN_THE_CURVE = 5
_USUAL_POINTS = 40


class Loadability(FlowStudy):
    """A continuation power flow, which draws the PV curve up to its nose or its first limit."""

    def __init__(self, network: Network, options: Options) -> None:
        super().__init__(network, options)
        self._direction = Direction.of(network, self.grid, options)
        if not self._direction.by_bus.any():
            detail = "Nothing would grow: the direction has no power at any bus that is supplied."
            raise InvalidInput([Notice("/options/direction", "out_of_range", detail)])
        self.warnings += self._direction.warnings

    @property
    def result_values(self) -> int:
        in_the_curve = len(self.options["curve_buses"] or range(_IN_THE_CURVE))
        return VALUES_PER_ROW * len(self.network["buses"]) + 3 * _USUAL_POINTS * in_the_curve

    def network_errors(self) -> Iterator[Notice]:
        yield from super().network_errors()
        yield from exponent_errors(self.network)

    def option_errors(self) -> Iterator[Notice]:
        yield from direction_errors(self.network, self.options)
        yield from unknown_ids(self.network["buses"], self.options["curve_buses"] or (), "/options/curve_buses/{}")

    def run(self) -> Result:
        network, buses = self.network, self.network["buses"]
        base = BalancedSolver(network, self.grid, self.set_points, self.settings).solved_flow(
            self.limits, self.warnings
        )
        # Reactive limits may have let a machine through to its regulated bus, which changes the set points.
        assert base.vm_set_pu is not None
        path = Path(base, replace(self.set_points, vm_pu=base.vm_set_pu), self._direction, self.options)
        end = path.run()
        last = BalancedFlow(network, base.grid, self.limits, path.point.state)
        growth = self.options["max_growth"] if end == "max_growth" else path.point.growth
        speed = abs(path.point.by_length.imag * last.v)[self.grid.topology.bus_node]
        supplied = base.bus_energized.nonzero()[0]
        weakest = supplied[np.argsort(-speed[supplied], kind="stable")[:_WEAKEST]]
        summary = {
            "growth": float(growth),
            "end": end,
            "added_load_mw": growth * self._direction.load_mw,
            "added_generation_mw": growth * self._direction.generation_mw,
            "weakest_bus": buses.ids[weakest[0]] if speed.any() else None,
            **base.unchecked_counts(),
        }
        tables = {
            "limits": {
                "kind": [event.kind for event, _ in path.limits],
                "table": [event.table for event, _ in path.limits],
                "id": [network[event.table].ids[event.row] for event, _ in path.limits],
                "growth": np.array([growth for _, growth in path.limits]),
            },
            "violations": violation_table(network, base.violations()),
            "buses": {"id": buses.ids, **{key: last.bus_columns()[key] for key in ("vm_pu", "va_deg")}},
            "weakest_buses": {"id": ids_at(buses, weakest), "share": speed[weakest] / speed.max()},
            "curve": self._curve(path, weakest[:_IN_THE_CURVE]),
        }
        warnings = [
            *base.solution_warnings(),
            *self._base_warnings(tables["violations"]),
            *self._beyond_p_limits(base, last, growth),
        ]
        if self.options["stop_at"] == "first_limit":  # a limit that is missing would have been the answer
            warnings += last.unchecked_voltages()
        else:
            warnings += base.unchecked_voltages()
        return self.result(summary, tables, warnings)

    def _curve(self, path: Path, weakest: Array) -> ResultTable:
        buses, (growths, vm_pu) = self.network["buses"], path.curve()
        rows = weakest if self.options["curve_buses"] is None else chosen_rows(buses, self.options["curve_buses"])
        return {
            "growth": np.repeat(growths, len(rows)),
            "bus": ids_at(buses, rows) * len(growths),
            "vm_pu": vm_pu[:, self.grid.topology.bus_node[rows]].ravel(),
        }

    def _base_warnings(self, violations: ResultTable) -> Iterator[Notice]:
        if count := sum(kind in LIMIT_KINDS for kind in violations["kind"]):
            if self.options["stop_at"] == "nose":
                rule = "They are in violations, and left out of limits."
            else:
                rule = "They are in violations, and end the growth if it pushes them or makes them worse."
            yield Notice("", "base_violations", f"The base case violates {count} of the limits already. {rule}")

    def _beyond_p_limits(self, base: BalancedFlow, last: BalancedFlow, growth: float) -> Iterator[Notice]:
        """Warn of the machines that the growth takes out of their range of P, the slack among them."""
        for name in PRODUCERS:
            table = self.network[name]
            if not table.present("p_min_mw p_max_mw"):
                continue
            start_mw = base.injection(name).real * base.mva_per_pu
            end_mw = last.injection(name).real * last.mva_per_pu
            if name == "generators":
                end_mw += growth * self._direction.generators_mw
            too_high = end_mw > np.maximum(table["p_max_mw"], start_mw) + ON_THE_LIMIT
            too_low = end_mw < np.minimum(table["p_min_mw"], start_mw) - ON_THE_LIMIT
            for key, beyond in (("p_max_mw", too_high), ("p_min_mw", too_low)):
                words = partial(_beyond_words, end_mw, table[key], key)
                yield from table.warnings(beyond, key, "p_limit_exceeded", words)


def _beyond_words(end_mw: Array, limit_mw: Array, key: str, row: int) -> str:
    return f"it ends at {end_mw[row]:.5g} MW, beyond its {key} of {limit_mw[row]:g}; limits of P do not end the growth."
