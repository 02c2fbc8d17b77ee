"""The unbalanced flow on a prepared feeder, against power-grid-model's faster iterative method."""

from collections.abc import Iterator
from functools import partial

from benchmarks.measuring import Finding, agreement, faster, in_turns, timed
from benchmarks.networks import feeder, pgm_feeder
from gridsolve.solver import Network, Study

PGM_METHODS = ("iterative_current", "newton_raphson")
# The peer's tolerance of 1e-8 is on the change of voltage. This mismatch leaves ours about as exact.
SAME_ACCURACY_PU = 1e-9


def _compare(size: int) -> Finding:
    document = feeder(size)
    study = Study(
        Network.from_document(document), "unbalanced_load_flow", {"tables": ["buses"], "tolerance_pu": SAME_ACCURACY_PU}
    )
    solve = partial(pgm_feeder(document).calculate_power_flow, symmetric=False, output_component_types=["node", "line"])
    clocks = (timed(partial(solve, calculation_method=method, error_tolerance=1e-8)) for method in PGM_METHODS)
    ours_s, *theirs_s = in_turns(lambda: study.run().summary["solve_time_s"], *clocks)
    exact = solve(error_tolerance=1e-10)["node"]["u_pu"]
    difference = agreement(study.run().tables["buses"]["vm_pu_abc"], exact, 1e-8)
    peer = f"power-grid-model ({PGM_METHODS[theirs_s.index(min(theirs_s))]})"
    return faster(f"Unbalanced flow, {size:,} buses", ours_s, peer, min(theirs_s), 3, 5, difference=difference)


def run() -> Iterator[Finding]:
    return map(_compare, (1_000, 10_000))
