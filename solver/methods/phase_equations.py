"""The unbalanced flow's equations: Kirchhoff's current law at every node and phase.

    R = Y·V − I_sources − I_consumers(V) = 0

but for the directions that a node's condition fixes, and for a PV node's positive sequence, where the
generators' active power and the voltage's magnitude are given instead.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.elements.common import TO_PHASES
from solver.grid.phases import Consumers, PhaseGrid
from solver.linalg.jit import inlined, kernel
from solver.linalg.pattern import Pattern
from solver.methods.iteration import TOLERANCES_IN_ALL, Mismatch
from solver.model.table import Array

POSITIVE = TO_PHASES[:, 1] / np.sqrt(3)  # the positive sequence as a unit vector
# No power can be drawn from less, so such a leg counts as its nominal impedance.
_NO_VOLTAGE_PU = 1e-7


class VoltageControl(NamedTuple):
    """The PV nodes."""

    node: Array
    vm_pu: Array
    p_pu: Array
    conductance: Array  # 3×3: what the generators take back in the other sequences


@dataclass(frozen=True)
class PhaseEquations:
    grid: PhaseGrid
    consumers: Consumers
    power_mva: Array  # by consumer and leg
    floor_pu: Array  # by consumer and leg: below this voltage it is an impedance
    source_nodes: Array
    source_currents: Array  # what an uneven supply drives through its own impedance
    fixed_v: Array  # for each of the grid's fixed nodes
    control: VoltageControl
    tolerance_pu: float


@inlined
def _leg_voltage(v: Array, node: int, a: int, delta: bool) -> tuple[complex, float]:
    """Across leg `a`; and 1/|u|² at nominal voltage."""
    return (v[node, a] - v[node, (a + 1) % 3], 1 / 3) if delta else (v[node, a], 1.0)


@inlined
def _leg(
    power: complex, shares: tuple[complex, complex, complex], vm_squared: float, floor: float
) -> tuple[complex, complex]:
    """A leg injects conj(k)·u, u being its voltage in per unit of its nominal one. Returns k and |u|·dk/d|u|."""
    frozen = vm_squared < floor**2 or vm_squared < _NO_VOLTAGE_PU**2
    if frozen:
        vm_squared = floor**2 if floor > _NO_VOLTAGE_PU else 1.0
    by_power, by_current = 1 / vm_squared, 0.0 if shares[1] == 0 else 1 / np.sqrt(vm_squared)
    p0, p1 = power.real * shares[0].real * by_power, power.real * shares[1].real * by_current
    q0, q1 = power.imag * shares[0].imag * by_power, power.imag * shares[1].imag * by_current
    k = complex(p0 + p1 + power.real * shares[2].real, q0 + q1 + power.imag * shares[2].imag)
    return k, 0j if frozen else complex(-2 * p0 - p1, -2 * q0 - q1)


@kernel
def consumer_currents(consumers: Consumers, power: Array, floor: Array, v: Array) -> Array:
    """Into the bus, by consumer and phase."""
    nodes, delta, shares, connected, _ = consumers
    currents = np.empty(power.shape, np.complex128)
    for row in range(len(power)):
        for a in range(3):
            u, scale = _leg_voltage(v, nodes[row], a, delta[row])
            own = (shares[row, 0], shares[row, 1], shares[row, 2])
            k, _slope = _leg(power[row, a], own, (u.real**2 + u.imag**2) * scale, floor[row, a])
            currents[row, a] = complex(k.real * scale, -k.imag * scale) * u if connected[row, a] else 0j
        if delta[row]:
            ab, bc, ca = currents[row, 0], currents[row, 1], currents[row, 2]
            currents[row, 0], currents[row, 1], currents[row, 2] = ab - ca, bc - ab, ca - bc
    return currents


@kernel
def lowest_insisting_voltage(consumers: Consumers, power: Array, floor: Array, v: Array) -> float:
    """Among the legs that do not act as an impedance."""
    nodes, delta, shares, connected, _ = consumers
    lowest = np.inf
    for row in range(len(power)):
        for a in range(3 if shares[row, 0] != 0 or shares[row, 1] != 0 else 0):
            u, scale = _leg_voltage(v, nodes[row], a, delta[row])
            vm_squared = (u.real**2 + u.imag**2) * scale
            if floor[row, a] ** 2 <= vm_squared < lowest and connected[row, a] and power[row, a] != 0:
                lowest = vm_squared
    return np.sqrt(lowest)


@kernel
def consumer_slopes(consumers: Consumers, power: Array, floor: Array, v: Array) -> Array:
    """By node, the 3×3 matrices A and B of dI = A·dV + B·conj(dV)."""
    nodes, deltas, shares, connected, _ = consumers
    slopes = np.zeros((2, len(v), 3, 3), np.complex128)
    for row in range(len(power)):
        node, delta, own = nodes[row], deltas[row], (shares[row, 0], shares[row, 1], shares[row, 2])
        for a in range(3):
            if connected[row, a]:
                (u, scale), b = _leg_voltage(v, node, a, delta), (a + 1) % 3
                k, slope = _leg(power[row, a], own, (u.real**2 + u.imag**2) * scale, floor[row, a])
                turn = u / u.conjugate() if slope != 0 else 0j
                for part, value in enumerate(
                    ((k + slope / 2).conjugate() * scale, slope.conjugate() / 2 * turn * scale)
                ):
                    slopes[part, node, a, a] += value
                    if delta:
                        slopes[part, node, b, b] += value
                        slopes[part, node, a, b] -= value
                        slopes[part, node, b, a] -= value
    return slopes


@kernel
def _kirchhoff(pattern: Pattern, y: Array, v: Array, nodes: Array, currents: Array) -> Array:
    """Y·V less the currents injected at the nodes."""
    starts, columns, _ = pattern
    blocks, x = y.reshape((-1, 9)), v.reshape((-1, 3))
    surplus = np.empty_like(v)
    for i in range(len(v)):
        a = b = c = 0j
        for slot in range(np.uint64(starts[i]), np.uint64(starts[i + 1])):
            x0, x1, x2 = x[columns[slot], 0], x[columns[slot], 1], x[columns[slot], 2]
            a += blocks[slot, 0] * x0 + blocks[slot, 1] * x1 + blocks[slot, 2] * x2
            b += blocks[slot, 3] * x0 + blocks[slot, 4] * x1 + blocks[slot, 5] * x2
            c += blocks[slot, 6] * x0 + blocks[slot, 7] * x1 + blocks[slot, 8] * x2
        surplus[i, 0], surplus[i, 1], surplus[i, 2] = a, b, c
    for row in range(len(nodes)):
        for phase in range(3):
            surplus[nodes[row], phase] -= currents[row, phase]
    return surplus


@kernel
def _under_conditions(
    surplus: Array, v: Array, nodes: Array, projectors: Array, weights: Array, fixed_v: Array
) -> Array:
    residual = surplus.copy()
    for index, i in enumerate(nodes):
        for a in range(3):
            kept, condition = 0j, 0j
            for b in range(3):
                kept += ((a == b) - projectors[index, a, b]) * surplus[i, b]
                condition += projectors[index, a, b] * (v[i, b] - fixed_v[index, b])
            residual[i, a] = kept + weights[index] * condition
    return residual


@kernel
def _measure(residual: Array, tolerance: float, rounding: Array) -> tuple[float, int, float, bool]:
    largest, node, norm, total, within = 0.0, 0, 0.0, 0.0, True
    for i in range(len(residual)):
        size = 0.0
        for phase in range(3):
            squared = residual[i, phase].real ** 2 + residual[i, phase].imag ** 2
            norm += squared
            size = squared if squared > size else size
        size = np.sqrt(size)
        within &= (size <= tolerance) | (size <= rounding[i])
        total += size if size > rounding[i] else 0.0
        if size > largest:
            largest, node = size, i
    within &= total <= TOLERANCES_IN_ALL * tolerance
    return (largest, node, norm, within) if norm < np.inf else (np.inf, node, np.inf, False)


@kernel
def _left_over(nodes: Array, before: Array, after: Array, fixed: Array, projectors: Array, residual: Array) -> None:
    """Fills `residual` with the change in the consumers' currents, but for the directions that are fixed."""
    residual[:] = 0
    for row in range(len(nodes)):
        for phase in range(3):
            residual[nodes[row], phase] += before[row, phase] - after[row, phase]
    for index, i in enumerate(fixed):
        r0, r1, r2 = residual[i, 0], residual[i, 1], residual[i, 2]
        for a in range(3):
            residual[i, a] -= projectors[index, a, 0] * r0 + projectors[index, a, 1] * r1 + projectors[index, a, 2] * r2


