"""Gauss-Newton on the rows. The gradient is always exact; the factors serve for as long as they converge well."""

import weakref
from collections import deque

import numpy as np

from gridsolve.solver.calculations.state_estimation.merging import wrapped
from gridsolve.solver.calculations.state_estimation.model import Model
from gridsolve.solver.calculations.state_estimation.quantities import evaluate
from gridsolve.solver.calculations.state_estimation.weighting import Weighting
from gridsolve.solver.linalg.factor import SingularMatrix
from gridsolve.solver.linalg.frontal_ldl import System
from gridsolve.solver.linalg.least_squares import LeastSquares
from gridsolve.solver.model.table import Array

# Steps are in per unit and radians.
_LONGEST_STEP = 2.0
_FAR = 0.1  # factors from before so long a step are of no use
_NEAR = 1e-4  # factors from so near the solution serve for the variances
# A current has no derivative at no load, so currents wait until a step is this short, or for so many steps.
_CURRENTS_FROM, _WITHOUT_CURRENTS = 1e-3, 3
_SLOW = 0.25  # a step that is more than this share of the last calls for new factors
_LAST_ITERATIONS = 8  # which take new factors each, so that a low limit is not missed for want of them
_PLAIN_ITERATIONS, _MIXED_STEPS = 8, 5  # later steps take new factors each too, and are mixed
_SHARPEST_TIP = 1e3
_ROUNDING = 1e-14  # times the largest admittance: steps this short may be noise


def _memory_for(model: Model) -> tuple[LeastSquares, Array, Array]:
    """That of an earlier estimate if there is any: fresh pages take a third as long as the work on them."""
    try:
        return model.spare_memory.pop()
    except IndexError:
        h, multipliers = np.empty((len(model.quantities.coefficients), 2, 2)), np.empty((model.row_count, 2))
        return LeastSquares(model.fronts), h, multipliers


class Iteration:
    """`value` is by row and component, and the unknowns `x` by vertex and component.

    `x` is a flat start, or else `near` the solution. Raises `SingularMatrix` if there is no first step.
    """

    def __init__(self, weighting: Weighting, value: Array, x: Array, near: bool) -> None:
        self._weighting, self._model, self._value, self.x = weighting, weighting.model, value, x.copy()
        self._near, self._with_currents = near, near or not len(weighting.currents)
        memory = _memory_for(self._model)
        weakref.finalize(self, self._model.spare_memory.append, memory)
        self._own_factors, self._h, self._multipliers = memory
        self._factors: LeastSquares | None = None
        self._multipliers[:], self.values = 0, np.empty(value.shape)
        self._moved = np.inf  # since the last factors that serve for the variances
        self._history: deque[tuple[Array, Array]] = deque(maxlen=_MIXED_STEPS)
        self.count, self.change = 0, np.inf
        evaluate(self._model.quantities, self.x, self.values, self._h)

    def _factorize(self, system: System) -> LeastSquares:
        self._own_factors.factorize(system, self._h)
        self._factors, self._multipliers[:] = self._own_factors, 0
        self._moved = 0.0 if system is self._weighting.system else np.inf
        return self._own_factors

    def _residual(self) -> Array:
        residual, angles = self._value - self.values, self._weighting.angles
        if len(angles):
            residual[angles, 0] = wrapped(residual[angles, 0])
        return residual

    def _damped_system(self, residual: Array) -> System:
        """|I| is a cone in P and Q. Where the reading pulls towards its tip, its curvature damps the step across it."""
        rows, variance = self._weighting.currents, self._weighting.variance.copy()
        reading, size = self._value[rows, 0], self.values[rows, 0]
        variance[rows, 1] = variance[rows, 0] / np.clip(np.nan_to_num(1 - reading / size), 0, _SHARPEST_TIP)
        # A reading below 0 would pull the step through the tip, so its pull goes into the weight instead.
        below = rows[reading < 0]
        variance[below, 0], residual[below, 0] = variance[below, 1], -self.values[below, 0]
        return self._weighting.system_with(variance)

    def _mixed(self, step: Array) -> Array:
        """Anderson's mixing of the last steps. Gauss-Newton alone swings or creeps where readings are few and noisy."""
        self._history.append((self.x + step, step * self._model.step_scale))
        if len(self._history) == 1:
            return step
        ends, steps = (np.diff(each, axis=0).reshape(len(each) - 1, -1).T for each in zip(*self._history, strict=True))
        shares = np.linalg.lstsq(steps, self._history[-1][1].ravel(), rcond=1e-8)[0]
        mixed = step - (ends @ shares).reshape(step.shape)
        # Against the step lies a saddle, which is left the sooner the longer the step is.
        return mixed if np.vdot(mixed * self._model.step_scale, self._history[-1][1]) > 0 else 2 * step

    def _step(self, anew: bool) -> None:
        weighting, residual = self._weighting, self._residual()
        if self._with_currents and len(weighting.currents):
            factors = self._factorize(self._damped_system(residual))
        elif anew:
            factors = self._factorize(weighting.system_without_currents)
        else:
            factors = self._factors or weighting.flat_factors
        step = factors.step(self._h, residual, self._multipliers)
        self.change, self.count = float(abs(step * self._model.step_scale).max()), self.count + 1
        if self.count > _PLAIN_ITERATIONS and self.change < _FAR:
            step = self._mixed(step)
        else:
            self._history.clear()
        self.x += step * (_LONGEST_STEP / self.change) if self.change > _LONGEST_STEP else step
        self._moved += self.change
        evaluate(self._model.quantities, self.x, self.values, self._h)

    def converges(self, tolerance: float, limit: int) -> bool:
        anew, sound = self._near, (self.x.copy(), self._with_currents)
        while self.count < limit and not np.isnan(before := self.change):
            try:
                self._step(anew)
            except SingularMatrix:
                break
            if self.count > _PLAIN_ITERATIONS:
                tolerance = max(tolerance, _ROUNDING * self._model.slope.max())
            if self._with_currents and self.change <= tolerance:
                return True
            if not self._with_currents and (self.change <= _CURRENTS_FROM or self.count >= _WITHOUT_CURRENTS):
                sound, self._with_currents = (self.x.copy(), True), True
            # The next step will be shorter than this one by as much as this one was than the last, or more.
            arriving = self.change**2 < _NEAR * before and self._moved > _NEAR
            slow = self.change > min(_FAR, _SLOW * before) or self.count >= _PLAIN_ITERATIONS
            anew = self.count == 1 or arriving or slow or limit - self.count < _LAST_ITERATIONS
        self._fit_linearly(*sound)
        return False

    def _fit_linearly(self, x: Array, with_currents: bool) -> None:
        """From where no wild reading has yet led the iteration astray, so that its residual shows it."""
        weighting, rows = self._weighting, self._model.quantities.rows
        evaluate(self._model.quantities, x, self.values, self._h)
        factors = self._factorize(weighting.system if with_currents else weighting.system_without_currents)
        step, self._moved = factors.step(self._h, self._residual(), self._multipliers), 0.0
        self.values += np.add.reduceat(np.einsum("eij,ej->ei", self._h, step[rows.items]), rows.starts[:-1])
        if not with_currents:
            self.values[weighting.currents] = self._value[weighting.currents]

    def variances(self) -> tuple[Array, Array]:
        """Of the unknowns, and of the rows' estimates."""
        fresh = self._factors if self._moved <= _NEAR else None
        return (fresh or self._factorize(self._weighting.system)).variances()
