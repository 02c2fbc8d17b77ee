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
from gridsolve.solver import Network, Study, calculate
from tests.harness import Service, form

BUSES = 1_000
YEAR = 35_040
_WANTED = {"node": ["u_pu"], "line": ["loading", "p_from", "p_to"]}  # just what a step's summary needs


def daily_scale(steps: int) -> np.ndarray:
    """Quarter-hours of a daily cycle, with noise."""
    return 0.75 + 0.35 * np.sin(np.arange(steps) * 2 * np.pi / 96) + np.random.default_rng(1).normal(0, 0.05, steps)


def series_options(steps: int, calculation: str = "load_flow") -> dict[str, Any]:
    profiles = [{"table": "loads", "field": key, "scale": daily_scale(steps).tolist()} for key in ("p_mw", "q_mvar")]
    return {"calculation": calculation, "profiles": profiles}


def _compare(calculation: str, each_its_own: bool = False, steps: int = 1_000) -> Finding:
    """Loads that follow one shape make the next step easier to guess than those with noise of their own."""
    document, balanced = feeder(BUSES), calculation == "load_flow"
    network, options = Network.from_document(document), series_options(steps, calculation)
    options["tolerance_pu"], scale = SAME_ACCURACY_PU, daily_scale(steps)[:, None]
    if each_its_own:
        scale = scale * np.random.default_rng(3).uniform(0.5, 1.5, (steps, BUSES - 1))
        options["profiles"] = [each | {"scale": scale} for each in options["profiles"]]
    powers = {
        f"{key[0]}_specified": 1e6 * scale[:, :, None] * column(document, "loads", key)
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
    measure += ", a profile for each load" * each_its_own
    peer = f"power-grid-model ({PGM_METHODS[theirs_s.index(min(theirs_s))]})"
    return faster(measure, ours_s, peer, min(theirs_s), *(4, 8) if balanced else (3, 5), difference=difference)


def even_feeder(size: int) -> tuple[Document, dict[str, np.ndarray]]:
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


def _regulated_feeder(size: int) -> tuple[Document, dict[str, np.ndarray]]:
    """Fed from 110 kV through a transformer whose tap holds the first bus within 1 % of 1.02 p.u."""
    (document, peer), unit = even_feeder(size), 3 * size + 1
    document["buses"].append({"id": size, "vn_kv": 110})
    document["sources"][0]["bus"] = peer["source"]["node"] = size
    rating = {"sn_mva": 16, "vn_hv_kv": 110, "vn_lv_kv": 20, "uk_percent": 14, "pk_kw": 80, "vector_group": "YNyn0"}
    tap = {"tap_side": "hv", "tap_step_percent": 1.25, "tap_min": -12, "tap_max": 12}
    document["transformers"] = [{"id": "T", "hv_bus": size, "lv_bus": 0, **rating, **tap}]
    document["controls"] = [
        {"id": "C", "table": "transformers", "element": "T", "bus": 0, "vm_min_pu": 1.01, "vm_max_pu": 1.03}
    ]
    peer["node"] = pgm_array("input", "node", size + 1, id=np.arange(size + 1), u_rated=[20e3] * size + [110e3])
    ends = {"from_node": size, "to_node": 0, "from_status": 1, "to_status": 1, "winding_from": 1, "winding_to": 1}
    rating = {"u1": 110e3, "u2": 20e3, "sn": 16e6, "uk": 0.14, "pk": 80e3, "i0": 0, "p0": 0, "clock": 0}
    tap = {"tap_side": 0, "tap_pos": 0, "tap_nom": 0, "tap_min": -12, "tap_max": 12, "tap_size": 1375}
    peer["transformer"] = pgm_array("input", "transformer", 1, id=unit, **ends, **rating, **tap)
    band = {"regulated_object": unit, "status": 1, "control_side": 1, "u_set": 20.4e3, "u_band": 400}
    peer["transformer_tap_regulator"] = pgm_array("input", "transformer_tap_regulator", 1, id=unit + 1, **band)
    return document, peer


def _controlled(size: int, steps: int = 1_000) -> Finding:
    """The peer starts each step from the same tap, so it may end on another in the band; ours are checked in it."""
    document, peer_input = _regulated_feeder(size)
    network, model, loads = Network.from_document(document), PowerGridModel(peer_input), peer_input["sym_load"]
    options = series_options(steps) | {"apply_controls": True, "tolerance_pu": SAME_ACCURACY_PU}
    options["outputs"] = [{"table": "controls", "field": "step"}]
    powers = {key: daily_scale(steps)[:, None] * loads[key] for key in ("p_specified", "q_specified")}
    update = {"sym_load": pgm_array("update", "sym_load", (steps, size - 1), id=loads["id"], **powers)}
    wanted = _WANTED | {"transformer_tap_regulator": ["tap_pos"]}
    solve = partial(model.calculate_power_flow, update_data=update, output_component_types=wanted, threading=-1)
    peers = [(method, strategy) for method in PGM_METHODS for strategy in ("any_valid_tap", "fast_any_tap")]
    clocks = (timed(partial(solve, calculation_method=method, tap_changing_strategy=how)) for method, how in peers)
    ours_s, *theirs_s = in_turns(timed(lambda: calculate(network, "time_series", options)), *clocks, rounds=3)
    tables = calculate(network, "time_series", options).tables
    taps = {"id": peer_input["transformer"]["id"], "tap_pos": tables["series"]["values"].T}
    fixed = update | {"transformer": pgm_array("update", "transformer", (steps, 1), **taps)}
    u_pu = solve(update_data=fixed, output_component_types=_WANTED)["node"]["u_pu"]
    agreement(u_pu[:, 0], 1.02, 0.01)
    difference = agreement(tables["steps"]["vm_min_pu"], u_pu.min(axis=1), 2e-8)
    measure = f"{steps:,} steps with {tables['steps']['control_moves'].sum():.0f} tap moves, {size:,} buses"
    peer = f"power-grid-model ({', '.join(peers[theirs_s.index(min(theirs_s))])})"
    return faster(measure, ours_s, peer, min(theirs_s), 1, 2, difference=difference)


def _year_as_csv(document: Document) -> bytes:
    """Each load's P at every quarter-hour."""
    p_mw = daily_scale(YEAR)[:, None] * column(document, "loads", "p_mw")
    p_mw *= np.random.default_rng(2).uniform(0.5, 1.5, p_mw.shape)
    times = pd.date_range("2025-01-01", periods=YEAR, freq="15min", name="time")
    return pd.DataFrame(p_mw, times, column(document, "loads", "id")).to_csv(float_format="%.5f").encode()


def _year_over_http(service: Service, size: int = 100) -> Finding:
    document, peer_input = even_feeder(size)
    csv, model, lowest = _year_as_csv(document), PowerGridModel(peer_input), {}
    request = {
        "calculation": "time_series",
        "network_id": service.store(document),
        "options": {"tolerance_pu": SAME_ACCURACY_PU},
    }
    body, headers = form({"request": orjson.dumps(request), "loads.p_mw": csv})

    def ours() -> None:
        lowest["ours"] = service.post("/v1/jobs?wait=100", body, headers).body

    def peer(method: str) -> None:
        p_mw = pd.read_csv(io.BytesIO(csv), index_col=0)
        ids = np.tile(2 * size + p_mw.columns.to_numpy(np.int32), (YEAR, 1))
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
    for calculation in ("load_flow", "unbalanced_load_flow"):
        yield from (_compare(calculation, each_its_own) for each_its_own in (False, True))
    yield from map(_controlled, (100, BUSES))
    with tempfile.TemporaryDirectory() as directory, Service(directory) as service:
        yield _year_over_http(service)
    short, long = _solving_bytes(YEAR // 10), _solving_bytes(YEAR)
    cells = f"{long / 1e6:.2f} MB", f"3,504 steps {short / 1e6:.2f} MB", f"{long / short:.2f}×"
    yield Finding("Solver memory for 35,040 steps", *cells, "≤ 1.05×", long <= 1.05 * short)
