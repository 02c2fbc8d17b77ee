"""Reading PSS/E and CGMES files into a checked network, beside pypowsybl.

The RAW files are written here from MATPOWER's cases, and pypowsybl exports the CGMES models from those.
"""

import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

import pypowsybl

from benchmarks.measuring import Finding, agreement, faster, in_turns, ms, timed, within
from benchmarks.networks import Document, matpower_document
from gridsolve.service.formats import read_network
from gridsolve.solver import Network, calculate

# Per byte, a file of ten times the size may take this many times as long.
NEAR_LINEAR = 1.3
MOST_BYTES = 1e9

_PEAK_OF_READING = """
import pathlib, sys
from gridsolve.service.formats import read_network
from gridsolve.solver import Network
Network.from_document(read_network(pathlib.Path(sys.argv[1]).read_bytes()).document)
print(pathlib.Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0])
"""


def _generator_line(row: Document) -> str:
    limits = f"{row.get('q_max_mvar', 9999):10.3f},{row.get('q_min_mvar', -9999):10.3f}"
    return (
        f"{row['p_mw']:10.3f},{row.get('q_mvar', 0):10.3f},{limits},{row.get('vm_pu', 1):.5f},0,100.0,0.0,1.0,0.0,0.0,"
        f"1.0,{int(row.get('in_service', True))},100.0,9999.000,-9999.000,1,1.0000,0,1.0,0,1.0,0,1.0,0,1.0"
    )


def _branch_lines(row: Document, bus_kv: dict[str, float]) -> tuple[str, str]:
    """Its section, and its record. Between unequal voltages it is a transformer, as CGMES needs."""
    ends, status = f"{row['from_bus']:>6},{row['to_bus']:>6}", int(row.get("in_service", True))
    z, ratings = f"{row['r_pu']:.5E},{row['x_pu']:.5E}", f"{row.get('max_mva', 0):8.2f},0.00,0.00"
    if "ratio" not in row and "shift_deg" not in row and bus_kv[row["from_bus"]] == bus_kv[row["to_bus"]]:
        return "branch", f"{ends},'{row['id']}',{z},{row['b_pu']:.5f},{ratings},0.0,0.0,0.0,0.0,{status},1,0.0,1,1.0"
    return "transformer", (
        f"{ends},0,'{row['id']}',1,1,1,0.0,0.0,2,' ',{status},1,1.0,0,1.0,0,1.0,0,1.0\n{z},100.00\n"
        f"{row.get('ratio', 1):.5f},0.0,{row.get('shift_deg', 0):.3f},{ratings},0,0,1.1,0.9,1.1,0.9,5,0,0,0\n1.0,0.0"
    )


def raw_file(case: str, folder: Path) -> Path:
    """Version 33, the last before 35 that pypowsybl reads."""
    document = matpower_document(case)
    bus_kv = {row["id"]: row.get("vn_kv", 100) for row in document["buses"]}
    types = {row["bus"]: 2 for row in document["generators"]}
    types |= {row["bus"]: 3 for row in document["generators"] if row.get("slack")}
    sections = {
        "bus": [
            f"{row['id']:>6},'BUS {row['id']:<8}',{bus_kv[row['id']]:9.4f},{types.get(row['id'], 1)},1,1,1,"
            f"{row['vm_pu']:.5f},{row['va_deg']:9.4f},1.10000,0.90000,1.10000,0.90000"
            for row in document["buses"]
        ],
        "load": [f"{row['bus']},'1',1,1,1,{row['p_mw']},{row['q_mvar']},0,0,0,0,1,1" for row in document["loads"]],
        "shunt": [f"{row['bus']},'1',1,{row['p_mw']},{-row['q_mvar']}" for row in document["shunts"]],
        "generator": [f"{row['bus']},'{row['id']}',{_generator_line(row)}" for row in document["generators"]],
        "branch": [],
        "transformer": [],
    }
    for row in document["branches"]:
        section, record = _branch_lines(row, bus_kv)
        sections[section].append(record)
    lines = ["0, 100.00, 33, 0, 0, 50.00", case, "", *(line for rows in sections.values() for line in (*rows, "0"))]
    path = folder / f"{case}.raw"
    path.write_text("\n".join([*lines, *["0"] * 13, "Q", ""]), encoding="ascii")
    return path


