"""Reading files: a year's profile, quoted numbers, and how soon a file over a limit is refused."""

import io
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from time import perf_counter
from typing import Any

import numpy as np
import orjson
import pandas as pd
from scipy.io import savemat

from benchmarks.measuring import Finding, agreement, faster, in_turns, ms, timed, within
from gridsolve.service.formats import attach_profiles, read_network
from gridsolve.service.schemas import load_network
from gridsolve.solver import InvalidInput

REFUSAL_S, REFUSAL_MB = 5, 1000


def _profile(data: bytes) -> Any:
    return attach_profiles({}, {"loads.p_mw": data}, as_arrays=True)["options"]["profiles"][0]["values"]


def _year_of_profiles() -> Finding:
    moments = pd.date_range("2026-01-01", periods=35_040, freq="15min", name="time")
    frame = pd.DataFrame(np.random.default_rng(1).random((len(moments), 100)), moments).add_prefix("D")
    data = frame.to_csv(float_format="%.5f").encode()

    def theirs() -> Any:
        return pd.read_csv(io.BytesIO(data), index_col=0).to_numpy()

    difference = agreement(_profile(data), theirs(), 1e-12, "MW")
    ours_s, peer_s = in_turns(timed(partial(_profile, data)), timed(theirs), rounds=5)
    return faster("CSV of 35,040 steps × 100 loads", ours_s, "pandas", peer_s, 1.5, difference=difference)


def _feeder(rows: int, spell: Callable[[float], Any]) -> bytes:
    buses, values = range(rows // 3), np.random.default_rng(1).uniform(0.1, 1, rows).round(4).tolist()
    return orjson.dumps(
        {
            "buses": [{"id": f"B{bus}", "vn_kv": spell(20.0)} for bus in buses],
            "sources": [{"id": "S", "bus": "B0"}],
            "loads": [{"id": f"D{bus}", "bus": f"B{bus}", "p_mw": spell(values[bus] / 1024)} for bus in buses],
            "lines": [
                {"id": f"L{bus}", "from_bus": f"B{bus // 2}", "to_bus": f"B{bus}"}
                | {"r_ohm": spell(values[bus]), "x_ohm": spell(values[-bus])}
                for bus in buses[1:]
            ],
        }
    )


def _validated(data: bytes) -> None:
    load_network(read_network(data).document)


def _quoted_numbers(rows: int) -> Finding:
    quoted_s, plain_s = in_turns(
        *(timed(partial(_validated, _feeder(rows, spell))) for spell in (str, float)), rounds=3
    )
    return within(f"Reading {rows:,} rows with quoted numbers", quoted_s, "plain numbers", plain_s, 3)


def _mat_file(rows: int) -> bytes:
    file = io.BytesIO()
    savemat(file, {"bus": np.ones((rows, 13), np.uint8)}, do_compression=True)
    return file.getvalue()


def _refusal(what: str, read: Callable[[bytes], Any], data: bytes) -> Finding:
    tracemalloc.start()
    started, is_refused = perf_counter(), False
    try:
        read(data)
    except InvalidInput as refusal:
        is_refused = refusal.faults[0].code in ("limit_exceeded", "too_deep")
    seconds, megabytes = perf_counter() - started, (len(data) + tracemalloc.get_traced_memory()[1]) / 1e6
    tracemalloc.stop()
    met = is_refused and seconds < REFUSAL_S and megabytes < REFUSAL_MB
    return Finding(f"Refusing {what}", f"{ms(seconds)}, {megabytes:.0f} MB", "", "", "< 5 s, 1 GB", met)


def run() -> Iterator[Finding]:
    yield _year_of_profiles()
    yield from map(_quoted_numbers, (10_000, 100_000))
    yield _refusal("a CSV of 1,000,001 steps", _profile, b"step,A,B\n" + b"1,1.5,2.5\n" * 1_000_001)
    yield _refusal("30 million empty rows", read_network, b'{"buses": [' + b"{}," * 30_000_000 + b"{}]}")
    yield _refusal("200 MB of [", read_network, b"[" * 200_000_000)
    yield _refusal("a MAT-file of 6 million buses", read_network, _mat_file(6_000_000))
