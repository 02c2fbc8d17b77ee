"""AC outages solved and read many at a time, as one by one most of their time would go to Python.

The figures are those of `Flow`, with a first axis that runs over the outages. A property test holds the two equal.
"""

from typing import Any

import numpy as np

from solver.elements.injections import power_mva
from solver.flows.balanced import LOWEST_PLAUSIBLE_PU, BalancedFlow
from solver.flows.balanced_solver import ITERATIONS_PER_START
from solver.flows.limits import breaches
from solver.flows.readings import Readings
from solver.flows.settings import FlowSettings
from solver.flows.sharing import sharing
from solver.flows.state import Flow
from solver.linalg.factor import BlockFactor
from solver.linalg.jit import inlined, kernel
from solver.methods.equations import BalancedState
from solver.methods.newton import jacobian
from solver.methods.outages import Removals, solve_outages
from solver.model.table import Array

RowsByTable = dict[str, list[int]]


@inlined
def _squared(value: complex) -> float:
    return value.real**2 + value.imag**2


@kernel
def _through_elements(
    y: Array, nodes: Array, turns: Array, percent_per_pu: Array, by_power: bool, out: Array, v: Array
) -> tuple[Array, Array, Array]:
    """By outage: the loss, each element's loading, and whether any has more than a right angle across it.

    `v` runs over node and outage, and the loadings over element and outage, so that the inner loops are vectorized.
    `turns` takes the first terminal's voltage to each terminal's at no load, and is 0 where they are not linked.
    """
    count = v.shape[1]
    loss, loading, twisted = np.zeros(count), np.full(out.shape, -1.0), np.zeros(count, np.bool_)
    for e in range(len(nodes)):
        a, b, c = np.uint64(nodes[e, 0]), np.uint64(nodes[e, 1]), np.uint64(nodes[e, -1])
        for i in range(nodes.shape[1]):
            own, turn, scale = np.uint64(nodes[e, i]), turns[e, i], percent_per_pu[e, i] ** 2
            y_a, y_b, y_c = y[e, i, 0], y[e, i, 1], y[e, i, 2] if nodes.shape[1] == 3 else 0j
            for outage in range(count):
                u, inside = v[own, outage], not out[e, outage]
                current = y_a * v[a, outage] + y_b * v[b, outage] + y_c * v[c, outage]
                loss[outage] += u.real * current.real + u.imag * current.imag if inside else 0.0
                size = _squared(current) * (_squared(u) if by_power else 1.0) * inside * scale
                loading[e, outage] = size if size > loading[e, outage] else loading[e, outage]
                twisted[outage] |= inside & ((v[a, outage] * turn * u.conjugate()).real < 0)
    return loss, np.sqrt(loading), twisted  # NaN without a rating


