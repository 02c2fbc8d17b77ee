"""Where a model's simplification puts a figure far from the physical one, the result must carry a warning."""

import numpy as np
import pytest

from tests.grids import buses, generator, line, motor, transformer
from tests.peers.dss_circuit import EVEN, Circuit
from tests.peers.support import calculate, phasors

SOURCE = {"id": "Q", "bus": "A", "sk_mva": 3000, "rx": 0.1, "x0_x": 1, "r0_x0": 0.1}


def assert_off_but_warned(result, code, found, physical):
    assert found != pytest.approx(physical, rel=0.05)
    assert code in {warning["code"] for warning in result["warnings"]}


def fault_current_ka(circuit, fault):
    circuit.regulated().add_fault(**fault)
    return abs(circuit.solve().current_ka(circuit.parts["fault"], fault["bus"])).max()


def test_a_standing_fault_near_a_source_that_holds_its_bus():
    document = {"buses": buses(A=110, B=110), "sources": [SOURCE | {"vm_pu": 1}], "lines": [line("A", "B", 110, 3)]}
    fault = {"bus": "B", "phases": ["a", "b", "c"], "earth": True}
    result = calculate(document, "unbalanced_load_flow", faults=[fault])
    assert_off_but_warned(
        result, "held_through_fault", max(result["faults"][0]["i_ka_abc"]), fault_current_ka(Circuit(document), fault)
    )


def test_a_standing_fault_near_a_synchronous_generator_on_fixed_power():
    machine = generator("B", 20, 20, p_mw=0, vm_pu=1)
    document = {
        "buses": buses(A=20, B=20),
        "sources": [SOURCE | {"sk_mva": 100, "behind_impedance": True}],
        "lines": [line("A", "B", 20, 3)],
    }
    fault = {"bus": "A", "phases": ["b", "c"], "earth": False}
    result = calculate(document | {"generators": [machine | {"vm_pu": None}]}, "unbalanced_load_flow", faults=[fault])
    physical = fault_current_ka(Circuit(document | {"generators": [machine]}), fault)
    assert_off_but_warned(result, "held_through_fault", max(result["faults"][0]["i_ka_abc"]), physical)


@pytest.mark.parametrize("calculation", ["short_circuit", "unbalanced_load_flow"])
@pytest.mark.parametrize(
    ("earthing", "added"),
    [
        ("Dyn5", {"loads": [{"id": "D", "bus": "C", "p_mw": 6, "q_mvar": 2, "const_z_percent": 100}]}),
        ("Dyn5", {"shunts": [{"id": "bank", "bus": "B", "q_mvar": -1}]}),
        ("YNd5", {"shunts": [{"id": "bank", "bus": "B", "q_mvar": -1}]}),
    ],
)
def test_a_default_star_point_in_a_coil_earthed_or_isolated_section(calculation, earthing, added):
    """Nothing here asks for the load or the bank to be earthed, yet that would decide the earth-fault current."""
    coil = {"xn_lv_ohm": 400, "rn_lv_ohm": 10} if earthing == "Dyn5" else {}
    document = {
        "buses": buses(A=110, B=20, C=20),
        "sources": [SOURCE | {"behind_impedance": True}],
        "lines": [line("B", "C", 20, 20)],
        "transformers": [transformer("A", "B", earthing, **coil)],
    }
    fault = {"bus": "B", "phases": ["a"], "earth": True}
    options = {"method": "superposition", "fault": "single_phase", "buses": ["B"]}
    result = calculate(
        document | added, calculation, **(options if calculation == "short_circuit" else {"faults": [fault]})
    )
    assert_off_but_warned(
        result, "earthed_by_default", result["faults"][0]["i_earth_ka"], fault_current_ka(Circuit(document), fault)
    )


def test_a_motor_on_an_uneven_supply():
    """The negative sequence sees the locked rotor."""
    machine, supply = motor("A", 0.4, 0.1), {"id": "Q", "bus": "A", "vm_kv_abc": [0.231, 0.231, 0.217]}
    result = calculate({"buses": buses(A=0.4), "sources": [supply], "motors": [machine]}, "unbalanced_load_flow")
    (bus,), (row,) = result["buses"], result["motors"]
    power = np.array(row["p_mw_abc"]) + 1j * np.array(row["q_mvar_abc"])
    current_ka = (power / phasors(bus["vm_kv_abc"], bus["va_deg_abc"])).conj()
    rated_ka = machine["pn_mw"] / (machine["efficiency_percent"] / 100 * machine["cos_phi"]) / (np.sqrt(3) * 0.4)
    physical = bus["vm_negative_pu"] * machine["locked_rotor_pu"] * rated_ka
    assert abs(current_ka @ EVEN) / 3 == pytest.approx(physical, rel=0.05)
