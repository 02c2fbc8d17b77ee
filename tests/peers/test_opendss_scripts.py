"""The reader of OpenDSS scripts and the unbalanced flow together, against OpenDSS on the same text."""

import numpy as np
import pytest
from opendssdirect import dss

from gridsolve.service.formats import read_network
from gridsolve.solver import Network, calculate
from tests.service.formats.opendss.scripts import HEAD, SMALL_FEEDER, random_feeder

LOAD = "New Load.d bus1=e kv=12.47 kw=900 kvar=300\nNew Load.one phases=1 bus1=e.2 kv=7.2 kw=500\n"
LINE = "New Line.l m e oh 1 units=km\n"
TRANSFORMER = "New Transformer.t buses=[m x] kvs=[12.47 4.16] kvas=[3000 3000] xhl=5 "
BEHIND = "\nNew Load.x bus1=x kv=4.16 kw=900 conn=delta\nNew Load.y phases=1 bus1=x.1.2 kv=4.16 kw=400\n"
TO_EARTH = "New Load.z phases=1 bus1=x.3 kv=2.4 kw=200 model=2\n"
THREE = "New Transformer.t windings=3 buses=[m x y] kvs=[12.47 4.16 .48] kvas=[3000 2000 1000] xhl=5 xht=8 xlt=4 "
WIRES = """New WireData.p rac=.306 runits=mi gmrac=.0244 gmrunits=ft
New WireData.n rdc=.4 rac=.5 runits=km diam=1.2 radunits=cm capradius=.9
New LineGeometry.g nconds=4 nphases=3 cond=1 x=-1 h=9 units=m cond=2 x=0 h=9.5 cond=3 x=1 h=9 cond=4 x=0 h=7
~ wires=[p p p n]
"""

