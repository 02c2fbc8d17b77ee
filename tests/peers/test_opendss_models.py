"""Cables, neutrals, inverters and the rarer elements of a script, against OpenDSS on the same text."""

import pytest

from tests.peers.test_opendss_scripts import BEHIND, LINE, LOAD, TO_EARTH, TRANSFORMER, WIRES, compare, peer
from tests.service.formats.opendss.scripts import HEAD

__all__ = ["peer"]

CABLES = """New CNData.cn k=13 diastrand=.064 rstrand=2.8 epsr=2.5 inslayer=.22 diains=1.06 diacable=1.29 rac=.0777
~ gmrac=.2052 diam=.573 runits=kft radunits=in gmrunits=in normamps=260
New TSData.ts diashield=.88 tapelayer=.005 tapelap=30 inslayer=.22 diains=.82 diacable=1.06 rac=.97 gmrac=.1332
~ diam=.368 runits=mi radunits=in gmrunits=in
New LineSpacing.flat nconds=3 nphases=3 x=[-.5 0 .5] h=[-4 -4 -4]
New LineSpacing.beside nconds=4 nphases=3 units=m x=[-.1 0 .1 .3] h=[-1 -1 -1 -1.1]
"""
SPACING = "New LineSpacing.s nconds=4 nphases=3 units=m x=[-1 0 1 0] h=[9 9.5 9 7]\n"
CURVES = """New XYCurve.eff npts=3 xarray=[.1 .5 1] yarray=[.88 .94 .96]
New XYCurve.heat npts=3 xarray=[0 25 75] yarray=[1.2 1 .8]
"""
ELEMENTS = {
    **{
        f"a {kind} cable by {model}": f"{WIRES}{CABLES}Set EarthModel={model}\n"
        # OpenDSS calculates a line with a spacing by the earth model of the geometry that it calculated last.
        "New Line.first m.1.2.3.0 k.1.2.3.0 geometry=g length=9\n"
        f"New Line.l m e spacing=beside {kind}cables=[{kind} {kind} {kind}] wires=[n] length=5 units=km\n{LOAD}"
        for kind in ("cn", "ts")
        for model in ("deri", "carson")
    },
    "cables in a geometry": CABLES + "New LineGeometry.g nconds=3 nphases=3 spacing=flat cncables=[cn cn cn]\n"
    "New Line.l m.2.3.1 e.2.3.1 geometry=g length=9 units=kft\n" + LOAD,
    "a line with a spacing": WIRES + SPACING + "New Line.k m.1.2.3.0 k.1.2.3.0 geometry=g\n"
    "New Line.l m e spacing=s wires=[p p p n] length=2 units=km\n" + LOAD,
    "a geometry with a spacing": f"{WIRES}{SPACING}New LineGeometry.h nconds=4 nphases=3 spacing=s wires=[p p p n]\n"
    "~ reduce=y\nNew Line.l m e geometry=h length=2 units=km\n" + LOAD,
    "a bundle": "New Line.l phases=4 bus1=m.1.2.3.1 bus2=e.1.2.3.1 r1=.5 x1=.9 c1=90\n" + LOAD,
    "a lateral that changes phase": "New Line.l m.2 e.1 phases=1 r1=2 c1=900\nNew Load.d 1 e.1 7.2 300",
    "a line that rolls its phases": "New Line.l m e.2.3.1 oh 3 units=km\n" + LOAD,
    "two phases that swap, with one open": "New Line.l m.1.3 e.2.1 phases=2 r1=1 c1=900\nNew Load.d 1 e.2 7.2 300\n"
    "New Load.f 1 e.1 7.2 200 model=2\nOpen Line.l 1 2",
    "a switch and then a matrix code": "New Line.l m e switch=y linecode=oh length=3\n" + LOAD,
    "a matrix code after the matrix was built": "New Line.l m e switch=y\nCalcV\nEdit Line.l linecode=oh\n" + LOAD,
    "a second source of one phase": LINE + LOAD + "New Vsource.v bus1=e.2 phases=1 basekv=7.3 angle=-121 r1=3 x1=9",
    "three sources of one phase": LINE
    + LOAD
    + "Edit Vsource.source phases=1 bus1=sourcebus.1 basekv=7.2 mvasc3=90 mvasc1=70\n"
    "New Vsource.b bus1=sourcebus.2 phases=1 basekv=7.1 angle=-118 isc3=4000 isc1=5000\n"
    "New Vsource.c bus1=sourcebus.3 phases=1 basekv=7.3 angle=121 z1=[.2 1]",
    "a source that starts on node 3": LINE + LOAD + "Edit Vsource.source bus1=sourcebus.3.1.2",
    "an ideal source": LINE + LOAD + "Edit Vsource.source model=ideal basemva=10",
    "a winding that starts on node 2": TRANSFORMER + "conns=[delta wye] bus=x.2.3.1" + BEHIND + TO_EARTH,
    "a winding with two phases swapped": TRANSFORMER + "conns=[delta wye] bus=x.2.1.3 %imag=2" + BEHIND + TO_EARTH,
    "a star point on a phase": TRANSFORMER + "phases=2 buses=[m.1.2.3 x.1.2] kvs=[21.6 4.16]\nNew Load.x 1 x.1 2.4 300",
    "an open wye to an open delta": TRANSFORMER + "phases=2 buses=[m.1.2 x.1.2.3] conns=[wye delta]" + BEHIND,
    "a load both between phases and to earth": LINE + "New Load.d bus1=e phases=2 conn=delta kw=900",
    "a regulator rated for the voltage to earth": "New Transformer.t buses=[m e] kvs=[7.2 7.2] %imag=1 tap=1.05\n"
    + LOAD,
    "a tap range of 0": TRANSFORMER + "maxtap=0 tap=1.02" + BEHIND,
    "faults": LINE + LOAD + "New Fault.a bus1=e.1 r=9\nNew Fault.b e.2 e.3 r=30\nNew Fault.later m phases=3 ontime=.1",
    "a fault between two buses": LINE + LOAD + "New Fault.a m.1 e.1 r=2",
    "reactors by sequence": "New Reactor.l m e z1=[.2 1] z0=[1 3]\nNew Reactor.s e z1=[9 200] z0=[20 90]\n" + LOAD,
    "reactors by matrix": "New Reactor.l m e rmatrix=[.3|.1 .4|0 .1 .3] xmatrix=[1|.4 1|.3 .4 1.1]\n"
    "New Reactor.s e.1.3 phases=2 rmatrix=[900|50 800] xmatrix=[300|90 200] parallel=y\n" + LOAD,
    "a reactor with a resistor across it": "New Reactor.l m e r=.1 x=2 rp=5\n" + LOAD,
    "capacitors in steps": LINE + LOAD + "New Capacitor.a e kvar=900 numsteps=3 states=[1 0 1]\n"
    "New Capacitor.b e numsteps=2 kvar=[200 400]\nNew Capacitor.c e cuf=4 numsteps=2",
    "filters": LINE + LOAD + "New Capacitor.a e kvar=900 xl=9\nNew Capacitor.b e kvar=600 r=3 xl=12 numsteps=2",
    "a capacitor in series": "New Line.l m k oh 3\nNew Capacitor.c k e cuf=3000\n" + LOAD,
    "a capacitor's star behind a reactor": LINE + LOAD + "New Capacitor.c e e.5.5.5\nNew Reactor.n e.5 phases=1 x=20",
    "a capacitor in an open delta": LINE + LOAD + "New Capacitor.c phases=2 conn=delta bus1=e.1.2.3",
    "generators outside their range": LINE + LOAD + "New Generator.a bus1=e kv=15 kw=900\n"
    "New Generator.b bus1=e kv=10 kw=700 conn=delta\nNew Generator.c phases=1 bus1=e.3 kv=9 kw=300\n"
    "New PVSystem.d bus1=e vmaxpu=.95\nNew Storage.s bus1=e kwrated=500 kw=400 vminpu=1.05",
    "generators of other models": LINE + LOAD + "New Generator.a bus1=e kv=13 kw=900 model=2\n"
    "New Generator.b bus1=e kv=13 kw=500 model=5\nNew Generator.c bus1=e kw=300 model=4\n"
    "New Generator.d bus1=e kw=200 model=7\nNew Generator.f bus1=e kv=15 kw=500 model=5\nSet GenMult=.8",
    "efficiency and temperature": LINE + CURVES + "New PVSystem.a bus1=e irradiance=.7 effcurve=eff\n"
    "New PVSystem.b bus1=e pmpp=900 kva=800 temperature=90 p-tcurve=heat effcurve=eff\n"
    "New Storage.s bus1=e kwrated=900 %idlingkw=5 effcurve=eff",
    "reactive limits that rise with the power": LINE
    + "New PVSystem.a bus1=e irradiance=.3 kvar=400 %pminkvarmax=60\nNew PVSystem.b bus1=e kvar=90 %pminnovars=50\n"
    "~ irradiance=.4\nNew PVSystem.c bus1=e kvar=400 kvarmax=200 pfpriority=y pmpp=300",
    "storage that follows, or has triggers": LINE + "New Storage.a bus1=e kwrated=500 kw=100 dispmode=follow\n"
    "New Storage.b bus1=e kwrated=300 %stored=50 state=charge chargetrigger=.2 dischargetrigger=.5",
    "shapes in actual kW": LINE
    + "New LoadShape.s npts=3 mult=[300 900 400] qmult=[200 100 300] useactual=y\nNew Load.a bus1=e yearly=s\n"
    "New Load.b bus1=e pf=.8 daily=s\nNew Load.c bus1=e daily=s kw=50\nNew Generator.g bus1=e duty=s",
    "variables": "Var @km=3 @far=e\nNew Line.l m @far.1.2.3 oh length=(@km 2 /) units=km\n" + LOAD,
    "built-in objects": LINE + LOAD + "Spectrum.defaultload.numharm=1\nEdit LoadShape.default pbase=2",
}

