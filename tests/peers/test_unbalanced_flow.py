"""The unbalanced flow against OpenDSS."""

from itertools import product

import numpy as np
import pytest

from gridsolve.solver import InvalidInput
from tests.grids import SOURCE_OHMS, buses, generator, line, meshed_grid, pick, tap, transformer, transformer3w
from tests.peers.dss_circuit import Circuit
from tests.peers.support import assert_within, by_id, calculate, gap

TOLERANCE = 1e-5
UNTRANSPOSED = {
    "r_ohm_abc": [[0.92, 0.31, 0.3], [0.31, 0.94, 0.32], [0.3, 0.32, 0.93]],
    "x_ohm_abc": [[2.1, 1.0, 0.77], [1.0, 2.05, 0.85], [0.77, 0.85, 2.08]],
    "b_us_abc": [[90, -25, -12], [-25, 95, -20], [-12, -20, 88]],
}
UNEVEN_SUPPLY = {"vm_kv_abc": [66, 61, 64], "va_deg_abc": [12, -111, 133]}


def compare(document, faults=(), to_earth=True):
    result = calculate(document, "unbalanced_load_flow", faults=list(faults), tolerance_pu=1e-10)
    circuit = Circuit(document)
    for fault in faults:
        circuit.add_fault(**fault)
    gaps = circuit.regulated().gaps(result, to_earth=to_earth)
    if faults:
        bus = faults[-1]["bus"]
        current = abs(circuit.current_ka(circuit.parts["fault"], bus))
        gaps["fault"] = gap(result["faults"][-1]["i_ka_abc"], current, 3**0.5 / circuit.kv[bus])
    assert_within(gaps, TOLERANCE)


def uneven_load(bus, p_mw, connection, **fields):
    powers = {"p_mw_abc": [p_mw * share for share in (0.5, 0.2, 0.3)], "q_mvar_abc": [0.05 * p_mw, 0.1 * p_mw, 0]}
    return {"id": f"D{bus}", "bus": bus, "connection": connection, "const_z_percent": 100} | powers | fields


def substation(vector_group, **fields):
    """An uneven supply, and behind each further winding a cable to a load."""
    three = sum(letter in "yzda" for letter in vector_group.lower()) == 3
    document = {
        "buses": buses(H=110, M=20, M1=20),
        "sources": [{"id": "Q", "bus": "H", "behind_impedance": True} | SOURCE_OHMS | UNEVEN_SUPPLY],
        "lines": [line("M", "M1", 20, 6)],
        "loads": [uneven_load("M1", 6, "delta")],
    }
    if not three:
        return document | {"transformers": [transformer("H", "M", vector_group, **fields)]}
    document["buses"] += buses(T=10, T1=10)
    document["lines"].append(line("T", "T1", 10, 2))
    document["loads"].append(uneven_load("T1", 3, "delta"))
    return document | {"transformers3w": [transformer3w("H", "M", "T", vector_group, **fields)]}


def clocks(first, other):
    return range((first[0] == "Y") != (other[0] == "y"), 12, 2)


def earth_fault(bus, phases="a", **fields):
    return {"bus": bus, "phases": list(phases), "earth": True} | fields


def neutrals(rng, **windings):
    return {
        f"{part}n_{side}_ohm": rng.uniform(1, 20)
        for side, kind in windings.items()
        for part in "rx"
        if kind.lower().endswith("n") and rng.random() < 0.5
    }


@pytest.mark.parametrize(
    ("hv", "lv"),
    [*product(("Y", "YN", "D"), ("y", "yn", "d", "z", "zn")), *product(("Z", "ZN"), ("y", "yn", "d"))],
)
def test_two_windings_with_every_clock_number(hv, lv):
    for clock in clocks(hv, lv):
        rng = np.random.default_rng(clock)
        fields = tap(rng, "hv", "lv") | neutrals(rng, hv=hv, lv=lv)
        if "z" in (hv + lv).lower():
            fields["uk0_percent"] = 2
        compare(substation(f"{hv}{lv}{clock}", **fields), [earth_fault("M1", r_ohm=3)])


