"""The classical method and superposition against OpenDSS: every voltage and current during a fault."""

import numpy as np
import pytest

from tests.grids import buses, generator, line, meshed_grid, pick, tap
from tests.peers.dss_circuit import Circuit
from tests.peers.support import assert_within, calculate, gap

FAULTS = {
    "three_phase": ("abc", False),
    "two_phase": ("bc", False),
    "two_phase_earth": ("bc", True),
    "single_phase": ("a", True),
}
PLACES = ("H2", "M01", "S", "L0", "W1", "W3")


def faulted_grid(seed):
    rng, document = np.random.default_rng([seed, 6]), meshed_grid(seed)
    for row in document["transformers"]:
        row |= tap(rng, "hv", "lv")
    earthing = pick(rng, {"rn_lv_ohm": 15}, {"xn_lv_ohm": 700, "rn_lv_ohm": 20}, {"vector_group": "YNd5"})
    document["transformers"][0] |= earthing
    document["transformers"][2] |= pick(rng, {}, {"vector_group": "YNyn6", "core": "three_limb"})
    document["transformers3w"][0] |= tap(rng, "hv", "mv", "lv")
    document["buses"] += buses(S=20, W3=10)
    document["switches"] = [{"id": "S", "from_bus": "M12", "to_bus": "S"}]
    document["lines"] += [line("W2", "W3", 10, 2), line("S", "M10", 20, 3, parallel=2)]
    document["generators"] = [generator("H3", 110, 80, x0_pu=0.08, xn_ohm=5), generator("M11", 21, 6, x2_pu=0.25)]
    document["sources"][0] |= {"behind_impedance": bool(seed % 2)}
    for row in document["loads"]:
        row["connection"] = "delta" if row["bus"].startswith(("M0", "W2")) else pick(rng, "wye", "delta")
    return document


def compare(document, circuit, fault, bus, method, with_impedance):
    ohm = circuit.kv[bus] ** 2 / 100 * with_impedance
    options = {"fault": fault, "method": method, "r_fault_ohm": ohm, "x_fault_ohm": ohm / 2}
    (row,) = calculate(document, "short_circuit", buses=[bus], details=True, **options)["faults"]
    scale = 1.1 / circuit.positive_pu(bus) if method == "classical" else 1
    circuit.add_fault(bus, *FAULTS[fault], ohm, ohm / 2)
    gaps = circuit.solve().gaps(row, scale)
    current, floor = circuit.current_ka(circuit.parts["fault"], bus) * scale, 3**0.5 / circuit.kv[bus]
    gaps["fault"] = gap([*row["i_ka_abc"], row["i_earth_ka"]], [*abs(current), abs(current.sum())], floor)
    assert_within(gaps, 1e-5)


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("seed", range(6))
def test_classical(fault, seed):
    document = faulted_grid(seed)
    bare = document | {"loads": [], "lines": [row | {"b_us_per_km": 0} for row in document["lines"]]}
    compare(document, Circuit(bare, c=1.1).unloaded(), fault, PLACES[seed], "classical", seed % 3 == 0)


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("seed", range(6))
def test_superposition(fault, seed):
    document = faulted_grid(seed + 10)
    document["shunts"] = [{"id": "C", "bus": "M10", "q_mvar": -2}]
    document["transformers"][1] |= {"i0_percent": 0.5, "p0_kw": 0.7}
    circuit = Circuit(document).regulated()
    circuit.freeze_loads()
    compare(document, circuit, fault, PLACES[seed], "superposition", seed % 3 == 1)
