"""Time series, against power-grid-model's batch on one thread."""

import io
import tempfile
import tracemalloc
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import orjson
import pandas as pd
from power_grid_model import PowerGridModel

from benchmarks.measuring import Finding, agreement, faster, in_turns, timed
from benchmarks.networks import Document, column, feeder, pgm_array, pgm_feeder, pgm_feeder_input
from benchmarks.unbalanced import PGM_METHODS, SAME_ACCURACY_PU
from gridsolve.transport import form
from solver import Network, Study, calculate
from tests.harness import Service

BUSES = 1_000
YEAR = 35_040
_WANTED = {"node": ["u_pu"], "line": ["loading", "p_from", "p_to"]}  # just what a step's summary needs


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
    solve = partial(
        pgm_feeder(document).calculate_power_flow,
        symmetric=balanced,
        update_data=update,
        output_component_types=_WANTED,
    )
    clocks = (timed(partial(solve, calculation_method=method, threading=-1)) for method in PGM_METHODS)
    ours_s, *theirs_s = in_turns(timed(lambda: calculate(network, "time_series", options)), *clocks, rounds=3)
    lowest = solve()["node"]["u_pu"].reshape(steps, -1).min(axis=1)
    difference = agreement(calculate(network, "time_series", options).tables["steps"]["vm_min_pu"], lowest, 2e-8)
    measure = f"{steps:,} {'balanced' if balanced else 'unbalanced'} steps, {BUSES:,} buses"
    peer = f"power-grid-model ({PGM_METHODS[theirs_s.index(min(theirs_s))]})"
    return faster(measure, ours_s, peer, min(theirs_s), *(4, 8) if balanced else (3, 5), difference=difference)


def _even_feeder(size: int) -> tuple[Document, dict[str, np.ndarray]]:
    """With each load in total, for us and for the peer."""
    document = feeder(size)
    peer, powers = pgm_feeder_input(document), {}
    for key in ("p_mw", "q_mvar"):
        powers[f"{key[0]}_specified"] = 1e6 * column(document, "loads", f"{key}_abc").sum(axis=1)
        for load in document["loads"]:
            load[key] = sum(load.pop(f"{key}_abc"))
    loads = peer.pop("asym_load")
    peer["sym_load"] = pgm_array(
        "input", "sym_load", size - 1, id=loads["id"], node=loads["node"], status=1, type=0, **powers
    )
    return document, peer


def _year_as_csv(document: Document) -> bytes:
    """Each load's P at every quarter-hour."""
    p_mw = daily_scale(YEAR)[:, None] * column(document, "loads", "p_mw")
    p_mw *= np.random.default_rng(2).uniform(0.5, 1.5, p_mw.shape)
    times = pd.date_range("2025-01-01", periods=YEAR, freq="15min", name="time")
    return pd.DataFrame(p_mw, times, column(document, "loads", "id")).to_csv(float_format="%.5f").encode()


def _year_over_http(service: Service, size: int = 100) -> Finding:
    document, peer_input = _even_feeder(size)
    csv, model, lowest = _year_as_csv(document), PowerGridModel(peer_input), {}
    request = {
        "calculation": "time_series",
        "network_id": service.store(document),
        "options": {"tolerance_pu": SAME_ACCURACY_PU},
    }
    body, kind = form({"request": orjson.dumps(request), "loads.p_mw": csv})

    def ours() -> None:
        lowest["ours"] = service.post("/v1/jobs?wait=100", body, {"Content-Type": kind}).body

    def peer(method: str) -> None:
        p_mw = pd.read_csv(io.BytesIO(csv), index_col=0)
        ids = np.tile(2 * size + p_mw.columns.astype(int), (YEAR, 1))
        update = {"sym_load": {"id": ids, "p_specified": np.ascontiguousarray(1e6 * p_mw.to_numpy())}}
        found = model.calculate_power_flow(
            update_data=update, output_component_types=_WANTED, calculation_method=method, threading=-1
        )
        lowest["peer"] = found["node"]["u_pu"].min(axis=1)

    ours_s, *theirs_s = in_turns(timed(ours), *(timed(partial(peer, method)) for method in PGM_METHODS), rounds=5)
    steps = orjson.loads(lowest["ours"])["result"]["steps"]
    difference = agreement([step["vm_min_pu"] for step in steps], lowest["peer"], 2e-8)
    measure = f"A year of quarter-hours on {size} buses, from CSV to last byte"
    return faster(measure, ours_s, "pandas and power-grid-model in process", min(theirs_s), 2, 4, difference=difference)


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
    with tempfile.TemporaryDirectory() as directory, Service(directory) as service:
        yield _year_over_http(service)
    short, long = _solving_bytes(YEAR // 10), _solving_bytes(YEAR)
    cells = f"{long / 1e6:.2f} MB", f"3,504 steps {short / 1e6:.2f} MB", f"{long / short:.2f}×"
    yield Finding("Solver memory for 35,040 steps", *cells, "≤ 1.05×", long <= 1.05 * short)
