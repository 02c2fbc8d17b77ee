"""Quadratic programs, by Clarabel."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from threading import Event
from typing import NamedTuple

import numpy as np

from gridsolve.solver.linalg import sparse
from gridsolve.solver.model.table import Array

_STOPS = {
    "Solved": "converged",
    "PrimalInfeasible": "infeasible",
    "DualInfeasible": "unbounded",
    "MaxIterations": "iteration_limit",
}
_PULSE_S = 0.2


class QuadraticProgram(NamedTuple):
    """Minimise Σ slope·x + curvature·x² such that matrix·x ≤ bound, in the first rows with equality."""

    curvature: Array
    slope: Array
    matrix: sparse.sparray
    bound: Array
    equalities: int


class Minimum(NamedTuple):
    x: Array
    multipliers: Array
    iterations: int
    stop: str  # converged, infeasible, unbounded, iteration_limit or stalled


def minimum(program: QuadraticProgram, pulse: Callable[[], None]) -> Minimum:
    """Clarabel hears no signal, so it runs in a thread. Whatever this one raises meanwhile, as in `pulse`, stops it."""
    import clarabel

    settings = clarabel.DefaultSettings()
    settings.verbose, settings.direct_solve_method = False, "qdldl"
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-9
    settings.reduced_tol_gap_abs = settings.reduced_tol_gap_rel = 1e-6
    settings.reduced_tol_feas = 1e-7
    curvature, slope, matrix, bound, equalities = program
    cones = [clarabel.ZeroConeT(equalities), clarabel.NonnegativeConeT(len(bound) - equalities)]
    hessian, abandoned = sparse.diags_array(2 * curvature).tocsc(), Event()
    solver = clarabel.DefaultSolver(hessian, slope, matrix.tocsc(), bound, cones, settings)
    solver.set_termination_callback(lambda _: abandoned.is_set())
    with ThreadPoolExecutor(1) as thread:
        try:
            solving = thread.submit(solver.solve)
            while not wait([solving], _PULSE_S).done:
                pulse()
        finally:
            abandoned.set()
    found = solving.result()
    stop = _STOPS.get(str(found.status).removeprefix("Almost"), "stalled")
    return Minimum(np.array(found.x), np.array(found.z), found.iterations, stop)
