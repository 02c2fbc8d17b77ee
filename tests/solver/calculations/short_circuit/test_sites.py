"""Faults along lines, inside units and among many converters, against the long way of finding the same."""

from copy import deepcopy

import numpy as np
import pytest

from gridsolve.solver import Network, calculate
from tests.grids import buses, generator, line, meshed_grid, motor, pick, transformer
from tests.solver.support import feeder, refusal, row, run

KINDS = ("three_phase", "two_phase", "two_phase_earth", "single_phase")


def faults(document, **options):
    return calculate(Network.from_document(document), "short_circuit", options).to_document()["faults"]


def assert_same(one, other, rel=1e-8):
    assert one.keys() == other.keys()
    for key, value in one.items():
        if isinstance(value, str | bool | None):
            assert value == other[key], key
        elif not isinstance(value, list) or key.endswith("_abc"):
            assert value == pytest.approx(other[key], rel=rel, abs=10 * rel), key


def converter(bus, sn_mva):
    return {"id": f"C{bus}", "bus": bus, "p_mw": 0.1 * sn_mva, "sn_mva": sn_mva, "converter_current_pu": 1.2}


def with_unit(document, name, hv_bus, group="YNd5", **fields):
    document["buses"] += buses(**{name: 10.5})
    document["transformers"].append(transformer(hv_bus, name, group, 100, (120, 10.5), **fields))
    document["generators"].append(generator(name, 10, 80, unit_transformer=f"T{name}", pg_percent=5, x0_pu=0.1))


def plant(seed):
    """With parallel circuits, open ends, a line of no impedance and an unearthed section."""
    rng, document = np.random.default_rng(seed), meshed_grid(seed)
    document["transformers"][0]["vector_group"] = "YNd5"
    document["lines"][0]["parallel"] = 2
    document["buses"] += buses(J=110, K=115)
    document["lines"] += [
        line("H1", "H3", 110, 25, **{pick(rng, "from_closed", "to_closed"): False}, parallel=pick(rng, 1, 3)),
        line("H2", "J", 110, 0),
        line("K", "J", 110, 9),
    ]
    document["generators"] = [generator("M01", 20, 8), converter("M11", 3)]
    document["motors"] = [motor("W2", 10, 3) | {"pole_pairs": 2}]
    with_unit(document, "G", "H3")
    return document


def split_by_hand(document, fault):
    document, whole = deepcopy(document), row(document["lines"], fault["line"])
    document["buses"].append(row(document["buses"], whole["from_bus"]) | {"id": fault["id"]})
    near_km, others = whole["length_km"] * fault["at_percent"] / 100, whole.get("parallel", 1) - 1
    near = whole | {"id": "near", "parallel": 1, "to_bus": fault["id"], "to_closed": True, "length_km": near_km}
    far = whole | {"id": "far", "parallel": 1, "from_bus": fault["id"], "from_closed": True}
    document["lines"] += [near, far | {"length_km": whole["length_km"] - near_km}]
    row(document["lines"], whole["id"]).update({"parallel": others} if others else {"in_service": False})
    return document


@pytest.mark.parametrize("seed", range(12))
def test_a_line_fault_is_the_line_split_by_hand(seed):
    rng, document = np.random.default_rng(seed), plant(seed)
    method = ("iec60909", "classical", "superposition")[seed % 3]
    options = {"fault": KINDS[seed % 4], "method": method, "r_fault_ohm": pick(rng, 0, 2), "details": True}
    options |= {"breaking_time_s": 0.07, "case": pick(rng, "max", "min")} if method == "iec60909" else {}
    # Splitting a line moves its capacitance, and with it the load flow that a fault is laid over.
    rel = 2e-4 if method == "superposition" else 1e-8
    chosen = [document["lines"][index] for index in (0, 1, 8, -4, -3, -2, -1)]
    along = [{"id": f"F{n}", "line": each["id"], "at_percent": rng.uniform(1, 99)} for n, each in enumerate(chosen)]
    for whole, fault, found in zip(chosen, along, faults(document, line_faults=along, **options), strict=True):
        (wanted,) = faults(split_by_hand(document, fault), buses=[fault["id"]], **options)
        assert_same(found, wanted, rel)
        for name in ("buses", "lines", "transformers", "generators"):
            for ours, theirs in zip(found[name], wanted[name], strict=False):
                if ours["id"] != whole["id"]:
                    assert_same(*({k: v for k, v in each.items() if "_deg" not in k} for each in (ours, theirs)), rel)
        if "parallel" not in whole:
            ends = {
                key: row(wanted["lines"], part)[key]
                for part, key in (("near", "i_from_ka_abc"), ("far", "i_to_ka_abc"))
            }
            assert_same(row(found["lines"], whole["id"]), ends | {"id": whole["id"]}, rel)


