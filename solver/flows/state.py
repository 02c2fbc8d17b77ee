"""A solved flow of any kind. Everything else about it is derived on demand."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from gridsolve.solver.elements.common import terminal_buses
from gridsolve.solver.elements.dc_link import LINK_ENDS, link_buses
from gridsolve.solver.elements.star import Sequence
from gridsolve.solver.errors import Notice
from gridsolve.solver.flows.limits import Limits, ViolatedRows, violated_rows
from gridsolve.solver.grid.balanced import ONE_BUS_TABLES, BalancedGrid
from gridsolve.solver.grid.topology import stars
from gridsolve.solver.linalg.jit import abs_squared, kernel
from gridsolve.solver.linalg.pattern import add_at
from gridsolve.solver.model.network import Network, per_grid
from gridsolve.solver.model.table import Array

PRODUCERS = ("sources", "generators")


class ControlOutcome(NamedTuple):
    """How the stepping controls ended; arrays are by control."""

    steps: Array
    status: Array
    moves: float  # how far the steps ended from their start, added up
    warnings: list[Notice]


@kernel
def extremes(values: Array) -> tuple[float, float]:
    """The smallest and the largest, NaN aside; NaN if there is none."""
    low, high = np.inf, -np.inf
    for value in values:
        low, high = value if value < low else low, value if value > high else high
    return (low, high) if low <= high else (np.nan, np.nan)


@kernel
def magnitude_range(values: Array, rows: Array, counted: Array) -> tuple[Array, Array]:
    """For each of these rows, the smallest and largest magnitude among the columns that count; else NaN."""
    low, high = np.empty(len(rows)), np.empty(len(rows))
    for index, row in enumerate(rows):
        least, most = np.inf, -1.0
        for column in range(values.shape[1]):
            if counted[row, column]:
                size = abs_squared(values[row, column])
                least, most = size if size < least else least, size if size > most else most
        low[index], high[index] = (np.sqrt(least), np.sqrt(most)) if most >= 0 else (np.nan, np.nan)
    return low, high


@kernel
def _worst_loading(flows: Array, percent_per_pu: Array) -> Array:
    """`flows` runs over element, terminal and phase."""
    loading = np.empty(len(flows))
    for e in range(len(flows)):
        worst = -1.0
        for terminal in range(flows.shape[1]):
            for phase in range(flows.shape[2]):
                flow = flows[e, terminal, phase]
                squared = abs_squared(flow * percent_per_pu[e, terminal])
                worst = squared if squared > worst else worst
        loading[e] = np.sqrt(worst)  # NaN without a rating
    return loading


@per_grid
def _charging_susceptance(network: Network, name: str) -> Array:
    """By element and terminal. An open end hangs on the closed one, behind the series impedance."""
    star = stars(network, Sequence.POSITIVE)[name]
    hanging = np.where(star.closed, 0, star.y_end.imag / abs(1 + star.z[:, :1] * star.y_end) ** 2)
    return (star.y_end.imag + hanging[:, ::-1]) * star.closed / abs(star.turns) ** 2


class Flow(ABC):
    """Voltages, currents and powers are in per unit. In an unbalanced flow each has a last axis of three phases."""

    has_magnitudes = True  # of voltage and current, and with them reactive power

    def __init__(self, network: Network, grid: BalancedGrid, limits: Limits, v: Array) -> None:
        self.network, self.grid, self.limits, self.v = network, grid, limits, v
        self.energized = grid.energized
        self.mva_per_pu = network.base_mva / v[0].size
        self.at_limit: Array | None = None  # by node: −1 or 1 where a reactive limit is enforced
        self.settled: ControlOutcome | None = None  # how the controls ended, if they were applied

    @abstractmethod
    def through_elements(self) -> dict[str, Array]:
        """The current into each terminal, but for what passes through a join."""

    def through_rows(self, name: str, rows: Array) -> Array:
        """`through_elements` for some rows of one table."""
        return self.through_elements()[name][rows]

    @abstractmethod
    def injection(self, name: str) -> Array:
        """The power that each element of a one-bus table puts into its bus."""

    def link_injection(self) -> Array:
        """The power that each end of each DC link puts into its bus. Faults leave links out."""
        return np.zeros((len(self.network["dc_links"]), 2, *self.v.shape[1:]), dtype=complex)

    def injected_current(self, name: str) -> Array:
        v = self.v[self.grid.node[name]]
        return np.where(v == 0, 0, self.injection(name) / v).conj()

    def fault_currents(self) -> Array:
        """By bus: what flows into faults."""
        return np.zeros((len(self.network["buses"]), *self.v.shape[1:]), dtype=complex)

    def total(self, values: Array) -> Array:
        """Over the phases."""
        return values.sum(axis=-1) if self.v.ndim > 1 else values

    def takes_part(self, name: str) -> Array:
        return self.grid.in_service[name] & self.energized[self.grid.node[name]]

    @cached_property
    def currents(self) -> dict[str, Array]:
        currents, topology = self.through_elements(), self.grid.topology
        currents.pop("sources", None)
        if topology.joined:
            surplus = -self.fault_currents()
            for name in (name for name in ONE_BUS_TABLES if len(self.network[name])):
                add_at(surplus, self.network[name]["bus"], self.injected_current(name))
            if len(self.network["dc_links"]):
                ends = link_buses(self.network["dc_links"])
                v = self.v[topology.bus_node[ends]]
                add_at(surplus, ends, np.where(v == 0, 0, self.link_injection() / v).conj())
            for name, current in currents.items():
                add_at(surplus, terminal_buses(self.network, name), -current)
            for name, passing in topology.join_currents(surplus).items():
                currents[name][topology.joined[name]] += np.stack([passing, -passing], axis=1)
        return currents

    @cached_property
    def powers(self) -> dict[str, Array]:
        nodes = self.grid.topology.nodes
        return {name: self.v.take(nodes[name], axis=0) * current.conj() for name, current in self.currents.items()}

    @cached_property
    def loading_percent(self) -> dict[str, Array]:
        """By the worst end and phase; only for the tables that have ratings."""
        loading = {}
        for name, rating in self.limits.ratings.items():
            by_phase = (*rating.current_pu.shape, -1)
            loading[name] = _worst_loading(self.currents[name].reshape(by_phase), 100 / rating.current_pu)
            if not np.isnan(rating.power_pu).all():
                by_power = _worst_loading(self.powers[name].reshape(by_phase), 100 / rating.power_pu)
                loading[name] = np.fmax(loading[name], by_power)
        return loading

    @cached_property
    def bus_energized(self) -> Array:
        return self.energized[self.grid.topology.bus_node]

    @cached_property
    def bus_vm_range(self) -> tuple[Array, Array]:
        """Each bus's lowest and highest phase voltage; NaN where it is not energized."""
        return magnitude_range(self.v[:, None], self.grid.topology.bus_node, self.energized[:, None])

    def charging_pu(self, name: str) -> Array:
        """The reactive power that each pi section's shunts produce."""
        vm_squared = abs(self.v) ** 2 if self.v.ndim == 1 else (abs(self.v) ** 2).mean(axis=1)
        susceptance = _charging_susceptance(self.network, name)
        return np.einsum("et,et->e", vm_squared[self.grid.topology.nodes[name]], susceptance)

    def loss_mva(self) -> Any:
        """Of the lines, transformers and branches; by phase in an unbalanced flow."""
        none = np.zeros(self.v.shape[1:], dtype=complex)
        return self.mva_per_pu * sum((np.einsum("et...->...", power) for power in self.powers.values()), none)

    def figures(self) -> dict[str, float]:
        """What a batch keeps of each flow."""
        lowest, highest = self.bus_vm_range
        loadings = [extremes(loading)[1] for loading in self.loading_percent.values()]
        return {
            "p_loss_mw": float(sum(power.sum().real for power in self.powers.values())) * self.mva_per_pu,
            "vm_min_pu": extremes(lowest)[0],
            "vm_max_pu": extremes(highest)[1],
            "max_loading_percent": max(loadings, default=np.nan),
        }

    def violations(self) -> Iterator[ViolatedRows]:
        limits, (lowest, highest) = self.limits, self.bus_vm_range
        yield from violated_rows("buses", "undervoltage", "vm_pu", lowest, limits.vm_min_pu, upper=False)
        yield from violated_rows("buses", "overvoltage", "vm_pu", highest, limits.vm_max_pu, upper=True)
        for name, loading in self.loading_percent.items():
            allowed = limits.max_loading_percent[name]
            yield from violated_rows(name, "overload", "loading_percent", loading, allowed, upper=True)
        yield from self.reactive_violations()

    def reactive_violations(self) -> Iterator[ViolatedRows]:
        generators, links = self.network["generators"], self.network["dc_links"]
        if generators.present("q_min_mvar q_max_mvar"):
            q_mvar = self.mva_per_pu * self.total(self.injection("generators")).imag
            q_mvar = np.where(self.takes_part("generators"), q_mvar, np.nan)
            low, high = generators["q_min_mvar"], generators["q_max_mvar"]
            if "svc" in generators.columns:
                scale = np.where(generators["svc"], self.bus_vm_range[0][generators["bus"]] ** 2, 1)
                low, high = low * scale, high * scale
            yield from violated_rows("generators", "q_below_min", "q_mvar", q_mvar, low, upper=False)
            yield from violated_rows("generators", "q_above_max", "q_mvar", q_mvar, high, upper=True)
        for end, side in enumerate(LINK_ENDS if len(links) else ()):
            q_mvar = -self.mva_per_pu * self.total(self.link_injection()).imag[:, end]
            q_mvar, key = np.where(self.grid.roles.live_links, q_mvar, np.nan), f"q_{side}_mvar"
            yield from violated_rows("dc_links", "q_below_min", key, q_mvar, links[f"q_min_{side}_mvar"], upper=False)
            yield from violated_rows("dc_links", "q_above_max", key, q_mvar, links[f"q_max_{side}_mvar"], upper=True)

    def unchecked_counts(self) -> dict[str, int]:
        return self.limits.unchecked_counts(self.network, self.has_magnitudes)

    def unchecked_voltages(self) -> Iterator[Notice]:
        return self.limits.unchecked_voltages(self.network["buses"], *self.bus_vm_range)

    def solution_warnings(self) -> Iterator[Notice]:
        """Warnings about this solution."""
        return iter(() if self.settled is None else self.settled.warnings)

    @abstractmethod
    def bus_columns(self) -> dict[str, Array]:
        """The voltage columns of the bus table."""
