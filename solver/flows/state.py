"""A solved flow of any kind, and all that follows from its voltages.

The same code evaluates one flow and many cases that were solved side by side. For many cases the arrays have a first
axis that runs over the cases, so code here finds its axes from the back, or with `Flow.at_rows`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from gridsolve.solver.elements.common import terminal_buses
from gridsolve.solver.elements.dc_link import LINK_ENDS, link_buses
from gridsolve.solver.elements.injections import has_compensators, limit_exponents
from gridsolve.solver.elements.interface import interface_members
from gridsolve.solver.elements.star import Sequence
from gridsolve.solver.errors import Notice
from gridsolve.solver.flows.limits import Limits, ViolatedRows, violated_rows
from gridsolve.solver.grid.balanced import ONE_BUS_TABLES, BalancedGrid
from gridsolve.solver.grid.topology import stars
from gridsolve.solver.linalg.jit import abs_squared, kernel
from gridsolve.solver.linalg.pattern import add_at, sum_by
from gridsolve.solver.model.network import Network, per_grid
from gridsolve.solver.model.table import Array

PRODUCERS = ("sources", "generators")
ALL_ROWS = slice(None)
# An optimal flow ends this close to an interface's limit, and its solved network must not count as a violation.
_INTERFACE_MARGIN_MW = 1e-4


class ControlOutcome(NamedTuple):
    """This records how the tap changers and switched shunts ended. Its arrays are by control."""

    steps: Array
    status: Array
    moves: float  # how far the steps ended from their start, added up
    warnings: list[Notice]


@kernel
def extremes(values: Array) -> tuple[float, float]:
    """Return the smallest and the largest value that is not NaN, or NaN if there is none."""
    low, high = np.inf, -np.inf
    for value in values:
        low, high = value if value < low else low, value if value > high else high
    return (low, high) if low <= high else (np.nan, np.nan)


@kernel
def magnitude_range(values: Array, rows: Array, counted: Array) -> tuple[Array, Array]:
    """Return, for each of these rows, the smallest and largest magnitude among the columns that count, else NaN."""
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
    """Return each element's loading at its worst terminal. `flows` is by case, element, terminal and phase."""
    loading = np.empty(flows.shape[:2])
    for case in range(len(flows)):
        for e in range(flows.shape[1]):
            worst = -1.0
            for terminal in range(flows.shape[2]):
                for phase in range(flows.shape[3]):
                    squared = abs_squared(flows[case, e, terminal, phase] * percent_per_pu[e, terminal])
                    worst = squared if squared > worst else worst
            loading[case, e] = np.sqrt(worst)  # NaN without a rating
    return loading


@per_grid
def _charging_susceptance(network: Network, name: str) -> Array:
    """Return the shunt susceptance that each terminal of each element feeds.

    An open end hangs on the closed one, behind the series impedance.
    """
    star = stars(network, Sequence.POSITIVE)[name]
    hanging = np.where(star.closed, 0, star.y_end.imag / abs(1 + star.z[:, :1] * star.y_end) ** 2)
    return (star.y_end.imag + hanging[:, ::-1]) * star.closed / abs(star.turns) ** 2


