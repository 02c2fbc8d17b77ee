"""The Gauss-Newton iteration of the estimate.

Each iteration has the exact gradient, but reuses earlier factors for as long as it converges well with them.
"""

from collections import deque

import numpy as np

from gridsolve.solver.calculations.state_estimation.merging import wrapped
from gridsolve.solver.calculations.state_estimation.weighting import RowWeights
from gridsolve.solver.linalg.factor import SingularMatrix
from gridsolve.solver.linalg.frontal_ldl import System
from gridsolve.solver.linalg.least_squares import LeastSquares
from gridsolve.solver.model.table import Array

# Corrections of the state are in per unit and radians.
_LONGEST_CORRECTION = 2.0
_FAR = 0.1  # factors from before so long a correction are of no use
_NEAR = 1e-4  # factors from so near the solution serve for the variances
_SLOW = 0.25  # a correction that is more than this share of the last one calls for new factors
_ROUNDING = 1e-14  # times the largest admittance: corrections this short may be noise
# A current has no derivative at no load, so currents wait until a correction is this short, or for so many iterations.
_CURRENTS_FROM_CHANGE = 1e-3
_ITERATIONS_WITHOUT_CURRENTS = 3
# The last iterations before the limit take new factors each, so that a low limit is not missed for want of them.
_LAST_ITERATIONS = 8
# After the plain iterations, each takes new factors too, and is mixed with those before it.
_PLAIN_ITERATIONS = 8
_MIXED_ITERATIONS = 5
_MOST_CURVATURE = 1e3