class PhaseState:
    """`surplus` is R, the current that holding a voltage takes; `residual` is what must become 0.

    The mismatch is that of the currents, which in per unit is the power's at nominal voltage.
    """

    def __init__(self, equations: PhaseEquations, v: Array) -> None:
        self.equations = equations
        self.move_to(v)

    def move_to(self, v: Array) -> None:
        e = self.equations
        self.v, self.consumer_currents = v, consumer_currents(e.consumers, e.power_mva, e.floor_pu, v)
        self.evaluate()

    def move_to_linear_solution(self, v: Array) -> None:
        """`v` solves the network for the present consumers' currents, so their change is all that is left of R.

        That spares Y·V, but is blind to the solve's rounding and leaves `surplus` behind: `evaluate` confirms it.
        """
        e, grid, before = self.equations, self.equations.grid, self.consumer_currents
        self.v, self.consumer_currents = v, consumer_currents(e.consumers, e.power_mva, e.floor_pu, v)
        _left_over(e.consumers.node, before, self.consumer_currents, grid.fixed_nodes, grid.projectors, self.residual)
        self.mismatch = Mismatch(*_measure(self.residual, e.tolerance_pu, grid.rounding_pu))

    def evaluate(self) -> None:
        e, grid, v = self.equations, self.equations.grid, self.v
        self.surplus = _kirchhoff(grid.balanced.topology.pattern, grid.y, v, e.consumers.node, self.consumer_currents)
        if len(e.source_nodes):
            np.subtract.at(self.surplus, e.source_nodes, e.source_currents)
        self.residual = _under_conditions(self.surplus, v, grid.fixed_nodes, grid.projectors, grid.weights, e.fixed_v)
        if len(e.control.node):
            self._control_voltages()
        self.mismatch = Mismatch(*_measure(self.residual, e.tolerance_pu, grid.rounding_pu))

    def _control_voltages(self) -> None:
        control = self.equations.control
        v, residual = self.v[control.node], self.residual[control.node]
        v1, r1 = v @ POSITIVE.conj(), residual @ POSITIVE.conj()
        p_pu = ((v1.conj() * r1).real - np.einsum("na,nab,nb->n", v.conj(), control.conductance, v).real) / 3
        instead = p_pu - control.p_pu + 1j * (abs(v1) / np.sqrt(3) - control.vm_pu)
        self.residual[control.node] = residual + np.outer(instead - r1, POSITIVE)
