"""IEC 60909-0:2016: the voltage factor and the impedance correction factors."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from solver.calculations.short_circuit.circuit import Classical, zeroed
from solver.elements.common import bus_kv, terminal_buses
from solver.elements.machines import (
    generator_impedance,
    generator_neutral_impedance,
    rated_voltage_pu,
    source_impedance,
)
from solver.elements.star import Sequence, Star
from solver.elements.transformer import corrected, short_circuit_pu
from solver.errors import Notice
from solver.model.network import Network
from solver.model.table import Array, otherwise
from solver.model.tables.transformers3w import WINDING_PAIRS, pair_rating_mva
from solver.study.base import Options

# (c_max, c_min): up to 1 kV by the voltage tolerance in percent, and above.
C_LOW_VOLTAGE = {6: (1.05, 0.95), 10: (1.10, 0.90)}
_C_HIGH_VOLTAGE = (1.10, 1.00)
_USUAL_END_TEMPERATURE_C = 80
_RESISTANCE_PER_KELVIN = 0.004


class Iec60909(Classical):
    """The equivalent voltage source, on rated ratios. `inside` is a node within a power station unit."""

    def __init__(self, network: Network, options: Options, in_use: Array, inside: int = -1) -> None:
        super().__init__(network, options, in_use)
        self._minimum = options["case"] == "min"
        generators = network["generators"]
        self._units = (
            generators.given("unit_transformer") & generators.given("xdss_pu") & self.takes_part("generators")
        ).nonzero()[0]
        self._inside = self.grid.node["generators"][self._units] == inside

    def _c(self, minimum: bool) -> Array:
        low_voltage = C_LOW_VOLTAGE[self.options["lv_tolerance_percent"]]
        return np.where(self.network["buses"]["vn_kv"] <= 1, low_voltage[minimum], _C_HIGH_VOLTAGE[minimum])

    def voltage_factor(self) -> Array:
        return self._c(self._minimum)

    def driving_voltage(self) -> Array:
        """Inside a power station unit it is c times the generator's rated voltage."""
        rated = rated_voltage_pu(self.network, "generators")[self._units[self._inside]]
        return super().driving_voltage() * (rated[0] if len(rated) else 1)

    def variants(self, buses: Array) -> Iterator[tuple[Classical, Array]]:
        nodes = self.grid.topology.bus_node[buses]
        inner = np.isin(nodes, self.grid.node["generators"][self._units])
        yield self, ~inner
        for node in np.unique(nodes[inner]).tolist():
            yield Iec60909(self.network, self.options, self.in_use, node), nodes == node

    def required_fields(self) -> dict[str, list[tuple[str, Array]]]:
        needs, sources, generators = super().required_fields(), self.network["sources"], self.network["generators"]
        needs["generators"].append(("cos_phi", generators.given("xdss_pu") & ~generators.given("cos_phi")))
        if self._minimum:
            needs |= {"sources": [("sk_min_mva", ~sources.given("sk_min_mva", "x_ohm", "r_ohm"))], "motors": []}
        return needs

    def data_faults(self) -> Iterator[Notice]:
        yield from super().data_faults()
        generators, bus_node = self.network["generators"], self.grid.topology.bus_node
        for row in self._units.tolist():
            lv_bus = self.network["transformers"]["lv_bus"][generators["unit_transformer"][row]]
            if bus_node[lv_bus] != self.grid.node["generators"][row]:
                words = "its unit_transformer must have the generator's bus as lv_bus."
                yield generators.notice(row, "unit_transformer", "conflicting_fields", words)

    def assumptions(self, faulted: Array) -> Iterator[Notice]:
        if self._minimum and (self.network["generators"].given("xdss_pu") & self.takes_part("generators")).any():
            detail = "Generators keep K_G, K_S and K_SO. With those at 1, minimum currents near them can be lower."
            yield Notice("/generators", "machine_factors_in_minimum", detail)
        unknown = ~self.network["lines"].given("end_temperature_c") & self.network["lines"]["in_service"]
        if self._minimum and self.options["end_temperature_c"] is None and unknown.any():
            detail = f"Lines without end_temperature_c are taken to end the fault at {_USUAL_END_TEMPERATURE_C} °C."
            yield Notice("/lines", "end_temperature_assumed", detail)

    @cached_property
    def _elements(self) -> Network:
        return zeroed(self.network, "p0_kw", "i0_percent", "tap_pos")

    def _rated_reactance(self, name: str) -> Array:
        """x_T of each pair of windings, on the pair's own rating."""
        table = self._elements[name]
        z, base_mva = short_circuit_pu(table, Sequence.POSITIVE)
        if name == "transformers":
            return abs(z.imag)
        return z.imag * np.stack([pair_rating_mva(table, pair) for pair in WINDING_PAIRS], axis=1) / base_mva

    @cached_property
    def _machine_factors(self) -> tuple[Array, Array]:
        """K_G, K_S or K_SO for every generator; and the factor of each unit's transformer."""
        network, units = self.network, self._units
        generators, transformers = network["generators"], network["transformers"]
        c_max, sin_phi, x_d = self._c(False), np.sqrt(1 - generators["cos_phi"] ** 2), generators["xdss_pu"]
        rated, raised = rated_voltage_pu(network, "generators"), 1 + generators["pg_percent"] / 100
        factors = c_max[generators["bus"]] / (rated * raised * (1 + x_d * sin_phi))  # K_G
        if not len(units):
            return factors, np.empty(0)
        rows, sin_phi, x_d = generators["unit_transformer"][units], sin_phi[units], x_d[units]
        x_t, on_load = self._rated_reactance("transformers")[rows, 0], transformers["on_load_taps"][rows]
        fixed_tap = np.where(on_load, 1, raised[units])
        generator_kv = (rated * bus_kv(network, "generators"))[units]
        ratio = (
            bus_kv(network, "transformers", "hv_bus")[rows]
            / generator_kv
            * (transformers["vn_lv_kv"] / transformers["vn_hv_kv"])[rows]
        )
        c_grid, c_unit = c_max[transformers["hv_bus"][rows]], c_max[generators["bus"][units]] / fixed_tap
        k_s = ratio**2 * c_grid / (1 + abs(x_d - x_t) * sin_phi)
        k_so = ratio / fixed_tap * c_grid / (1 + x_d * sin_phi)
        as_unit = np.where(on_load, k_s, k_so)
        factors[units] = np.where(self._inside, c_unit / (1 + x_d * sin_phi), as_unit)  # K_G,S or K_G,SO
        return factors, np.where(self._inside, c_unit / (1 - x_t * sin_phi), as_unit)  # K_T,S or K_T,SO

    def _transformer_factors(self, name: str) -> Array:
        """K_T = 0.95·c_max / (1 + 0.6·x_T), with the c_max of each pair's lower side."""
        lower_sides = terminal_buses(self.network, name)[:, [1] if name == "transformers" else [1, 2, 2]]
        factors = 0.95 * self._c(False)[lower_sides] / (1 + 0.6 * self._rated_reactance(name))
        if self._minimum:
            factors[:] = 1
        if name == "transformers":
            factors[self.network["generators"]["unit_transformer"][self._units], 0] = self._machine_factors[1]
        return factors

    def circuits(self, sequence: Sequence) -> dict[str, Star]:
        circuits = super().circuits(sequence)
        for name in circuits.keys() & {"transformers", "transformers3w"}:
            circuits[name] = corrected(circuits[name], self._transformer_factors(name))
        if self._minimum and "lines" in circuits:
            usual = self.options["end_temperature_c"]
            end_c = otherwise(
                self.network["lines"]["end_temperature_c"], _USUAL_END_TEMPERATURE_C if usual is None else usual
            )
            z = circuits["lines"].z
            circuits["lines"] = replace(
                circuits["lines"], z=z + z.real * _RESISTANCE_PER_KELVIN * (end_c[:, None] - 20)
            )
        return circuits

    def _fictitious_rx(self) -> Array:
        """R_Gf / X″d, which allows for the decay of the AC component in the first half-cycle."""
        rated_kv = rated_voltage_pu(self.network, "generators") * bus_kv(self.network, "generators")
        return np.where(rated_kv <= 1, 0.15, np.where(self.network["generators"]["sn_mva"] >= 100, 0.05, 0.07))

    def impedances(self, sequence: Sequence, for_peak: bool = False) -> dict[str, Array]:
        network, impedances = self.network, super().impedances(sequence)
        z = generator_impedance(network, sequence)
        if for_peak:
            z = z.imag * (self._fictitious_rx() + 1j)
        neutral = generator_neutral_impedance(network) * (sequence == Sequence.ZERO)
        return {
            "sources": source_impedance(
                network, sequence, self.voltage_factor()[network["sources"]["bus"]], self._minimum
            ),
            "generators": z * self._machine_factors[0] + neutral,
            "motors": impedances["motors"] * (np.nan if self._minimum else 1),
        }

    def converter_currents(self) -> Array:
        return super().converter_currents() * (not self._minimum)