FOUR_WIRES = """New LineCode.four nphases=4 units=km rmatrix=[.4 | .06 .4 | .06 .06 .4 | .06 .06 .06 .6]
~ xmatrix=[.9 | .5 .9 | .45 .5 .9 | .5 .45 .5 .95] cmatrix=[90 | -9 90 | -9 -9 90 | -9 -9 -9 90]
New Line.l m.1.2.3.0 e.1.2.3.4 four 3 units=km
New Load.a 1 e.1.4 7.2 600
"""
NEUTRALS = {
    "not earthed at the end": "",
    "not earthed by a load's rneut": "Edit Load.a rneut=9 xneut=2",
    "earthed by a line": "New Line.rod e.4 e.0 phases=1 r1=5 c1=0",
    "elements on the neutral and on earth": "New Capacitor.c e.1.2 e.4.4 phases=2\nNew Reactor.r e.3 phases=1 kv=7.2\n"
    "New Generator.g 1 e.2.4 7.2 300\nNew Load.b 1 e.3 7.2 200\nNew Fault.f e.1 r=200",
    "a transformer's star on it": "New Transformer.t buses=[e.1.2.3.4 x] conns=[wye delta] kvs=[12.47 4.16]" + BEHIND,
    "a transformer's star on earth": "New Transformer.t buses=[e x] kvs=[12.47 4.16]" + BEHIND + TO_EARTH,
    "a source that stands on it": "New Vsource.v bus1=e bus2=e.4.4.4 basekv=12.47 r1=5 x1=20 r0=9 x0=30",
    "a line that goes on from earth": "New Line.k e.1.2.3.0 f.1.2.3.4 four 1\nNew Load.f 1 f.2.4 7.2 300",
    "a shield wire above it": WIRES
    + "Edit LineGeometry.g nconds=5 nphases=4 cond=1 x=-1 h=9 units=m cond=2 x=0 h=9.5 cond=3 x=1 h=9 cond=4 x=0 h=7\n"
    "~ cond=5 x=0 h=12 wires=[p p p n n] reduce=y\nNew Line.k e.1.2.3.4 f.1.2.3.4 geometry=g length=2 units=km\n"
    "New Load.f 1 f.2.4 7.2 300",
    "a change of phase beside it": "New Line.k e.1.2.3.4 f.3.1.2.4 four 1\nNew Load.f 1 f.2.4 7.2 300",
}