@pytest.mark.parametrize(("hv", "mv", "lv"), [*product(("Y", "YN", "D"), ("y", "yn", "d"), ("y", "yn", "d"))])
def test_three_windings(hv, mv, lv):
    rng = np.random.default_rng(1)
    for clock in clocks(hv, mv):
        fields = tap(rng, "hv", "mv", "lv") | neutrals(rng, hv=hv, mv=mv, lv=lv)
        group = f"{hv}{mv}{clock}{lv}{pick(rng, *clocks(hv, lv))}"
        compare(substation(group, **fields), [earth_fault("M1", r_ohm=3)])


@pytest.mark.parametrize("group", ["YNyn0", "YNy0", "Yyn6", "YNd5", "Dyn11", "YNyn0d11", "YNyn0y0", "Yyn0yn6"])
@pytest.mark.parametrize("core", [{"core": "three_limb"}, {"i0_zero_percent": 80}, {"i0_percent": 1, "p0_kw": 30}])
def test_magnetizing(group, core):
    compare(substation(group, **core), [earth_fault("M1", r_ohm=3)])


@pytest.mark.parametrize("tertiary", ["", "d1", "yn0"])
@pytest.mark.parametrize("core", [{}, {"core": "three_limb"}, {"i0_percent": 1, "p0_kw": 30}])
@pytest.mark.parametrize(("winding", "earthing"), [("YN", {}), ("YN", {"rn_hv_ohm": 4, "xn_hv_ohm": 9}), ("Y", {})])
def test_autotransformers(winding, earthing, core, tertiary):
    document = substation(f"{winding}a0{tertiary}", tap_pos=2, tap_step_percent=1.5, **earthing, **core)
    if (winding, tertiary) == ("Y", "yn0"):
        with pytest.raises(InvalidInput, match="is not modelled"):
            calculate(document, "unbalanced_load_flow")
    else:
        compare(document, [earth_fault("M1", r_ohm=3)])


@pytest.mark.parametrize("group", ["YNd5", "YNyn0", "Dyn11", "YNyn0d11"])
def test_a_winding_that_is_switched_off_or_doubled(group):
    document = substation("Dyn11")
    if group == "YNyn0d11":
        document["buses"] += buses(T=10)
        document["transformers3w"] = [transformer3w("H", "M", "T", group, mv_closed=False, xn_hv_ohm=10)]
        document["lines"].append(line("T", "T1", 10, 1))
        document["buses"] += buses(T1=10)
    else:
        spare = transformer("H", "M", group, id="spare", lv_closed=False, parallel=2, core="three_limb")
        document["transformers"].append(spare | ({"xn_hv_ohm": 10} if group[0] == "Y" else {}))
    compare(document, [earth_fault("H", r_ohm=30)])


def uneven_grid(seed, impedances=False):
    rng, document = np.random.default_rng([seed, 1]), meshed_grid(seed)
    source = document["sources"][0]
    document["sources"] = [
        pick(
            rng,
            source,
            source | {"behind_impedance": True, "va_deg": 40},
            {"id": "Q", "bus": "H0", "behind_impedance": True} | SOURCE_OHMS | UNEVEN_SUPPLY,
            {"id": "Q", "bus": "H0"} | UNEVEN_SUPPLY,
        )
    ]
    for row in document["transformers"]:
        row |= tap(rng, "hv", "lv") | pick(rng, {}, {"i0_percent": 0.4, "p0_kw": row["sn_mva"]})
    earthing = pick(rng, {}, {"rn_lv_ohm": 15}, {"xn_lv_ohm": 700, "rn_lv_ohm": 20}, {"vector_group": "YNd5"})
    document["transformers"][0] |= earthing
    for row in document["loads"]:
        wye = row["bus"] != "W2" and not (earthing and row["bus"].startswith("M0"))
        for key in ("p_mw", "q_mvar"):
            row[f"{key}_abc"] = (row.pop(key) / 3 * rng.uniform(0.6, 1.4, 3)).tolist()
        shares = (100, 0) if impedances else pick(rng, (0, 0), (100, 0), (0, 100), (30, 20))
        row |= {"const_z_percent": shares[0], "const_i_percent": shares[1]}
        row["connection"] = pick(rng, "wye", "delta") if wye else "delta"
    document["buses"] += buses(W3=10, X=20, Y=20, Z=20, S=20)
    document["lines"] += [
        line("W2", "W3", 10, 1, parallel=2),
        {"id": "matrix", "from_bus": "M11", "to_bus": "X", "parallel": pick(rng, 1, 2)} | UNTRANSPOSED,
        {"id": "two", "from_bus": "X", "to_bus": "Y", "phases": ["a", "c"]} | UNTRANSPOSED,
        line("Y", "Z", 20, 2, phases=["c"]),
        line("M10", "M12", 20, 3, id="tie", **pick(rng, {}, {"to_closed": False}, {"open_phases": ["b"]})),
    ]
    document["switches"] = [{"id": "S", "from_bus": "M12", "to_bus": "S"}]
    document["shunts"] = [{"id": "C", "bus": "S", "q_mvar": -1.5}]
    document["loads"] += [
        uneven_load("Y", 0, "delta", p_mw_abc=[0, 0, 0.4]),
        uneven_load("Z", 0, "wye", p_mw_abc=[0, 0, 0.3]),
    ]
    return document