class OutagesTogether:
    def __init__(self, base: BalancedFlow, settings: FlowSettings) -> None:
        self._base, self._network, self._grid = base, base.network, base.grid
        self._state = BalancedState(base.state.equations, base.v, bound_the_sum=True)
        self._factor = BlockFactor(base.grid.topology.pattern, jacobian(self._state))
        self._limit = min(settings.max_iterations or ITERATIONS_PER_START, ITERATIONS_PER_START)

    @classmethod
    def if_possible(cls, base: Flow, settings: FlowSettings) -> "OutagesTogether | None":
        """For plain Newton-Raphson, where no figure needs more than the voltages and a fixed sharing."""
        if not isinstance(base, BalancedFlow) or settings.method != "newton_raphson" or settings.enforce_q_limits:
            return None
        percent_per_pu, joined = base.limits.percent_per_pu, base.grid.topology.joined
        rated_join = any(
            np.isfinite(percent_per_pu[name][rows]).any() for name, rows in joined.items() if name in percent_per_pu
        )
        zip_generators = "generators" in base.grid.shares and base.grid.shares["generators"][:, 1:].any()
        if rated_join or zip_generators or sharing(base.network).uneven:
            return None
        together = cls(base, settings)
        return together if together._factor.ok else None

    def _removals(self, outages: list[RowsByTable]) -> Removals:
        ports, slots = self._grid.ports, self._grid.topology.slots
        elements = [
            (at, name, row) for at, outage in enumerate(outages) for name, rows in outage.items() for row in rows
        ]
        parts = []
        for name in ports:
            at, rows = np.array([(at, row) for at, table, row in elements if table == name], dtype=int).reshape(-1, 2).T
            linked = ports[name].linked[rows]
            blocks = (slots[name][rows], ports[name].y[rows], linked[:, :, None] & linked[:, None, :])
            parts.append([np.repeat(at, linked.shape[1] ** 2), *(block.ravel() for block in blocks)])
        at, *entries = (np.concatenate(column) for column in zip(*parts, strict=True))
        order = np.argsort(at, kind="stable")
        return Removals(np.searchsorted(at[order], np.arange(len(outages) + 1)), *(column[order] for column in entries))

    def _elements(self, outages: list[RowsByTable], v: Array) -> tuple[Array, dict[str, Array], Array]:
        loadings: dict[str, Array] = {}
        loss_pu, twisted = np.zeros(len(v)), np.zeros(len(v), dtype=bool)
        by_node = np.ascontiguousarray(v.T)
        for name, port in self._grid.ports.items():
            out, nodes = np.zeros((len(port.y), len(v)), dtype=bool), self._grid.topology.nodes[name]
            for at, outage in enumerate(outages):
                for row in outage.get(name, ()):
                    out[row, at] = True
            rating = self._base.limits.percent_per_pu.get(name)
            percent_per_pu = np.full(nodes.shape, np.nan) if rating is None else rating
            turns = port.turns * port.turns[:, :1].conj() * (port.linked & port.linked[:, :1])
            loss, loading, turned = _through_elements(
                port.y, nodes, turns, percent_per_pu, name == "branches", out, by_node
            )
            loss_pu, twisted = loss_pu + loss * (name != "sources"), twisted | turned
            loadings |= {} if rating is None else {name: np.ascontiguousarray(loading.T)}
        return loss_pu, loadings, twisted

    def _reactive_power_mvar(self, v: Array, unscheduled: Array) -> Array:
        network, node, shares = self._network, self._grid.node["generators"], sharing(self._network)
        shared_pu = shares.q_offset + shares.q_share * unscheduled[:, node].imag
        q_mvar = power_mva(network, "generators").imag + network.base_mva * shared_pu
        return np.where(self._grid.in_service["generators"] & (v[:, node] != 0), q_mvar, np.nan)

    def solve(self, outages: list[RowsByTable]) -> tuple[Array, Readings]:
        """None of the outages may take out a generator or a join."""
        grid, network, state = self._grid, self._network, self._state
        v, unscheduled, converged = solve_outages(
            grid.topology.pattern,
            state.given,
            grid.link_count,
            grid.slack_nodes,
            state.v,
            self._factor.lu,
            self._removals(outages),
            self._limit,
        )
        loss_pu, loadings, twisted = self._elements(outages, v)
        vm = abs(v)[:, grid.topology.bus_node]
        energized = vm > 0
        vm[~energized] = np.nan
        lowest, highest = np.fmin.reduce(vm, axis=1), np.fmax.reduce(vm, axis=1)
        good = converged & ~twisted & (lowest >= LOWEST_PLAUSIBLE_PU)
        vm, loadings = vm[good], {name: loading[good] for name, loading in loadings.items()}
        q_mvar, limits, generators = (
            self._reactive_power_mvar(v, unscheduled)[good],
            self._base.limits,
            network["generators"],
        )
        checks: list[tuple[str, str, str, Array, Any, bool]] = [
            ("buses", "undervoltage", "vm_pu", vm, limits.vm_min_pu, False),
            ("buses", "overvoltage", "vm_pu", vm, limits.vm_max_pu, True),
            *(
                (name, "overload", "loading_percent", loading, limits.max_loading_percent[name], True)
                for name, loading in loadings.items()
            ),
            ("generators", "q_below_min", "q_mvar", q_mvar, generators["q_min_mvar"], False),
            ("generators", "q_above_max", "q_mvar", q_mvar, generators["q_max_mvar"], True),
        ]
        worst = [np.full(len(vm), np.nan), *(np.fmax.reduce(loading, axis=1) for loading in loadings.values())]
        figures = {
            "p_loss_mw": loss_pu[good] * network.base_mva,
            "vm_min_pu": lowest[good],
            "vm_max_pu": highest[good],
            "max_loading_percent": np.fmax.reduce(worst),
        }
        found = [breach for check in checks for breach in breaches(*check)]
        return good.nonzero()[0], Readings(network, limits, figures, energized[good], vm, vm, loadings, found)