SNIPPETS = {
    "a source in per unit": LINE + LOAD + "Edit Vsource.source basemva=10 puz1=[.01 .08] puz0=[.02 .2]",
    "bases given late": LINE + LOAD + "Edit Vsource.source puz1=[.01 .08] puz0=[.02 .2] basemva=20\n~ basekv=13",
    "per unit and then ohms": LINE + LOAD + "Edit Vsource.source puz1=[.1 .8] r0=3 x0=4\n~ z1=[3 4]",
    "a zero sequence in per unit alone": LINE + LOAD + "Edit Vsource.source puz0=[2 20]",
    "a source in ohms": LINE + LOAD + "Vsource.source.z1=[.2 1.5]",
    "a source whose forms mix": LINE + LOAD + "Edit Vsource.source isc3=8000\n~ x1r1=9 x0r0=5 angle=10",
    "a second source": LINE + LOAD + "New Vsource.two bus1=e basekv=12.6 pu=1 mvasc3=50 mvasc1=40",
    "a switch": "New Line.l m e oh switch=y\n" + LOAD,
    "values after a switch": "New Line.l m e switch=y r1=300 x0=900\n" + LOAD,
    "units before a code": "New Line.l m e units=kft length=9 linecode=oh\n" + LOAD,
    "units twice without a code": "New Line.l m e r1=.2 x1=.4 length=2 units=km\n~ units=mi\n" + LOAD,
    "ohms over a code": "New LineCode.s r1=.2 x1=.4 units=mi\nNew Line.l m e s 3 units=km r1=.5\n" + LOAD,
    "a matrix over a code": "New Line.l m e oh 3 units=km rmatrix=[1 | 0 1 | 0 0 1]\n" + LOAD,
    "capacitances before a matrix": "New Line.l m e c1=900 c0=900 rmatrix=[1 | 0 1 | 0 0 1] length=2\n" + LOAD,
    "susceptances": "New Line.l m e b1=400 b0=200 length=4\n" + LOAD,
    "a code for another frequency": "New LineCode.f r1=.2 x1=.4 c1=300 basefreq=50\nNew Line.l m e f 4\n" + LOAD,
    "a code that is reduced": "New LineCode.k nphases=4 rmatrix=[.4 | .1 .4 | .1 .1 .4 | .1 .1 .1 .7] neutral=2"
    " xmatrix=[1 | .5 1 | .4 .5 1 | .5 .4 .3 1.2] cmatrix=[90 | -9 90 | -9 -9 90 | -9 -9 -9 90] kron=y\n"
    "New Line.l m e k 3\n" + LOAD,
    "a line's default capacitance": "New Line.l m e r1=.2 length=9 units=mi\nNew Line.k e f length=9 units=mi\n" + LOAD,
    "units before a code by sequence": "New LineCode.s c1=200 units=kft\nNew Line.l m e units=km linecode=s 3\n" + LOAD,
    "a geometry like another's": WIRES
    + "~ reduce=y\nNew LineGeometry.h like=g cond=2 h=12\nNew Line.l m e geometry=h length=3 units=km\n"
    + "New Line.k like=l bus1=m bus2=e\n"
    + LOAD,
    "a line like another": "New Line.l like=main bus1=m bus2=e\n" + LOAD,
    "a geometry on node 0": WIRES + "New Line.l m.3.1.2.0 e.3.1.2.0 geometry=g length=4000 rho=300\n" + LOAD,
    "a geometry by Carson": WIRES
    + "~ reduce=y\nSet EarthModel=carson\nNew Line.l m e geometry=g length=2 units=mi\n"
    + LOAD,
    "an open conductor": LINE + LOAD + "New Load.between phases=1 bus1=e.1.2 kw=300\nOpen Line.l 1 2",
    "a line opened and closed": LINE + LOAD + "New Line.tie m e oh 9\nOpen Line.tie 2\nOpen Line.l 1\nClose Line.l 1",
    "a load's power in odd orders": LINE
    + "New Load.a bus1=e kvar=300 kw=500\nNew Load.b bus1=e kw=500 kvar=100 pf=.7\nNew Load.c bus1=e kva=900 kvar=50\n"
    "New Load.d bus1=e xfkva=900 pf=.6\nNew Load.e bus1=e kwh=90000 pf=.9\nNew Load.f bus1=e kw=400 kvar=-300\n"
    "Load.f.kw=800\nNew Load.g bus1=e kw=-300 kvar=100\nEdit Load.g kw=-200\nNew Load.h like=a bus1=m",
    "allocation without a transformer": LINE
    + "New Load.a bus1=e kw=900 kvar=100 allocationfactor=1\nNew Load.b bus1=e kw=500 kvar=50 xfkva=0 pf=.7\n"
    "New Load.c bus1=e kw=400 allocationfactor=1\nNew Load.d bus1=e kw=300 kvar=10 xfkva=500\n~ pf=.6",
    "more after a question": LINE + LOAD + "? Load.d.kw\n~ kw=2000",
    **{
        f"wires that are edited, by {model}": WIRES
        + "~ reduce=y\nEdit WireData.p rac=1 gmrac=.01\nNew WireData.q like=n rdc=.9 diam=2\n"
        f"New WireData.r rdc=.3 runits=km gmrunits=cm diam=.7 radunits=in\n~ rdc=.8\nSet EarthModel={model}\n"
        "Edit LineGeometry.g wires=[p q r n]\nNew Line.l m e geometry=g length=2 units=mi\n" + LOAD
        for model in ("deri", "carson")
    },
    "a multiplier": LINE + LOAD + "New Load.x bus1=e kw=700 status=exempt\nSolve LoadMult=1.5",
    "loads of two phases": LINE + "New Load.a 2 e.3.1 12.47 800\nNew Load.b 2 e.1.2.3 12.47 600 conn=delta",
    "loads far below their range": LINE + LOAD + "New Load.low bus1=e kv=30 kw=900 vminpu=.1 model=5",
    "capacitors": LINE
    + LOAD
    + "New Capacitor.a e.1.2 phases=1 kv=7.2 kvar=100\nNew Capacitor.b e.2.3 phases=1 conn=delta kvar=200\n"
    "New Capacitor.c e e.4.4.4 kvar=600\nNew Capacitor.d e.1.3 phases=2 kv=13.2 kvar=300\n"
    "New Capacitor.e e.1 e.3 phases=1 kvar=150\nNew Capacitor.off e kvar=900\nOpen Capacitor.off 1",
    "reactors": "New Reactor.l m e z=[.2 1]\nNew Reactor.a e kvar=300 r=20\nNew Reactor.b e conn=delta lmh=4000\n"
    + LOAD,
    "generators": LINE
    + "New Generator.a bus1=e kvar=200 kw=500\nNew Generator.b bus1=e kw=300 kvar=-200\nGenerator.b.kw=600\n"
    "New Generator.c bus1=e\nNew Generator.d 1 e.1.2 12.47 200 .9",
    "solar plants": LINE + "New PVSystem.a bus1=e pmpp=900 kva=700 pf=.9\nNew PVSystem.b bus1=e irradiance=.1 kvar=80\n"
    "New PVSystem.c bus1=e pmpp=480 kvar=-300 wattpriority=y\nNew PVSystem.d bus1=e pf=-.8 pfpriority=y\n"
    "New PVSystem.e bus1=e %pmpp=60 pf=.7 kvarmax=100\nNew PVSystem.f bus1=e kva=900 pmpp=300 kvar=700",
    "storage": LINE + "New Storage.a bus1=e kwrated=500 kw=300 pf=.9\nNew Storage.b bus1=e kwrated=500 kw=-300\n"
    "New Storage.c bus1=e kwrated=400 %stored=50 state=charging %charge=70 kvar=100\n"
    "New Storage.h bus1=e kwrated=100 state=charging\nNew Storage.i bus1=e kwrated=200 kw=-150 %stored=40\n"
    "New Storage.j bus1=e kwrated=400 kwhrated=900 %stored=10 state=discharging\n"
    "New Storage.k bus1=e kwrated=70 %stored=0 kw=60\n"
    "New Storage.f bus1=e kwrated=500 %stored=10 kw=200\nNew Storage.g bus1=e kva=300 kwrated=200 kw=150 pf=-.8\n"
    "New Storage.d bus1=e kwrated=400 %stored=10 state=discharging\nNew Storage.e bus1=e kwrated=300 kva=400 kw=900",
    "a step-up transformer": "New Transformer.t buses=[x m] conns=[wye delta] kvs=[4.16 12.47] kvas=[3000 2000]"
    " taps=[1.05 .975] %imag=3 %noloadloss=1 leadlag=lead" + BEHIND + TO_EARTH,
    "ratings by winding": "New Transformer.t wdg=1 bus=m kva=900 wdg=2 bus=x kv=4.16 kva=3000 %r=1" + BEHIND,
    "windings set late": TRANSFORMER + "%loadloss=3 windings=2 kvs=[12.47 4.16]" + BEHIND,
    "a star that floats": TRANSFORMER + "conns=[wye delta] wdg=1 bus=m.1.2.3.4" + BEHIND,
    "a star behind a reactor": TRANSFORMER
    + "conns=[delta wye] bus=x.1.2.3.4\nNew Reactor.n phases=1 bus1=x.4 r=2 x=1"
    + BEHIND
    + TO_EARTH,
    "a star with rneut": TRANSFORMER + "conns=[delta wye] bus=x.1.2.3.4 rneut=3 xneut=1" + BEHIND + TO_EARTH,
    **{
        f"three windings {conns}": f"{THREE} conns=[{conns}] %imag=2 taps=[1 1.025 .95]{BEHIND}"
        "New Load.w bus1=y kv=.48 kw=300 conn=delta"
        for conns in ("wye wye delta", "delta wye wye", "delta delta wye", "wye delta delta")
    },
    "a tap by its number": TRANSFORMER + "\nNew RegControl.r transformer=t winding=2 tapnum=5" + BEHIND,
}