class Iteration:
    """One run of Gauss-Newton, which owns all the memory that it writes to.

    `measured` and `values` are by row and component, and the unknowns `x` by vertex and component. `x` starts flat,
    unless `starts_near` says that it is an earlier solution. `SingularMatrix` means that there is no first correction.
    """

    def __init__(self, weighting: RowWeights, measured: Array, x: Array, starts_near: bool) -> None:
        self.x = x.copy()
        self.values = np.empty(measured.shape)
        self.count = 0
        self.change = np.inf
        self._weighting = weighting
        self._model = weighting.model
        self._measured = measured
        self._starts_near = starts_near
        self._uses_currents = starts_near or not len(weighting.currents)
        self._h = np.empty((len(self._model.fronts.row_of), 2, 2))
        self._factorized_h = np.empty(self._h.shape)
        self._multipliers = np.zeros(measured.shape)
        self._factors: LeastSquares | None = None
        self._distance = np.inf  # how far `x` has moved since factors were made that can give the variances
        self._history: deque[tuple[Array, Array]] = deque(maxlen=_MIXED_ITERATIONS)
        self._model.evaluate(self.x, self.values, self._h)

    def converges(self, tolerance: float, max_iterations: int) -> bool:
        """Iterate, and tell whether it converged. If not, `values` are those of a linear fit near the start."""
        needs_factors = self._starts_near
        safe_x = self.x.copy()
        safe_with_currents = self._uses_currents
        while self.count < max_iterations and not np.isnan(self.change):
            last_change = self.change
            try:
                self._iterate(needs_factors)
            except SingularMatrix:
                break
            if self.count > _PLAIN_ITERATIONS:
                tolerance = max(tolerance, _ROUNDING * self._model.slope.max())
            if self._uses_currents:
                if self.change <= tolerance:
                    return True
            elif self.change <= _CURRENTS_FROM_CHANGE or self.count >= _ITERATIONS_WITHOUT_CURRENTS:
                self._uses_currents = True
                safe_x = self.x.copy()
                safe_with_currents = True
            needs_factors = self._factors_are_outdated(last_change) or max_iterations - self.count < _LAST_ITERATIONS
        self._fit_linearly(safe_x, safe_with_currents)
        return False

    def variances(self) -> tuple[Array, Array]:
        """Return the variances of the unknowns, and of the rows' estimates."""
        if self._factors is not None and self._distance <= _NEAR:
            return self._factors.variances()
        return self._factorize(self._weighting.system).variances()

    def _factors_are_outdated(self, last_change: float) -> bool:
        # The next correction will shrink by at least as much as this one did. If it ends near the solution, factors
        # made now will also serve for the variances.
        is_arriving = self.change**2 < _NEAR * last_change and self._distance > _NEAR
        is_slow = self.change > min(_FAR, _SLOW * last_change) or self.count >= _PLAIN_ITERATIONS
        return self.count == 1 or is_arriving or is_slow

    def _iterate(self, needs_factors: bool) -> None:
        weighting = self._weighting
        residual = self._residual()
        if self._uses_currents and len(weighting.currents):
            factors = self._factorize(self._damped_system(residual))
        elif needs_factors:
            factors = self._factorize(weighting.system_without_currents)
        else:
            factors = self._factors or weighting.flat_factors
        correction = factors.correction(self._h, residual, self._multipliers)
        self.change = float(abs(correction * self._model.correction_scale).max())
        self.count += 1
        if self.count > _PLAIN_ITERATIONS and self.change < _FAR:
            correction = self._mixed(correction)
        else:
            self._history.clear()
        if self.change > _LONGEST_CORRECTION:
            correction = correction * (_LONGEST_CORRECTION / self.change)
        self.x += correction
        self._distance += self.change
        self._model.evaluate(self.x, self.values, self._h)

    def _factorize(self, system: System) -> LeastSquares:
        self._factorized_h[:] = self._h
        self._factors = LeastSquares(self._model.fronts, system, self._factorized_h, reusing=self._factors)
        self._multipliers[:] = 0
        self._distance = 0.0 if system is self._weighting.system else np.inf
        return self._factors

    def _residual(self) -> Array:
        residual = self._measured - self.values
        if len(angles := self._weighting.angles):
            residual[angles, 0] = wrapped(residual[angles, 0])
        return residual

    def _damped_system(self, residual: Array) -> System:
        """Return the system with the curvature of the current readings added. It adjusts `residual` to match.

        |I| is a cone over P and Q. Where a reading pulls towards its tip, the curvature damps the move across it.
        """
        rows = self._weighting.currents
        reading = self._measured[rows, 0]
        curvature = np.clip(np.nan_to_num(1 - reading / self.values[rows, 0]), 0, _MOST_CURVATURE)
        variance = self._weighting.variance.copy()
        variance[rows, 1] = variance[rows, 0] / curvature
        # A reading below 0 would pull the state through the tip, so its pull goes into the weight instead.
        negative = rows[reading < 0]
        variance[negative, 0] = variance[negative, 1]
        residual[negative, 0] = -self.values[negative, 0]
        return self._weighting.system_with(variance)

    def _mixed(self, correction: Array) -> Array:
        """Return Anderson's mix of the last corrections. Gauss-Newton alone swings or creeps on few, noisy readings."""
        scaled = correction * self._model.correction_scale
        self._history.append((self.x + correction, scaled))
        if len(self._history) == 1:
            return correction
        state_changes, correction_changes = (
            np.diff(each, axis=0).reshape(len(each) - 1, -1).T for each in zip(*self._history, strict=True)
        )
        shares = np.linalg.lstsq(correction_changes, scaled.ravel(), rcond=1e-8)[0]
        mixed = correction - (state_changes @ shares).reshape(correction.shape)
        if np.vdot(mixed * self._model.correction_scale, scaled) > 0:
            return mixed
        # A mix that points backwards leads to a saddle, which a longer plain correction leaves sooner.
        return 2 * correction

    def _fit_linearly(self, x: Array, with_currents: bool) -> None:
        """Set `values` by one linear fit at `x`. No wild reading has led that state astray, so its residual shows."""
        weighting = self._weighting
        rows = self._model.fronts.rows
        self._model.evaluate(x, self.values, self._h)
        factors = self._factorize(weighting.system if with_currents else weighting.system_without_currents)
        self._distance = 0.0
        correction = factors.correction(self._h, self._residual(), self._multipliers)
        self.values += np.add.reduceat(np.einsum("eij,ej->ei", self._h, correction[rows.items]), rows.starts[:-1])
        if not with_currents:
            self.values[weighting.currents] = self._measured[weighting.currents]
