"""Time series in one process, against power-grid-model's batch on one thread."""

import tracemalloc
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from benchmarks.measuring import Finding, agreement, faster, in_turns, timed
from benchmarks.networks import column, feeder, pgm_array, pgm_feeder
from benchmarks.unbalanced import PGM_METHODS, SAME_ACCURACY_PU
from solver import Network, Study, calculate

BUSES = 1_000


def daily_scale(steps: int) -> np.ndarray:
    """Quarter-hours of a daily cycle, with noise."""
    return 0.75 + 0.35 * np.sin(np.arange(steps) * 2 * np.pi / 96) + np.random.default_rng(1).normal(0, 0.05, steps)


def series_options(steps: int, calculation: str = "load_flow") -> dict[str, Any]:
    profiles = [{"table": "loads", "field": key, "scale": daily_scale(steps).tolist()} for key in ("p_mw", "q_mvar")]
    return {"calculation": calculation, "profiles": profiles}


def _compare(calculation: str, steps: int = 1_000) -> Finding:
    document, balanced = feeder(BUSES), calculation == "load_flow"
    network, options = (
        Network.from_document(document),
        series_options(steps, calculation) | {"tolerance_pu": SAME_ACCURACY_PU},
    )
    powers = {
        f"{key[0]}_specified": 1e6 * daily_scale(steps)[:, None, None] * column(document, "loads", key)
        for key in ("p_mw_abc", "q_mvar_abc")
    }
    update = {
        "asym_load": pgm_array("update", "asym_load", (steps, BUSES - 1), id=2 * BUSES + np.arange(1, BUSES), **powers)
    }
    wanted = {"node": ["u_pu"], "line": ["loading", "p_from", "p_to"]}  # just what a step's summary needs
    solve = partial(
        pgm_feeder(document).calculate_power_flow, symmetric=balanced, update_data=update, output_component_types=wanted
    )
    clocks = (timed(partial(solve, calculation_method=method, threading=-1)) for method in PGM_METHODS)
    ours_s, *theirs_s = in_turns(timed(lambda: calculate(network, "time_series", options)), *clocks, rounds=3)
    lowest = solve()["node"]["u_pu"].reshape(steps, -1).min(axis=1)
    difference = agreement(calculate(network, "time_series", options).tables["steps"]["vm_min_pu"], lowest, 2e-8)
    measure = f"{steps:,} {'balanced' if balanced else 'unbalanced'} steps, {BUSES:,} buses"
    peer = f"power-grid-model ({PGM_METHODS[theirs_s.index(min(theirs_s))]})"
    return faster(measure, ours_s, peer, min(theirs_s), 1, 3, difference=difference)


def _solving_bytes(steps: int) -> int:
    """The peak while the parts run one after another and are handed on, as in a worker."""
    study = Study(Network.from_document(feeder(BUSES)), "time_series", series_options(steps))
    tracemalloc.start()
    for part in range(study.parts):
        study.run_part(part)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def run() -> Iterator[Finding]:
    yield from map(_compare, ("load_flow", "unbalanced_load_flow"))
    short, long = _solving_bytes(3_504), _solving_bytes(35_040)
    cells = f"{long / 1e6:.2f} MB", f"3,504 steps {short / 1e6:.2f} MB", f"{long / short:.2f}×"
    yield Finding("Solver memory for 35,040 steps", *cells, "≤ 1.05×", long <= 1.05 * short)
