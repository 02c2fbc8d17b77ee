"""An estimate as a flow, and its tables, in which what is not determined is NaN.

To find out which figures those are, the tables are made twice, from two states that fit the readings equally well.
"""

import weakref
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from gridsolve.solver.calculations.state_estimation.bad_data import Outcome
from gridsolve.solver.calculations.state_estimation.estimate import Estimate
from gridsolve.solver.calculations.state_estimation.rank import modular_product
from gridsolve.solver.elements.injections import shunt_admittance
from gridsolve.solver.elements.star import Sequence
from gridsolve.solver.errors import Notice
from gridsolve.solver.flows.balanced import is_plausible
from gridsolve.solver.flows.limits import Limits
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.flows.tables import FlowTables
from gridsolve.solver.grid.balanced import balanced_grid
from gridsolve.solver.linalg.pattern import summed
from gridsolve.solver.model.result import ResultTable
from gridsolve.solver.model.table import Array

_STATUSES = np.array(["unused", "used", "critical", "suspect", "removed"], dtype=object)


def _as_complex(pairs: Array) -> Array:
    """A NaN stays in its own part."""
    return np.ascontiguousarray(pairs, dtype=float).view(complex)[:, 0]


def _balanced(offsets: Array, group: Array, totals: Array) -> Array:
    """Those that are not 0, moved alike so that each group adds up to its total."""
    sums = summed(group, offsets, len(totals))[group]
    even = offsets - (offsets != 0) * (sums - totals[group]) / summed(group, 1.0 * (offsets != 0), len(totals))[group]
    return np.where(offsets != 0, even, 0)


class _State(Flow):
    """With all that is not determined shifted by `shift` times an arbitrary amount that the readings cannot see."""

    def __init__(self, estimate: Estimate, limits: Limits, shift: float) -> None:
        network, self.estimate, self._shift = estimate.network, estimate, shift
        grid, model = balanced_grid(network), estimate.model
        x = estimate.iteration.x.take(model.voltage_vertex, axis=0)
        self.unobservable = grid.energized[grid.topology.bus_node] & ~estimate.reach.observable
        x = self._shifted(x, self.unobservable[:, None], 0.1)
        v = np.zeros(grid.topology.size, dtype=complex)
        v[grid.topology.bus_node] = np.where(grid.energized[grid.topology.bus_node], x[:, 1] * np.exp(1j * x[:, 0]), 0)
        super().__init__(network, grid, limits, v)

    def _shifted(self, values: Array, unknown: Array, size: float = 1) -> Array:
        if not unknown.any():
            return values
        return np.where(
            unknown, values + self._shift * size * np.random.default_rng(1).uniform(1, 2, values.shape), values
        )

    @cached_property
    def _injectors(self) -> Array:
        """The shifts cancel on a bus whose injection is determined, and on a node whose balance holds."""
        estimate, model, unknown = self.estimate, self.estimate.model, self.estimate.weighting.unknown_injectors
        values, bus = estimate.slot_values[model.row_count :], model.injectors.bus
        if not unknown.any():
            return _as_complex(values)
        random, node, size = np.random.default_rng(2), self.grid.topology.bus_node, self.grid.topology.size
        by_bus = ~estimate.weighting.known[model.vertex] * random.uniform(1, 2, (len(node), 2))
        leaking = summed(node, 1.0 * ~estimate.reach.usable[model.vertex], size) * random.uniform(1, 2, (size, 2))
        offsets = _balanced(unknown * random.uniform(1, 2, unknown.shape), bus, _balanced(by_bus, node, leaking))
        return _as_complex(np.where(unknown, values + self._shift * offsets, values))

    def injection(self, name: str) -> Array:
        if name != "shunts":
            return self._injectors[self.estimate.model.injectors.rows[name]]
        consumed = shunt_admittance(self.network, Sequence.POSITIVE).conj() * abs(self.v[self.grid.node[name]]) ** 2
        return np.where(self.grid.in_service[name], -consumed, 0)

    def link_injection(self) -> Array:
        return self.injection("dc_links").reshape(-1, 2)

    def through_elements(self) -> dict[str, Array]:
        nodes = self.grid.topology.nodes
        return {name: np.einsum("eij,ej->ei", port.y, self.v[nodes[name]]) for name, port in self.grid.ports.items()}

    @cached_property
    def _joins(self) -> dict[str, tuple[Array, Array]]:
        """By table: P and Q through each join from its first bus, and whether they are undetermined."""
        estimate, model, joins = self.estimate, self.estimate.model, {}
        for name, rows in self.grid.topology.joined.items():
            first_ends = model.terminals.first[name] + 2 * rows
            across, live = model.terminals.linear[first_ends], model.terminals.live[first_ends, None]
            drift = np.stack([modular_product(across, each) for each in estimate.reach.drift[model.vertex].T], axis=1)
            joins[name] = (across @ estimate.iteration.x[model.vertex]) * live, (drift != 0) & live
        return joins

    @cached_property
    def currents(self) -> dict[str, Array]:
        currents, topology = self.through_elements(), self.grid.topology
        currents.pop("sources", None)
        for name, (power, unknown) in self._joins.items():
            v = self.v[topology.nodes[name][topology.joined[name], 0]]
            passing = np.where(v == 0, 0, _as_complex(self._shifted(power, unknown)) / v).conj()
            currents[name][topology.joined[name]] += np.stack([passing, -passing], axis=1)
        return currents

    def bus_columns(self) -> dict[str, Array]:
        v = self.v[self.grid.topology.bus_node]
        vm = abs(v)
        return {"vm_pu": vm, "vm_kv": vm * self.network["buses"]["vn_kv"], "va_deg": np.angle(v, deg=True) * (vm != 0)}

    @cached_property
    def is_determined(self) -> bool:
        unknown = (
            self.unobservable,
            self.estimate.weighting.unknown_injectors,
            *(each for _, each in self._joins.values()),
        )
        return not any(each.any() for each in unknown)


