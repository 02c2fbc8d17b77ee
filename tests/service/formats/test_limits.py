"""What is over a limit is refused by counting: in little memory, where building it would take much."""

import json
import tracemalloc

import numpy as np
import pytest

from gridsolve.service.formats import Limits, attach_profiles, attach_scan, counting, read_json, read_network
from tests.service.formats.support import SMALL_CASE, refusal
from tests.service.formats.test_matpower import mat_file

LIMITS = Limits(max_bytes=50_000_000, max_rows=1000, max_steps=1000)
MANY = 1_000_000


def network(data):
    return read_network(data, limits=LIMITS)


def profile(data):
    return attach_profiles({}, {"loads.p_mw": data}, limits=LIMITS)


def frame(rows):
    return json.dumps({"_object": {"bus": {"_class": "DataFrame", "_object": f'{{"data": [{rows}[]]}}'}}}).encode()


OVER = {
    "rows": (network, lambda: b'{"buses": [' + b"{}," * MANY + b"{}]}", "rows: the limit is 1000, set by --max-rows"),
    "rows of a request": (network, lambda: b'{"network": {"buses": [' + b"{}," * MANY + b"{}]}}", "--max-rows"),
    "depth": (network, lambda: b"[" * 10 * MANY, "[too_deep]"),
    "values": (network, lambda: b'{"meta": [' + b"1.5," * 11 * MANY + b"1]}", "values: the limit is 10000000"),
    "pandapower": (network, lambda: frame("[]," * MANY), "--max-rows"),
    "power-grid-model": (network, lambda: b'{"data": {"node": [' + b"[1]," * MANY + b"[1]]}}", "--max-rows"),
    "script": (network, lambda: b"mpc.bus = [" + b"1 2;" * 400_000 + b"];", "at least 400000 rows"),
    "script of one row": (network, lambda: b"mpc.bus = [" + b"1.5 " * 2 * MANY + b"];", "values: the limit"),
    "MAT-file": (network, lambda: mat_file({"bus": np.ones((MANY, 13), np.uint8)}), "at least 1000000 rows"),
    "steps": (profile, lambda: b"time;A\n" + b'"night";1,5\n' * MANY, "steps: the limit is 1000, set by --max-batch"),
    "steps, old Mac": (profile, lambda: b"A\r" + b"1.5\r" * MANY, "steps: the limit is 1000"),
    "cells": (profile, lambda: b"1.5," * 11 * MANY, "values: the limit is 10000000"),
    "empty lines": (profile, lambda: b"\n" * 3 * MANY, "3000000 lines"),
    "scan": (lambda data: attach_scan({}, data, limits=LIMITS), lambda: b"id,value\n" + b"P,1\n" * MANY, "--max-rows"),
}


@pytest.mark.parametrize("name", OVER)
def test_refused_before_it_is_built(name):
    read, make, words = OVER[name]
    data = make()
    tracemalloc.start()
    try:
        assert words in refusal(read, data)
        _, peak_bytes = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak_bytes < 50_000_000


def test_a_cases_loads_and_shunts_are_rows_too():
    assert read_network(SMALL_CASE.encode(), limits=Limits(max_rows=10)).document
    assert "at least 10 rows" in refusal(read_network, SMALL_CASE.encode(), limits=Limits(max_rows=9))


def test_lists_within_rows_are_not_rows():
    loads = [{"p_mw_abc": [1, 2, 3], "q_mvar_abc": [1, 2, 3], "meta": {}}] * 1000
    for document in ({"loads": loads}, {"network": {"loads": loads}, "updates": {"loads": loads}}):
        assert read_json(json.dumps(document).encode(), limits=LIMITS) == document


@pytest.mark.parametrize("chunk_bytes", [1, 2, 3, 7])
def test_counts_carry_over_from_chunk_to_chunk(monkeypatch, chunk_bytes):
    monkeypatch.setattr(counting, "_CHUNK_BYTES", chunk_bytes)
    document = {"network": {"buses": [{"id": '\\"[[{\\'}, {"id": "]\\\\"}], "loads": [{}]}}
    data = json.dumps(document).encode()
    assert read_json(data, limits=Limits(max_depth=4, max_rows=3, max_steps=1)) == document
    assert "[too_deep]" in refusal(read_json, data, limits=Limits(max_depth=3))
    assert "at least 3 rows" in refusal(read_json, data, limits=Limits(max_rows=2, max_steps=1))
    assert counting.count_filled(b"a,b\r\n ,;\r\n\r\n1,2\r\n3") == 3
