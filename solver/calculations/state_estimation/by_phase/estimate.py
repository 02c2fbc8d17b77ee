"""The weighted-least-squares estimate by phase from one set of readings."""

from functools import cached_property
from typing import Self

import numpy as np

from gridsolve.solver.calculations.state_estimation.by_phase.model import PhaseModel
from gridsolve.solver.calculations.state_estimation.by_phase.observability import PhaseObservability
from gridsolve.solver.calculations.state_estimation.by_phase.quantities import ANGLE, phasors_at
from gridsolve.solver.calculations.state_estimation.by_phase.readings import assumptions_of, phase_readings_of
from gridsolve.solver.calculations.state_estimation.by_phase.weighting import PhaseWeighting, phase_weighting_of
from gridsolve.solver.calculations.state_estimation.estimate import EstimationSettings, Fit
from gridsolve.solver.calculations.state_estimation.iteration import Iteration
from gridsolve.solver.calculations.state_estimation.merging import wrapped
from gridsolve.solver.calculations.state_estimation.observability import reference_angles
from gridsolve.solver.calculations.state_estimation.readings import Readings
from gridsolve.solver.elements.common import TO_PHASES
from gridsolve.solver.elements.injections import source_voltage_abc
from gridsolve.solver.flows.unbalanced import solved_unbalanced_flow
from gridsolve.solver.linalg.pattern import summed
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array


