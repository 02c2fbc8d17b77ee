"""The unbalanced flows of many cases, evaluated together."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from gridsolve.solver.elements.line_conductors import has_neutral
from gridsolve.solver.flows.phase_results import neutral_percent_per_pu
from gridsolve.solver.flows.side_by_side.cases import CaseColumns, ManyCases
from gridsolve.solver.flows.state import ALL_ROWS
from gridsolve.solver.flows.unbalanced import UnbalancedFlow
from gridsolve.solver.grid.consumers import legs_on
from gridsolve.solver.linalg.conductor_lu import Shape, add_product, flat, shape_of
from gridsolve.solver.linalg.jit import abs_squared, kernel
from gridsolve.solver.methods.phase_cases import Solutions
from gridsolve.solver.model.format import SIDES
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tables.lines import NEUTRAL


@kernel
def _losses_and_loadings(blocks: Array, nodes: Array, x: Array, percent: Array, shape: Shape) -> tuple[Array, Array]:
    """Return the loss in per unit and the loading, by case and element.

    `percent` is the loading that 1 p.u. makes, by element, terminal, and then for a current, a power and the neutral.
    """
    count, terminals = nodes.shape
    loss = np.empty((len(x), count))
    loading = np.empty((len(x), count))
    current = np.empty(len(shape), np.complex128)
    for case in range(len(x)):
        v = x[case]
        for e in range(count):
            total = 0.0
            worst = -1.0
            for i in range(terminals):
                for conductor in range(len(shape)):
                    current[conductor] = 0
                for j in range(terminals):
                    add_product(current, 0, blocks, (e * terminals + i) * terminals + j, v, nodes[e, j], shape)
                of_current = of_power = 0.0
                for phase in range(3):
                    u = v[nodes[e, i], phase]
                    total += u.real * current[phase].real + u.imag * current[phase].imag
                    of_current = max(of_current, abs_squared(current[phase]))
                    of_power = max(of_power, abs_squared(current[phase]) * abs_squared(u))
                of_neutral = abs_squared(current[len(shape) - 1] - current[0] - current[1] - current[2])
                for kind, squared in enumerate((of_current, of_power, of_neutral)):
                    squared *= percent[e, i, kind] * percent[e, i, kind]
                    worst = squared if squared > worst else worst
            loss[case, e] = total
            loading[case, e] = np.sqrt(worst)  # NaN without a rating
    return loss, loading


@kernel
def _terminal_currents(y: Array, nodes: Array, x: Array) -> Array:
    """Return the currents by case, element, terminal and conductor. On a lateral, most entries of `y` are 0."""
    count, terminals, _, width, _ = y.shape
    currents = np.zeros((len(x), count, terminals, width), np.complex128)
    for e in range(count):
        for i in range(terminals):
            for j in range(terminals):
                node = nodes[e, j]
                for a in range(width):
                    for b in range(width):
                        admittance = y[e, i, j, a, b]
                        if admittance != 0:
                            for case in range(len(x)):
                                currents[case, e, i, a] += admittance * x[case, node, b]
    return currents


class UnbalancedCases(ManyCases, UnbalancedFlow):
    """Solved cases around one unbalanced flow. After outages, `exists` and what follows from it go by case too."""

    base: UnbalancedFlow

    def __init__(self, base: UnbalancedFlow, cases: CaseColumns, solutions: Solutions, exists: Array) -> None:
        ManyCases.__init__(self, base, cases)
        self._solutions = solutions
        self.phases = base.phases
        self.max_unbalance_percent = base.max_unbalance_percent
        self.x = solutions.x
        self.v = solutions.x[..., :NEUTRAL]
        self.exists = self._fed = exists
        self.consumers = base.consumers
        if exists.ndim == 3:
            self.consumers = replace(
                base.consumers, connected=legs_on(exists, base.consumers.node, base.consumers.delta)
            )
        self._equations = base.state.equations
        self._surplus = solutions.surplus
        self._drawn = solutions.leg_currents

    def only(self, cases: Array) -> "UnbalancedCases":
        if self.cases.are_all(cases):
            return self
        exists = self.exists[cases] if self.exists.ndim == 3 else self.exists
        return UnbalancedCases(self.base, self.cases.only(cases), self._solutions.only(cases), exists)

    def voltages_at(self, nodes: Array) -> Array:
        return self.x.take(nodes, axis=1)[..., :NEUTRAL]

    def _by_conductor(self, name: str, rows: Array | slice) -> Array:
        y = np.ascontiguousarray(self.phases.elements[name].whole[rows])
        return _terminal_currents(y, self.grid.topology.nodes[name][rows], self.x)

    def through_rows_in_place(self, name: str, rows: Array | slice) -> Array:
        return self._by_conductor(name, rows)[..., :NEUTRAL]

    def neutral_currents_of(self, name: str, rows: Array | slice) -> Array:
        currents = -self.currents_of(name, rows).sum(axis=-1)
        if name == "lines" and self.phases.width == 4:
            has_one = has_neutral(self.network[name])[rows] & ~self.is_taken_out(name, rows)
            currents += self._by_conductor(name, rows)[..., NEUTRAL] * has_one[..., None]
        return currents

    def _percent_per_pu(self, name: str) -> Array:
        percent = np.full((*self.grid.topology.nodes[name].shape, 3), np.nan)
        if name in self.limits.ratings:
            percent[..., 0] = 100 / self.limits.ratings[name].current_pu
            percent[..., 1] = 100 / self.limits.ratings[name].power_pu
            if name == "lines" and self.phases.width == 4:
                percent[..., 2] = neutral_percent_per_pu(self.network, self.limits)
        return percent

    def _losses_and_loadings_of(self, name: str) -> tuple[Array, Array]:
        blocks = flat(self.phases.elements[name].whole)
        nodes = self.grid.topology.nodes[name]
        return _losses_and_loadings(blocks, nodes, self.x, self._percent_per_pu(name), shape_of(self.phases.width))

    @cached_property
    def _branch_figures(self) -> dict[str, tuple[Array, Array]]:
        return {name: self._losses_and_loadings_of(name) for name in SIDES if name in self.phases.elements}

    def loading_in_place(self, name: str) -> Array:
        return self._branch_figures[name][1].copy()

    def p_loss_mw(self) -> Array:
        total = np.zeros(self.cases.count)
        for name, (loss_pu, _) in self._branch_figures.items():
            if name in self.cases.outages:
                loss_pu = np.where(self.is_taken_out(name, ALL_ROWS), 0, loss_pu)
            total += loss_pu.sum(axis=1)
        return self.mva_per_pu * total

    def exchanged_mw(self) -> dict[str, Any]:
        """The generation follows from the load and the losses, which spares the machines' currents."""
        load_mw = -self._injected_mw("loads", "motors", "shunts")
        return {"p_load_mw": load_mw, "p_generation_mw": load_mw + self.p_loss_mw()}
