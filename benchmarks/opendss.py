"""A feeder of the size and kind of IEEE 8500, against OpenDSS. `python -m benchmarks.opendss MASTER` takes another."""

import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from opendssdirect import dss

from benchmarks.measuring import Finding, agreement, faster, in_turns, timed, within
from gridsolve.service.formats import read_opendss_file
from gridsolve.solver import Network, Study

_HEAD = """New Circuit.large basekv=115 pu=1.05 r1=0 x1=14 r0=0 x0=14
New Transformer.sub buses=[sourcebus yard] conns=[delta wye] kvs=[115 12.47] kvas=[27500 27500] xhl=15 %loadloss=1.3
New LineCode.trunk nphases=3 units=km rmatrix=[.27|.11 .26|.11 .1 .27] xmatrix=[.7|.32 .71|.29 .33 .69]
~ cmatrix=[8.1|-2.5 8.6|-1.6 -2.5 8.1]
New LineCode.lateral nphases=1 units=km rmatrix=[1.67] xmatrix=[.93] cmatrix=[6.3]
New LineCode.triplex nphases=2 units=kft rmatrix=[.41|.12 .41] xmatrix=[.17|.13 .17] cmatrix=[3|-2.4 3]
New XfmrCode.pole phases=1 windings=3 kvs=[7.2 .12 .12] kvas=[25 25 25] %rs=[.6 1.2 1.2] xhl=2.04 xht=2.04 xlt=1.36
~ %imag=.5 %noloadloss=.2
Set VoltageBases=[115 12.47 .208]"""


def _trunk(random: np.random.Generator, length: int) -> Iterator[str]:
    """With four banks of regulators and three of capacitors, each switched phase by phase."""
    for n in range(length):
        start = f"t{n - 1}" if n else "yard"
        for p in (1, 2, 3) if n % 160 == 0 else ():
            yield f"New Transformer.r{n}_{p} phases=1 buses=({start}.{p} r{n}.{p}) kvs=(7.2 7.2) kvas=(10000 10000)"
            yield f"~ xhl=.1 %loadloss=.01\nNew RegControl.r{n}_{p} transformer=r{n}_{p} winding=2 vreg=125 band=2"
            yield f"~ delay={15 + n // 16}"
        for p in (1, 2, 3) if n % 200 == 100 else ():
            yield f"New Capacitor.c{n}_{p} bus1=t{n}.{p} phases=1 kv=7.2 kvar=300"
            yield f"New CapControl.c{n}_{p} Line.t{n - 1} 1 c{n}_{p} kvar on=150 off=-225"
            yield f"~ delay={n + p} delayoff={n + p}"
        start = f"r{n}" if n % 160 == 0 else start
        yield f"New Line.t{n} bus1={start} bus2=t{n} length={random.uniform(0.01, 0.04):.6f} units=km linecode=trunk"


def script(trunk: int = 640, laterals: int = 1880, houses: int = 1177) -> str:
    """Return the script of a feeder with so many three-phase lines, single-phase lines and houses."""
    random, phase = np.random.default_rng(8500), 1
    lines, ends = [_HEAD, *_trunk(random, trunk)], []
    for n in range(laterals):
        start, phase = (f"l{n - 1}", phase) if n % 8 else (f"t{random.integers(trunk)}", 1 + n // 8 % 3)
        ends.append(f"l{n}.{phase}")
        length = random.uniform(0.02, 0.1)
        lines.append(f"New Line.l{n} bus1={start}.{phase} bus2={ends[n]} length={length:.6f} units=km linecode=lateral")
    for n, end in enumerate(random.choice(ends, houses, replace=False)):
        lines += [
            f"New Transformer.p{n} xfmrcode=pole buses=[{end} x{n}.1.0 x{n}.0.2]",
            f"New Line.d{n} bus1=x{n}.1.2 bus2=h{n}.1.2 linecode=triplex length=50 units=ft",
            f"New Load.h{n} phases=2 bus1=h{n}.1.2 kv=.208 model=1 kw={random.uniform(3, 15):.2f} pf=.97 vminpu=.88",
        ]
    return "\n".join([*lines, "CalcVoltageBases"])


def _read_in_peer(master: Path) -> None:
    dss(f'Clear\nRedirect "{master}"')


def _peer_seconds(master: Path, apply_controls: bool) -> float:
    """From its start at no load, with its matrix built as ours is; its taps go a step at a time as ours do."""
    _read_in_peer(master)
    dss("BatchEdit RegControl..* maxtapchange=1\nBatchEdit Transformer..* ppm=.01")
    dss("Set Tolerance=1e-8 MaxIterations=200 MaxControlIter=500 ControlMode=off\nSolve\nInit")
    dss(f"Set ControlMode={'static' if apply_controls else 'off'}")
    return timed(dss.Solution.Solve)()


def _solve(master: Path, network: Network, apply_controls: bool) -> Finding:
    def study() -> Study:
        return Study(network, "unbalanced_load_flow", {"apply_controls": apply_controls, "tables": ["buses"]})

    clocks = (lambda: study().run().summary["solve_time_s"]), partial(_peer_seconds, master, apply_controls)
    ours_s, theirs_s = in_turns(*clocks, rounds=5)
    buses, nodes = study().run().tables["buses"], [name.split(".") for name in dss.Circuit.AllNodeNames()]
    vm_pu = dict(zip(buses["id"], buses["vm_pu_abc"], strict=True))
    difference = agreement([vm_pu[bus][int(node) - 1] for bus, node in nodes], dss.Circuit.AllBusMagPu(), 1e-5)
    measure = f"Feeder of {len(nodes):,} nodes" + ", with controls" * apply_controls
    return faster(measure, ours_s, "OpenDSS", theirs_s, *((2,) if apply_controls else (1, 2)), difference=difference)


def compare(master: Path) -> Iterator[Finding]:
    def read() -> Network:
        return Network.from_document(read_opendss_file(master).document)

    dss.Basic.AllowChangeDir(False)
    ours_s, theirs_s = in_turns(timed(read), timed(partial(_read_in_peer, master)), rounds=5)
    yield within("Reading and checking its script", ours_s, "OpenDSS", theirs_s, 3)
    yield from (_solve(master, read(), apply_controls) for apply_controls in (False, True))


def run() -> Iterator[Finding]:
    with TemporaryDirectory() as folder:
        (master := Path(folder, "master.dss")).write_text(script())
        yield from compare(master)


if __name__ == "__main__":
    print(*(finding.as_row() for finding in compare(Path(sys.argv[1]))), sep="\n")
