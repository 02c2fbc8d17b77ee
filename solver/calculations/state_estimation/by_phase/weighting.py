"""All that follows from which readings by phase there are and how good they are, whatever their values."""

from dataclasses import replace

import numpy as np

from gridsolve.solver.calculations.state_estimation.by_phase.model import phase_model_of
from gridsolve.solver.calculations.state_estimation.by_phase.observability import Assumptions, phase_observability
from gridsolve.solver.calculations.state_estimation.by_phase.quantities import ANGLE, DAMPING, MAGNITUDE, POWER, SIZE
from gridsolve.solver.calculations.state_estimation.readings import Readings
from gridsolve.solver.calculations.state_estimation.weighting import RowWeights, scales_of, typical_variance
from gridsolve.solver.linalg.pattern import summed
from gridsolve.solver.model.network import Network, per_grid
from gridsolve.solver.model.recent import Recent
from gridsolve.solver.model.table import Array

# An unknown is damped by a row with so many times a usual variance: that of a power, or this one of a voltage.
_DAMPING_TIMES = 1e6
_VOLTAGE_VARIANCE = 1e-6
_PROBING_TIMES = (1e7, 1e9)


class PhaseWeighting(RowWeights):
    """The weights of a set of readings on the rows of the model by phase, and what they make observable."""

    def __init__(self, network: Network, readings: Readings, assumptions: Assumptions) -> None:
        self.model = model = phase_model_of(network)
        self.assumptions = assumptions
        kind = model.quantities.kind
        has_no_leg = np.zeros(len(kind), dtype=bool)
        has_no_leg[model.leg_rows[~assumptions.has_leg]] = True
        weight = np.where(has_no_leg[readings.slot // 2], 0, readings.weight)
        self.slot_weight = summed(readings.slot, weight, 2 * len(kind)).reshape(-1, 2)
        self.observability = found = phase_observability(model, self.slot_weight > 0, assumptions)
        self.in_use = (weight > 0) & found.usable[readings.slot // 2]  # by reading
        self.slot_weight[~found.usable] = 0
        self.variance = np.where(found.exact, 0, 1 / self.slot_weight)
        self.angles = np.flatnonzero((self.slot_weight[:, 0] > 0) & (kind == ANGLE))
        self.currents = np.flatnonzero((self.slot_weight[:, 0] > 0) & (kind == SIZE))
        self.free = found.free
        self._scales = scales_of(self.variance[kind == POWER], self.variance[kind == MAGNITUDE, 1])
        unknown_count = np.count_nonzero(found.free) - np.count_nonzero(found.exact) - self._damp_hidden_modes()
        self.degrees_of_freedom = int(np.count_nonzero(self.in_use) - unknown_count)
        self.system = self.system_with(self.variance)

    def flat_state(self) -> Array:
        return self.model.flat_start

    def _may_be_hidden(self) -> Array:
        """Mark, by vertex and component, the free legs without a reading, and a reference that is free in all parts."""
        model = self.model
        unknowns = model.unknowns
        is_read = np.zeros(self.free.shape, dtype=bool)
        is_read[model.vertex[unknowns.of_legs]] = self.slot_weight[model.leg_rows] > 0
        is_read[model.vertex[unknowns.of_references[self.assumptions.tied.any(axis=1)]]] = True
        return self.free & ~is_read & (model.quantities.kind[: len(is_read)] == DAMPING)[:, None]

    def _damp_hidden_modes(self) -> int:
        """Find what the linear model takes as determined although no meter sees it, and return how much that is.

        Such are a current that circles in a delta, and a zero sequence behind a delta winding. They show in variances
        that grow without bound as a weak damping is taken away. That damping then stays on them, which keeps the
        matrix regular and moves no minimum.
        """
        model = self.model
        unknowns = model.unknowns
        suspects = self._may_be_hidden()
        has_windings = any(name.startswith("transformers") for name in unknowns.grid.blocks)
        has_deltas = suspects[model.vertex[unknowns.of_legs[unknowns.delta]]].any()
        if not suspects.any() or not (has_windings or has_deltas) or unknowns.loads_decide:
            return 0
        of_powers = typical_variance(self.variance[model.quantities.kind == POWER])
        usual = np.where(model.quantities.is_polar[:, None], _VOLTAGE_VARIANCE, np.full(2, of_powers))
        found = []
        for times in _PROBING_TIMES:
            variance = self.variance.copy()
            variance[self.currents] = np.inf
            variance[: len(usual)][suspects] = times * usual[suspects]
            found.append(self.factors_at_flat_start(self.system_with(variance)).variances())
        (before, rows_before), (after, rows_after) = found
        hidden = (after > 30 * before) & (after > 1e3 * usual)
        hidden_rows = (rows_after > 30 * rows_before) & (rows_after > 1e3 * min(of_powers, _VOLTAGE_VARIANCE))
        self.variance[: len(usual)][suspects & hidden] = _DAMPING_TIMES * usual[suspects & hidden]
        known = self.observability
        observable = known.observable & ~hidden_rows[model.magnitude_rows].any(axis=(1, 2))
        self.observability = replace(known, observable=observable, determined=known.determined & ~hidden_rows)
        return round(float(np.sum(after[suspects] / (_PROBING_TIMES[-1] * usual[suspects]))))


def phase_weighting_of(network: Network, readings: Readings, assumptions: Assumptions) -> PhaseWeighting:
    """Return the weighting of these readings. Most scans differ from the one before only in their values."""
    pseudo_slots = readings.slot[len(network["measurements"]) :]
    key = tuple(each.tobytes() for each in (readings.weight, pseudo_slots, *assumptions))
    return _recent_weightings(network).get(key, lambda: PhaseWeighting(network, readings, assumptions))


@per_grid
def _recent_weightings(_: Network) -> Recent[PhaseWeighting]:
    return Recent(1)
