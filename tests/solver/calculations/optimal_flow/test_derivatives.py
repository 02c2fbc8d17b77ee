"""The AC program's gradients and Hessians against finite differences, and its linear algebra against numpy's."""

import numpy as np
import pytest

from gridsolve.solver import Network
from gridsolve.solver.calculations.optimal_flow.ac.optimizer import AcOptimizer
from gridsolve.solver.calculations.optimal_flow.outputs import Dispatch, outputs_of
from gridsolve.solver.calculations.optimal_flow.problem import Goal, Problem
from gridsolve.solver.flows.limits import Limits
from gridsolve.solver.flows.settings import LimitSettings
from gridsolve.solver.grid.balanced import balanced_grid
from gridsolve.solver.grid.set_points import find_set_points
from gridsolve.solver.linalg.pattern import eliminate
from gridsolve.solver.linalg.saddle import SaddleFactor
from tests.solver.calculations.dispatched import priced_grid

STEP = 1e-6
BARRIER = 0.1


def program_of(seed):
    grid = priced_grid(seed)
    grid["sources"][0]["behind_impedance"] = True
    grid["branches"][0] |= {"max_mva": 30, "angle_max_deg": 5}
    grid["branches"][1] |= {"max_mva": 900, "angle_min_deg": -5}
    members = [
        {"table": "branches", "element": "PST", "end": "to"},
        {"table": "branches", "element": "yard", "factor": -2},
    ]
    grid["interfaces"] = [{"id": "gate", "members": members, "p_min_mw": -5, "p_max_mw": 5}]
    network = Network.from_document(grid)
    balanced = balanced_grid(network)
    problem = Problem(
        network, balanced, find_set_points(network, balanced), outputs_of(network, balanced, reactive=True)
    )
    optimizer = AcOptimizer(problem, Limits.of(network, LimitSettings()))
    return optimizer.program(Dispatch(problem.outputs, elastic=True), Goal(1, 1))


@pytest.mark.parametrize("seed", range(4))
def test_gradients_and_hessians_match_finite_differences(seed):
    with np.errstate(all="ignore"):
        program, rng = program_of(seed), np.random.default_rng(seed)
        x, y = program.start + rng.normal(0, 0.02, program.start.shape), rng.normal(0, 0.1, len(program.variables.low))
        point = program.at(x, y, BARRIER)
        multipliers = rng.normal(size=len(point.residual))
        multipliers[program.balances :] *= program.moving
        linear = program.linearized(point, multipliers)
        hessian = program.balance.pattern.matrix(linear.hessian).toarray()
        for unknown in np.flatnonzero(program.free):
            nudge = STEP * np.eye(x.size)[unknown].reshape(x.shape)
            above, below = (program.at(x + sign * nudge, y, BARRIER) for sign in (1, -1))
            slope = multipliers @ (above.residual - below.residual) / (2 * STEP)
            assert linear.gradient.flat[unknown] == pytest.approx(slope, rel=1e-6, abs=1e-6)
            change = np.subtract(*(program.linearized(each, multipliers).gradient for each in (above, below)))
            assert (hessian[unknown] * program.free.ravel()) == pytest.approx(
                change.ravel() / (2 * STEP), rel=1e-5, abs=1e-5
            )
        nudge = rng.normal(0, STEP, len(y))
        change = np.bincount(program.variables.constraint, point.coefficient * nudge, len(point.residual))
        assert program.at(x, y + nudge, BARRIER).residual - point.residual == pytest.approx(change, abs=1e-12)


@pytest.mark.parametrize("seed", range(6))
def test_the_saddle_factor_solves_and_counts_negative_eigenvalues(seed):
    rng, size = np.random.default_rng(seed), 20
    _, pattern = eliminate(size, rng.integers(0, size // 2, 40), rng.integers(size // 2, size, 40))
    blocks = rng.normal(size=(len(pattern.columns), 4, 4))
    blocks = blocks + blocks[pattern.slots(pattern.columns.astype(np.int64), pattern.rows)].transpose(0, 2, 1)
    blocks[pattern.diagonal] *= 1 - np.eye(4) * (seed % 2)  # no pivot on the diagonal
    matrix, right_side = pattern.matrix(blocks).toarray(), rng.normal(size=4 * size)
    factor = SaddleFactor(pattern, blocks)
    assert factor.negative_eigenvalues == (np.linalg.eigvalsh(matrix) < 0).sum()
    assert factor.solve(right_side) == pytest.approx(np.linalg.solve(matrix, right_side), abs=1e-7)
    assert SaddleFactor(pattern, 0 * blocks).negative_eigenvalues is None
