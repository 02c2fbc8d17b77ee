"""The hosting capacities in one case of the network."""

from collections.abc import Collection, Iterator
from functools import cached_property, partial

import numpy as np

from gridsolve.solver.calculations.hosting_capacity.plants import Plants
from gridsolve.solver.calculations.hosting_capacity.search import Capacity, Plan, Search, State, Trial
from gridsolve.solver.elements.inverter import inverters
from gridsolve.solver.errors import CalculationFailed
from gridsolve.solver.flows.side_by_side.choice import SideBySide, block_size
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.values import quoted
from gridsolve.solver.study.fault_levels import FaultLevels
from gridsolve.solver.study.flow_batch import Repetition
from gridsolve.solver.study.flow_study import RepeatableStudy
from gridsolve.solver.study.headroom import Bounds, Headroom, Limit, probe_mw
from gridsolve.solver.study.trials import run_together

# The most that one trial moves a voltage. Where curves or reactive limits put corners in the way, or a broken
# voltage limit may come back inside, straight lines reach less far.
_STRIDE_PU, _SHORT_STRIDE_PU = 0.08, 0.015
# A plant that adds less than this to a fault current, in kA per MW, is not connected to that bus but by rounding.
_NO_RISE = 1e-12
_MAX_P = Limit("max_p_mw", "", -1)


class CaseMap:
    """Building one checks the case, and raises `InvalidInput`. Nothing is solved before it is needed."""

    def __init__(
        self, case_id: str | None, network: Network, buses: Array, flows: Repetition, fault_levels: type[FaultLevels]
    ) -> None:
        self.id = case_id
        self._flows = flows
        self._options = flows.options
        flows.study_of(network)  # the plants' phases can be traced only in a network that passes the checks
        self._plants = Plants.added_to(network, buses, self._options)
        self.study = flows.study_of(self._plants.network)
        self.warnings = list(self.study.warnings)
        if np.ptp(self._plants.leg_shares, axis=1).any():  # uneven plants need data that the base flow may not
            flows.study_of(self._plants.case(np.arange(len(buses)), np.ones(len(buses))).applied_to(self.study.network))
        self._rated_buses = network["buses"].given("max_ikss_ka").nonzero()[0]
        self._fault_levels = None
        feeds_faults = self._options["converter_current_pu"] is not None and self._options["kind"] == "generation"
        if feeds_faults and len(self._rated_buses):
            self._fault_levels = fault_levels(network, self._rated_buses)
            self.warnings += self._fault_levels.warnings

    @cached_property
    def base(self) -> Flow:
        """The flow without a plant, after the controls have settled."""
        try:
            return self.study.settled(self.study.quick_flow(None))
        except CalculationFailed as error:
            subject = "The network" if self.id is None else f"Case {quoted(self.id)}"
            detail = f"{subject} has no power flow even without a new plant. {error.detail}"
            raise CalculationFailed("not_converged", detail, {**error.diagnostics, "case": self.id}) from error

    @cached_property
    def _settled_study(self) -> RepeatableStudy:
        return self.study if self.base.settled is None else self._flows.study_of(self.base.network)

    @cached_property
    def bounds(self) -> Bounds:
        return Bounds.of(self.base, self._options["max_voltage_change_pu"])

    @cached_property
    def _base_state(self) -> State:
        return State(0.0, self.base.v, self.bounds.quantities.of(self.base), self.base)

    @cached_property
    def _fault_room_ka(self) -> Array:
        assert self._fault_levels is not None
        return self.study.network["buses"]["max_ikss_ka"][self._rated_buses] - self._fault_levels.currents_ka()

    def _ends(self, plants: Array, kinds: Collection[str]) -> Iterator[tuple[float, Limit]]:
        """Yield where each plant's search ends. The fault level is linear in the plant's size, and needs no search."""
        max_p_mw = float(self._options["max_p_mw"])
        if self._fault_levels is None or "fault_level" not in kinds:
            yield from [(max_p_mw, _MAX_P)] * len(plants)
            return
        fault_mva_per_mw = self._options["converter_current_pu"] / self._options["power_factor"]
        rise_ka_per_mw = fault_mva_per_mw * self._fault_levels.rise_ka_per_mva(self._plants.buses[plants])
        for by_bus_mw in np.where(rise_ka_per_mw > _NO_RISE, self._fault_room_ka / rise_ka_per_mw, np.inf):
            first = int(by_bus_mw.argmin())
            if by_bus_mw[first] < max_p_mw:
                yield max(float(by_bus_mw[first]), 0.0), Limit("fault_level", "buses", int(self._rated_buses[first]))
            else:
                yield max_p_mw, _MAX_P

    @property
    def has_fault_limits(self) -> bool:
        return self._fault_levels is not None

    def has_limits(self, kinds: Collection[str]) -> bool:
        by_faults = "fault_level" in kinds and self.has_fault_limits
        return by_faults or bool(np.isin(self.bounds.kind, list(kinds)).any())

    def _stride_pu(self, headroom: Headroom) -> float:
        has_corners = inverters(self.study.network) is not None or self.base.at_limit is not None
        breaks_voltage = (headroom.broken_bounds.kind != "overload").any()
        return _SHORT_STRIDE_PU if has_corners or breaks_voltage else _STRIDE_PU

    def capacities(self, plants: Array, kinds: Collection[str]) -> dict[int, Capacity]:
        """Return the capacity under these kinds of limits for each of these plants whose bus is supplied."""
        plants = plants[
            self.base.bus_energized[self._plants.buses[plants]] & self._plants.leg_shares[plants].any(axis=1)
        ]
        if not len(plants):
            return {}
        headroom = Headroom.of(self.bounds.only(np.isin(self.bounds.kind, list(kinds))), self._base_state.z)
        mva_per_mw = abs(self._plants.consumed_mva_per_mw)
        probes_mw = (probe_mw(self.study.network, self._plants.buses) / mva_per_mw).tolist()
        stride_pu = self._stride_pu(headroom)
        plans = (
            Plan(plant, probes_mw[plant], mva_per_mw, stride_pu, *end)
            for plant, end in zip(plants.tolist(), self._ends(plants, kinds), strict=True)
        )
        searches = (Search(plan, headroom, self._base_state).run() for plan in plans)
        # The fast path is set up for each call, so that no answer depends on what was solved before.
        many = self._settled_study.side_by_side(self.base) if len(plants) > 1 else None
        found = run_together(searches, partial(self._solve, many), block_size(self.base))
        return dict(zip(plants.tolist(), found, strict=True))

    def _solve(self, many: SideBySide | None, trials: list[Trial]) -> list[State | None]:
        """Solve the trials side by side, and alone those that are left."""
        states = {}
        if many is not None:
            plants = np.array([trial.plant for trial in trials])
            p_mw = np.array([trial.p_mw for trial in trials])
            starts = np.array([trial.start for trial in trials])
            solved, flows = many.steps(self._plants.powers(plants, p_mw, many.by_phase), len(trials), starts)
            if len(solved):
                for index, v, z in zip(solved.tolist(), flows.v, self.bounds.quantities.of(flows), strict=True):
                    states[index] = State(trials[index].p_mw, v, z, trials[index].near)
        return [states.get(index) or self._solve_alone(trial) for index, trial in enumerate(trials)]

    def _solve_alone(self, trial: Trial) -> State | None:
        case = self._plants.case(np.array([trial.plant]), np.array([trial.p_mw]))
        try:
            flow = self._settled_study.for_case(case).quick_flow(trial.near)
        except CalculationFailed:
            return None
        return State(trial.p_mw, flow.v, self.bounds.quantities.of(flow), flow)
