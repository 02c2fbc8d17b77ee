"""The unbalanced flow's equations: Kirchhoff's current law at every node and conductor.

    R = Y·V − I_sources − I_consumers(V) = 0

There are two exceptions. A node's condition takes the place of the directions that it fixes. And in a PV node's
positive sequence the generators' active power is given instead, with the voltage's magnitude or, at a limit, their
reactive power.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridsolve.solver.elements.common import SQRT3, TO_PHASES
from gridsolve.solver.grid.consumers import Legs
from gridsolve.solver.grid.phases import PhaseGrid
from gridsolve.solver.linalg.conductor_lu import Shape, shape_of
from gridsolve.solver.linalg.jit import abs_squared, kernel
from gridsolve.solver.methods.iteration import TOLERANCES_IN_ALL, Mismatch
from gridsolve.solver.methods.phase_inverters import PhaseInverters, with_inverters
from gridsolve.solver.methods.phase_loads import renew_currents, take_leg_currents
from gridsolve.solver.model.table import Array


def positive_direction(width: int) -> Array:
    """Return the positive sequence as a unit vector over a node's conductors."""
    return np.append(TO_PHASES[:, 1] / SQRT3, np.zeros(width - 3))


class VoltageControl(NamedTuple):
    """The PV nodes, with what their generators are set to."""

    node: Array
    vm_pu: Array
    p_pu: Array
    admittance: Array  # a block: what the generators take back in the other sequences
    q_pu: Array  # NaN, unless they are at a limit and give up the voltage


@dataclass(frozen=True)
class PhaseEquations:
    """All that one unbalanced flow is to satisfy."""

    grid: PhaseGrid
    legs: Legs
    power_mva: Array  # by consumer and leg, as it is set
    source_nodes: Array
    source_currents: Array  # what an uneven supply drives through its own impedance
    fixed_v: Array  # for each node of the grid's conditions
    control: VoltageControl
    tolerance_pu: float
    needs_newton: bool
    inverters: PhaseInverters | None = None

    def power_at(self, v: Array) -> Array:
        """Return the powers by consumer and leg, with the inverters' at these voltages."""
        if self.inverters is None:
            return self.power_mva
        return with_inverters(self.inverters, self.power_mva, v, 0.0)


@kernel
def impose(residual: Array, nodes: Array, projectors: Array, conditions: Array) -> None:
    """Put `conditions` in the place of the currents, in the directions that are fixed."""
    width = residual.shape[1]
    before = np.empty(width, np.complex128)
    for index, i in enumerate(nodes):
        for a in range(width):
            before[a] = residual[i, a]
        for a in range(width):
            fixed_part = 0j
            instead = 0j
            for b in range(width):
                fixed_part += projectors[index, a, b] * before[b]
                instead += projectors[index, a, b] * conditions[index, b]
            residual[i, a] = (before[a] - fixed_part) + instead


@kernel
def measure(residual: Array, tolerance: float, rounding: Array, shape: Shape) -> tuple[float, int, float, bool]:
    """Return the fields of a `Mismatch`."""
    largest = norm = total = 0.0
    node = 0
    within = True
    for i in range(len(residual)):
        size = 0.0
        for conductor in range(len(shape)):
            squared = abs_squared(residual[i, conductor])
            norm += squared
            size = squared if squared > size else size
        if within and size > rounding[i] * rounding[i]:
            total += np.sqrt(size)
            within = size <= tolerance * tolerance and total <= TOLERANCES_IN_ALL * tolerance
        if size > largest:
            largest = size
            node = i
    if not norm < np.inf:
        return np.inf, node, np.inf, False
    return np.sqrt(largest), node, norm, within


class PhaseState:
    """Voltages by node and conductor, with what they leave of the equations.

    `surplus` is R, the current that holding a voltage takes, and `residual` is what must become 0. The mismatch is
    that of the currents, which in per unit is the power's at nominal voltage.
    """

    v: Array
    surplus: Array
    residual: Array
    leg_currents: Array
    mismatch: Mismatch

    def __init__(self, equations: PhaseEquations, v: Array, at_no_load: bool = False) -> None:
        """`at_no_load` says that `v` solves the network without its consumers."""
        self.equations = equations
        self._no_currents = np.zeros(len(equations.legs.start), dtype=complex)
        self._conditions_met = np.zeros_like(equations.fixed_v)
        if at_no_load:
            self.move_to_linear_solution(v, self._no_currents)
        if not at_no_load or self.mismatch.within_tolerance:
            self.move_to(v)

    def move_to(self, v: Array) -> None:
        equations = self.equations
        self.v = v
        self.surplus = equations.grid.times(v)
        self.leg_currents = renew_currents(equations.legs, equations.power_at(v), v, self._no_currents, self.surplus)
        self._evaluate()

    def confirm(self) -> None:
        """Work out R in full after `move_to_linear_solution`."""
        self.surplus = self.equations.grid.times(self.v)
        take_leg_currents(self.equations.legs, self.leg_currents, self.surplus)
        self._evaluate()

    def _evaluate(self) -> None:
        equations = self.equations
        fixed = equations.grid.conditions
        if len(equations.source_nodes):
            np.subtract.at(self.surplus, equations.source_nodes, equations.source_currents)
        self.residual = self.surplus.copy()
        conditions = fixed.weights[:, None] * (self.v[fixed.nodes] - equations.fixed_v)
        impose(self.residual, fixed.nodes, fixed.projectors, conditions)
        if len(equations.control.node):
            self._control_voltages()
        self._measure()

    def _measure(self) -> None:
        grid = self.equations.grid
        found = measure(self.residual, self.equations.tolerance_pu, grid.rounding_pu, shape_of(grid.width))
        self.mismatch = Mismatch(*found)

    def move_to_linear_solution(self, v: Array, leg_currents: Array) -> None:
        """Take a `v` that solves the network for these currents, so that their change is all that is left of R.

        That spares Y·V, but is blind to the solve's rounding and leaves `surplus` behind: see `confirm`.
        """
        equations = self.equations
        self.v = v
        self.residual = np.zeros(v.shape, dtype=complex)
        self.leg_currents = renew_currents(equations.legs, equations.power_at(v), v, leg_currents, self.residual)
        self.in_free_directions(self.residual)
        self._measure()

    def in_free_directions(self, currents: Array) -> Array:
        """Overwrite the currents with their part in the directions that are not fixed, and return them."""
        fixed = self.equations.grid.conditions
        impose(currents, fixed.nodes, fixed.projectors, self._conditions_met)
        return currents

    def pv_voltage(self) -> Array:
        """Return the magnitude of each PV node's positive sequence."""
        positive = positive_direction(self.v.shape[1])
        return abs(self.v[self.equations.control.node] @ positive.conj()) / SQRT3

    def pv_power(self) -> Array:
        """Return what each PV node's generators produce, all sequences together."""
        control = self.equations.control
        v = self.v[control.node]
        positive = positive_direction(v.shape[1])
        of_positive = (v @ positive.conj()) * (self.surplus[control.node].conj() @ positive)
        return (of_positive - np.einsum("na,nab,nb->n", v, control.admittance.conj(), v.conj())) / 3

    def _control_voltages(self) -> None:
        control = self.equations.control
        power = self.pv_power()
        second = np.where(np.isnan(control.q_pu), self.pv_voltage() - control.vm_pu, power.imag - control.q_pu)
        instead = power.real - control.p_pu + 1j * second
        residual = self.residual[control.node]
        positive = positive_direction(residual.shape[1])
        self.residual[control.node] = residual + np.outer(instead - residual @ positive.conj(), positive)