INVERTERS = """New Line.l m e oh 9 units=km
New XYCurve.var npts=4 xarray=[.5 .98 1.06 1.5] yarray=[1 1 -1 -1]
New XYCurve.watt npts=2 xarray=[1.03 1.1] yarray=[1 .3]
New XYCurve.pf npts=3 xarray=[0 .5 1] yarray=[-1 -1 -.9]
New PVSystem.p phases=1 bus1=e.2 kv=7.1 pmpp=900 kva=1000 irradiance=.9
"""
INVERTER_CONTROLS = {
    "volt-var": "New InvControl.i mode=voltvar vvc_curve1=var",
    "volt-var within kvarmax": "PVSystem.p.kvarmax=90\nNew InvControl.i mode=voltvar vvc_curve1=var",
    "volt-var on kvarmax": "PVSystem.p.kvarmax=700\n"
    "New InvControl.i mode=voltvar vvc_curve1=var refreactivepower=varmax",
    "volt-watt": "PVSystem.p.pf=.95\nNew InvControl.i mode=voltwatt voltwatt_curve=watt voltwattyaxis=kvaratingpu",
    "both": "New InvControl.i combimode=vv_vw vvc_curve1=var voltwatt_curve=watt refreactivepower=varmax",
    "watt-pf": "New InvControl.i mode=wattpf wattpf_curve=pf",
    "a unit that comes after the control": "New InvControl.i mode=voltvar vvc_curve1=var\n"
    "New PVSystem.late phases=1 bus1=e.1 kv=7.2 pmpp=300",
    "a list of units": "New PVSystem.q phases=1 bus1=e.1 kv=7.2 pmpp=300\n"
    "New InvControl.i mode=voltvar vvc_curve1=var pvsystemlist=[q]",
    "a unit above its range": "PVSystem.p.vmaxpu=1\n"
    "New InvControl.i mode=voltvar vvc_curve1=var refreactivepower=varmax",
    "a control for grid-forming units": "New InvControl.i mode=gfm",
}


@pytest.mark.parametrize("name", ELEMENTS)
def test_elements_act_as_in_opendss(peer, name):
    compare(peer, HEAD + ELEMENTS[name])


@pytest.mark.parametrize("name", NEUTRALS)
def test_a_neutral_has_the_voltage_that_it_has_in_opendss(peer, name):
    buses = {bus["id"]: bus for bus in compare(peer, HEAD + FOUR_WIRES + NEUTRALS[name])["buses"]}
    assert buses["e"]["vm_neutral_kv"] > 0.005


@pytest.mark.parametrize("name", INVERTER_CONTROLS)
def test_inverter_controls_settle_where_they_do_in_opendss(peer, name):
    compare(peer, HEAD + INVERTERS + INVERTER_CONTROLS[name], apply_controls=True)
