"""An unbalanced N-1, and series with Q(U) and with taps, against OpenDSS.

`python -m benchmarks.feeder_batches MASTER` runs the N-1 on another feeder.
"""

import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from opendssdirect import dss

from benchmarks.batches import daily_scale
from benchmarks.measuring import Finding, agreement, cpu_timed, faster, in_turns
from benchmarks.opendss import script
from gridsolve.service.formats import read_opendss_file
from gridsolve.solver import Network, calculate

STEPS = 2_000
_MOST_OUTAGES = 300
# Below this a node of the peer has lost its supply.
_DEAD_BELOW_PU = 0.7
_HEAD = """New Circuit.small basekv=4.16 pu=1 r1=0 x1=.01 r0=0 x0=.01
New LineCode.trunk nphases=3 units=km rmatrix=[.28|.1 .29|.1 .1 .28] xmatrix=[.67|.31 .65|.24 .26 .66]
~ cmatrix=[9.3|-3 9.8|-1.2 -1.9 8.9]
New LineCode.lateral nphases=1 units=km rmatrix=[.83] xmatrix=[.84] cmatrix=[7.4]
New XYCurve.var npts=4 xarray=[.5 .95 1.05 1.5] yarray=[1 1 -1 -1]
Set VoltageBases=[4.16]"""


def small_feeder(plants: int = 0) -> str:
    """Return the script of a feeder of the size and kind of IEEE 123, with two banks of regulators."""
    random = np.random.default_rng(123)
    lines = [_HEAD]
    for n in range(66):
        start = f"t{random.integers(max(0, n - 6), n)}" if n else "sourcebus"
        for p in (1, 2, 3) if n in (0, 30) else ():
            lines += [
                f"New Transformer.r{n}_{p} phases=1 buses=({start}.{p} r{n}.{p}) kvs=(2.402 2.402) kvas=(2000 2000)",
                "~ xhl=.01 %loadloss=.001",
                f"New RegControl.r{n}_{p} transformer=r{n}_{p} winding=2 ptratio=20 vreg=121 band=2 ctprim=300",
                f"~ r=1 x=2 delay={15 + n} maxtapchange=1",
            ]
        start = f"r{n}" if n in (0, 30) else start
        lines.append(f"New Line.t{n} bus1={start} bus2=t{n} length={random.uniform(0.05, 0.12):.6f} linecode=trunk")
    ends = [f"t{n}.{1 + n % 3}" for n in range(36, 66)]
    for n in range(60):
        phase = 1 + n // 3 % 3
        start = f"l{n - 1}" if n % 3 else f"t{random.integers(66)}"
        ends.append(f"l{n}.{phase}")
        lines.append(f"New Line.l{n} bus1={start}.{phase} bus2={ends[-1]} length=.09 linecode=lateral")
    for n, end in enumerate(ends):
        lines.append(f"New Load.d{n} phases=1 bus1={end} kv=2.4 kw={random.uniform(20, 50):.1f} pf=.9 vminpu=.7")
    return "\n".join([*lines, *_plants(ends[-plants:] if plants else [], 2.4, 60), "CalcVoltageBases"])


def _plants(buses: list[str], kv: float, kw: float) -> list[str]:
    lines = [
        f"New PVSystem.p{n} phases=1 bus1={bus} kv={kv} pmpp={kw} kva={1.2 * kw} kvarmax={0.4 * kw} vminpu=.7"
        f" kvarmaxabs={0.4 * kw}"
        for n, bus in enumerate(buses)
    ]
    return [*lines, "New InvControl.i mode=voltvar vvc_curve1=var refreactivepower=varmax"] if lines else []


def _read_in_peer(master: Path) -> None:
    dss(f'Clear\nRedirect "{master}"\nBatchEdit Transformer..* ppm=.01')
    dss("Set Tolerance=1e-6 MaxIterations=200 MaxControlIter=500 ControlMode=off\nSolve")


def _lowest_in_peer() -> float:
    vm_pu = np.array(dss.Circuit.AllBusMagPu())
    return float(vm_pu[vm_pu > _DEAD_BELOW_PU].min())