class PhaseEstimate(Fit):
    """The state by phase that fits the readings best.

    Each island's phasors are counted from its own `island_angles`, so that the flat start is the same for every scan.
    """

    weighting: PhaseWeighting
    model: PhaseModel
    observability: PhaseObservability

    def __init__(
        self,
        network: Network,
        readings: Readings,
        settings: EstimationSettings,
        weighting: PhaseWeighting,
        near: "PhaseEstimate | None" = None,
    ) -> None:
        self.network = network
        self.readings = readings
        self.settings = settings
        self.weighting = weighting
        self.model = model = weighting.model
        self.observability = weighting.observability
        self.angle_readings = np.flatnonzero(model.quantities.kind[readings.slot // 2] == ANGLE)
        self.island_angles: Array = self._island_angles() if near is None else near.island_angles
        # The readings as the rows count them.
        self._values = readings.value.copy()
        self._values[self.angle_readings] = wrapped(self._values[self.angle_readings] - self._angle_offsets)
        start = self._start()
        if near is not None:
            start = np.where(weighting.free, near.iteration.x, start)
        starts_near = near is not None or model.unknowns.loads_decide
        self.iteration = Iteration(weighting, self._merged(start), start, starts_near)
        self.converged = self.iteration.converges(settings.tolerance_pu, settings.max_iterations)

    @classmethod
    def of(cls, network: Network, settings: EstimationSettings) -> Self:
        assumptions = assumptions_of(network)
        readings = phase_readings_of(network, assumptions.has_leg, settings.pseudo_std_percent)
        return cls(network, readings, settings, phase_weighting_of(network, readings, assumptions))

    @classmethod
    def blank(cls, network: Network) -> Self:
        """Return an estimate without any reading, which shows the columns of the result."""
        assumptions = assumptions_of(network)
        readings = phase_readings_of(network, assumptions.has_leg, None).without(slice(None))
        return cls(
            network, readings, EstimationSettings(unbalanced=True), PhaseWeighting(network, readings, assumptions)
        )

    def without(self, reading: int, starts_here: bool) -> Self:
        readings = self.readings.without(reading)
        weighting = PhaseWeighting(self.network, readings, self.weighting.assumptions)
        keeps_its_angles = len(weighting.angles) == len(self.weighting.angles)
        near = self if starts_here and keeps_its_angles else None
        return type(self)(self.network, readings, self.settings, weighting, near)

    def _island_of(self, buses: Array) -> Array:
        unknowns = self.model.unknowns
        return unknowns.references.island[unknowns.bus_node[buses]]

    def _island_angles(self) -> Array:
        """Return each island's angle: the mean that its angle readings imply, or else that of its reference."""
        angles = reference_angles(self.network)
        used = self.angle_readings[self.weighting.in_use[self.angle_readings]]
        rows = self.readings.slot[used] // 2
        implied = np.exp(1j * (self.readings.value[used] - self.model.flat_angle[rows]))
        phasors = summed(self._island_of(self.model.row_bus[rows]), implied, len(angles))
        return np.where(phasors != 0, np.angle(phasors), angles)

    @property
    def _angle_offsets(self) -> Array:
        rows = self.readings.slot[self.angle_readings] // 2
        return self.model.flat_angle[rows] + self.island_angles[self._island_of(self.model.row_bus[rows])]

    def _start(self) -> Array:
        """Return the flat start, with each reference as uneven as its source is given."""
        model = self.model
        unknowns = model.unknowns
        start = model.flat_start.copy()
        sources = self.network["sources"]
        machine = unknowns.references.machine
        uneven = np.flatnonzero(np.isin(machine, sources.given("vm_kv_abc", "va_deg_abc").nonzero()[0]))
        if len(uneven):
            e = source_voltage_abc(self.network)[machine[uneven]] / TO_PHASES[:, 1]
            shape = np.log(e * np.exp(-1j * reference_angles(self.network)[uneven, None]))
            start[model.vertex[unknowns.of_references[uneven]]] = np.stack([shape.imag, shape.real], axis=-1)
        if unknowns.loads_decide:
            self._start_at_flow(start)
        return start

    def _start_at_flow(self, start: Array) -> None:
        """Without current in the legs, a voltage that only they decide has no derivative. So start at the schedule."""
        model = self.model
        unknowns = model.unknowns
        flow = solved_unbalanced_flow(self.network)
        turn = np.exp(-1j * reference_angles(self.network))
        z = np.zeros(unknowns.count, dtype=complex)
        z[unknowns.of_voltages] = flow.x[unknowns.bus_node] * turn[self._island_of(unknowns.voltage_bus), None]
        for name, rows in flow.consumers.rows.items():
            injectors = unknowns.injectors.rows[name]
            island = self._island_of(unknowns.injectors.bus[injectors])
            z[unknowns.of_legs[injectors]] = flow.leg_currents[rows] * turn[island, None]
        known = np.flatnonzero(z)
        vertices = model.vertex[known]
        start[vertices] = (z[known, None] * model.quantities.directions[vertices].conj()).real

    def _merged(self, start: Array) -> Array:
        """Return the rows' values: the weighted mean of their readings, and what ties a reference's phases."""
        model = self.model
        weighting = self.weighting
        weighted = np.where(weighting.in_use, self._values * self.readings.weight, 0)
        sums = summed(self.readings.slot, weighted, weighting.slot_weight.size).reshape(-1, 2)
        merged = np.where(weighting.slot_weight > 0, sums / weighting.slot_weight, 0)
        e = start[model.vertex[model.unknowns.of_references]]
        merged[model.tie_rows] = e[:, 1:] - e[:, :1]
        return merged

    @cached_property
    def phasors(self) -> Array:
        """The estimates by unknown, each in the angles of its own island's reference."""
        return phasors_at(self.model.quantities, self.iteration.x)[0][self.model.vertex]

    @cached_property
    def reading_estimates(self) -> Array:
        estimates = self.iteration.values.take(self.readings.slot)
        estimates[self.angle_readings] = wrapped(estimates[self.angle_readings] + self._angle_offsets)
        return estimates

    @property
    def reading_is_known(self) -> Array:
        return self.observability.determined.take(self.readings.slot) | ~self.model.live_rows[self.readings.slot // 2]

    @property
    def reading_buses(self) -> Array:
        return self.model.row_bus[self.readings.slot // 2]

    @cached_property
    def residuals(self) -> Array:
        residuals = self._values - self.iteration.values.take(self.readings.slot)
        residuals[self.angle_readings] = wrapped(residuals[self.angle_readings])
        return residuals

    def _estimate_variances(self) -> Array:
        return self.variances[1].take(self.readings.slot)