def _solved_by_the_peer(path: Path) -> pypowsybl.network.Network:
    peer = pypowsybl.network.load(path)
    parameters = pypowsybl.loadflow.Parameters(
        voltage_init_mode=pypowsybl.loadflow.VoltageInitMode.DC_VALUES,
        distributed_slack=False,
        use_reactive_limits=False,
        provider_parameters={"newtonRaphsonConvEpsPerEq": "1e-8", "generatorsWithZeroMwTargetAreNotStarted": "false"},
    )
    pypowsybl.loadflow.run_ac(peer, parameters)
    return peer


def cgmes_file(case: str, folder: Path) -> Path:
    profiles, path = folder / case, folder / f"{case}.zip"
    profiles.mkdir()
    _solved_by_the_peer(raw_file(case, folder)).save(profiles / "grid", "CGMES")
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for member in profiles.iterdir():
            archive.write(member, member.name)
    return path


def _read(path: Path) -> Network:
    return Network.from_document(read_network(path.read_bytes()).document)


def _megabytes(path: Path) -> float:
    if not zipfile.is_zipfile(path):
        return path.stat().st_size / 1e6
    with zipfile.ZipFile(path) as archive:
        return sum(member.file_size for member in archive.infolist()) / 1e6


def _same_voltages(path: Path) -> str:
    """Each tool solves what it has read. The buses' ids differ, so the voltages are compared in order of size."""
    peer = _solved_by_the_peer(path)
    peer.per_unit = True
    ours = calculate(_read(path), "load_flow").tables["buses"]["vm_pu"]
    return agreement(sorted(ours), sorted(peer.get_buses()["v_mag"]), 1e-4)


def _beside_the_peer(name: str, path: Path, rounds: int, aim: float = 0) -> Finding:
    ours_s, peer_s = in_turns(timed(lambda: _read(path)), timed(lambda: pypowsybl.network.load(path)), rounds=rounds)
    measure = f"Read {name} of {_read(path).sizes['buses']:,} buses, {_megabytes(path):.3g} MB"
    return faster(measure, ours_s, "pypowsybl", peer_s, 2, aim, difference=_same_voltages(path))


def _growth(name: str, small: Path, large: Path) -> Finding:
    small_s, large_s = in_turns(timed(lambda: _read(small)), timed(lambda: _read(large)), rounds=3)
    ratio = large_s / small_s * _megabytes(small) / _megabytes(large)
    measure, other = f"Read {name} of {_megabytes(large):.3g} MB", f"{_megabytes(small):.3g} MB {ms(small_s)}"
    return Finding(measure, ms(large_s), other, f"{ratio:.2f}× per byte", f"≤ {NEAR_LINEAR}×", ratio <= NEAR_LINEAR)


def _new_ssh(path: Path) -> Finding:
    """An hour's SSH on the stored model, against uploading all files again. Both keep their files."""
    with zipfile.ZipFile(path) as archive:
        ssh = next(archive.read(name) for name in archive.namelist() if "SSH" in name)
    whole = path.read_bytes()
    base = read_network(whole, keep_files=True).files

    def upload(data: bytes, base: bytes | None) -> None:
        Network.from_document(read_network(data, keep_files=True, base=base).document)

    ssh_s, whole_s = in_turns(timed(lambda: upload(ssh, base)), timed(lambda: upload(whole, None)), rounds=3)
    return within(f"A new SSH on stored CGMES of {_megabytes(path):.3g} MB", ssh_s, "the whole upload", whole_s, 0.5)


def _memory(path: Path) -> Finding:
    reading = subprocess.run([sys.executable, "-c", _PEAK_OF_READING, path], check=True, capture_output=True)
    peak = 1024 * int(reading.stdout)
    measure = f"Read CGMES of {_megabytes(path):.3g} MB, the process's memory"
    return Finding(measure, f"{peak / 1e6:.0f} MB", "", "", f"< {MOST_BYTES / 1e9:g} GB", peak < MOST_BYTES)


def run() -> Iterator[Finding]:
    with tempfile.TemporaryDirectory() as directory:
        folder = Path(directory)
        yield _beside_the_peer("RAW", raw_file("case_ACTIVSg2000", folder), rounds=9)
        yield _growth("RAW", raw_file("case_ACTIVSg2000", folder), raw_file("case_ACTIVSg25k", folder))
        small, large = (cgmes_file(case, folder) for case in ("case1354pegase", "case9241pegase"))
        yield _beside_the_peer("CGMES", large, rounds=2, aim=4)
        yield _growth("CGMES", small, large)
        yield _new_ssh(large)
        yield _memory(large)