def outages(master: Path) -> Finding:
    """Take out each line and transformer, or an even sample. The peer opens both ends, which is its quickest way."""
    document = read_opendss_file(master).document
    network = Network.from_document(document)
    _read_in_peer(master)
    known = {name.lower() for name in dss.Circuit.AllElementNames()}
    kinds = {"lines": "line", "transformers": "transformer", "transformers1p": "transformer"}
    every = [(table, row["id"]) for table in kinds for row in document.get(table, ())]
    every = [(table, name) for table, name in every if f"{kinds[table]}.{name}" in known]
    chosen = every[:: -(-len(every) // _MOST_OUTAGES)]
    listed = [{"id": str(index), table: [name]} for index, (table, name) in enumerate(chosen)]
    options = {"calculation": "unbalanced_load_flow", "outages": listed}

    def theirs() -> list[float]:
        lowest = []
        for table, name in chosen:
            dss.Circuit.SetActiveElement(f"{kinds[table]}.{name}")
            terminals = range(1, dss.CktElement.NumTerminals() + 1)
            for terminal in terminals:
                dss.CktElement.Open(terminal, 0)
            dss.Solution.Solve()
            lowest.append(_lowest_in_peer())
            dss.Circuit.SetActiveElement(f"{kinds[table]}.{name}")
            for terminal in terminals:
                dss.CktElement.Close(terminal, 0)
        return lowest

    def ours() -> list[float]:
        return calculate(network, "contingency", options).tables["outages"]["vm_min_pu"]

    ours_s, theirs_s = in_turns(cpu_timed(ours), cpu_timed(theirs), rounds=3)
    measure = f"Unbalanced N-1, {len(chosen)} outages of {len(document['buses']):,} buses"
    # Where one unit of a regulator bank is lost, the peer leaves the dead phase coupled to the live ones.
    difference = agreement(ours(), theirs(), 1e-3)
    return faster(measure, ours_s, "OpenDSS", theirs_s, 0.5, 1.5, difference=difference)


def _series(master: Path, title: str, with_taps: bool, needed: float, aim: float) -> Finding:
    """The peer runs the whole series in one call, and reports only its last step."""
    network = Network.from_document(read_opendss_file(master).document)
    scale = daily_scale(STEPS)
    profiles = [{"table": "loads", "field": key, "scale": scale} for key in ("p_mw", "q_mvar")]
    options = {"calculation": "unbalanced_load_flow", "profiles": profiles, "apply_controls": with_taps}

    def peer_seconds() -> float:
        _read_in_peer(master)
        dss(f"New Loadshape.day npts={STEPS} interval=1 mult={scale.round(12).tolist()}\nBatchEdit Load..* yearly=day")
        dss(f"BatchEdit RegControl..* enabled={with_taps}")
        dss(f"Set Mode=yearly Number={STEPS} Stepsize=1h ControlMode=static")
        return cpu_timed(dss.Solution.Solve)()

    def ours() -> list[float]:
        return calculate(network, "time_series", options).tables["steps"]["vm_min_pu"]

    ours_s, theirs_s = in_turns(cpu_timed(ours), peer_seconds, rounds=3)
    # The peer's inverter control stops short by its default tolerance.
    difference = agreement(ours()[-1], _lowest_in_peer(), 1e-5 if with_taps else 1e-3)
    measure = f"{STEPS:,} unbalanced steps {title}, {len(network['buses'])} buses"
    return faster(measure, ours_s, "OpenDSS", theirs_s, needed, aim, difference=difference)


def run() -> Iterator[Finding]:
    dss.Basic.AllowChangeDir(False)
    with TemporaryDirectory() as folder:

        def saved(text: str) -> Path:
            master = Path(folder, "master.dss")
            master.write_text(text)
            return master

        yield outages(saved(small_feeder()))
        yield outages(saved(script(trunk=400, laterals=1000, houses=800)))
        yield _series(saved(small_feeder(plants=1)), "with one Q(U) curve", False, 1, 3)
        yield _series(saved(small_feeder(plants=30)), "with 30 Q(U) curves", False, 1, 3)
        yield _series(saved(small_feeder()), "with taps", True, 0.5, 1)


if __name__ == "__main__":
    dss.Basic.AllowChangeDir(False)
    print(outages(Path(sys.argv[1])).as_row())