@pytest.mark.parametrize("parallel", [1, 2])
def test_a_line_fault_between_two_feeders_is_fed_one_by_one_unless_a_circuit_bypasses_it(parallel):
    document = feeder(generators=[generator("C", 20, 30)], lines=[line("A", "B", 20, 3), line("B", "C", 20, 2)])
    document["lines"][1]["parallel"] = parallel
    fault = {"id": "F", "line": "B-C", "at_percent": 70}
    (found,) = faults(document, line_faults=[fault], breaking_time_s=0.1)
    assert_same(found, faults(split_by_hand(document, fault), buses=["F"], breaking_time_s=0.1)[0])
    assert found["ib_ka"] < 0.95 * found["ikss_ka"]


def test_line_faults_follow_the_buses_and_a_dead_line_has_no_current():
    along = [{"id": each, "line": each, "at_percent": 50} for each in ("AB", "BC")]
    opened = {"lines": [{"id": "BC", "in_service": False}]}
    found = run(feeder(), "short_circuit", opened, buses=["B"], line_faults=along)["faults"]
    assert [(each["bus"], each["energized"], each["ikss_ka"] > 0) for each in found] == [
        ("B", True, True),
        ("AB", True, True),
        ("BC", False, False),
    ]


def test_bad_line_faults_are_named():
    along = [("A", "AB", 50), ("F", "XY", 50), ("F", "AB", 100)]
    along = [dict(zip(("id", "line", "at_percent"), each, strict=True)) for each in along]
    assert refusal(feeder(), "short_circuit", line_faults=along) == {
        "/options/line_faults/0/id": "duplicate_id",
        "/options/line_faults/1/line": "unknown_reference",
        "/options/line_faults/2/id": "duplicate_id",
        "/options/line_faults/2/at_percent": "out_of_range",
    }


@pytest.mark.parametrize("closed", [True, False])
def test_an_earth_fault_on_a_line_needs_its_zero_sequence(closed):
    document = feeder()
    document["lines"][1] |= {"r0_ohm": None, "x0_ohm": None, "to_closed": closed}
    along = [{"id": "F", "line": "BC", "at_percent": 50}]
    assert refusal(document, "short_circuit", fault="single_phase", line_faults=along) == {
        "/network/lines/1/x0_ohm": "missing_field"
    }


@pytest.mark.parametrize("kind", KINDS)
def test_a_fault_inside_a_unit_is_as_on_a_circuit_of_its_own(kind):
    """`details` builds that circuit."""
    document = plant(1)
    with_unit(document, "earthed", "H1", "YNyn0", on_load_taps=True)
    with_unit(document, "alone", "H1", "Dyn5", hv_closed=False)
    for name, hv_buses in (("twin", ("H1", "H1")), ("forked", ("H1", "H2"))):
        with_unit(document, name, hv_buses[0])
        document["transformers"].append(document["transformers"][-1] | {"id": f"{name}2", "hv_bus": hv_buses[1]})
        document["generators"].append(document["generators"][-1] | {"id": f"{name}2", "unit_transformer": f"{name}2"})
    options = {"fault": kind, "breaking_time_s": 0.05, "buses": ["G", "earthed", "alone", "twin", "forked", "H1"]}
    for quick, long in zip(faults(document, **options), faults(document, details=True, **options), strict=True):
        assert_same(quick, {key: long[key] for key in quick})


@pytest.mark.parametrize("seed", range(4))
def test_many_converters_add_what_each_fault_alone_finds(seed):
    """Feeders with a few loops, behind a mesh with a phase shifter; a single fault takes one row of Z."""
    rng, document = np.random.default_rng(seed), plant(seed)
    document["branches"] = [{"id": "PST", "from_bus": "H1", "to_bus": "H2", "x_pu": 0.05, "shift_deg": 12}]
    names = ["M10", *(f"N{n}" for n in range(90))]
    document["buses"] += buses(**dict.fromkeys(names[1:], 20))
    for n in range(1, len(names)):
        document["lines"].append(line(pick(rng, *names[max(0, n - 3) : n]), names[n], 20, rng.uniform(0.1, 1)))
        document["lines"][-1]["r_ohm_per_km"] = rng.uniform(0.01, 1)
        if n % 22 == 0:
            document["lines"].append(line(names[n - 4], names[n], 20, 1, to_closed=n > 30))
    document["generators"] += [converter(bus, rng.uniform(0.1, 1)) for bus in [*names[1:], "H1", "G"]]
    document["motors"] += [motor(bus, 20, 1) for bus in names[5::20]]
    along = [{"id": f"F{n}", "line": each["id"], "at_percent": 30} for n, each in enumerate(document["lines"])]
    every = [bus["id"] for bus in document["buses"]]
    together, network = faults(document, buses=every, line_faults=along), Network.from_document(document)
    alone = [
        calculate(network, "short_circuit", {key: sites[start : start + 16]}).tables["faults"]["ikss_ka"]
        for key, sites in (("buses", every), ("line_faults", along))
        for start in range(0, len(sites), 16)
    ]
    assert [each["ikss_ka"] for each in together] == pytest.approx(np.concatenate(alone), rel=1e-9)
