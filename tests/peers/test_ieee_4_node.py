"""The IEEE 4-node test feeder, step-down, against its published voltages and against OpenDSS.

The data and results are those of the IEEE PES test feeders, as quoted by the validation models of LBNL's Modelica
Buildings library. They are given to 1 V and 0.1°, line-to-line where a side has no neutral.
"""

import numpy as np
import pytest

from tests.grids import buses, transformer
from tests.peers.dss_circuit import Circuit
from tests.peers.support import assert_within, calculate, gap, phasors

# Ohms per mile: aa, ab, ac, bb, bc, cc.
FOUR_WIRE = (0.4576 + 1.078j, 0.1559 + 0.5017j, 0.1535 + 0.3849j, 0.4666 + 1.0482j, 0.158 + 0.4236j, 0.4615 + 1.0651j)
THREE_WIRE = (
    0.4013 + 1.4133j,
    0.0953 + 0.8515j,
    0.0953 + 0.7266j,
    0.4013 + 1.4133j,
    0.0953 + 0.7802j,
    0.4013 + 1.4133j,
)
LOADS = {"even": ([1.8] * 3, [0.9] * 3), "uneven": ([1.275, 1.8, 2.375], [0.85, 0.9, 0.95])}
# Volts at nodes 2, 3 and 4, and the angles at node 4.
PUBLISHED = {
    ("YNyn0", "even"): ([7107, 7140, 7121], [2247, 2269, 2256], [1918, 2061, 1981], [-9.1, -128.3, 110.9]),
    ("YNyn0", "uneven"): ([7164, 7110, 7082], [2305, 2255, 2203], [2175, 1930, 1833], [-4.1, -126.8, 102.8]),
    ("Dyn1", "even"): ([12340, 12349, 12318], [2249, 2263, 2259], [1920, 2054, 1986], [-39.1, -158.3, 80.9]),
    ("Dyn1", "uneven"): ([12350, 12314, 12333], [2290, 2261, 2214], [2157, 1936, 1849], [-34.2, -157.0, 73.4]),
    ("YNd1", "even"): ([7113, 7132, 7123], [3906, 3915, 3909], [3437, 3497, 3388], [-7.8, -129.3, 110.6]),
    ("YNd1", "uneven"): ([7113, 7144, 7111], [3896, 3972, 3875], [3425, 3646, 3298], [-5.8, -130.3, 108.6]),
    ("Dd0", "even"): ([12339, 12349, 12321], [3911, 3914, 3905], [3442, 3497, 3384], [22.3, -99.4, 140.7]),
    ("Dd0", "uneven"): ([12341, 12370, 12302], [3902, 3972, 3871], [3431, 3647, 3294], [24.3, -100.4, 138.6]),
}


def section(one, other, feet, in_delta):
    z = np.array(THREE_WIRE if in_delta else FOUR_WIRE)[[[0, 1, 2], [1, 3, 4], [2, 4, 5]]] * feet / 5280
    return {"id": one, "from_bus": one, "to_bus": other, "r_ohm_abc": z.real.tolist(), "x_ohm_abc": z.imag.tolist()}


def feeder(group, loading):
    p_mw, cos_phi = LOADS[loading]
    load = {"p_mw_abc": p_mw, "q_mvar_abc": (p_mw * np.tan(np.arccos(cos_phi))).tolist()}
    return {
        "buses": buses(n1=12.47, n2=12.47, n3=4.16, n4=4.16),
        "sources": [{"id": "Q", "bus": "n1"}],
        "lines": [section("n1", "n2", 2000, "D" in group), section("n3", "n4", 2500, "d" in group)],
        "transformers": [transformer("n2", "n3", group, 6, (12.47, 4.16), float(np.hypot(1, 6)), pk_kw=60)],
        "loads": [{"id": "D", "bus": "n4", "connection": "delta" if "d" in group else "wye"} | load],
    }


@pytest.mark.parametrize(("group", "loading"), PUBLISHED)
def test_published_voltages(group, loading):
    rows = calculate(feeder(group, loading), "unbalanced_load_flow")["buses"][1:]
    volts = [1000 * phasors(row["vm_kv_abc"], row["va_deg_abc"]) for row in rows]
    volts = [v - np.roll(v, -1) if delta in group else v for v, delta in zip(volts, "Ddd", strict=True)]
    *sizes, angles = PUBLISHED[group, loading]
    assert_within({"volts": gap(np.abs(volts) - sizes, 0)}, 1.5)
    assert_within({"degrees": gap(np.angle(volts[-1], deg=True) - angles, 0)}, 0.1)


@pytest.mark.parametrize("group", ["YNyn0", "Dyn1", "YNd1", "Yd1", "Dd0"])
@pytest.mark.parametrize("loading", LOADS)
def test_against_opendss(group, loading):
    document = feeder(group, loading)
    result = calculate(document, "unbalanced_load_flow")
    assert_within(Circuit(document).solve().gaps(result, to_earth="d" not in group), 1e-5)
