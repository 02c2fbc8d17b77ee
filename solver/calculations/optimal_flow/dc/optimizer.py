"""The DC optimal flow as a quadratic program. `DcOptimizer._constraints` lists all that it must meet.

Its groups of unknowns are:

- `state`: the angles' departures from their nominal ones, and then the flows into the carriers, which are each
  element's terminals but the last. With flows of their own, reactances far apart in size never meet in one row.
- `outputs`: the pieces of the machines' powers.
- `shifts`: how far each phase shifter advances its angle, and then how far each one retards it.
- `excesses`: how far each limit is exceeded, if the limits are elastic.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from gridsolve.solver.calculations.optimal_flow.dc.security import Security
from gridsolve.solver.calculations.optimal_flow.dc.shifters import Shifter
from gridsolve.solver.calculations.optimal_flow.outputs import Dispatch, Pieces
from gridsolve.solver.calculations.optimal_flow.problem import STEEPEST, Goal, Optimum, Problem, Standing
from gridsolve.solver.elements.injections import shunt_admittance
from gridsolve.solver.elements.star import Sequence as PhaseSequence
from gridsolve.solver.flows.dc import dc_system
from gridsolve.solver.flows.limits import Limits
from gridsolve.solver.grid.linearized import dc_couplings
from gridsolve.solver.linalg import sparse
from gridsolve.solver.linalg.pattern import summed
from gridsolve.solver.methods.dc import nominal_angles
from gridsolve.solver.methods.distribution_factors import DistributionFactors
from gridsolve.solver.methods.quadratic import Constraint, Minimum, Unknowns, minimum, within_range
from gridsolve.solver.model.table import Array
from gridsolve.solver.study.restrictions import Restrictions, angle_restrictions, flow_restrictions
from gridsolve.solver.study.secured_outages import SecuredOutages


class _LimitRows(NamedTuple):
    """Some limits of the network as rows: matrix · state ≤ bound."""

    restrictions: Restrictions
    matrix: sparse.csr_array
    bound: Array
    outage: Array | None = None


def _ones(rows: Array, count: int) -> sparse.csr_array:
    """Return a matrix of `count` rows whose column k has a 1 in `rows[k]`."""
    return sparse.csc_array((np.ones(len(rows)), rows, np.arange(len(rows) + 1)), shape=(count, len(rows))).tocsr()


class DcOptimizer:
    """Solves one problem in the DC model, for any goal. The limits that outages have added stay from goal to goal."""

    unresolved_excess = 0.0

    def __init__(
        self, problem: Problem, limits: Limits, outages: SecuredOutages | None, shifters: Sequence[Shifter] = ()
    ) -> None:
        network = problem.network
        grid = problem.grid
        self._problem = problem
        self._shifters = shifters
        self._live_nodes = np.flatnonzero(grid.energized)
        self._nominal = nominal_angles(grid, problem.set_points.va_rad)
        self._system = dc_system(network, grid, problem.set_points)
        self._factors = DistributionFactors(grid, dc_couplings(network))
        self._terminals = terminals = self._factors.terminals
        self._carriers = np.flatnonzero(terminals.last != np.arange(terminals.count))

        # These two matrices give each terminal's flow and each node's angle from the state.
        free_nodes = np.flatnonzero(self._factors.free)
        by_carrier = _ones(self._carriers, terminals.count) - _ones(terminals.last[self._carriers], terminals.count)
        self._flows = sparse.hstack([sparse.csr_array((terminals.count, len(free_nodes))), by_carrier], format="csr")
        self._angles = _ones(free_nodes, grid.topology.size)
        self._angles.resize(grid.topology.size, self._flows.shape[1])

        self._limit_rows: list[_LimitRows] = []
        for each in flow_restrictions(network, grid, limits):
            self._limit_rows += self._flow_rows(problem.scaled(each))
        self._limit_rows += map(self._angle_rows, angle_restrictions(network, grid))
        self._security = None
        if outages is not None:
            after = [problem.scaled(each) for each in outages.restrictions(network, grid)]
            self._security = Security(self._factors, outages.lost_rows, after)

    def _flow_rows(self, each: Restrictions) -> Iterator[_LimitRows]:
        """A rating bounds its flow in both directions, and an interface's limit in one."""
        flows = each.flow_weights(self._terminals) @ self._flows
        yield _LimitRows(each, each.sign * flows, each.sign * each.bound)
        if each.kind == "rating":
            yield _LimitRows(each, -flows, each.bound)

    def _angle_rows(self, each: Restrictions) -> _LimitRows:
        one, other = self._problem.grid.topology.nodes[each.table][each.rows].T
        nominal = (self._nominal[one] - self._nominal[other] + np.pi) % (2 * np.pi) - np.pi
        across = self._angles[one] - self._angles[other]
        return _LimitRows(each, each.sign * across, each.sign * (each.bound - nominal))

    def solve(self, goal: Goal, report: Callable[[float], None]) -> Optimum:
        """Solve again and again, adding the limits that the dispatch breaks after outages, until it breaks none."""
        dispatch = Dispatch(self._problem.outputs, elastic=bool(goal.excess))
        pieces = self._problem.pieces(dispatch, goal)
        iterations = 0
        rounds = 0
        while True:
            pulse = partial(report, 1 - 0.7**rounds)
            pulse()
            found = minimum(self._unknowns(pieces, goal), self._constraints(dispatch, pieces, goal), pulse)
            iterations += found.iterations
            rounds += 1
            # A limit's worst outage mostly settles the others; but a least excess counts them all.
            most = 4 ** min(rounds, 10) if goal.excess else 1
            if found.stop != "converged" or not self._add_cuts(found.values["state"], most):
                return self._optimum(dispatch, goal, found._replace(iterations=iterations))

    def _add_cuts(self, state: Array, most: int) -> bool:
        """Add the limits that this state breaks after outages, and tell whether there were any."""
        cuts = self._security.new_cuts(self._flows @ state, most) if self._security else []
        for restrictions, by_flow, outage in cuts:
            bound = restrictions.sign * restrictions.bound
            self._limit_rows.append(_LimitRows(restrictions, by_flow @ self._flows, bound, outage))
        return bool(cuts)

    def _unknowns(self, pieces: Pieces, goal: Goal) -> dict[str, Unknowns]:
        problem = self._problem
        cost_per_rad = np.degrees([each.cost_per_deg for each in self._shifters]) * goal.cost / problem.scale.cost_per_h
        penalties = [problem.penalty(each.restrictions, goal) for each in self._limit_rows if goal.excess]
        return {
            "state": Unknowns(np.zeros(self._flows.shape[1])),
            "outputs": Unknowns(pieces.slope / STEEPEST, pieces.curvature / STEEPEST),
            "shifts": Unknowns(np.tile(cost_per_rad, 2) / STEEPEST),
            "excesses": Unknowns(np.concatenate([[], *penalties]) / STEEPEST),
        }

    def _constraints(self, dispatch: Dispatch, pieces: Pieces, goal: Goal) -> list[Constraint]:
        excess_count = sum(len(each.bound) for each in self._limit_rows) if goal.excess else 0
        reach_rad = np.radians([each.reach_deg(sign) for sign in (1, -1) for each in self._shifters])
        return [
            self._power_balance(dispatch),
            self._ohms_law(),
            self._network_limits(excess_count),
            within_range("machine limits", "outputs", pieces.low, pieces.high),
            within_range("tap ranges", "shifts", np.zeros(len(reach_rad)), reach_rad),
            within_range("no negative excess", "excesses", np.zeros(excess_count), np.full(excess_count, np.inf)),
        ]

    def _power_balance(self, dispatch: Dispatch) -> Constraint:
        """At each node, what flows into the elements less what is chosen equals the fixed injections."""
        problem = self._problem
        grid = problem.grid
        size = grid.topology.size
        shunts_pu = shunt_admittance(problem.network, PhaseSequence.POSITIVE).real * grid.in_service["shunts"]
        fixed = problem.schedule.real.sum(axis=1) - summed(grid.node["shunts"], shunts_pu * problem.per_pu, size)
        fixed += summed(dispatch.node, dispatch.pinned / problem.scale.mva, size)
        terms = {
            "state": (self._terminals.at_nodes() @ self._flows)[self._live_nodes],
            "outputs": -_ones(dispatch.node[dispatch.pieces.owner], size)[self._live_nodes],
        }
        return Constraint("power balance", terms, fixed[self._live_nodes], is_equality=True)

    def _ohms_law(self) -> Constraint:
        """Each carrier's flow is its susceptance times the angle across, less the phase shift."""
        problem = self._problem
        by_angle = self._factors.by_angle[self._carriers] * problem.per_pu
        at_nominal_angles = self._terminals.flat(self._system.flows(self._nominal))[self._carriers] * problem.per_pu
        blocks = dc_couplings(problem.network).blocks
        shifted = np.array([self._terminals.numbers[each.table][each.row, 0] for each in self._shifters], dtype=int)
        susceptance = np.array([blocks[each.table][each.row, 0, each.tapped_end] for each in self._shifters])
        by_advance = _ones(shifted, self._terminals.count)[self._carriers] * (susceptance * problem.per_pu)
        # Halfway between rows in power and rows in angle, neither a weak nor a stiff element is lost in a tolerance.
        scale = sparse.diags_array(1 / np.sqrt(np.maximum(abs(by_angle).sum(axis=1), 1)))
        terms = {
            "state": scale @ (self._flows[self._carriers] - by_angle @ self._angles),
            "shifts": scale @ sparse.hstack([by_advance, -by_advance]),
        }
        return Constraint("Ohm's law", terms, scale @ at_nominal_angles, is_equality=True)

    def _network_limits(self, excess_count: int) -> Constraint:
        """The ratings, the interfaces' limits and the limits of angles, and the cuts for the outages."""
        no_rows = sparse.csr_array((0, self._flows.shape[1]))
        bound = np.concatenate([[], *(each.bound for each in self._limit_rows)])
        terms = {
            "state": sparse.vstack([no_rows, *(each.matrix for each in self._limit_rows)], format="csr"),
            "excesses": -sparse.eye_array(len(bound), excess_count),
        }
        return Constraint("network limits", terms, bound)

    def _optimum(self, dispatch: Dispatch, goal: Goal, found: Minimum) -> Optimum:
        problem = self._problem
        state = found.values["state"]
        prices = np.zeros((len(self._nominal), 2))
        prices[self._live_nodes, 0] = found.multipliers["power balance"] * STEEPEST * problem.scale.price
        advance_rad, retard_rad = np.split(found.values["shifts"], 2)
        return Optimum(
            goal=goal,
            stop=found.stop,
            iterations=found.iterations,
            outputs=dispatch.by_table(dispatch.total(found.values["outputs"] * problem.scale.mva)),
            prices=prices,
            standings=list(self._standings(state, found.multipliers["network limits"] * STEEPEST)),
            vm_pu=problem.grid.energized.astype(float),
            va_rad=self._nominal + self._angles @ state,
            mismatch_pu=np.zeros(len(self._nominal), complex),
            splits=self._security.splits if self._security else np.zeros(0, bool),
            shifts_deg=np.degrees(advance_rad - retard_rad),
        )

    def _standings(self, state: Array, multipliers: Array) -> Iterator[Standing]:
        first = 0
        for each in self._limit_rows:
            own = multipliers[first : first + len(each.bound)]
            yield Standing(each.restrictions, each.bound - each.matrix @ state, own, each.outage)
            first += len(each.bound)
