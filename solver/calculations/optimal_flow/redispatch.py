"""The redispatch: the least change of the plain flow's active powers that keeps the limits.

It is the optimal flow with other outputs. Each machine's cost is a V around the power that it starts from, and in AC
the machines that hold a voltage go on holding it, with whatever reactive power that takes.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gridsolve.solver.calculations.optimal_flow.costs import Costs, Curve
from gridsolve.solver.calculations.optimal_flow.dc.shifters import Shifter
from gridsolve.solver.calculations.optimal_flow.findings import total_excess
from gridsolve.solver.calculations.optimal_flow.outputs import ACTIVE, Outputs, outputs_of
from gridsolve.solver.calculations.optimal_flow.problem import TOLERANCE, Optimum, Problem
from gridsolve.solver.errors import Notice
from gridsolve.solver.flows.balanced_solver import BalancedSolver
from gridsolve.solver.flows.dc import DcFlow, dc_system
from gridsolve.solver.flows.limits import Limits
from gridsolve.solver.flows.settings import FlowSettings
from gridsolve.solver.flows.state import PRODUCERS, Flow
from gridsolve.solver.grid.balanced import BalancedGrid, balanced_grid
from gridsolve.solver.grid.local_control import holding_together
from gridsolve.solver.grid.set_points import find_set_points
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array
from gridsolve.solver.study.moves import active_range, produced_mw, with_generator_powers

PRICE_FIELDS = ("cost_up_per_mwh", "cost_down_per_mwh")
# The start must balance more exactly than the optimum has to, or else an island with no priced machine could not.
_PLAIN_FLOW = FlowSettings(tolerance_pu=1e-10)
_MOST_SHARING_ROUNDS = 20
_ROUNDING_MW = 1e-7

Solve = Callable[[Problem, Sequence[Shifter]], Optimum]


class Prices(NamedTuple):
    """What a MW up and a MW down costs, by row of one table. It is NaN where the machine may not move that way."""

    up: Array
    down: Array


def _prices(network: Network, grid: BalancedGrid) -> dict[str, Prices]:
    is_priced = any((network[name].given(*PRICE_FIELDS) & grid.in_service[name]).any() for name in PRODUCERS)
    prices = {}
    for name in PRODUCERS:
        is_free = active_range(network, grid, name).is_free
        prices[name] = Prices(
            *(np.where(is_free, network[name][key] if is_priced else 1, np.nan) for key in PRICE_FIELDS)
        )
    return prices


def _around_start(outputs: Outputs, prices: Prices, start_mw: Array) -> Outputs:
    """Return a table's active powers with the costs and the ranges of their moves."""
    may_rise = ~np.isnan(prices.up)
    may_fall = ~np.isnan(prices.down)
    # A direction without a price has no range, and gets a slope that keeps the V convex.
    up = np.where(may_rise, prices.up, abs(np.nan_to_num(prices.down)))
    down = np.where(may_fall, prices.down, abs(up))
    curves = {
        row: Curve(start_mw[row] + np.array([-1, 0, 1]), np.array([down[row], 0, up[row]]))
        for row in np.flatnonzero(may_rise | may_fall).tolist()
    }
    # A limit that differs from the start only by rounding would leave a range too narrow to solve in.
    has_room_down = may_fall & (outputs.low < start_mw - _ROUNDING_MW)
    has_room_up = may_rise & (outputs.high > start_mw + _ROUNDING_MW)
    is_slack = outputs.table["slack"] if outputs.table.name == "generators" else True
    return replace(
        outputs,
        free=outputs.free & (may_rise | may_fall | is_slack),
        low=np.where(has_room_down, outputs.low, start_mw),
        high=np.where(has_room_up, outputs.high, start_mw),
        costs=replace(Costs.none(len(start_mw)), curves=curves),
        may_rise=may_rise,
        may_fall=may_fall,
    )


def _following_generators(grid: BalancedGrid) -> Array:
    """Where machines on several nodes hold one voltage, mark the generators that are not on the first of these."""
    roles = grid.roles
    together = holding_together(roles)
    first_node = np.full(grid.topology.size, grid.topology.size)
    np.minimum.at(first_node, roles.target[together], roles.node[together])
    first_node[roles.target[roles.holds & (roles.node == roles.target)]] = -1  # a machine on that node itself leads
    return (together & (roles.node != first_node[roles.target]))[: len(grid.holding)]


def _as_in_flow(outputs: Outputs, flow: Flow) -> Outputs:
    """Return a table's reactive powers as a plain flow has them: without limits where they hold a voltage.

    Only one node's power is needed to hold a voltage. Generators on other nodes keep their share in `flow`.
    """
    unlimited = np.full(len(outputs.free), np.inf)
    outputs = replace(outputs, low=-unlimited, high=unlimited, may_rise=False, may_fall=False)
    if outputs.table.name != "generators":
        return outputs
    follows = _following_generators(flow.grid)
    q_mvar = flow.injection("generators").imag * flow.mva_per_pu
    return replace(
        outputs,
        free=outputs.free & flow.grid.holding,
        low=np.where(follows, q_mvar, -np.inf),
        high=np.where(follows, q_mvar, np.inf),
        exponent=np.where(follows, 0, outputs.exponent),
    )


