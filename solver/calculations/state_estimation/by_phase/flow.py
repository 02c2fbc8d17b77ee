"""The result of an estimate by phase. What the readings do not determine is NaN."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, cast

import numpy as np

from gridsolve.solver.calculations.state_estimation.bad_data import Outcome
from gridsolve.solver.calculations.state_estimation.by_phase.estimate import PhaseEstimate
from gridsolve.solver.calculations.state_estimation.by_phase.phasors import Forms
from gridsolve.solver.calculations.state_estimation.by_phase.quantities import MAGNITUDE
from gridsolve.solver.calculations.state_estimation.by_phase.readings import phases_read
from gridsolve.solver.calculations.state_estimation.model import INJECTING
from gridsolve.solver.calculations.state_estimation.quantities import PRIME
from gridsolve.solver.calculations.state_estimation.rank import modular_product
from gridsolve.solver.calculations.state_estimation.report import Report
from gridsolve.solver.calculations.state_estimation.statuses import Statuses
from gridsolve.solver.elements.common import terminal_buses
from gridsolve.solver.errors import Notice
from gridsolve.solver.flows.balanced import LOWEST_PLAUSIBLE_PU
from gridsolve.solver.flows.limits import Limits
from gridsolve.solver.flows.state import PRODUCERS
from gridsolve.solver.flows.tables import FlowTables
from gridsolve.solver.flows.unbalanced import FlowByConductor
from gridsolve.solver.model.result import ResultTable
from gridsolve.solver.model.table import Array

_COMPONENTS = ("p_mw", "q_mvar")


class PhaseEstimatedFlow(FlowByConductor):
    """The flow at the estimate. Its own arrays hold NaN for what is not determined, so no limit is checked there."""

    def __init__(self, outcome: Outcome, statuses: Statuses, limits: Limits) -> None:
        self.estimate = estimate = cast(PhaseEstimate, outcome.estimate)
        self._unknowns = unknowns = estimate.model.unknowns
        node = unknowns.bus_node
        self._turn = np.exp(1j * estimate.island_angles)[unknowns.references.island[node]]  # by bus
        self.unobservable = unknowns.supplied.exists[node].any(axis=1) & ~estimate.observability.observable
        x = unknowns.grid.zero_voltages()
        x[node] = estimate.phasors[unknowns.of_voltages] * unknowns.is_variable[unknowns.voltage_bus]
        x[node] *= np.where(self.unobservable, np.nan, self._turn)[:, None]
        super().__init__(estimate.network, unknowns.grid, unknowns.supplied, limits, x)
        self._report = Report(outcome, statuses, self.unobservable)

    def _currents(self, forms: Forms, buses: Array) -> tuple[Array, Array]:
        """Return currents by row and phase that fit the readings, and by component their drift: 0 if determined."""
        estimate = self.estimate
        currents = (forms.exact @ estimate.phasors).reshape(-1, 3) * self._turn[buses, None]
        drift = np.zeros((*currents.shape, 2), dtype=np.int64)
        for component, by_unknown in enumerate(estimate.observability.drift.T):
            if by_unknown.any():
                drift[..., component] = modular_product(forms.linear, by_unknown).reshape(-1, 3)
        return currents, drift

    @cached_property
    def _injected(self) -> tuple[Array, Array]:
        return self._currents(self.estimate.model.phasors.injected, self._unknowns.injectors.bus)

    def injected_current(self, name: str) -> Array:
        if name == "shunts":
            return -np.einsum("eab,eb->ea", self.phases.elements[name].whole, self.v[self.grid.node[name]])
        currents, drift = (each[self._unknowns.injectors.rows[name]] for each in self._injected)
        return np.where(drift.any(axis=2), np.nan, currents)

    def link_injection(self) -> Array:
        buses = self._unknowns.injectors.bus[self._unknowns.injectors.rows["dc_links"]]
        return (self.v[self._unknowns.bus_node[buses]] * self.injected_current("dc_links").conj()).reshape(-1, 2, 3)

    def passing_currents(self, through: Callable[[str, Array], Array]) -> dict[str, Array]:
        """The currents through the joins are estimated themselves, and may be known where their neighbours are not."""
        phasors = self.estimate.model.phasors
        currents, drift = self._currents(phasors.into_terminal, phasors.terminal_bus)
        passing = {}
        for name, rows in self.grid.topology.joined.items():
            first_ends = phasors.first_terminal[name] + 2 * rows
            unknown = drift[first_ends].any(axis=2) | self.unobservable[terminal_buses(self.network, name)[rows, :1]]
            passing[name] = np.where(unknown, np.nan, currents[first_ends] - through(name, rows)[:, 0])
        return passing

    def figures(self) -> dict[str, Any]:
        return super().figures() | self._report.figures()

    def unchecked_counts(self) -> dict[str, int]:
        return self._report.with_undetermined(super().unchecked_counts(), self)

    def _power_columns(self, currents: Array, drift: Array, buses: Array, sign: int = 1) -> dict[str, Array]:
        """Return P and Q in total and by phase. One may be known without the other, and a sum without its parts."""
        power_mva = sign * self.mva_per_pu * self.v[self._unknowns.bus_node[buses]] * currents.conj()
        columns = {}
        for key, values, moved in zip(_COMPONENTS, (power_mva.real, power_mva.imag), drift.T, strict=True):
            columns[key] = np.where(moved.sum(axis=0) % PRIME == 0, values.sum(axis=1), np.nan)
            columns[f"{key}_abc"] = np.where(moved.T == 0, values, np.nan)
        return columns

    def _summed_power(self, names: tuple[str, ...]) -> Array:
        """Return P and Q that these tables inject together, or NaN."""
        injectors = self._unknowns.injectors
        rows = np.concatenate([np.arange(len(injectors.bus))[injectors.rows[name]] for name in names])
        currents, drift = (each[rows] for each in self._injected)
        power = (self.v[self._unknowns.bus_node[injectors.bus[rows]]] * currents.conj())[currents != 0].sum()
        return np.where(drift.sum(axis=(0, 1)) % PRIME == 0, [power.real, power.imag], np.nan) * self.mva_per_pu

    def summary(self) -> dict[str, Any]:
        summary = FlowTables(self).summary()
        if self.estimate.observability.drift.any():
            of_shunts = self.injection("shunts").sum() * self.mva_per_pu
            load = -self._summed_power(("loads", "motors")) - [of_shunts.real, of_shunts.imag]
            summary["p_load_mw"], summary["q_load_mvar"] = load
            summary["p_generation_mw"], summary["q_generation_mvar"] = self._summed_power(PRODUCERS)
        return summary | self._report.summary()

    def table(self, name: str) -> ResultTable:
        if name in Report.TABLES:
            return self._report.table(name)
        table = FlowTables(self).table(name)
        injectors = self._unknowns.injectors
        if name == "buses":
            buses = np.arange(len(self.unobservable))
            powers = self._power_columns(*self._currents(self.estimate.model.phasors.into_bus, buses), buses)
            return table | powers | {"observable": ~self.unobservable, "vm_std_pu_abc": self._deviations()}
        if name in INJECTING and name != "dc_links" and len(self.network[name]):
            currents, drift = (each[injectors.rows[name]] for each in self._injected)
            return table | self._power_columns(currents, drift, self.network[name]["bus"], INJECTING[name])
        return table

    def _deviations(self) -> Array:
        variances = self.estimate.variances[1][self.estimate.model.magnitude_rows, 1]
        return np.where(self.unobservable[:, None], np.nan, np.sqrt(np.maximum(variances, 0)))

    def _assumed_warnings(self) -> Iterator[Notice]:
        estimate = self.estimate
        scale_together = estimate.weighting.assumptions.tied[:, 1]
        scale_together = scale_together & phases_read(self.network, estimate.model, MAGNITUDE).any(axis=1)
        words = "its island reads voltages on fewer than three phases, so its own three keep their given proportions."
        machines = np.zeros(len(self._unknowns.delta), dtype=bool)
        machines[self._unknowns.references.machine[scale_together]] = True
        for name in PRODUCERS:
            yield from self.network[name].warnings(machines[self._unknowns.injectors.rows[name]], "", "assumed", words)

    def solution_warnings(self) -> Iterator[Notice]:
        yield from self._report.warnings()
        yield from self._assumed_warnings()
        is_supplied = self._fed & ~self.phases.neutrals.cut_off[:, None]
        collapsed = is_supplied & (abs(self.v) < LOWEST_PLAUSIBLE_PU)
        if collapsed[self._unknowns.bus_node].any():  # a source's inner node is no bus, and is not estimated here
            yield Notice("", "implausible_solution", "A voltage has collapsed; check the readings' units and phases.")