TIE = LINE + LOAD + "New Line.tie m e oh 1 units=km\n"
SWITCHED = {
    "New SwtControl.s Line.tie 1 open": False,
    "New SwtControl.s Line.tie 2 state=open lock=y": False,
    "New SwtControl.s Line.tie normal=open": False,
    "New SwtControl.s Line.tie normal=open state=closed": True,
    "New SwtControl.s Line.tie normal=closed state=closed\nEdit SwtControl.s action=open": False,
    "New SwtControl.s Line.tie action=open lock=y": True,
    "New SwtControl.s Line.tie lock=y state=open": True,
    "New SwtControl.s Line.tie action=open enabled=n": True,
    "New SwtControl.s Line.tie state=open\nClose Line.tie 1": True,
    "New SwtControl.s Line.tie normal=closed state=open\n~ reset=y": True,
    "Open Line.tie 1\nNew SwtControl.s Line.tie": False,
    "New Recloser.r Line.tie phasetrip=900 groundtrip=900 state=closed\nEdit Recloser.r action=open": False,
    "New Recloser.r Line.tie phasetrip=900 groundtrip=900 normal=open": True,
    "New Relay.r Line.l 1 Line.tie 2 action=trip": False,
    "New Relay.r Line.tie\nOpen Line.tie 1": False,
    "Open Line.tie 1\nNew Relay.r Line.tie": True,
}

