"""What the AC and the DC optimal flow are asked, and what they answer."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gridsolve.solver.calculations.optimal_flow.outputs import ACTIVE, Dispatch, Outputs, Pieces
from gridsolve.solver.elements.injections import power_mva, weighted
from gridsolve.solver.grid.balanced import BalancedGrid, schedule
from gridsolve.solver.grid.set_points import SetPoints
from gridsolve.solver.linalg.pattern import add_at
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array
from gridsolve.solver.study.moves import NO_LIMIT_MVA
from gridsolve.solver.study.restrictions import Restrictions

# Of the scale's power, and of 1 p.u. or radian: what is no excess.
TOLERANCE = 1e-6
# The steepest cost, in the units that are solved in.
STEEPEST = 100.0
# Of the scale's power: a rating below this is so small that the AC method needs special care.
NEAR_ZERO_RATING = 1e-3
# A redispatch stays this far within each rating, so that no flow that checks it finds an overload from rounding.
_REDISPATCH_MARGIN = TOLERANCE / 5


class Scale(NamedTuple):
    """The units that are solved in, so that a village and a continent, in any currency, look alike."""

    mva: float
    cost_per_h: float

    @property
    def price(self) -> float:
        return self.cost_per_h / self.mva

    @property
    def steepest_per_mwh(self) -> float:
        return self.price * STEEPEST


class Goal(NamedTuple):
    """The weights in what is minimised. With one on the excess, the limits are elastic."""

    cost: float = 1.0
    excess: float = 0.0


class Standing(NamedTuple):
    """How near an optimum comes to some restrictions, in the solver's units."""

    restrictions: Restrictions
    room: Array  # negative beyond the limit
    multiplier: Array
    outage: Array | None = None  # by row: its number


class Optimum(NamedTuple):
    """The solution for one goal, or the state in which the search for it has ended."""

    goal: Goal
    stop: str  # converged, infeasible, unbounded, or why the method gave up
    iterations: int
    outputs: list[Array]  # as `Problem.outputs`, in MW or Mvar; at 1 p.u. where they go with the voltage
    prices: Array  # by node: per MWh and per Mvarh
    standings: list[Standing]
    vm_pu: Array  # by node
    va_rad: Array
    mismatch_pu: Array
    splits: Array = np.zeros(0, bool)  # by outage: it was left out because it splits the network
    shifts_deg: Array = np.zeros(0)  # by phase shifter that was free to move

    def without_prices(self) -> "Optimum":
        """Return it without prices, for a state beyond the limits. There the multipliers price the excess."""
        standings = [each._replace(multiplier=np.nan * each.multiplier) for each in self.standings]
        return self._replace(prices=np.nan * self.prices, standings=standings)


def fixed_schedule(network: Network, grid: BalancedGrid, outputs: list[Outputs]) -> Array:
    """Return the flow's schedule by node, less the powers that the optimum chooses."""
    fixed = schedule(network, grid)
    for each in (each for each in outputs if each.table.name == "generators"):
        power = power_mva(network, "generators") * each.free
        chosen = power.real + 0j if each.part == ACTIVE else 1j * power.imag
        add_at(fixed, each.node, -weighted(chosen[:, None], grid.shares["generators"]))
    return fixed * grid.energized[:, None]


def slopes_of(outputs: list[Outputs], mva: float) -> Array:
    """Return the size of the cost per MWh near this power, for each output that has a range and a cost."""
    slopes = (abs(each.costs.marginal(np.clip(mva, each.low, each.high), upwards=False)) for each in outputs)
    ranging = np.concatenate([each.free & (each.low < each.high) for each in outputs])
    found = np.concatenate(list(slopes))[ranging]
    return found[found > 0]


def _scale(network: Network, outputs: list[Outputs], fixed: Array, is_redispatch: bool) -> Scale:
    """Choose the units from the load, up to 100 MVA, and from the steepest cost."""
    ranges = np.concatenate([part[each.free] for each in outputs for part in (each.low, each.high)])
    mva = abs(fixed).sum() * network.base_mva or abs(ranges[np.isfinite(ranges)]).sum() or 100
    mva = float(np.clip(mva, 1e-3, 100))
    steepest = slopes_of(outputs, mva).max(initial=0)
    if is_redispatch:  # either side of a machine's start may be the steeper one
        steepest = max(
            steepest, slopes_of(outputs, NO_LIMIT_MVA).max(initial=0), slopes_of(outputs, -NO_LIMIT_MVA).max(initial=0)
        )
    return Scale(mva, float(steepest or 1) * mva / STEEPEST)


class Problem:
    """A network with the outputs that may be chosen in it. Its `schedule` is in the units of its `scale`."""

    def __init__(
        self,
        network: Network,
        grid: BalancedGrid,
        set_points: SetPoints,
        outputs: list[Outputs],
        is_redispatch: bool = False,
    ) -> None:
        self.network = network
        self.grid = grid
        self.set_points = set_points
        self.outputs = outputs
        self.is_redispatch = is_redispatch
        fixed = fixed_schedule(network, grid, outputs)
        self.scale = _scale(network, outputs, fixed, is_redispatch)
        self.per_pu = network.base_mva / self.scale.mva
        self.schedule = fixed * self.per_pu

    def scaled(self, restrictions: Restrictions) -> Restrictions:
        """Return limits of power in the scale's units, and others as they are."""
        if restrictions.kind in ("voltage", "angle"):
            return restrictions
        scaled = restrictions.times(self.per_pu)
        if self.is_redispatch and scaled.kind == "rating":
            return replace(scaled, bound=np.maximum(scaled.bound - _REDISPATCH_MARGIN, scaled.bound / 2))
        return scaled

    def generator_powers(self, optimum: Optimum) -> tuple[Array, Array]:
        """Return which generators' active power an optimum has chosen, and those powers in MW."""
        for each, chosen in zip(self.outputs, optimum.outputs, strict=True):
            if each.table.name == "generators" and each.part == ACTIVE:
                return each.free, chosen
        return np.zeros(0, bool), np.zeros(0)

    def pieces(self, dispatch: Dispatch, goal: Goal) -> Pieces:
        """Return the outputs' pieces in the scale's units, with the goal's weights in their slopes."""
        (owner, low, high, slope, curvature, excess) = dispatch.pieces
        (mva, _) = self.scale
        per_price = goal.cost / self.scale.price
        slope = slope * per_price + goal.excess * excess
        return Pieces(owner, low / mva, high / mva, slope, curvature * per_price * mva, excess)

    def penalty(self, restrictions: Restrictions, goal: Goal) -> Array:
        """Return the slope of each row's excess."""
        return goal.excess * restrictions.excess / self.scale.mva