@pytest.mark.parametrize("seed", range(16))
def test_meshed_grids(seed):
    compare(uneven_grid(seed))


@pytest.mark.parametrize("seed", range(6))
def test_generators(seed):
    document = uneven_grid(seed)
    document["generators"] = [
        generator("H2", 110, 80, x2_pu=0.22, **({"x0_pu": 0.08, "xn_ohm": 5} if seed % 2 else {})),
        generator("M11", 21, 6, vm_pu=1.0),
        {"id": "roof", "bus": "L1", "p_mw_abc": [0.05, 0, 0.01]},
    ]
    compare(document)


@pytest.mark.parametrize("seed", range(16))
def test_standing_faults(seed):
    rng, document = np.random.default_rng([seed, 2]), uneven_grid(seed, impedances=True)
    phases, earth = [("b", True), ("ac", False), ("bc", True), ("abc", False), ("abc", True)][seed % 5]
    bus = pick(rng, "H2", "M01", "M12", "S", "L0", "W3")
    ohm = by_id(document["buses"])[bus]["vn_kv"] ** 2 / 100 * (seed % 2)
    compare(document, [{"bus": bus, "phases": list(phases), "earth": earth, "r_ohm": ohm, "x_ohm": ohm / 3}])


def test_a_cross_country_fault():
    document = substation("YNd5")
    compare(document, [earth_fault("M", "a"), earth_fault("M1", "b", r_ohm=2)])


@pytest.mark.parametrize("group", ["YNd5", "Yd11", "Dyn5", "YNyn0", "YNyn0d11"])
@pytest.mark.parametrize("opened", ["a", "bc"])
@pytest.mark.parametrize("level", [110, 20])
def test_open_conductors_on_a_radial_feeder(group, opened, level):
    document = substation(group)
    document["buses"] += buses(E=110)
    document["sources"][0]["bus"] = "E"
    document["lines"].append(line("E", "H", 110, 20))
    document["lines"][-1 if level == 110 else 0]["open_phases"] = list(opened)
    compare(document)


@pytest.mark.parametrize("group", ["YNd5", "Dy11", "Yy0", "Dz0"])
def test_a_section_that_nothing_earths(group):
    document = substation(group)
    document["lines"][0] |= {"b_us_per_km": 0, "b0_us_per_km": 0}
    compare(document, to_earth=False)
    compare(document, [earth_fault("M1")])


@pytest.mark.parametrize("phases", ["a", "ab"])
def test_a_three_core_cable_behind_a_lateral(phases):
    """The cores that nothing feeds carry no current."""
    document = {
        "buses": buses(A=0.4, B=0.4, C=0.4),
        "sources": [{"id": "Q", "bus": "A"}],
        "lines": [line("A", "B", 0.4, 0.05, phases=list(phases)), line("B", "C", 0.4, 0.4)],
        "loads": [{"id": "D", "bus": "C", "p_mw_abc": [0.02, 0, 0]}],
    }
    compare(document)


def test_an_unearthed_bank_on_one_conductor_draws_nothing():
    document = {
        "buses": buses(A=20, B=20),
        "sources": [{"id": "Q", "bus": "A"}],
        "lines": [line("A", "B", 20, 3, phases=["a"])],
        "shunts": [{"id": "C", "bus": "B", "q_mvar": -3, "q0_mvar": 0}],
    }
    assert calculate(document, "unbalanced_load_flow")["shunts"][0]["q_mvar"] == pytest.approx(0, abs=1e-6)
