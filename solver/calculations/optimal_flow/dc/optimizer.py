"""The DC optimal flow, a quadratic program for Clarabel.

Its unknowns are the angles' departures from their nominal ones, the carriers' flows, the outputs' pieces and, if
the limits are elastic, the excesses. With flows of their own, reactances far apart in size never meet in one row.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from gridsolve.solver.calculations.optimal_flow.dc.security import Security
from gridsolve.solver.calculations.optimal_flow.outputs import Dispatch, Pieces
from gridsolve.solver.calculations.optimal_flow.problem import STEEPEST, Goal, Optimum, Problem, Standing
from gridsolve.solver.calculations.optimal_flow.restrictions import (
    Restrictions,
    angle_restrictions,
    rating_restrictions,
)
from gridsolve.solver.elements.injections import shunt_admittance
from gridsolve.solver.elements.star import Sequence
from gridsolve.solver.flows.dc import dc_system
from gridsolve.solver.flows.limits import Limits
from gridsolve.solver.grid.linearized import dc_couplings
from gridsolve.solver.linalg import sparse
from gridsolve.solver.linalg.pattern import summed
from gridsolve.solver.methods.dc import nominal_angles
from gridsolve.solver.methods.distribution_factors import DistributionFactors
from gridsolve.solver.methods.quadratic import Minimum, QuadraticProgram, minimum
from gridsolve.solver.model.table import Array
from gridsolve.solver.study.outages import Outage


class _Rows(NamedTuple):
    """matrix · (angles, carriers) ≤ bound"""

    restrictions: Restrictions
    matrix: sparse.csr_array
    bound: Array
    outage: Array | None = None


def _ones(rows: Array, count: int) -> sparse.csr_array:
    """Column k has a 1 in `rows[k]`."""
    return sparse.csc_array((np.ones(len(rows)), rows, np.arange(len(rows) + 1)), shape=(count, len(rows))).tocsr()


class DcOptimizer:
    def __init__(self, problem: Problem, limits: Limits, outages: list[Outage], outage_percent: float) -> None:
        self._problem, network, grid = problem, problem.network, problem.grid
        self._nominal = nominal_angles(grid, problem.set_points.va_rad)
        idle = dc_system(network, grid, problem.set_points).flows(self._nominal)
        spread = DistributionFactors(grid, dc_couplings(network))
        self._terminals = terminals = spread.terminals
        count, carriers = terminals.count, (terminals.last != np.arange(terminals.count)).nonzero()[0]
        # Each terminal's flow and each node's angle, from the unknown angles and carriers.
        by_carrier = _ones(carriers, count) - _ones(terminals.last[carriers], count)
        self._flows = sparse.hstack([sparse.csr_array((count, int(spread.free.sum()))), by_carrier], format="csr")
        self._angles = _ones(spread.free.nonzero()[0], grid.topology.size)
        self._angles.resize(grid.topology.size, self._flows.shape[1])
        by_angle = spread.by_angle[carriers] * problem.per_pu
        # Halfway between rows in power and rows in angle, neither a weak nor a stiff element is lost in a tolerance.
        scale = 1 / np.sqrt(np.maximum(abs(by_angle).sum(axis=1), 1))
        self._ohms_law = sparse.diags_array(scale) @ (self._flows[carriers] - by_angle @ self._angles)
        self._driven = scale * terminals.flat(idle)[carriers] * problem.per_pu
        ratings = [problem.scaled(each) for each in rating_restrictions(network, grid, limits, lossless=True)]
        self._rows = [*self._rating_rows(ratings), *map(self._angle_rows, angle_restrictions(network, grid))]
        after = [problem.scaled(each) for each in rating_restrictions(network, grid, limits, True, outage_percent)]
        self.security = Security(spread, outages, after)

    def _rating_rows(self, ratings: list[Restrictions]) -> Iterator[_Rows]:
        for each in ratings:
            flows = self._flows[self._terminals.numbers[each.table][each.rows, each.terminal]]
            yield from (_Rows(each, flows, each.bound), _Rows(each, -flows, each.bound))

    def _angle_rows(self, each: Restrictions) -> _Rows:
        one, other = self._problem.grid.topology.nodes[each.table][each.rows].T
        nominal = (self._nominal[one] - self._nominal[other] + np.pi) % (2 * np.pi) - np.pi
        return _Rows(each, each.sign * (self._angles[one] - self._angles[other]), each.sign * (each.bound - nominal))

    def solve(self, goal: Goal, report: Callable[[float], None]) -> Optimum:
        """Only the limits after an outage that a dispatch breaks are added, until one breaks none."""
        dispatch, iterations, rounds = Dispatch(self._problem.outputs, elastic=bool(goal.excess)), 0, 0
        while True:
            pulse = partial(report, 1 - 0.7**rounds)
            pulse()
            found = minimum(self._program(dispatch, goal), pulse)
            iterations, rounds = iterations + found.iterations, rounds + 1
            flows = self._flows @ found.x[: self._flows.shape[1]]
            # A rating's worst outage mostly settles the others; but a least excess counts them all.
            most = 4 ** min(rounds, 10) if goal.excess else 1
            if found.stop != "converged" or not (cuts := self.security.new_cuts(flows, most)):
                return self._optimum(dispatch, goal, found._replace(iterations=iterations))
            self._rows += [
                _Rows(cut.restrictions, cut.by_flow @ self._flows, cut.restrictions.bound, cut.outage) for cut in cuts
            ]

    def _demand(self, dispatch: Dispatch) -> Array:
        """By node, with the outputs that are pinned."""
        problem, grid = self._problem, self._problem.grid
        shunts = shunt_admittance(problem.network, Sequence.POSITIVE).real * grid.in_service["shunts"] * problem.per_pu
        pinned = summed(dispatch.node, dispatch.pinned / problem.scale.mva, grid.topology.size)
        return summed(grid.node["shunts"], shunts, grid.topology.size) - problem.schedule.real.sum(axis=1) - pinned

    def _program(self, dispatch: Dispatch, goal: Goal) -> QuadraticProgram:
        """Its rows: the nodes' balances, Ohm's law, the restrictions, the pieces' ranges, and no negative excess."""
        problem, size, width = self._problem, len(self._nominal), self._flows.shape[1]
        pieces, live = problem.pieces(dispatch, goal), problem.grid.energized.nonzero()[0]
        limited = sparse.vstack([sparse.csr_array((0, width)), *(each.matrix for each in self._rows)], format="csr")
        limits = np.concatenate([[], *(each.bound for each in self._rows)])
        penalty = np.concatenate(
            [[], *(problem.penalty(each.restrictions, goal) for each in self._rows if goal.excess)]
        )
        excess, (ranges, reach) = sparse.eye_array(len(limits), len(penalty)), _ranges(pieces)
        blocks = [
            [(self._terminals.at_nodes() @ self._flows)[live], -_ones(dispatch.node[pieces.owner], size)[live], None],
            [self._ohms_law, None, None],
            [limited, None, -excess],
            [None, ranges, None],
            [None, None, -sparse.eye_array(len(penalty))],
        ]
        return QuadraticProgram(
            np.concatenate([np.zeros(width), pieces.curvature, 0 * penalty]) / STEEPEST,
            np.concatenate([np.zeros(width), pieces.slope, penalty]) / STEEPEST,
            sparse.block_array(blocks),
            np.concatenate([-self._demand(dispatch)[live], self._driven, limits, reach, 0 * penalty]),
            len(live) + len(self._driven),
        )

    def _optimum(self, dispatch: Dispatch, goal: Goal, found: Minimum) -> Optimum:
        problem, size, width = self._problem, len(self._nominal), self._flows.shape[1]
        live = problem.grid.energized.nonzero()[0]
        state, chosen, _ = np.split(found.x, [width, width + len(dispatch.pieces.owner)])
        multipliers, prices = found.multipliers * STEEPEST, np.zeros((size, 2))
        prices[live, 0] = multipliers[: len(live)] * problem.scale.price
        return Optimum(
            goal,
            found.stop,
            found.iterations,
            dispatch.by_table(dispatch.total(chosen * problem.scale.mva)),
            prices,
            list(self._standings(state, multipliers[len(live) + len(self._driven) :])),
            problem.grid.energized.astype(float),
            self._nominal + self._angles @ state,
            np.zeros(size, complex),
        )

    def _standings(self, state: Array, multipliers: Array) -> Iterator[Standing]:
        first = 0
        for each in self._rows:
            own = slice(first, first := first + len(each.bound))
            yield Standing(each.restrictions, each.bound - each.matrix @ state, multipliers[own], each.outage)


def _ranges(pieces: Pieces) -> tuple[sparse.csr_array, Array]:
    """The finite bounds, as rows."""
    every = sparse.eye_array(len(pieces.owner), format="csr")
    bound = np.concatenate([-pieces.low, pieces.high])
    return sparse.vstack([-every, every], format="csr")[np.isfinite(bound).nonzero()[0]], bound[np.isfinite(bound)]