class Redispatch:
    """The redispatch of one network. `limits` are those of its plain flow."""

    def __init__(self, network: Network, grid: BalancedGrid, limits: Limits, is_ac: bool) -> None:
        self._network = network
        self._limits = limits
        self._is_ac = is_ac
        self._prices = _prices(network, grid)

    def errors(self, outputs: list[Outputs]) -> Iterator[Notice]:
        """`outputs` are those of the optimal flow, whose costs play no part here."""
        for each in (each for each in outputs if each.part == ACTIVE):
            up, down = self._prices[each.table.name]
            yield from replace(each, free=~np.isnan(np.fmax(up, down)), costs=Costs.none(len(up))).errors()
            words = "cost_up_per_mwh and cost_down_per_mwh add up to less than 0, so the cost is not convex."
            yield from each.table.errors(up + down < 0, "cost_down_per_mwh", "not_convex", words)

    def warnings(self) -> Iterator[Notice]:
        cheapest_up = np.fmin.reduce(np.concatenate([[np.inf], *(each.up for each in self._prices.values())]))
        for name, prices in self._prices.items():
            table = self._network[name]
            is_stuck = table.given(*PRICE_FIELDS) & table["in_service"] & np.isnan(np.fmax(*prices))
            words = "it has a price but cannot move, as that takes a supplied, controllable generator with a p_max_mw."
            yield from table.warnings(is_stuck, "", "price_ignored", words)
            words = "its refund is above the price at which another goes up, so both may move though no limit needs it."
            yield from table.warnings(prices.down + cheapest_up < 0, "cost_down_per_mwh", "refund_above_price", words)

    def plain_flow(self, network: Network, suspects: list[Notice]) -> Flow:
        """Raises `CalculationFailed` with diagnostics, among them the warnings in `suspects`."""
        grid = balanced_grid(network)
        set_points = find_set_points(network, grid, self._is_ac)
        if self._is_ac:
            return BalancedSolver(network, grid, set_points, _PLAIN_FLOW).solved_flow(self._limits, suspects)
        return DcFlow(network, grid, self._limits, dc_system(network, grid, set_points))

    def _problem(self, network: Network, start: Flow, latest: Flow) -> Problem:
        """The active powers move from `start`. Machines share their reactive power as in the `latest` flow."""
        grid = balanced_grid(network)
        start_mw = produced_mw(start)
        outputs = [
            _around_start(each, self._prices[each.table.name], start_mw[each.table.name])
            if each.part == ACTIVE
            else _as_in_flow(each, latest)
            for each in outputs_of(network, grid, reactive=self._is_ac)
        ]
        return Problem(network, grid, find_set_points(network, grid, self._is_ac), outputs, is_redispatch=True)

    def optimum(self, start: Flow, shifters: list[Shifter], solve: Solve) -> tuple[Problem, Optimum]:
        """Return the last problem that was solved, whose network has the shifters' new positions, and its optimum."""
        problem = self._problem(self._network, start, start)
        optimum = solve(problem, shifters)
        if self._is_ac:
            return self._with_settled_shares(start, problem, optimum, solve)
        for count, shifter in enumerate(shifters, 1):
            if optimum.stop != "converged":
                break
            rest = shifters[count:]
            trials = []
            for position in shifter.whole_positions(optimum.shifts_deg[0]):
                fixed = self._problem(shifter.at(position).applied_to(problem.network), start, start)
                found = solve(fixed, rest)
                trials.append((_merit(fixed, found, rest, shifter.cost_per_h(position)), fixed, found))
            if trials:
                _, problem, optimum = min(trials, key=lambda trial: trial[0])
            else:
                optimum = optimum._replace(shifts_deg=optimum.shifts_deg[1:])
        return problem, optimum

    def _with_settled_shares(
        self, start: Flow, problem: Problem, optimum: Optimum, solve: Solve
    ) -> tuple[Problem, Optimum]:
        """Solve again until the generators that hold a voltage together share their Q as a plain flow makes them."""
        follows = _following_generators(problem.grid)
        latest = start
        for _ in range(_MOST_SHARING_ROUNDS):
            if not follows.any() or optimum.stop != "converged":
                return problem, optimum
            assumed = latest
            latest = self.plain_flow(with_generator_powers(self._network, *problem.generator_powers(optimum)), [])
            change_pu = (latest.injection("generators") - assumed.injection("generators")).imag[follows]
            if abs(change_pu).max() * problem.per_pu < TOLERANCE / 10:
                return problem, optimum
            problem = self._problem(self._network, start, latest)
            optimum = solve(problem, [])
        return problem, optimum._replace(stop="stalled")


def _merit(problem: Problem, optimum: Optimum, shifters: list[Shifter], cost_per_h: float) -> tuple[float, float]:
    """Return the excess and the cost, by which two optima compare. `cost_per_h` is that of the fixed shifter."""
    if optimum.stop != "converged":
        return np.inf, np.inf
    cost_per_h += sum(each.costs.at(p_mw).sum() for each, p_mw in zip(problem.outputs, optimum.outputs, strict=True))
    cost_per_h += abs(optimum.shifts_deg) @ [each.cost_per_deg for each in shifters]
    return round(total_excess(problem, optimum), 3), cost_per_h
