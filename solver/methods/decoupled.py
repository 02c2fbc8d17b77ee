"""Decoupled Newton: the Jacobian's P–angle and Q–voltage blocks alone, both corrections from the same state.

On its own that diverges where R/X is above 1, as in cables. Anderson mixing cures it: with f the plain correction,
and ΔX and ΔF the latest steps and the changes of f that they brought, the step is f − (ΔX + ΔF)·γ, where γ
minimizes |f − ΔF·γ|.
"""

from collections import deque

import numpy as np

from gridsolve.solver.methods.equations import BalancedState
from gridsolve.solver.methods.newton import factored_jacobian, newton_correction
from gridsolve.solver.model.table import Array

_STEPS_MIXED = 40


class Decoupled:
    """This is the decoupled Newton method, which may speed itself up by mixing in its earlier steps."""

    def __init__(self, state: BalancedState, mixed: bool) -> None:
        self.state = state
        self._plain: deque[Array] = deque(maxlen=1 + _STEPS_MIXED * mixed)
        self._taken: deque[Array] = deque(maxlen=_STEPS_MIXED)

    def step(self, most: int) -> int:
        state = self.state
        step = newton_correction(state, factored_jacobian(state, decoupled=True)).view(float)
        self._plain.append(step)
        if len(self._plain) > 1 and np.isfinite(step).all():
            changes = np.diff(self._plain, axis=0)
            step = step - np.linalg.lstsq(changes.T, step)[0] @ (np.array(self._taken) + changes)
        self._taken.append(step)
        state.move(state.v, step.view(complex), 1.0)
        return 1
