"""A damaged file is read or refused with our own error, and what is read can be stored as JSON."""

import gzip
import io
import json
import os
import random
import zipfile
from contextlib import suppress

import orjson
import pandapower as pp
import pytest

from gridsolve.service.formats import attach_profiles, attach_scan, read_network, unpack, write_network_workbook
from gridsolve.service.formats.matpower import read_script
from gridsolve.service.formats.profiles import bulk
from gridsolve.service.schemas import load_network
from gridsolve.solver import InvalidInput
from tests.service.formats import test_pandapower, test_power_grid_model, test_workbooks
from tests.service.formats.support import SMALL_CASE, zipped
from tests.service.formats.test_csv import CLEAN
from tests.service.formats.test_matpower import mat_file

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
    "mpc.gencost = [2 0 0 3 0.1 5 1 0; 1 0 0 2 0 0 9 90];\nmpc.dcline = [2 7 1 3 0 0 0 1 1 0 9 -6 6 -4 5 1 0.02];\n"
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
        return orjson.dumps(load_network(read_network(unpack(data, 10**6), max_bytes=10**6).document)[0])


def read_profile(data):
    with suppress(InvalidInput):
        return orjson.dumps(attach_profiles({}, {"loads.p_mw": data}))


def read_scan(data):
    with suppress(InvalidInput):
        return orjson.dumps(attach_scan({}, data))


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
        (read, zipped({"case.zip": zipped({"small.m": SCRIPT})})),
        (read_scan, "id;value;std_dev\nΑθήνα;1,5;0,1\nP;;\n".encode("cp1253")),
    ],
    ids=["m", "m in UTF-16", "gzip", "mat", "json", "csv", "csv in cp1250", "zip", "scan"],
)
def test_damaged_bytes(reader, data):
    rng = random.Random(1)
    assert reader(data)
    outcomes = {reader(with_bytes_changed(data, rng)) for _ in range(ROUNDS)}
    assert None in outcomes


def test_a_damaged_profile_is_the_same_in_one_pass_as_cell_by_cell(monkeypatch):
    rng = random.Random(1)
    plain = ("time,A,B\n" + "".join(f"{hour}:00,{hour / 7},-{hour}.5e-2\n" for hour in range(60))).encode()
    files = [with_bytes_changed(plain, rng) for _ in range(ROUNDS)]
    by_cell = list(map(read_profile, files))
    monkeypatch.setattr(bulk, "_FEWEST_BYTES", 0)
    assert list(map(read_profile, files)) == by_cell
    assert None in by_cell
    assert len(set(by_cell)) > 10


@pytest.mark.parametrize("archive", [lambda: write_network_workbook(test_workbooks.NETWORK)], ids=["xlsx"])
def test_damaged_file_in_a_sound_archive(archive):
    rng, source = random.Random(1), zipfile.ZipFile(io.BytesIO(archive()))
    files = {name: source.read(name) for name in source.namelist() if "theme" not in name}
    assert read(zipped(files))
    names = rng.choices(list(files), [len(data) for data in files.values()], k=ROUNDS)
    outcomes = {read(zipped(files | {name: with_bytes_changed(files[name], rng)})) for name in names}
    assert None in outcomes


def pandapower_content():
    net = test_pandapower.build_town()
    for name in ("tap table", "second tap", "bus switches", "generators", "motor", "impedance", "extended ward"):
        for change in test_pandapower.CHANGES[name]:
            change(net)
    pp.create_dcline(net, 2, 6, 1, 1, 0.1, 1, 1)
    pp.create_pwl_cost(net, 0, "gen", [[0, 2, 40], [2, 12, 90]])
    pp.create_measurement(net, "p", "line", 1, 0.1, 0, "to")
    pp.control.DiscreteTapControl(net, [0], 0.99, 1.01)
    members = json.loads(pp.to_json(net))["_object"]
    frames = {name: json.loads(member["_object"]) for name, member in members.items() if "'_object'" in str(member)}
    return {name: frame for name, frame in frames.items() if frame["data"]} | {"sn_mva": 1, "version": "3.0"}


BAND = {"u_set": 1e4, "u_band": 200}


def power_grid_model_content():
    peer = test_power_grid_model
    values = peer.triangle("r", "abcn", 0.7, 0.05) | peer.triangle("x", "abcn", 0.9, 0.4) | {"c0": 0, "c1": 0}
    files = (peer.three_winding(), peer.substation(), peer.feeder(asym_line=[peer.between(60, 1, 2, **values)]))
    components = {kind: rows for data in files for kind, rows in json.loads(data)["data"].items()}
    components["three_winding_transformer"][0]["id"], components["transformer"][0]["id"] = 70, 71
    return components | {
        "node": peer.nodes(30e3, 10e3, 10e3, 10e3, 110e3),
        "line": [peer.line(10, 2, 3)],
        "asym_line": [components["asym_line"][0] | {"from_node": 4}],
        "three_winding_transformer": [components["three_winding_transformer"][0] | {"node_1": 5, "node_2": 1}],
        "transformer_tap_regulator": [{"id": 72, "regulated_object": 71, "status": 1, "control_side": 1} | BAND],
        "sym_voltage_sensor": [
            {"id": 73, "measured_object": 2, "u_measured": 1e4, "u_sigma": 9, "u_angle_measured": 0}
        ],
        "sym_power_sensor": [{"id": 74, "measured_object": 70, "measured_terminal_type": 7, "power_sigma": 9}],
    }


@pytest.mark.parametrize("content", [pandapower_content, power_grid_model_content])
def test_odd_values(content):
    rng, content = random.Random(1), content()
    assert read(json.dumps(content).encode())
    outcomes = {read(json.dumps(with_value_changed(content, rng)).encode()) for _ in range(ROUNDS)}
    assert None in outcomes
    assert len(outcomes) > 10
