"""A damaged file is read or refused with our own error, and what is read can be stored as JSON."""

import gzip
import json
import os
import random
from contextlib import suppress

import orjson
import pandapower as pp
import pytest

from service.formats import attach_profiles, read_network, unpack
from service.formats.matpower import read_script
from solver import InvalidInput
from tests.formats import test_pandapower, test_power_grid_model
from tests.formats.support import SMALL_CASE
from tests.formats.test_csv import CLEAN
from tests.formats.test_matpower import mat_file

ROUNDS = int(os.environ.get("MUTATION_ROUNDS", "300"))
SNIPPETS = [
    *(bytes([byte]) for byte in b"[]{}()'\",;:=%\n\r\0\xff\xe8-.^09"),
    b"...",
    b"1e999",
    b"NaN",
    b"end",
    b"\\ud800",
]
ODD_VALUES = [
    None,
    True,
    0,
    -1,
    0.5,
    1e308,
    1e-308,
    10**400,
    float("nan"),
    "",
    "x",
    "inf",
    "0",
    [],
    [1],
    [[]],
    {},
    {"x": 1},
]

SCRIPT = SMALL_CASE + (
    "mpc.bus_name = {'A'; 'B'; 'C'};\n[PQ, PV, REF, NONE, BUS_I, T, PD] = idx_bus;\nk = find(mpc.bus(:, T) ~= REF);\n"
    "if 1, mpc.bus(k, PD:4) = mpc.bus(k, [PD 4]) / (2^-1 * sqrt(3)); else mpc.gen(end, :) = []; end\n"
)


CASE = read_script(SCRIPT) | {"version": "2"}


def with_bytes_changed(data, rng):
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(data) + 1)
        insert = rng.choice([b"", rng.randbytes(1), rng.choice(SNIPPETS), data[rng.randrange(len(data) + 1) :][:12]])
        data = data[:at] + insert + data[at + rng.choice([0, len(insert), len(insert), 5]) :]
    return data


def with_value_changed(value, rng):
    if not value or not isinstance(value, dict | list) or rng.random() < 0.03:
        return rng.choice(ODD_VALUES)
    changed = value.copy()
    key = rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
    changed[key] = with_value_changed(value[key], rng)
    return changed


def read(data):
    with suppress(InvalidInput):
        return orjson.dumps(read_network(unpack(data, 10**6), max_bytes=10**6).document)


def read_profile(data):
    with suppress(InvalidInput):
        return orjson.dumps(attach_profiles({}, {"loads.p_mw": data}))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("reader", "data"),
    [
        (read, SCRIPT.encode()),
        (read, SCRIPT.encode("utf-16")),
        (read, gzip.compress(SCRIPT.encode(), mtime=0)),
        (read, b"MATLAB 5.0 MAT-file".ljust(116) + mat_file({"mpc": CASE})[116:]),
        (read, test_power_grid_model.feeder()),
        (read_profile, CLEAN.encode()),
        (read_profile, ("Title\n\n" + CLEAN.replace(",", ";").replace(".", ",")).encode("cp1250")),
    ],
    ids=["m", "m in UTF-16", "gzip", "mat", "json", "csv", "csv in cp1250"],
)
def test_damaged_bytes(reader, data):
    rng = random.Random(1)
    assert reader(data)
    outcomes = {reader(with_bytes_changed(data, rng)) for _ in range(ROUNDS)}
    assert None in outcomes


def pandapower_content():
    net = test_pandapower.build_town()
    for name in ("tap table", "second tap", "bus switches", "generators", "motor", "impedance", "extended ward"):
        for change in test_pandapower.CHANGES[name]:
            change(net)
    members = json.loads(pp.to_json(net))["_object"]
    frames = {name: json.loads(member["_object"]) for name, member in members.items() if "'_object'" in str(member)}
    return {name: frame for name, frame in frames.items() if frame["data"]} | {"sn_mva": 1, "version": "3.0"}


def power_grid_model_content():
    peer = test_power_grid_model
    values = peer.triangle("r", "abcn", 0.7, 0.05) | peer.triangle("x", "abcn", 0.9, 0.4) | {"c0": 0, "c1": 0}
    files = (peer.three_winding(), peer.substation(), peer.feeder(asym_line=[peer.between(60, 1, 2, **values)]))
    return {kind: rows for data in files for kind, rows in json.loads(data)["data"].items()}


@pytest.mark.parametrize("content", [pandapower_content, power_grid_model_content])
def test_odd_values(content):
    rng, content = random.Random(1), content()
    assert read(json.dumps(content).encode())
    outcomes = {read(json.dumps(with_value_changed(content, rng)).encode()) for _ in range(ROUNDS)}
    assert None in outcomes
    assert len(outcomes) > 10
