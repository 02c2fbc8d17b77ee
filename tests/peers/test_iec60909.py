"""IEC 60909 against pandapower, and against the standard's formulas where pandapower departs from them."""

import numpy as np
import pytest
from pandapower.shortcircuit import calc_sc

from tests.grids import buses, generator, line, meshed_grid, motor, pick, tap, transformer
from tests.peers.pandapower_net import pandapower_net
from tests.peers.support import assert_within, calculate, column, gap

pytestmark = pytest.mark.filterwarnings("ignore::Warning:pandapower")
FAULTS = {"three_phase": "3ph", "two_phase": "2ph", "single_phase": "1ph"}


def passive_grid(seed):
    rng, document = np.random.default_rng([seed, 5]), meshed_grid(seed)
    for row in document["transformers"]:
        row |= tap(rng, "hv", "lv") | {"uk0_percent": row["uk_percent"] * rng.uniform(0.8, 1)}
    document["transformers"][0] |= pick(rng, {"parallel": 2}, {"xn_lv_ohm": 8})
    document["buses"] += buses(S=20)
    document["switches"] = [{"id": "S", "from_bus": "M11", "to_bus": "S"}]
    document["lines"] += [line("S", "M10", 20, 5, parallel=2), line("M02", "M12", 20, 4, in_service=False)]
    for row in document["lines"]:
        row["end_temperature_c"] = pick(rng, 80, 160, 250)
    return document


def with_unit(document, on_load_taps):
    document["buses"] += buses(G=10.5)
    document["transformers"].append(transformer("H3", "G", "YNd5", 100, (120, 10.5), on_load_taps=on_load_taps))
    unit = generator("G", 10.5, 100, unit_transformer="TG", pg_percent=0 if on_load_taps else 5)
    document["generators"].append(unit)
    return document


def peer(document, fault="three_phase", case="max", lv_tolerance_percent=10, **impedance):
    net, peak = pandapower_net(document), fault != "single_phase"
    options = {"lv_tol_percent": lv_tolerance_percent, "ip": peak, "ith": peak, "tk_s": 0.2, "kappa_method": "C"}
    calc_sc(net, fault=FAULTS[fault], case=case, **options, **impedance)
    return net.res_bus_sc


def compare(document, theirs=None, keys=("ikss_ka", "ip_ka", "ith_ka"), left_out=(), **options):
    # pandapower earths every generator's bus through 1000 + 1000j per unit of 1 MVA.
    machines = [row for row in document["generators"] if "xdss_pu" in row]
    leaks = [{"id": row["id"], "bus": row["bus"], "p0_mw": 5e-4, "q0_mvar": 5e-4} for row in machines]
    faults = calculate(document | {"shunts": leaks}, "short_circuit", duration_s=0.2, **options)["faults"]
    theirs = peer(document, **options) if theirs is None else theirs
    kept = [row["bus"] not in left_out for row in faults]
    if options.get("fault") == "single_phase":
        keys, kept = keys[:1], kept & (column(faults, "ikss_ka") > 0)
        assert sum(kept) > len(faults) - 3
    assert_within({key: gap(column(faults, key)[kept], theirs[key][kept], 1e-3) for key in keys}, 1e-6)


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("case", ["max", "min"])
@pytest.mark.parametrize(("seed", "tolerance"), [(0, 6), (1, 10)])
def test_a_grid_fed_from_outside(fault, case, seed, tolerance):
    compare(passive_grid(seed), fault=fault, case=case, lv_tolerance_percent=tolerance)


@pytest.mark.parametrize("fault", FAULTS)
def test_generators_and_motors(fault):
    document = passive_grid(2)
    document["generators"] = [generator("H2", 110, 150), generator("M00", 21, 20), generator("L1", 0.4, 0.3)]
    document["motors"] = [motor("W2", 10, 3), motor("L0", 0.38, 0.1)]
    compare(document, fault=fault)


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("on_load_taps", [False, True])
def test_a_power_station_unit_from_outside(fault, on_load_taps):
    compare(with_unit(passive_grid(3), on_load_taps), left_out=["G"], fault=fault)


@pytest.mark.parametrize("on_load_taps", [False, True])
def test_a_power_station_unit_from_inside(on_load_taps):
    document = with_unit(passive_grid(3), on_load_taps)
    compare(document, left_out=[row["id"] for row in document["buses"][:-1]])


@pytest.mark.parametrize("group", ["YNyn0d11", "YNy0d5", "Yyn0d11", "Dyn5yn5", "YNd5d5"])
def test_earth_faults_around_three_windings(group):
    document = passive_grid(6)
    document["transformers3w"][0]["vector_group"] = group
    compare(document, fault="single_phase")


@pytest.mark.parametrize(("bus", "sn_mva"), [("H2", 50), ("M01", 5), ("L1", 0.2)])
def test_a_converter(bus, sn_mva):
    """It raises the driving voltage, so every kind of fault gains the same share as the three-phase one.

    pandapower adds the three-phase kiloamperes to every kind, and sums several converters as phasors.
    """
    without = passive_grid(4)
    document = without | {
        "generators": [{"id": 1, "bus": bus, "p_mw": 0, "sn_mva": sn_mva, "converter_current_pu": 1.2}]
    }
    three_phase = peer(document)
    compare(document, three_phase)
    gain = three_phase.ikss_ka / peer(without).ikss_ka
    for fault in ("two_phase", "single_phase"):
        compare(document, {"ikss_ka": gain * peer(without, fault).ikss_ka}, ["ikss_ka"], fault=fault)


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("x_ohm", [0, 1])
def test_fault_impedance(fault, x_ohm):
    """pandapower puts it in each of two faulted phases, and leaves its reactance at 50 Hz for the peak."""
    document, share = passive_grid(5), 0.5 if fault == "two_phase" else 1
    theirs = peer(document, fault, r_fault_ohm=2 * share, x_fault_ohm=x_ohm * share)
    keys = ["ikss_ka"] if x_ohm else ["ikss_ka", "ip_ka", "ith_ka"]
    compare(document, theirs, keys, fault=fault, r_fault_ohm=2, x_fault_ohm=x_ohm)


def test_the_minimum_case_has_no_factor_on_a_generator():
    machine = generator("G", 10.5, 50, slack=True, r_ohm=0, xdss_pu=0.25, cos_phi=0.8)
    result = calculate({"buses": buses(G=10), "generators": [machine]}, "short_circuit", case="min")
    assert result["faults"][0]["ikss_ka"] == pytest.approx(10 / np.sqrt(3) / (0.25 * 10.5**2 / 50))
    assert result["warnings"] == []
