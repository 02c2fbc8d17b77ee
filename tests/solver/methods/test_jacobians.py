"""Both Jacobians against central differences."""

import numpy as np
import pytest

from gridsolve.solver import Network, Study
from gridsolve.solver.methods.equations import BalancedState
from gridsolve.solver.methods.newton import jacobian
from gridsolve.solver.methods.phase_equations import PhaseState
from gridsolve.solver.methods.phase_methods import phase_jacobian
from tests.solver.support import varied_grid

STEP = 1e-6
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def solved(document, calculation):
    return Study(Network.from_document(document), calculation)._calculation.quick_flow(None).state


@pytest.mark.parametrize("seed", range(3))
def test_balanced(seed):
    rng, equations = np.random.default_rng(seed), (state := solved(varied_grid(seed), "load_flow")).equations
    v = state.v * (1 + 0.02 * rng.normal(size=len(state.v)))
    direction = rng.normal(size=(len(v), 2)) * (equations.unknowns[:, None] > np.arange(2))
    up, down = (BalancedState(equations, v * np.exp(h * (direction @ [1j, 1]))).residual for h in (STEP, -STEP))
    predicted = equations.pattern.matrix(jacobian(BalancedState(equations, v))) @ direction.ravel()
    assert predicted == pytest.approx(((up - down) / (2 * STEP)).view(float), abs=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_unbalanced(seed):
    rng, equations = np.random.default_rng(seed), (state := solved(varied_grid(seed), "unbalanced_load_flow")).equations
    v, direction = state.v * (1 + 0.02 * rng.normal(size=state.v.shape)), rng.normal(size=2 * state.v.size)
    up, down = (PhaseState(equations, v + h * direction.view(complex).reshape(v.shape)).residual for h in (STEP, -STEP))
    predicted = equations.grid.balanced.topology.pattern.matrix(phase_jacobian(PhaseState(equations, v))) @ direction
    assert predicted == pytest.approx(((up - down) / (2 * STEP)).view(float).ravel(), abs=1e-6)
