"""Balanced flows side by side: steps that differ in their powers, or outages."""

from collections.abc import Iterator
from functools import partial
from typing import ClassVar

import numpy as np

from gridsolve.solver.elements.injections import SCHEDULED, power_mva, shunt_admittance
from gridsolve.solver.elements.star import Sequence
from gridsolve.solver.flows.assessment import Assessment
from gridsolve.solver.flows.balanced import LOWEST_PLAUSIBLE_PU, BalancedFlow
from gridsolve.solver.flows.limits import ViolatedRows, violated_rows
from gridsolve.solver.flows.settings import FlowSettings
from gridsolve.solver.flows.sharing import sharing
from gridsolve.solver.flows.side_by_side.fields import Fields
from gridsolve.solver.flows.side_by_side.meter import Elements, Metered, Powers, metered, rates_a_join, readings
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.linalg.factor import BlockFactor
from gridsolve.solver.linalg.lanes import by_case, empty_lanes, groups_of, picked
from gridsolve.solver.methods.newton import jacobian
from gridsolve.solver.methods.outages import RowsByTable, compensation, removals
from gridsolve.solver.methods.side_by_side import Solutions, add_scheduled, solve_side_by_side
from gridsolve.solver.model.table import Array

_MOST_STEPS = 30


def _elements(base: Flow, name: str) -> Elements:
    port = base.grid.ports[name]
    turns = port.turns * port.turns[:, :1].conj() * (port.linked & port.linked[:, :1])
    return Elements.of(port.y, base.grid.topology.nodes[name], base.limits.ratings.get(name), turns)


def _has_reactive_limits(flow: Flow) -> bool:
    return bool(flow.network["generators"].present("q_min_mvar q_max_mvar"))


