"""Quadratic programs, written as named groups of unknowns and a list of named constraints. Clarabel solves them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from threading import Event
from typing import Any, NamedTuple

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


class Unknowns(NamedTuple):
    """A group of unknowns x, which adds Σ slope·x + curvature·x² to what is minimised."""

    slope: Array
    curvature: Array | float = 0.0


class Constraint(NamedTuple):
    """Some rows Σ matrix·x ≤ bound. `terms` has the matrix for each group of unknowns that takes part."""

    name: str
    terms: Mapping[str, sparse.sparray]
    bound: Array
    is_equality: bool = False


class Minimum(NamedTuple):
    """The solution of a program, or where the search for one has ended."""

    values: dict[str, Array]  # by group of unknowns
    multipliers: dict[str, Array]  # by constraint
    iterations: int
    stop: str  # converged, infeasible, unbounded, iteration_limit or stalled


def within_range(name: str, group: str, low: Array, high: Array) -> Constraint:
    """Return the constraint low ≤ x ≤ high on one group of unknowns. An infinite bound gets no row."""
    identity = sparse.eye_array(len(low), format="csr")
    bound = np.concatenate([-low, high])
    finite = np.flatnonzero(np.isfinite(bound))
    return Constraint(name, {group: sparse.vstack([-identity, identity], format="csr")[finite]}, bound[finite])


def minimum(unknowns: Mapping[str, Unknowns], constraints: list[Constraint], pulse: Callable[[], None]) -> Minimum:
    """Solve a program. `pulse` is called a few times a second, and an exception from it stops the solver."""
    import clarabel

    ordered = sorted(constraints, key=lambda each: not each.is_equality)
    widths = {name: len(group.slope) for name, group in unknowns.items()}
    blocks = [
        [each.terms.get(name, sparse.coo_array((len(each.bound), width))) for name, width in widths.items()]
        for each in ordered
    ]
    bound = np.concatenate([each.bound for each in ordered])
    equality_count = sum(len(each.bound) for each in ordered if each.is_equality)
    cones = [clarabel.ZeroConeT(equality_count), clarabel.NonnegativeConeT(len(bound) - equality_count)]
    slope = np.concatenate([group.slope for group in unknowns.values()])
    curvature = np.concatenate([np.broadcast_to(group.curvature, len(group.slope)) for group in unknowns.values()])

    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.direct_solve_method = "qdldl"
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-9
    settings.reduced_tol_gap_abs = settings.reduced_tol_gap_rel = 1e-6
    settings.reduced_tol_feas = 1e-7
    hessian = sparse.diags_array(2 * curvature).tocsc()
    solver = clarabel.DefaultSolver(hessian, slope, sparse.block_array(blocks).tocsc(), bound, cones, settings)
    found = _solve_in_a_thread(solver, pulse)
    return Minimum(
        _by_name(np.array(found.x), widths),
        _by_name(np.array(found.z), {each.name: len(each.bound) for each in ordered}),
        found.iterations,
        _STOPS.get(str(found.status).removeprefix("Almost"), "stalled"),
    )


def _solve_in_a_thread(solver: Any, pulse: Callable[[], None]) -> Any:
    """Clarabel hears no signal, so it runs in a thread of its own. Whatever this one raises meanwhile stops it."""
    abandoned = Event()
    solver.set_termination_callback(lambda _: abandoned.is_set())
    with ThreadPoolExecutor(1) as thread:
        try:
            solving = thread.submit(solver.solve)
            while not wait([solving], _PULSE_S).done:
                pulse()
        finally:
            abandoned.set()
    return solving.result()


def _by_name(values: Array, lengths: Mapping[str, int]) -> dict[str, Array]:
    return dict(zip(lengths, np.split(values, np.cumsum(list(lengths.values()))[:-1]), strict=True))
