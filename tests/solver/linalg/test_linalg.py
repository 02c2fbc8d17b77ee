"""The kernels against SciPy and dense algebra."""

import numpy as np
import pytest
from scipy.sparse.linalg import splu

from gridsolve.solver.linalg.factor import BlockFactor, PivotedFactor, SingularMatrix, factorize
from gridsolve.solver.linalg.pattern import eliminate


def random_system(seed, width, dtype, size=40):
    rng = np.random.default_rng(seed)
    ends = rng.integers(size, size=(2, 2 * size))
    number, pattern = eliminate(size, *ends)
    values = np.zeros((len(pattern.columns), width, width), dtype)
    for slots in (pattern.slots(*number[ends]), pattern.slots(*number[ends[::-1]]), pattern.diagonal):
        draw = rng.normal(size=(2, len(slots), width, width))
        values[slots] = draw[0] + 1j * draw[1] if dtype is complex else draw[0]
    values[pattern.diagonal] += 8 * width * np.eye(width)
    return pattern, values, rng.normal(size=size * width).astype(dtype)


@pytest.mark.parametrize(("width", "dtype"), [(1, float), (1, complex), (2, float), (3, complex), (6, float)])
@pytest.mark.parametrize("seed", range(5))
def test_block_lu_solves_as_scipy_does(seed, width, dtype):
    pattern, values, right_side = random_system(seed, width, dtype)
    factor = factorize(pattern, values.copy)
    assert isinstance(factor, BlockFactor)
    assert factor.solve(right_side.copy()) == pytest.approx(
        splu(pattern.matrix(values).tocsc()).solve(right_side), abs=1e-12
    )


@pytest.mark.parametrize("kind", [BlockFactor, PivotedFactor])
@pytest.mark.parametrize("seed", range(5))
def test_the_selected_inverse_is_the_diagonal_of_the_dense_one(seed, kind):
    pattern, values, _ = random_system(seed, 1, complex)
    dense = np.linalg.inv(pattern.matrix(values).toarray())
    assert kind(pattern, values).selected_inverse() == pytest.approx(dense[pattern.rows, pattern.columns], abs=1e-13)


@pytest.mark.parametrize("width", [1, 2, 6])
@pytest.mark.parametrize("pivot", [0, 1e-13])
def test_a_vanishing_pivot_falls_back_to_pivoting(width, pivot):
    pattern, values, right_side = random_system(0, width, float)
    first_with_neighbours = np.argmax(np.diff(pattern.starts) > 1)
    values[pattern.diagonal[first_with_neighbours]] *= pivot
    factor = factorize(pattern, values.copy)
    assert isinstance(factor, PivotedFactor)
    assert pattern.matrix(values) @ factor.solve(right_side.copy()) == pytest.approx(right_side, abs=1e-8)


def test_a_singular_matrix_is_an_error():
    _, pattern = eliminate(2, np.array([0]), np.array([1]))
    with pytest.raises(SingularMatrix):
        factorize(pattern, lambda: np.array([1.0, -1, -1, 1]))


@pytest.mark.parametrize("size", [1, 40, 300, 301, 1000])
def test_a_radial_grid_of_any_size_is_ordered_without_fill(size):
    random = np.random.default_rng(size)
    name, later = random.permutation(size), np.arange(1, size)
    number, pattern = eliminate(size, name[later], name[random.integers(0, later)])
    assert sorted(number) == list(range(size))
    assert len(pattern.columns) == 3 * size - 2


def test_the_pattern_holds_just_what_elimination_fills_however_much_that_is():
    ends = np.random.default_rng(0).integers(0, 200, (2, 600))
    number, pattern = eliminate(200, *ends)
    filled = np.eye(200, dtype=bool)
    filled[number[ends[0]], number[ends[1]]] = filled[number[ends[1]], number[ends[0]]] = True
    for k in range(200):
        filled[k:, k:] |= np.outer(filled[k:, k], filled[k, k:])
    assert len(pattern.columns) > 9 * 600
    assert np.array_equal(filled.nonzero(), (pattern.rows, pattern.columns))