class BalancedSideBySide:
    """Around the solution `base`. Each method returns the positions of the cases that it solved, and their readings."""

    by_phase: ClassVar[bool] = False
    times_as_fast: ClassVar[int] = 8

    def __init__(self, base: BalancedFlow, settings: FlowSettings) -> None:
        self._base, self._network, self._grid = base, base.network, base.grid
        self._factor = BlockFactor(base.grid.topology.pattern, jacobian(base.state))
        self._limit = min(settings.max_iterations or _MOST_STEPS, _MOST_STEPS)
        self._keep_islands = settings.keep_islands
        self._elements = {name: _elements(base, name) for name in base.grid.ports}
        self._dependent = [name for name, shares in base.grid.shares.items() if shares[:, 1:].any()]
        powers = {name: power_mva(base.network, name)[None] for name in base.grid.shares}
        self._powers = {name: (power.real.copy(), power.imag.copy()) for name, power in powers.items()}

    @staticmethod
    def models(flow: Flow, settings: FlowSettings) -> bool:
        """Plain Newton-Raphson, where no figure needs more than the voltages and a fixed sharing."""
        if not isinstance(flow, BalancedFlow) or settings.method != "newton_raphson" or settings.enforce_q_limits:
            return False
        roles, generators = flow.grid.roles, flow.network["generators"]
        operated = (roles.live_links, roles.displaced, roles.assigned, generators["svc"])
        if flow.state.equations.regulators or any(map(np.any, operated)) or rates_a_join(flow):
            return False
        if not _has_reactive_limits(flow):
            return True
        return not flow.grid.shares["generators"][:, 1:].any() and not sharing(flow.network).uneven

    def _schedules(self, powers: Powers, count: int) -> Array:
        s = empty_lanes(groups_of(count), 3 if self._dependent else 1, self._grid.topology.size, 2)
        s[...] = 0
        for name, (p_mw, q_mvar) in powers.items():
            add_scheduled(s, self._grid.node[name], self._grid.shares[name], p_mw, q_mvar)
        return s

    def steps(self, changed: Powers, count: int) -> tuple[Array, Fields]:
        powers = {**self._powers, **changed}
        s = self._schedules(powers, count)
        found = solve_side_by_side(self._base.state, self._factor, count, s, None, self._limit)
        meters = {name: metered(each, found.v, count) for name, each in self._elements.items()}
        vm = self._magnitudes(found)
        loss_mw, load_mw = self._loss_mw(meters, count), self._load_mw(powers, vm)
        figures = {"p_loss_mw": loss_mw, "p_load_mw": load_mw, "p_generation_mw": load_mw + loss_mw}
        solved, read = self._read(found, vm, meters, powers, figures)
        voltages = partial(picked, found.v, solved)
        return solved, Fields(self._base, read, self._elements, voltages, partial(self._from_sources, found, solved))

    def _from_sources(self, found: Solutions, solved: Array) -> Array:
        shares, source_node = sharing(self._network), self._grid.topology.source_node
        held = picked(found.unscheduled, solved, source_node)
        power = np.where(shares.source_share > 0, (held - 1j * shares.q_beside_sources) * shares.source_share, 0)
        if impedances := self._elements.get("sources"):
            v = picked(found.v, solved, impedances.conductors)
            at_bus = -v[:, :, 1] * np.einsum("ek,cek->ce", impedances.y[:, 1], v).conj()
            power[:, source_node != self._grid.node["sources"]] = at_bus
        return power

    def outages(self, outages: list[RowsByTable]) -> tuple[Array, Assessment]:
        """They have the same `terminal_count`, and take out neither a join nor a machine."""
        state, count, removed = self._base.state, len(outages), removals(self._grid, outages)
        lacking = compensation(self._grid, state, self._factor, removed)
        found = solve_side_by_side(state, self._factor, count, self._schedules(self._powers, 1), lacking, self._limit)
        meters = {name: metered(each, found.v, count) for name, each in self._elements.items()}
        if self._keep_islands:  # what an outage cuts off may get a slack of its own
            found.converged[(by_case(lacking.supplied, count) < self._grid.energized).any(axis=1)] = False
        for case, outage in enumerate(outages):
            for name, rows in outage.items():
                for row in rows:
                    meters[name].loading_percent[case, row] *= 0
        v = picked(found.v, np.arange(count), removed.nodes[:count], each_its_own=True)
        removed_pu = np.einsum("ci,cik,ck->c", v.conj(), removed.y[:count], v).real
        figures = {"p_loss_mw": self._loss_mw(meters, count) - removed_pu * self._network.base_mva}
        return self._read(found, self._magnitudes(found), meters, self._powers, figures)

    def _magnitudes(self, found: Solutions) -> Array:
        """By case and bus."""
        by_node = np.sqrt(np.einsum("gnpl,gnpl->gnl", found.v, found.v))
        return by_case(by_node.take(self._grid.topology.bus_node, axis=1), len(found.converged))

    def _loss_mw(self, meters: dict[str, Metered], count: int) -> Array:
        losses = (each.loss_pu for name, each in meters.items() if name != "sources")
        return self._network.base_mva * sum(losses, np.zeros(count))

    def _load_mw(self, powers: Powers, vm_by_bus: Array) -> Array:
        network, load_pu = self._network, np.zeros(len(vm_by_bus))
        for name in (name for name in powers if SCHEDULED[name] < 0):
            shares, p_mw = self._grid.shares[name].real * self._base.takes_part(name)[:, None], powers[name][0]
            load_pu -= np.einsum("cr,r->c", p_mw, shares[:, 0])
            if name in self._dependent:
                vm = vm_by_bus[:, network[name]["bus"]]
                load_pu -= (p_mw * vm * (shares[:, 1] + vm * shares[:, 2])).sum(axis=1)
        conductance = shunt_admittance(network, Sequence.POSITIVE).real * self._grid.in_service["shunts"]
        return network.base_mva * (
            load_pu + np.einsum("cr,r->c", vm_by_bus[:, network["shunts"]["bus"]] ** 2, conductance)
        )

    def _reactive_breaches(
        self, found: Solutions, powers: Powers, vm_by_bus: Array, solved: Array
    ) -> Iterator[ViolatedRows]:
        generators, shares, count = self._network["generators"], sharing(self._network), len(vm_by_bus)
        unscheduled = by_case(found.unscheduled[:, self._grid.node["generators"], 1], count)
        offset, share = shares.q_offset[: len(generators)], shares.q_share[: len(generators)]
        shared_pu = offset + np.where(share != 0, share * unscheduled, 0)
        running = self._grid.in_service["generators"] & (vm_by_bus[:, generators["bus"]] > 0)
        q_mvar = np.where(running, powers["generators"][1] + self._network.base_mva * shared_pu, np.nan)[solved]
        yield from violated_rows("generators", "q_below_min", "q_mvar", q_mvar, generators["q_min_mvar"], upper=False)
        yield from violated_rows("generators", "q_above_max", "q_mvar", q_mvar, generators["q_max_mvar"], upper=True)

    def _read(
        self, found: Solutions, vm: Array, meters: dict[str, Metered], powers: Powers, figures: dict[str, Array]
    ) -> tuple[Array, Assessment]:
        """Only of the cases with a plausible solution."""
        count, base = len(found.converged), self._base
        supplied_vm = vm if vm.all() else np.where(vm > 0, vm, np.nan)
        good = found.converged & (np.fmin.reduce(supplied_vm, axis=1) >= LOWEST_PLAUSIBLE_PU)
        solved = np.flatnonzero(good & ~np.any([each.twisted for each in meters.values()], axis=0))
        kept = slice(None) if len(solved) == count else solved
        more = list(self._reactive_breaches(found, powers, vm, solved)) if _has_reactive_limits(base) else []
        loadings = {name: meters[name].loading_percent[kept] for name in base.limits.percent_per_pu}
        figures, vm = {key: values[kept] for key, values in figures.items()}, supplied_vm[kept]
        return solved, readings(base, (vm, vm), loadings, figures, more)
