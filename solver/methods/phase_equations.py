"""The unbalanced flow's equations: Kirchhoff's current law at every node and phase.

    R = Y·V − I_sources − I_consumers(V) = 0

but for the directions that a node's condition fixes, and for a PV node's positive sequence, where the
generators' active power and the voltage's magnitude, or at a limit their reactive power, are given instead.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridsolve.solver.elements.common import TO_PHASES
from gridsolve.solver.grid.consumers import Legs
from gridsolve.solver.grid.phases import PhaseGrid
from gridsolve.solver.linalg.jit import abs_squared, kernel
from gridsolve.solver.methods.iteration import TOLERANCES_IN_ALL, Mismatch
from gridsolve.solver.methods.phase_curves import PhaseCurves
from gridsolve.solver.methods.phase_loads import renew_currents, take_leg_currents
from gridsolve.solver.model.table import Array

POSITIVE = TO_PHASES[:, 1] / np.sqrt(3)  # the positive sequence as a unit vector


class VoltageControl(NamedTuple):
    """The PV nodes."""

    node: Array
    vm_pu: Array
    p_pu: Array
    admittance: Array  # 3×3: what the generators take back in the other sequences
    q_pu: Array  # NaN, unless they are held at a limit and give up the voltage


@dataclass(frozen=True)
class PhaseEquations:
    grid: PhaseGrid
    legs: Legs
    power_mva: Array  # by consumer and leg
    source_nodes: Array
    source_currents: Array  # what an uneven supply drives through its own impedance
    fixed_v: Array  # for each of the grid's fixed nodes
    control: VoltageControl
    tolerance_pu: float
    needs_newton: bool
    curves: PhaseCurves | None = None

    def power_at(self, v: Array) -> Array:
        return self.power_mva if self.curves is None else self.curves.added_to(self.power_mva, v)


@kernel
def _impose(residual: Array, nodes: Array, projectors: Array, conditions: Array) -> None:
    """In the directions that are fixed, `conditions` take the place of the currents."""
    for index, i in enumerate(nodes):
        r0, r1, r2 = residual[i, 0], residual[i, 1], residual[i, 2]
        for a in range(3):
            q, c = projectors[index, a], conditions[index]
            kept = residual[i, a] - (q[0] * r0 + q[1] * r1 + q[2] * r2)
            residual[i, a] = kept + (q[0] * c[0] + q[1] * c[1] + q[2] * c[2])


@kernel
def _measure(residual: Array, tolerance: float, rounding: Array) -> tuple[float, int, float, bool]:
    largest, node, norm, total, within = 0.0, 0, 0.0, 0.0, True
    for i in range(len(residual)):
        size = 0.0
        for phase in range(3):
            squared = abs_squared(residual[i, phase])
            norm += squared
            size = squared if squared > size else size
        if within and size > rounding[i] ** 2:
            total += np.sqrt(size)
            within = size <= tolerance**2 and total <= TOLERANCES_IN_ALL * tolerance
        if size > largest:
            largest, node = size, i
    return (np.sqrt(largest), node, norm, within) if norm < np.inf else (np.inf, node, np.inf, False)


class PhaseState:
    """`surplus` is R, the current that holding a voltage takes; `residual` is what must become 0.

    The mismatch is that of the currents, which in per unit is the power's at nominal voltage.
    """

    def __init__(self, equations: PhaseEquations, v: Array, at_no_load: bool = False) -> None:
        """`at_no_load` says that `v` solves the network without its consumers."""
        self.equations, self._none = equations, np.zeros(len(equations.legs.start), dtype=complex)
        self._met = np.zeros_like(equations.fixed_v)
        if at_no_load:
            self.move_to_linear_solution(v, self._none)
        if not at_no_load or self.mismatch.within_tolerance:
            self.move_to(v)

    def move_to(self, v: Array) -> None:
        e = self.equations
        self.v, self.surplus = v, e.grid.times(v)
        self.leg_currents = renew_currents(e.legs, e.power_at(v), v, self._none, self.surplus)
        self._evaluate()

    def confirm(self) -> None:
        """Works out R in full after `move_to_linear_solution`."""
        self.surplus = self.equations.grid.times(self.v)
        take_leg_currents(self.equations.legs, self.leg_currents, self.surplus)
        self._evaluate()

    def _evaluate(self) -> None:
        e, grid, v = self.equations, self.equations.grid, self.v
        if len(e.source_nodes):
            np.subtract.at(self.surplus, e.source_nodes, e.source_currents)
        self.residual = self.surplus.copy()
        conditions = grid.weights[:, None] * (v[grid.fixed_nodes] - e.fixed_v)
        _impose(self.residual, grid.fixed_nodes, grid.projectors, conditions)
        if len(e.control.node):
            self._control_voltages()
        self.mismatch = Mismatch(*_measure(self.residual, e.tolerance_pu, grid.rounding_pu))

    def move_to_linear_solution(self, v: Array, leg_currents: Array) -> None:
        """`v` solves the network for these currents, so their change is all that is left of R.

        That spares Y·V, but is blind to the solve's rounding and leaves `surplus` behind: see `confirm`.
        """
        e, grid = self.equations, self.equations.grid
        self.v, self.residual = v, np.zeros(v.shape, dtype=complex)
        self.leg_currents = renew_currents(e.legs, e.power_at(v), v, leg_currents, self.residual)
        self.mismatch = Mismatch(*_measure(self.in_free_directions(self.residual), e.tolerance_pu, grid.rounding_pu))

    def in_free_directions(self, currents: Array) -> Array:
        """Overwrites them."""
        _impose(currents, self.equations.grid.fixed_nodes, self.equations.grid.projectors, self._met)
        return currents

    def held_power(self) -> Array:
        """By PV node: what its generators produce, all sequences together."""
        control = self.equations.control
        v = self.v[control.node]
        positive = (v @ POSITIVE.conj()) * (self.surplus[control.node].conj() @ POSITIVE)
        return (positive - np.einsum("na,nab,nb->n", v, control.admittance.conj(), v.conj())) / 3

    def _control_voltages(self) -> None:
        control, power = self.equations.control, self.held_power()
        vm_pu, residual = abs(self.v[control.node] @ POSITIVE.conj()) / np.sqrt(3), self.residual[control.node]
        second = np.where(np.isnan(control.q_pu), vm_pu - control.vm_pu, power.imag - control.q_pu)
        instead = power.real - control.p_pu + 1j * second
        self.residual[control.node] = residual + np.outer(instead - residual @ POSITIVE.conj(), POSITIVE)
