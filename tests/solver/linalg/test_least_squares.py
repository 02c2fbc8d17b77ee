"""The frontal factorization against the dense augmented matrix."""

import numpy as np
import pytest
from scipy import sparse

from gridsolve.solver.linalg.factor import SingularMatrix
from gridsolve.solver.linalg.fronts import Lists, fronts_of
from gridsolve.solver.linalg.least_squares import LeastSquares, Scales, system_of
from gridsolve.solver.linalg.pattern import eliminate


def problem(rng, size, edge_count):
    """A row for each vertex that reaches its neighbours, one for each edge, and one more for each vertex alone."""
    ends = rng.integers(size, size=(edge_count, 2))
    number, pattern = eliminate(size, *ends[ends[:, 0] != ends[:, 1]].T)
    reach = np.vstack([np.eye(size), np.zeros((edge_count, size)), np.eye(size)])
    for edge, (one, other) in enumerate(number[ends]):
        reach[[one, other, size + edge, size + edge], [other, one, one, other]] = 1
    reach = sparse.csr_array(reach)
    h = rng.normal(size=(reach.nnz, 2, 2))
    dense = sparse.bsr_array((h, reach.indices, reach.indptr)).toarray()
    return fronts_of(pattern, Lists(reach.indptr.astype(np.uint32), reach.indices.astype(np.uint32))), h, dense


def factorized(fronts, h, variance, free):
    with np.errstate(divide="ignore"):
        return LeastSquares(fronts, system_of(variance, np.ones(len(variance)), free, Scales(1e6, 1e6)), h)


@pytest.mark.parametrize("seed", range(30))
def test_steps_and_variances_with_rows_that_are_exact_heavy_or_missing(seed):
    rng, size = np.random.default_rng(seed), 5 + 2 * seed
    fronts, h, dense = problem(rng, size, size * (1 + seed % 3))
    rows, free = len(dense) // 2, rng.random((size, 2)) > 0.05
    variance = rng.uniform(0.5, 2, (rows, 2)) * rng.choice([1, 1e-14, np.inf], (rows, 2), p=[0.3, 0.05, 0.65])
    variance[:size] = rng.choice([0, 1, np.inf], (size, 2), p=[0.15, 0.65, 0.2])
    while np.linalg.matrix_rank(dense[(used := np.isfinite(variance).ravel())][:, free.ravel()]) < free.sum():
        variance.ravel()[rng.choice((~used).nonzero()[0])] = 1
    jacobian, residual = (
        dense[used][:, free.ravel()],
        (dense @ (free * rng.normal(size=free.shape)).ravel()).reshape(-1, 2),
    )
    residual += rng.normal(size=residual.shape) * np.sqrt(np.minimum(variance, 9))
    count = jacobian.shape[1]
    inverse = np.linalg.inv(
        np.block([[np.zeros((count, count)), jacobian.T], [jacobian, -np.diag(variance.ravel()[used])]])
    )

    solver = factorized(fronts, h, variance, free)
    change = solver.correction(h, residual, np.zeros((rows, 2)))
    unknowns, estimates = solver.variances()

    assert change[free] == pytest.approx(inverse[:count, count:] @ residual.ravel()[used], rel=1e-6, abs=1e-7)
    assert not change[~free].any()
    assert unknowns[free] == pytest.approx(inverse.diagonal()[:count], rel=1e-6, abs=1e-8)
    wanted = np.einsum("ri,ij,rj->r", jacobian, inverse[:count, :count], jacobian)
    assert estimates.ravel()[used] == pytest.approx(wanted, rel=1e-6, abs=1e-7)


def test_an_unknown_that_no_row_reaches_is_singular():
    fronts, h, dense = problem(np.random.default_rng(0), 6, 8)
    h[fronts.rows.items == 2, :, 1] = 0
    with pytest.raises(SingularMatrix):
        factorized(fronts, h, np.ones((len(dense) // 2, 2)), np.ones((6, 2), dtype=bool))