class Flow(ABC):
    """A flow is a solved state of a network, from which its currents, powers, loadings and violations follow.

    Voltages, currents and powers are in per unit. In an unbalanced flow each has a last axis of three phases.
    """

    has_magnitudes = True  # of voltage and current, and with them reactive power
    case_shape: tuple[int, ...] = ()  # empty for one flow, and otherwise the number of cases
    at_limit: Array | None = None  # by node: −1 or 1 where a reactive limit is enforced
    positions: Array | None = None  # by case and control, if many cases differ in these from `network`
    settled: ControlOutcome | None = None  # how the controls ended, if they were applied

    def __init__(self, network: Network, grid: BalancedGrid, limits: Limits, v: Array) -> None:
        self.network = network
        self.grid = grid
        self.limits = limits
        self.v = v
        self.energized = grid.energized
        self.by_phase = v.ndim > 1

    @property
    def mva_per_pu(self) -> float:
        return self.network.base_mva / (3 if self.by_phase else 1)

    @property
    def phase_shape(self) -> tuple[int, ...]:
        return (3,) if self.by_phase else ()

    def at_rows(self, values: Array, rows: Array | slice) -> Array:
        """Pick some rows, nodes or buses, whose axis comes after that of the cases."""
        if isinstance(rows, slice):
            return values[:, rows] if self.case_shape else values[rows]
        return values.take(rows, axis=len(self.case_shape))

    def at_terminal(self, values: Array, terminal: int) -> Array:
        """Pick one terminal of each element."""
        return values[..., terminal, :] if self.by_phase else values[..., terminal]

    def total(self, values: Array) -> Array:
        """Return the sum over the phases."""
        return values.sum(axis=-1) if self.by_phase else values

    def voltages_at(self, nodes: Array) -> Array:
        return self.at_rows(self.v, nodes)

    def bus_voltages(self, buses: Array | slice) -> Array:
        return self.voltages_at(self.grid.topology.bus_node[buses])

    @abstractmethod
    def through_elements(self) -> dict[str, Array]:
        """Return, by table, the current into each terminal. It leaves out what passes through a join."""

    def through_rows(self, name: str, rows: Any) -> Array:
        """Return `through_elements` for some rows of one table."""
        return self.at_rows(self.through_elements()[name], rows)

    @abstractmethod
    def injection(self, name: str) -> Array:
        """Return the power that each element of a one-bus table puts into its bus."""

    def link_injection(self) -> Array:
        """Return the power that each end of each DC link puts into its bus. Short circuits leave links out."""
        return np.zeros((*self.case_shape, len(self.network["dc_links"]), 2, *self.phase_shape), dtype=complex)

    def injected_current(self, name: str) -> Array:
        v = self.voltages_at(self.grid.node[name])
        return np.where(v == 0, 0, self.injection(name) / v).conj()

    def fault_currents(self) -> Array:
        """Return the current that flows into faults at each bus."""
        return np.zeros((*self.case_shape, len(self.network["buses"]), *self.phase_shape), dtype=complex)

    def is_taken_out(self, name: str, rows: Array) -> Array:
        """Mark, by case, the rows that are out of service although `network` has them in. One flow has no such row."""
        return np.zeros((*self.case_shape, len(rows)), dtype=bool)

    def in_service(self, name: str) -> Array:
        """Mark the rows of a one-bus table that are in service."""
        return self.grid.in_service[name]

    def takes_part(self, name: str) -> Array:
        """Mark the rows of a one-bus table that are in service and supplied."""
        return self.in_service(name) & self.energized[..., self.grid.node[name]]

    def passing_currents(self, through: Callable[[str, Array], Array]) -> dict[str, Array]:
        """Return, by table, the current through each join from its first bus. It follows from Kirchhoff's law.

        `through` gives the currents into some rows of a table, as `through_rows` does.
        """
        network, topology = self.network, self.grid.topology
        buses = topology.buses_in_joins
        place = np.full(len(network["buses"]), len(buses))  # what does not touch a join goes to one place too many
        place[buses] = np.arange(len(buses))
        surplus = np.zeros((len(buses) + 1, *self.phase_shape, *self.case_shape), dtype=complex)

        def add(at_buses: Array, currents: Array) -> None:
            add_at(surplus, place[at_buses], np.moveaxis(currents, 0, -1) if self.case_shape else currents)

        add(buses, -self.at_rows(self.fault_currents(), buses))
        for name in ONE_BUS_TABLES:
            if len(rows := np.flatnonzero(place[network[name]["bus"]] < len(buses))):
                add(network[name]["bus"][rows], self.at_rows(self.injected_current(name), rows))
        if len(network["dc_links"]):
            ends = link_buses(network["dc_links"])
            v = self.voltages_at(topology.bus_node[ends])
            add(ends, np.where(v == 0, 0, self.link_injection() / v).conj())
        # A switch itself carries nothing but what passes through it.
        for name in (name for name in topology.nodes if name not in ("sources", "switches")):
            ends = terminal_buses(network, name)
            if len(rows := np.flatnonzero((place[ends] < len(buses)).any(axis=1))):
                add(ends[rows], -through(name, rows))
        passing = topology.join_currents(surplus[:-1])
        return {name: np.moveaxis(each, -1, 0) if self.case_shape else each for name, each in passing.items()}

    @cached_property
    def currents(self) -> dict[str, Array]:
        """By table: the current into each terminal."""
        currents, topology = self.through_elements(), self.grid.topology
        currents.pop("sources", None)
        if topology.joined:
            for name, passing in self.passing_currents(lambda name, rows: currents[name][rows]).items():
                currents[name][topology.joined[name]] += np.stack([passing, -passing], axis=1)
        return currents

    @cached_property
    def powers(self) -> dict[str, Array]:
        """By table: the power into each terminal."""
        nodes = self.grid.topology.nodes
        return {name: self.voltages_at(nodes[name]) * current.conj() for name, current in self.currents.items()}

    def currents_of(self, name: str, rows: Array | slice) -> Array:
        """Return `currents` for some rows of one table. For many cases that is far less work than all of them."""
        return self.at_rows(self.currents[name], rows)

    def powers_of(self, name: str, rows: Array | slice) -> Array:
        """Return `powers` for some rows of one table."""
        return self.at_rows(self.powers[name], rows)

    def neutral_currents_of(self, name: str, rows: Array | slice) -> Array:
        """What returns at each terminal of some rows in an unbalanced flow. Without a neutral conductor it is −3·I₀."""
        return -self.currents_of(name, rows).sum(axis=-1)

    def loading_of(self, name: str, rows: Array | slice) -> Array:
        """Return the loading of some rows of a table that has ratings, in percent and by the worst end and phase."""
        rating = self.limits.ratings[name]
        loading = _worst_loading(self._by_terminal(self.currents_of(name, rows)), 100 / rating.current_pu[rows])
        if not np.isnan(rating.power_pu).all():
            by_power = _worst_loading(self._by_terminal(self.powers_of(name, rows)), 100 / rating.power_pu[rows])
            loading = np.fmax(loading, by_power)
        return loading if self.case_shape else loading[0]

    def _by_terminal(self, flows: Array) -> Array:
        """Give the array all four axes: case, element, terminal and phase."""
        flows = flows if self.by_phase else flows[..., None]
        return np.ascontiguousarray(flows if self.case_shape else flows[None])

    @cached_property
    def loading_percent(self) -> dict[str, Array]:
        """By table that has ratings: each row's loading."""
        return {name: self.loading_of(name, ALL_ROWS) for name in self.limits.ratings}

    @cached_property
    def interface_p_mw(self) -> Array:
        """The flow across each interface. It is NaN for one that is out of service."""
        interfaces = self.network["interfaces"]
        p_pu = np.zeros((*self.case_shape, len(interfaces)))
        for name, members in interface_members(self.network).items():
            if name == "dc_links":
                powers = -self.at_rows(self.link_injection(), members.rows)
            else:
                powers = self.powers_of(name, members.rows)
            at_end = self.total(powers).real[..., np.arange(len(members.rows)), members.terminal]
            # In an estimate, the voltages beside a member that is out of service may be unknown.
            terms = np.where(self.network[name]["in_service"][members.rows], members.factor * at_end, 0)
            p_pu += sum_by(members.interface, terms, len(interfaces))
        return np.where(interfaces["in_service"], p_pu * self.mva_per_pu, np.nan)

    @cached_property
    def bus_energized(self) -> Array:
        return self.energized[..., self.grid.topology.bus_node]

    @cached_property
    def bus_vm_range(self) -> tuple[Array, Array]:
        """Each bus's lowest and highest phase voltage; NaN where it is not energized."""
        return magnitude_range(self.v[:, None], self.grid.topology.bus_node, self.energized[:, None])

    def charging_pu(self, name: str, rows: Array | slice = ALL_ROWS) -> Array:
        """Return the reactive power that the shunts of each pi section produce."""
        v = self.bus_voltages(terminal_buses(self.network, name)[rows])
        vm_squared = v.real**2 + v.imag**2
        if self.by_phase:
            vm_squared = vm_squared.mean(axis=-1)
        return np.einsum("...et,et->...e", vm_squared, _charging_susceptance(self.network, name)[rows])

    def loss_mva(self) -> Any:
        """Return one flow's losses in its lines, transformers and branches. An unbalanced flow gives them by phase."""
        none = np.zeros(self.phase_shape, dtype=complex)
        return self.mva_per_pu * sum((np.einsum("et...->...", power) for power in self.powers.values()), none)

    def p_loss_mw(self) -> Any:
        return float(sum(power.sum().real for power in self.powers.values())) * self.mva_per_pu

    def exchanged_mw(self) -> dict[str, Any]:
        """Return the load and the generation, as the summary has them."""
        load_mw = -self._injected_mw("loads", "motors", "shunts")
        return {"p_load_mw": load_mw, "p_generation_mw": self._injected_mw(*PRODUCERS)}

    def _injected_mw(self, *names: str) -> Any:
        injected = (self.total(self.injection(name).real) for name in names if len(self.network[name]))
        return self.mva_per_pu * sum((p_pu.sum(axis=-1) for p_pu in injected), np.zeros(self.case_shape))

    def figures(self) -> dict[str, Any]:
        """Return the few numbers that sum a flow up. They are what a batch keeps of each of its rows."""
        lowest, highest = self.bus_vm_range
        loading = unknown = np.full(self.case_shape, np.nan)
        for percent in self.loading_percent.values():
            loading = np.fmax(loading, np.fmax.reduce(percent, axis=-1))
        figures = {
            "p_loss_mw": self.p_loss_mw(),
            "vm_min_pu": np.fmin.reduce(lowest, axis=-1) if self.has_magnitudes else unknown,
            "vm_max_pu": np.fmax.reduce(highest, axis=-1) if self.has_magnitudes else unknown,
            "max_loading_percent": loading,
        }
        return figures if self.case_shape else {key: float(value) for key, value in figures.items()}

    def violations(self) -> Iterator[ViolatedRows]:
        """Yield the rows that exceed a limit, one kind of limit of one table at a time."""
        limits, (lowest, highest) = self.limits, self.bus_vm_range
        if self.has_magnitudes:
            yield from violated_rows("buses", "undervoltage", "vm_pu", lowest, limits.vm_min_pu, upper=False)
            yield from violated_rows("buses", "overvoltage", "vm_pu", highest, limits.vm_max_pu, upper=True)
        for name, loading in self.loading_percent.items():
            allowed = limits.max_loading_percent[name]
            yield from violated_rows(name, "overload", "loading_percent", loading, allowed, upper=True)
        if self.has_magnitudes:
            yield from self.reactive_violations()
        if len(interfaces := self.network["interfaces"]):
            for kind, key, upper in (("p_below_min", "p_min_mw", False), ("p_above_max", "p_max_mw", True)):
                p_mw = self.interface_p_mw
                yield from violated_rows("interfaces", kind, "p_mw", p_mw, interfaces[key], upper, _INTERFACE_MARGIN_MW)

    def reactive_violations(self) -> Iterator[ViolatedRows]:
        generators, links = self.network["generators"], self.network["dc_links"]
        if generators.present("q_min_mvar q_max_mvar"):
            q_mvar = self.mva_per_pu * self.total(self.injection("generators")).imag
            q_mvar = np.where(self.takes_part("generators"), q_mvar, np.nan)
            low, high = generators["q_min_mvar"], generators["q_max_mvar"]
            if has_compensators(generators):
                scale = self.bus_vm_range[0][..., generators["bus"]] ** limit_exponents(generators)
                low, high = low * scale, high * scale
            yield from violated_rows("generators", "q_below_min", "q_mvar", q_mvar, low, upper=False)
            yield from violated_rows("generators", "q_above_max", "q_mvar", q_mvar, high, upper=True)
        if not len(links):
            return
        taken_mvar = -self.mva_per_pu * self.total(self.link_injection()).imag
        for end, side in enumerate(LINK_ENDS):
            key = f"q_{side}_mvar"
            q_mvar = np.where(self.grid.roles.live_links, taken_mvar[..., end], np.nan)
            yield from violated_rows("dc_links", "q_below_min", key, q_mvar, links[f"q_min_{side}_mvar"], upper=False)
            yield from violated_rows("dc_links", "q_above_max", key, q_mvar, links[f"q_max_{side}_mvar"], upper=True)

    def control_moves(self) -> Any:
        """Return how far the controls have moved from where this flow began, added up."""
        return 0.0 if self.settled is None else self.settled.moves

    def unchecked_counts(self) -> dict[str, int]:
        return self.limits.unchecked_counts(self.network, self.has_magnitudes)

    def unchecked_voltages(self) -> Iterator[Notice]:
        return self.limits.unchecked_voltages(self.network["buses"], *self.bus_vm_range)

    def solution_warnings(self) -> Iterator[Notice]:
        """Yield the warnings about this solution, as opposed to those about the network."""
        return iter(() if self.settled is None else self.settled.warnings)

    @abstractmethod
    def bus_columns(self) -> dict[str, Array]:
        """Return the voltage columns of the bus table."""

    def bus_column(self, key: str, rows: Array | slice) -> Array:
        """Return some rows of one of the `bus_columns`."""
        return self.at_rows(self.bus_columns()[key], rows)