def _agreed(one: Mapping[str, Any], other: Mapping[str, Any]) -> dict[str, Any]:
    def agreed(value: Any, twin: Any) -> Any:
        if isinstance(value, list) or np.asarray(value).dtype.kind != "f":
            return value
        return np.where(np.isclose(value, twin, rtol=1e-10, atol=1e-9), value, np.nan)[()]

    return {key: agreed(value, other[key]) for key, value in one.items()}


class EstimatedFlow(_State):
    """Its own arrays hold NaN for what is not determined, so no limit is checked there."""

    def __init__(self, outcome: Outcome, limits: Limits) -> None:
        super().__init__(outcome.estimate, limits, np.nan)
        self.outcome = outcome

    @cached_property
    def _tables(self) -> FlowTables:
        """On a proxy, as a cycle would keep the estimate's memory from the next one."""
        return FlowTables(weakref.proxy(self))

    @cached_property
    def _twins(self) -> tuple[FlowTables, FlowTables]:
        return FlowTables(_State(self.estimate, self.limits, 0)), FlowTables(_State(self.estimate, self.limits, 1))

    def figures(self) -> dict[str, float]:
        figures, estimate = super().figures(), self.estimate
        if not self.is_determined:
            figures["p_loss_mw"] = _agreed(*(twin.flow.figures() for twin in self._twins))["p_loss_mw"]
        return figures | {
            "objective": estimate.objective,
            "bad_data": estimate.has_bad_data,
            "removed_count": len(self.outcome.removed),
            "unobservable_bus_count": int(np.count_nonzero(self.unobservable)),
        }

    def unchecked_counts(self) -> dict[str, int]:
        """A limit on what is not determined has not been checked either."""
        counts, limits = super().unchecked_counts(), self.limits
        if not self.is_determined:
            counts["unchecked_bus_count"] += int(
                (self.unobservable & ~np.isnan(limits.vm_min_pu + limits.vm_max_pu)).sum()
            )
            for name in limits.percent_per_pu.keys() - {"switches"}:
                rated = ~np.isnan(limits.percent_per_pu[name]).all(axis=1) & self.grid.ports[name].linked.any(axis=1)
                counts["unchecked_branch_count"] += int((rated & np.isnan(self.loading_percent[name])).sum())
        return counts

    def summary(self) -> dict[str, Any]:
        summary, estimate = self._tables.summary(), self.estimate
        if not self.is_determined:
            totals = _agreed(*(twin.summary() for twin in self._twins))
            summary |= {key: value for key, value in totals.items() if key.startswith(("p_", "q_"))}
        return summary | {
            "degrees_of_freedom": estimate.weighting.degrees_of_freedom,
            "chi_square_limit": estimate.chi_square_limit,
        }

    def table(self, name: str) -> ResultTable:
        if name == "measurements":
            return self._measurements()
        if self.is_determined or name == "violations":
            table = self._tables.table(name)
        else:
            table = _agreed(*(twin.table(name) for twin in self._twins))
        return self._with_deviations(table) if name == "buses" else table

    def _with_deviations(self, buses: ResultTable) -> ResultTable:
        estimate, observable = self.estimate, self.estimate.reach.observable
        variance = np.maximum(estimate.variances[0].take(estimate.model.voltage_vertex, axis=0), 0)
        angle, magnitude = np.where(observable, np.sqrt(variance.T), np.nan)
        blanks = {key: np.where(self.unobservable, np.nan, buses[key]) for key in ("p_mw", "q_mvar")}
        return (
            buses | blanks | {"observable": ~self.unobservable, "vm_std_pu": magnitude, "va_std_deg": np.degrees(angle)}
        )

    def _measurements(self) -> ResultTable:
        estimate, readings = self.estimate, self.estimate.readings
        normalized, known = estimate.normalized_residuals, estimate.weighting.known.take(readings.slot)
        status = estimate.weighting.in_use * (1 + np.isnan(normalized))
        status[list(self.outcome.suspect)], status[list(self.outcome.removed)] = 3, 4
        values, angles = estimate.slot_values.take(readings.slot), estimate.weighting.merging.angles
        values[angles] = np.angle(np.exp(1j * values[angles]))
        return {
            "id": readings.ids,
            "estimate": np.where(known, values * readings.unit, np.nan),
            "residual": np.where(known & (status > 0), estimate.residuals * readings.unit, np.nan),
            "normalized_residual": normalized,
            "status": _STATUSES[status],
        }

    def _bad_data_words(self) -> str:
        estimate = self.estimate
        words = f"J is {estimate.objective:.4g}, above the limit of {estimate.chi_square_limit:.4g}:"
        if len(suspect := self.outcome.suspect) == 1:
            return f"{words} {estimate.readings.named(suspect)} fits worst, but the estimate cannot do without it."
        if suspect:
            return f"{words} {estimate.readings.named(suspect)} cannot all be right, and no other tells which is wrong."
        return f"{words} a reading, a std_dev or the network is wrong; see the largest normalized_residual."

    def solution_warnings(self) -> Iterator[Notice]:
        if self.estimate.has_bad_data:
            yield Notice("/measurements", "bad_data", self._bad_data_words())
        table = self.network["measurements"]
        baseless = np.isnan(self.estimate.model.unit) & table.given("value") & table["in_service"]
        yield from table.warnings(
            baseless, "field", "ignored", "its bus has no vn_kv, so kV and kA mean nothing there."
        )
        words = "the readings do not determine its voltage, so it has no figures and its limits are not checked."
        yield from self.network["buses"].warnings(self.unobservable, "", "unobservable", words)
        if (change := self.estimate.iteration.change) > self.estimate.settings.tolerance_pu:
            detail = f"Beside very small impedances, rounding keeps the voltages changing by {change:.1e} p.u."
            yield Notice("", "tolerance_below_rounding", detail)
        if not is_plausible(self.grid, self.v):
            detail = "A voltage has collapsed, or an element has more than 90° across it; check the readings' units."
            yield Notice("", "implausible_solution", detail)
