"""Gauss-Newton on the rows. The gradient is always exact; the factors serve for as long as they converge well."""

import numpy as np

from solver.calculations.state_estimation.merging import wrapped
from solver.calculations.state_estimation.model import Model
from solver.calculations.state_estimation.quantities import CURRENT, POWER, VOLTAGE, evaluate
from solver.linalg.factor import SingularMatrix
from solver.linalg.frontal_ldl import System
from solver.linalg.least_squares import LeastSquares, Scales, system_of
from solver.model.table import Array

# Steps are in per unit and radians.
_LONGEST_STEP = 2.0
_FAR = 0.1  # factors from before so long a step are of no use
_NEAR = 1e-4  # factors from so near the solution serve for the variances
_CURRENTS_FROM = 1e-3  # a current has no derivative at no load, so currents wait until the steps are this short
_SLOW = 0.25  # a step that is more than this share of the last calls for new factors
_LAST_ITERATIONS = 8  # which take new factors each, so that a low limit is not missed for want of them
_SHARPEST_TIP = 1e3


def _scales(model: Model, variance: Array) -> Scales:
    """From the typical power reading. Normal equations bear a row that fixes a voltage to a millionth."""
    row, component = ((variance > 0) & (variance < np.inf) & (model.quantities.kind == POWER)[:, None]).nonzero()
    if not (count := len(row)):
        return Scales(1e12, 100)
    weight = np.partition(model.slope[row] ** 2 / variance[row, component], count // 2)[count // 2]
    return Scales(
        max(1e12, 1e4 * weight), 1e6 * np.partition(variance[row, component], 9 * count // 10)[9 * count // 10]
    )


class Iteration:
    """`value` and `variance` are by row and component, `free` and the unknowns `x` by vertex and component."""

    def __init__(self, model: Model, value: Array, variance: Array, free: Array, x: Array) -> None:
        self._model, self._value, self._variance, self._free, self.x = model, value, variance, free, x.copy()
        kind, counted = model.quantities.kind, np.isfinite(variance[:, 0])
        self._angles, self._currents = ((counted & (kind == each)).nonzero()[0] for each in (VOLTAGE, CURRENT))
        self._solver, self._scales = LeastSquares(model.fronts), _scales(model, variance)
        self._system = self._system_of(variance)
        self._moved = np.inf  # since the last factors of `_system`
        self.count, self.change = 0, np.inf
        self.values, self._h = evaluate(model.quantities, self.x)

    def _system_of(self, variance: Array) -> System:
        return system_of(self._model.fronts, variance, self._model.slope, self._free, self._scales)

    def _for_currents(self, residual: Array, counted: bool) -> System:
        """|I| is a cone in P and Q. Where the reading pulls towards its tip, its curvature damps the step across it."""
        rows, variance = self._currents, self._variance.copy()
        reading, size = self._value[rows, 0], self.values[rows, 0]
        curvature = np.clip(np.nan_to_num(1 - reading / size), 0, _SHARPEST_TIP)
        variance[rows, 1] = variance[rows, 0] / curvature
        # A reading below 0 would pull the step through the tip, so its pull goes into the weight instead.
        below = rows[reading < 0]
        variance[below, 0], residual[below, 0] = variance[below, 1], -self.values[below, 0]
        variance[rows] += 0 if counted else np.inf
        return self._system_of(variance)

    def _residual(self, values: Array) -> Array:
        residual = self._value - values
        residual[self._angles, 0] = wrapped(residual[self._angles, 0])
        return residual

    def _step(self, anew: bool, with_currents: bool) -> None:
        residual = self._residual(self.values)
        if len(self._currents):
            self._solver.factorize(self._for_currents(residual, with_currents), self._h)
        elif anew:
            self._solver.factorize(self._system, self._h)
            self._moved = 0.0
        step = self._solver.step(self._h, residual)
        self.change, self.count = float(abs(step * self._model.step_scale).max()), self.count + 1
        self.x += step * min(1, _LONGEST_STEP / self.change) if self.change else 0
        self._moved += self.change
        self.values, self._h = evaluate(self._model.quantities, self.x)

    def converges(self, tolerance: float, limit: int, near: bool) -> bool:
        """`near` says that it starts from a solution. Raises `SingularMatrix` if there is no first step."""
        anew, with_currents = True, near or not len(self._currents)
        sound = self.x.copy(), with_currents
        while self.count < limit and not np.isnan(before := self.change):
            try:
                self._step(anew, with_currents)
            except SingularMatrix:
                break
            if with_currents and self.change <= tolerance:
                return True
            if not with_currents and self.change <= max(_CURRENTS_FROM, tolerance):
                sound = self.x.copy(), (with_currents := True)
            arriving = self.change < 100 * _NEAR < self._moved
            anew = arriving or self.change > min(_FAR, _SLOW * before) or limit - self.count < _LAST_ITERATIONS
        self._fit_linearly(*sound)
        return False

    def _fit_linearly(self, x: Array, with_currents: bool) -> None:
        """From where no wild reading has yet led the iteration astray, so that its residual shows it."""
        rows, variance = self._model.quantities.rows, self._variance.copy()
        values, self._h = evaluate(self._model.quantities, x)
        variance[self._currents] += 0 if with_currents else np.inf
        self._solver.factorize(self._system_of(variance), self._h)
        step = self._solver.step(self._h, self._residual(values))
        values += np.add.reduceat(np.einsum("eij,ej->ei", self._h, step[rows.items]), rows.starts[:-1])
        values[self._currents] = values[self._currents] if with_currents else self._value[self._currents]
        self.values, self._moved = values, 0.0

    def variances(self) -> tuple[Array, Array]:
        """Of the unknowns, and of the rows' estimates."""
        if self._moved > _NEAR:
            self._solver.factorize(self._system, self._h)
            self._moved = 0.0
        return self._solver.variances()
