"""A script's load shapes as a time series, against OpenDSS stepping through the same script."""

import numpy as np
import pytest

from gridsolve.service.formats import read_network
from gridsolve.solver import Network, calculate
from tests.peers.test_opendss_models import CURVES
from tests.peers.test_opendss_scripts import peer
from tests.service.formats.opendss.scripts import HEAD
from tests.service.formats.support import zipped

__all__ = ["peer"]

FILES = {
    "day.csv": b"kW,kvar\n200,50\n900,-80\n500,0\n100,10\n",
    "pq.csv": b".5, .2\n1, 1.1\n.7, .9\n",
    "sun.sng": np.array([0, 0.1, 0.6, 1.2, 0.9, 0.3], "<f4").tobytes(),
}
SHAPES = f"""{HEAD}{CURVES}New Line.l m e oh 5 units=km
New LoadShape.plain npts=6 mult=[.3 .5 1 1.4 .9 .2]
New LoadShape.slow npts=2 interval=3 mult=[40 80] action=normalize
New LoadShape.kw npts=4 mult=(file=day.csv, header=yes) qmult=(file=day.csv, col=2, header=yes) useactual=y
New LoadShape.pq npts=3 pqcsvfile=pq.csv
New LoadShape.sun npts=6 sngfile=sun.sng
New LoadShape.uneven npts=3 interval=0 hour=[1 2.5 6] mult=[.2 1 .5]
New LoadShape.both npts=6 mult=[-.5 0 1 .4 -1 .2]
New LoadShape.volts npts=6 mult=[1 1.01 1.03 1 .99 .98]
New TShape.heat npts=6 temp=[10 20 45 70 50 25]
New XYCurve.var npts=2 xarray=[.98 1.06] yarray=[1 -1]
New Load.base bus1=e kw=500 daily=plain
"""
FOLLOWERS = {
    "loads": "New Load.a 1 e.1 7.2 300 daily=slow\nNew Load.b 1 e.2.3 12.47 400 daily=pq\n"
    "New Load.c bus1=e kw=300 daily=uneven\nNew Load.f bus1=e kw=200 daily=plain status=fixed\nSet LoadMult=1.2",
    "actual values": "New Load.a 1 e.1 7.2 daily=kw\nNew Load.b bus1=e pf=.9 daily=kw\n"
    "New Generator.g bus1=e daily=kw\n"
    "New Load.c 1 e.2 7.2 daily=kw kw=0\nSet LoadMult=.5",
    "generators": "New Generator.a bus1=e kw=600 daily=pq\nNew Generator.b bus1=e kv=13 kw=400 model=5 daily=plain",
    "solar plants": "New PVSystem.a bus1=e pmpp=900 kva=800 pf=.95 effcurve=eff p-tcurve=heat daily=sun tdaily=heat\n"
    "New PVSystem.b phases=1 bus1=e.3 kv=7.2 kvar=90 daily=sun\nNew PVSystem.c bus1=e p-tcurve=heat tdaily=heat",
    "a controlled plant": "New PVSystem.a phases=1 bus1=e.3 kv=7.2 pmpp=450 daily=sun\n"
    "New InvControl.i mode=voltvar vvc_curve1=var refreactivepower=varmax\n"
    "~ VoltageChangeTolerance=1e-8 VarChangeTolerance=1e-7",
    "storage": "New Storage.s bus1=e kwrated=400 kva=500 kwhrated=9000 %stored=50 pf=.9 dispmode=follow daily=both",
    "the source": "Vsource.source.daily=volts",
}


def assert_follows_opendss(peer, folder, script, mode, options):
    for name, data in FILES.items():
        (folder / name).write_bytes(data)
    (folder / "master.dss").write_text(script)
    network = Network.from_document(read_network(zipped(FILES | {"master.dss": script})).document)
    outputs = [{"table": "buses", "field": "vm_kv_abc", "ids": ["e"]}]
    result = calculate(network, "time_series", {"outputs": outputs, "tolerance_pu": 1e-10} | options).to_document()
    peer(f'Clear\nRedirect "{folder / "master.dss"}"')
    peer(f"Set Mode={mode} Number=1 StepSize=1h Tolerance=1e-10 MaxIterations=200 MaxControlIter=2000")
    assert result["summary"]["duration_h"] == 6
    for ours_kv in result["series"][0]["values"]:
        peer("Solve")
        peer.Circuit.SetActiveBus("e")
        assert 1e3 * np.array(ours_kv) == pytest.approx(peer.Bus.VMagAngle()[::2], rel=2e-6)


@pytest.mark.parametrize("name", FOLLOWERS)
def test_daily_shapes_act_as_in_opendss(peer, tmp_path, name):
    assert_follows_opendss(peer, tmp_path, SHAPES + FOLLOWERS[name], "daily", {})


def test_in_the_yearly_series_only_a_generator_does_not_fall_back_on_its_daily_shape(peer, tmp_path):
    script = SHAPES + (
        "New Load.a bus1=e kw=400 daily=plain yearly=pq status=exempt\nNew Generator.g bus1=e kw=600 daily=slow\n"
        "New PVSystem.p bus1=e daily=sun\nSet LoadMult=1.3\n"
    )
    assert_follows_opendss(peer, tmp_path, script, "yearly", {"network_series": "yearly"})
    assert_follows_opendss(peer, tmp_path, script + "Set Mode=yearly", "yearly", {})
