"""The columns of the table of faults."""

from typing import Any

import numpy as np

from gridsolve.solver.calculations.short_circuit.breaking import breaking_share
from gridsolve.solver.calculations.short_circuit.circuit import EARTH_FAULTS, PEAK, Classical, View
from gridsolve.solver.calculations.short_circuit.converters import converter_voltage
from gridsolve.solver.calculations.short_circuit.details import fault_details
from gridsolve.solver.calculations.short_circuit.equations import (
    Thevenin,
    dc_factor,
    dc_frequency,
    fault_state,
    peak_factor,
    thermal_factor,
)
from gridsolve.solver.calculations.short_circuit.iec60909 import Iec60909
from gridsolve.solver.calculations.short_circuit.sites import Sites
from gridsolve.solver.elements.common import SQRT3, TO_PHASES, base_ka
from gridsolve.solver.elements.star import Sequence
from gridsolve.solver.linalg.pattern import summed
from gridsolve.solver.model.table import Array


class Faults:
    """Faults at sites that are energized, and that one circuit serves."""

    def __init__(self, circuit: Classical, sites: Sites) -> None:
        network = circuit.network
        options = circuit.options
        self._circuit = circuit
        self._sites = sites
        self._kind = options["fault"]
        self._kv = network["buses"]["vn_kv"][sites.bus]
        self._e = circuit.driving_voltage(sites)
        self._ohm_per_pu = self._kv**2 / network.base_mva
        self._z_fault = complex(options["r_fault_ohm"], options["x_fault_ohm"]) / self._ohm_per_pu

    def _impedance(self, view: View) -> Array:
        return self._circuit.impedances_at(view, self._sites).impedance

    def _thevenin(self) -> Thevenin:
        circuit = self._circuit
        positive = self._circuit.impedances_at(View(), self._sites)
        z1 = positive.impedance
        z2 = z1 if self._kind == "three_phase" else self._impedance(View(Sequence.NEGATIVE))
        z0 = self._impedance(View(Sequence.ZERO)) if self._kind in EARTH_FAULTS else np.nan * z1
        converters = summed(circuit.grid.node["generators"], circuit.converter_currents(), circuit.grid.topology.size)
        e = self._e * (1 + converter_voltage(positive, converters) / abs(self._e))
        return Thevenin(e, z1, z2, np.where(np.isnan(z0), 0, 1 / z0))

    def _equivalent_rx(self, view: View) -> Array:
        """Return R/X = (R_c/X_c)·(f_c/f), from the impedance at an equivalent frequency."""
        z = self._impedance(view) + view.at_frequency(self._z_fault) / (2 if self._kind == "two_phase" else 1)
        return view.frequency * abs(z.real / z.imag)

    def _at_breaking(self, circuit: Iec60909, ikss_ka: Array, machines_ka: Array) -> dict[str, Array]:
        time_s = circuit.options["breaking_time_s"]
        cycles = circuit.network.frequency_hz * time_s
        kept = breaking_share(circuit, self._sites, self._z_fault, time_s) if self._kind == "three_phase" else 1
        return {
            "ib_ka": ikss_ka - (1 - kept) * machines_ka,
            "idc_ka": machines_ka * dc_factor(self._equivalent_rx(View(frequency=dc_frequency(cycles))), cycles),
        }

    def columns(self) -> dict[str, Any]:
        circuit = self._circuit
        sites = self._sites
        thevenin = self._thevenin()
        options = circuit.options
        ka_per_pu = base_ka(circuit.network)[sites.bus]
        current, voltage = fault_state(self._kind, thevenin, self._z_fault)
        i_ka_abc = abs(current @ TO_PHASES.T) * ka_per_pu[:, None]
        i_ka_abc[i_ka_abc < 1e-12 * i_ka_abc.max(axis=1, keepdims=True)] = 0  # the sound phases, but for rounding
        ikss_ka = i_ka_abc.max(axis=1)
        kappa = peak_factor(self._equivalent_rx(PEAK))
        machines_ka = ikss_ka * abs(self._e) / abs(thevenin.e)  # converters bring no DC part, and do not decay
        z1_ohm = thevenin.z1 * self._ohm_per_pu
        z0_ohm = np.where(thevenin.y0 == 0, complex(np.nan, np.nan), self._ohm_per_pu / thevenin.y0)
        columns: dict[str, Any] = {
            "c": abs(self._e) if circuit.prefault else circuit.voltage_factor()[sites.bus],
            "ikss_ka": ikss_ka,
            "i_ka_abc": i_ka_abc,
            "i_earth_ka": 3 * abs(current[:, 0]) * ka_per_pu,
            "skss_mva": SQRT3 * self._kv * ikss_ka,
            "ip_ka": np.sqrt(2) * (ikss_ka + (kappa - 1) * machines_ka),
            "ith_ka": ikss_ka * thermal_factor(kappa, circuit.network.frequency_hz * options["duration_s"]),
        }
        if isinstance(circuit, Iec60909) and options["breaking_time_s"] is not None:
            columns |= self._at_breaking(circuit, ikss_ka, machines_ka)
        columns |= {"r1_ohm": z1_ohm.real, "x1_ohm": z1_ohm.imag, "r0_ohm": z0_ohm.real, "x0_ohm": z0_ohm.imag}
        columns["vm_kv_abc"] = abs(voltage @ TO_PHASES.T) * self._kv[:, None] / SQRT3
        return columns | ({"details": fault_details(circuit, sites, current, voltage)} if options["details"] else {})