CONTROLLED = {
    "the small feeder": SMALL_FEEDER,
    **{
        f"a gang regulator in {conns}": f"{HEAD}{TRANSFORMER} conns=[{conns}]{BEHIND}"
        f"New RegControl.r transformer=t winding=2 vreg=123 band=2 ptratio={ratio} r=3 x=7 ptphase=2"
        for conns, ratio in (("wye wye", 20), ("delta delta", 34.67), ("wye delta", 34.67))
    },
    "a regulator of a remote bus": f"{HEAD}{TRANSFORMER}\nNew Line.l x e oh\nNew Load.d bus1=e kv=4.16 kw=900\n"
    "New RegControl.r transformer=t winding=2 vreg=121 band=2 ptratio=20 bus=e r=9",
    "a capacitor in delta": HEAD + LINE + LOAD + "New Capacitor.c e conn=delta states=[0]\n"
    "New CapControl.c Line.l 2 c voltage ptratio=100 onsetting=126 offsetting=135",
    "a capacitor by reactive power": HEAD + LINE + LOAD + "New Capacitor.c e kvar=300 states=[0]\n"
    "New CapControl.c Line.l 1 c kvar onsetting=350 offsetting=-200",
}


@pytest.fixture(scope="module")
def peer():
    return dss.NewContext()


def compare(peer, script, apply_controls=False):
    """Between phases, and to earth wherever ours does not show the mark of a section without earth."""
    network = Network.from_document(read_network(script.encode()).document)
    options = {"apply_controls": apply_controls, "tolerance_pu": 1e-10}
    result = calculate(network, "unbalanced_load_flow", options).to_document()
    peer(f"Clear\nSet DefaultBaseFrequency=60\n{script}\nBatchEdit Transformer..* ppm=.05")
    peer("BatchEdit RegControl..* maxtapchange=1\nSet Tolerance=1e-7 MaxIterations=200 MaxControlIter=2000")
    peer("BatchEdit InvControl..* VoltageChangeTolerance=1e-8 VarChangeTolerance=1e-7 ActivePChangeTolerance=1e-7")
    peer(f"Set ControlMode={'static' if apply_controls else 'off'}\nSolve")
    peer("Solve Tolerance=1e-9")  # which it may never meet beside a section without earth
    theirs = dict(zip(peer.Circuit.AllNodeNames(), np.array(peer.Circuit.AllBusVolts()).view(complex), strict=True))
    for bus in result["buses"]:
        if "." in bus["id"]:  # the reader has added it
            continue
        ours = 1e3 * np.array(bus["vm_kv_abc"]) * np.exp(1j * np.radians(bus["va_deg_abc"]))
        gap = (ours - [theirs.get(f"{bus['id']}.{node}", 0) for node in (1, 2, 3)]) / (abs(ours).max() or 1)
        is_unearthed = bus["vm_zero_pu"] < 1e-9 and ours.all()
        assert abs(gap - gap.mean() * is_unearthed).max() < 2e-6, (bus["id"], abs(gap))
        if bus["vm_neutral_kv"]:
            neutral = 1e3 * bus["vm_neutral_kv"] * np.exp(1j * np.radians(bus["va_neutral_deg"]))
            assert abs(neutral - theirs[f"{bus['id']}.4"]) < 2e-6 * abs(ours).max(), bus["id"]
    return result


@pytest.mark.parametrize("name", SNIPPETS)
def test_properties_act_as_in_opendss(peer, name):
    compare(peer, HEAD + SNIPPETS[name])


@pytest.mark.parametrize(("commands", "is_closed"), SWITCHED.items())
def test_devices_switch_as_in_opendss(peer, commands, is_closed):
    lines = compare(peer, HEAD + TIE + commands, apply_controls=True)["lines"]
    assert (abs(lines[-1]["p_from_mw"]) > 0.1) == is_closed


@pytest.mark.parametrize("name", CONTROLLED)
def test_controls_end_on_the_same_steps(peer, name):
    assert compare(peer, CONTROLLED[name], apply_controls=True)["summary"]["control_moves"] > 0


@pytest.mark.parametrize("seed", range(24))
def test_random_feeders(peer, seed):
    compare(peer, random_feeder(seed), apply_controls=seed % 2 == 1)


@pytest.mark.parametrize("seed", range(8))
def test_random_feeders_with_an_open_conductor(peer, seed):
    compare(peer, f"{random_feeder(seed)}\nOpen Line.n{1 + seed % 3} 1 1")
