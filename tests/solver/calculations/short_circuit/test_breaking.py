"""The breaking current and its DC part, against the standard's formulas written out."""

import numpy as np
import pytest

from tests.grids import buses, generator, line, motor, transformer
from tests.solver.support import codes, feeder, refusal, run

SQRT3 = np.sqrt(3)


def fault(document, bus, time_s, **options):
    return run(document, "short_circuit", buses=[bus], breaking_time_s=time_s, **options)["faults"][0]


def mu_at_100_ms(x):
    return 0.62 + 0.72 * np.exp(-0.32 * x)


@pytest.mark.parametrize(
    ("time_s", "mu"),
    [
        (0.02, lambda x: 0.84 + 0.26 * np.exp(-0.26 * x)),
        (0.075, lambda x: (0.71 + 0.51 * np.exp(-0.30 * x) + mu_at_100_ms(x)) / 2),
        (3, lambda x: 0.56 + 0.94 * np.exp(-0.38 * x)),
    ],
)
def test_a_lone_generator_decays_by_mu_also_behind_a_transformer(time_s, mu):
    document = {"buses": buses(G=20, H=110), "generators": [generator("G", 21, 40)]}
    document["transformers"] = [transformer("H", "G", "YNd5")]
    for bus, ratio in (("G", 1), ("H", 115 / 21)):
        found = fault(document, bus, time_s)
        assert found["ib_ka"] == pytest.approx(mu(found["ikss_ka"] * ratio / (40 / SQRT3 / 21)) * found["ikss_ka"])


@pytest.mark.parametrize(("pole_pairs", "q"), [(2, 0.57 + 0.12 * np.log(1.5)), (None, 1), (1000, 0)])
def test_a_motor_at_the_fault_adds_mu_q_times_its_current(pole_pairs, q):
    machine = motor("C", 20, 3) | {"pole_pairs": pole_pairs}
    x, rated_ka = 1.1 * 5.5, 3 / 0.96 / 0.87 / SQRT3 / 20
    grid = feeder(sources=[{"id": "S", "bus": "C", "sk_mva": 200}])
    wanted = 200 / SQRT3 / 20 + mu_at_100_ms(x) * q * x * rated_ka
    assert fault(grid | {"motors": [machine]}, "C", 0.1)["ib_ka"] == pytest.approx(wanted)


def test_feeders_that_share_a_path_take_the_formula_in_phasors():
    machine = generator("B", 20, 30, r_ohm=0.1)
    e, z_grid, z_line = 1.1 * 20 / SQRT3, 1.1 + 3j, 1 + 2j
    z = (0.1 + 0.18j * 20**2 / 30) * 1.1 / (1 + 0.18 * np.sqrt(1 - 0.85**2))
    ikss = e / (z_line + 1 / (1 / z + 1 / z_grid))
    own = ikss * z_grid / (z + z_grid)
    wanted = abs(ikss - (1 - mu_at_100_ms(abs(own) * SQRT3 * 20 / 30)) * 1j * z.imag * own**2 / e)
    found = fault(feeder(generators=[machine]), "C", 0.1)
    assert found["ib_ka"] == pytest.approx(wanted) and wanted < 0.995 * abs(ikss)


def test_far_from_a_generator_and_in_an_unbalanced_fault_nothing_decays():
    document = feeder(generators=[generator("A", 20, 30)])
    for found in (fault(document, "C", 0.1, r_fault_ohm=9), fault(document, "A", 0.1, fault="two_phase")):
        assert found["ib_ka"] == pytest.approx(found["ikss_ka"])


@pytest.mark.parametrize("frequency_hz", [50, 60])
def test_the_dc_part_of_a_single_path_and_a_converter_that_has_none(frequency_hz):
    plain = fault(feeder(frequency_hz=frequency_hz), "B", 0.02)
    assert plain["idc_ka"] == pytest.approx(
        np.sqrt(2) * plain["ikss_ka"] * np.exp(-2 * np.pi * frequency_hz * 0.02 * 1.1 / 3)
    )
    converter = {"id": "PV", "bus": "B", "sn_mva": 10, "converter_current_pu": 1.2}
    fed = fault(feeder(frequency_hz=frequency_hz, generators=[converter]), "B", 0.02)
    assert (fed["idc_ka"], fed["ib_ka"]) == pytest.approx((plain["idc_ka"], plain["ib_ka"] + 12 / SQRT3 / 20))


def test_all_buses_at_once_give_what_each_gives_alone():
    names = [f"N{n}" for n in range(8)]
    document = {
        "buses": buses(**dict.fromkeys(names, 20)),
        "lines": [line(names[n // 2], names[n + 1], 20, 0.5) for n in range(7)] + [line("N3", "N4", 20, 1)],
        "generators": [generator(bus, 20, 10) for bus in names[2::2]],
        "motors": [motor(bus, 20, 2) | {"pole_pairs": 1} for bus in names[4:6]],
    }
    together = run(document, "short_circuit", breaking_time_s=0.1)["faults"]
    assert [each["ib_ka"] for each in together] == pytest.approx([fault(document, bus, 0.1)["ib_ka"] for bus in names])


def test_it_belongs_to_the_standards_method_and_comes_only_when_asked_for():
    assert "ib_ka" not in run(feeder(), "short_circuit")["faults"][0]
    assert codes(run(feeder(), "short_circuit", method="classical", breaking_time_s=0.1)) == {"option_ignored"}
    assert refusal(feeder(), "short_circuit", breaking_time_s=0.01) == {"/options/breaking_time_s": "out_of_range"}
