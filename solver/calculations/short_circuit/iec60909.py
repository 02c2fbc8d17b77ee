"""IEC 60909-0:2016: the voltage factor and the impedance correction factors."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np

from gridsolve.solver.calculations.short_circuit.circuit import (
    TRANSFORMERS,
    Classical,
    View,
    blanked,
    without_fault_data,
    without_magnetizing,
)
from gridsolve.solver.calculations.short_circuit.sites import Coupling, Sites
from gridsolve.solver.elements.common import bus_kv, terminal_buses
from gridsolve.solver.elements.machines import (
    generator_impedance,
    generator_neutral_impedance,
    motor_impedance,
    rated_voltage_pu,
    source_impedance,
)
from gridsolve.solver.elements.single_phase import UNITS, pair_impedances
from gridsolve.solver.elements.star import Sequence, Star
from gridsolve.solver.elements.transformer import corrected, short_circuit_pu, windings
from gridsolve.solver.errors import Notice
from gridsolve.solver.linalg.pattern import summed
from gridsolve.solver.model.network import Network, per_grid
from gridsolve.solver.model.table import Array, otherwise
from gridsolve.solver.model.tables.transformers3w import WINDING_PAIRS, pair_rating_mva
from gridsolve.solver.study.base import Options

# (c_max, c_min): up to 1 kV by the voltage tolerance in percent, and above.
C_LOW_VOLTAGE = {6: (1.05, 0.95), 10: (1.10, 0.90)}
_C_HIGH_VOLTAGE = (1.10, 1.00)
_USUAL_END_TEMPERATURE_C = 80
_RESISTANCE_PER_KELVIN = 0.004


@per_grid
def _on_rated_ratios(network: Network) -> Network:
    """Return the network without taps and no-load currents. Only its elements between buses are of use."""
    taps: dict[str, Array | slice] = dict.fromkeys(("tap_pos", "tap_table", "tap2_percent"), slice(None))
    left_out = {name: dict(taps) for name in (*TRANSFORMERS, "branches")}
    transformers = network["transformers"]
    if transformers.present("i0_zero_percent core"):
        # Against a delta, uk0 is measured with the magnetizing branch in it.
        measured = transformers.given("uk0_percent") & (windings(transformers).kind == "d").any(axis=1)
        left_out["transformers"] |= dict.fromkeys(("i0_zero_percent", "p0_zero_kw", "core"), measured)
    return blanked(without_magnetizing(network), left_out)


class Iec60909(Classical):
    """The method of the equivalent voltage source, on rated ratios.

    A fault at the generator of a power station unit gives that unit other factors. They hold throughout for the
    units at the nodes `inside`; for the others they are a change that only such a fault sees.
    """

    def __init__(self, network: Network, options: Options, in_use: Array, inside: Array | None = None) -> None:
        super().__init__(network, options, in_use)
        self._minimum = options["case"] == "min"
        generators = network["generators"]
        self._units = (
            generators.given("unit_transformer") & generators.given("xdss_pu") & self.takes_part("generators")
        ).nonzero()[0]
        self._unit_nodes = self.grid.node["generators"][self._units]
        self._inside = np.isin(self._unit_nodes, () if inside is None else inside)

    @staticmethod
    def with_own_elements(network: Network) -> Network:
        return _on_rated_ratios(network)

    def _c(self, minimum: bool) -> Array:
        low_voltage = C_LOW_VOLTAGE[self.options["lv_tolerance_percent"]]
        return np.where(self.network["buses"]["vn_kv"] <= 1, low_voltage[minimum], _C_HIGH_VOLTAGE[minimum])

    def voltage_factor(self) -> Array:
        return self._c(self._minimum)

    def driving_voltage(self, sites: Sites) -> Array:
        """Inside a power station unit it is c times the generator's rated voltage."""
        rated = np.ones(self.grid.topology.size)
        rated[self._unit_nodes[::-1]] = rated_voltage_pu(self.network, "generators")[self._units[::-1]]
        return super().driving_voltage(sites) * np.where(sites.at_node, rated[sites.node], 1)

    @cached_property
    def inside_units(self) -> Self:
        """This circuit with every unit's factors for a fault inside it."""
        return self._with_inside(self._unit_nodes) if len(self._units) else self

    def _with_inside(self, nodes: Array) -> Self:
        return type(self)(self.network, self.options, self.in_use, nodes)

    @cached_property
    def _unit_transformers(self) -> tuple[Array, Array, Array]:
        """The rows of the units' transformers whose factor is not yet the inner one, with their HV and LV nodes."""
        outside = self._units[:0] if self._minimum else self._units[~self._inside]
        rows = np.unique(self.network["generators"]["unit_transformer"][outside])
        hv, lv = self.grid.topology.bus_node[terminal_buses(self.network, "transformers")[rows]].T
        return rows, hv, lv

    def variants(self, sites: Sites) -> Iterator[tuple[Self, Array]]:
        """A unit takes a circuit of its own for `details`, or if its node has transformers to several others."""
        _, hv, lv = self._unit_transformers
        last_hv = np.zeros(self.grid.topology.size, dtype=np.int64)
        last_hv[lv] = hv
        apart = sites.at_node & np.isin(sites.node, lv[(last_hv[lv] != hv) | self.options["details"]])
        yield self, (~apart).nonzero()[0]
        for node in np.unique(sites.node[apart]):
            yield self._with_inside(node), (apart & (sites.node == node)).nonzero()[0]

    def couplings(self, view: View, sites: Sites, rows: Array) -> list[Coupling]:
        inner = sites.at_node[rows] & np.isin(sites.node[rows], self._unit_transformers[2])
        found = super().couplings(view, sites, rows[~inner])
        return [*found, self._unit_coupling(view, rows[inner], sites.node[rows[inner]])] if inner.any() else found

    def _unit_coupling(self, view: View, rows: Array, nodes: Array) -> Coupling:
        """Couple each of these generators' nodes with the change from the outer factors to the inner ones."""
        transformers, hv, lv = self._unit_transformers
        size = self.grid.topology.size
        inner = self.inside_units.circuits(view)["transformers"].ports()
        outer = self.sequence_network(view).ports
        change = summed(lv, (inner.y - outer["transformers"].y)[transformers], size)
        machines = self.inside_units.admittances(view)["generators"] - self.admittances(view)["generators"]
        change[:, 1, 1] += summed(self.grid.node["generators"], machines, size)
        other_end = np.arange(size)
        # Where nothing passes the transformer, its HV side means nothing to the fault.
        passing = inner.linked[transformers, 0]
        other_end[lv[passing]] = hv[passing]
        change[other_end == np.arange(size), 0, 0] = 0
        ends = np.stack([other_end[nodes], nodes], axis=1)
        weights = np.tile([0.0, 1.0], (len(rows), 1))
        return Coupling(rows, ends, weights, np.zeros(len(rows)), change[nodes])

    def required_fields(self) -> dict[str, list[tuple[str, Array]]]:
        needs = super().required_fields()
        sources = self.network["sources"]
        generators = self.network["generators"]
        if self._minimum:
            # Only synchronous machines feed a minimum fault, so a generator that is not one needs no data.
            feeds = ~without_fault_data(self.network)
            return {
                "sources": [("sk_min_mva", ~sources.given("sk_min_mva", "x_ohm", "r_ohm"))],
                "generators": [(key, lacking & feeds) for key, lacking in needs["generators"]],
            }
        needs["generators"].append(("cos_phi", generators.given("xdss_pu") & ~generators.given("cos_phi")))
        return needs

    def data_errors(self) -> Iterator[Notice]:
        yield from super().data_errors()
        generators = self.network["generators"]
        bus_node = self.grid.topology.bus_node
        for row in self._units.tolist():
            lv_bus = self.network["transformers"]["lv_bus"][generators["unit_transformer"][row]]
            if bus_node[lv_bus] != self.grid.node["generators"][row]:
                words = "its unit_transformer must have the generator's bus as lv_bus."
                yield generators.notice(row, "unit_transformer", "conflicting_fields", words)

    def assumptions(self, faulted: Array) -> Iterator[Notice]:
        generators = self.network["generators"]
        words = "it has only one sk_mva, which minimum currents take too; they may be too high."
        stand_ins = generators.given("sk_mva") & self.takes_part("generators") & self._minimum
        yield from generators.warnings(stand_ins, "sk_mva", "minimum_fault_level_assumed", words)
        if self._minimum:
            without_data = without_fault_data(self.network) & ~generators.given("converter_current_pu")
            words = "it has no fault data, so it adds nothing to a minimum fault."
            yield from generators.warnings(without_data & self.takes_part("generators"), "", "ignored", words)
        unknown = ~self.network["lines"].given("end_temperature_c") & self.network["lines"]["in_service"]
        if self._minimum and self.options["end_temperature_c"] is None and unknown.any():
            detail = f"Lines without end_temperature_c are taken to end the fault at {_USUAL_END_TEMPERATURE_C} °C."
            yield Notice("/lines", "end_temperature_assumed", detail)

    def _rated_reactance(self, name: str) -> Array:
        """Return x_T of each pair of windings, on the pair's own rating."""
        table = self.elements[name]
        if name == UNITS:
            return abs(pair_impedances(table).imag)
        z, base_mva = short_circuit_pu(table, Sequence.POSITIVE)
        if name == "transformers":
            return abs(z.imag)
        return z.imag * np.stack([pair_rating_mva(table, pair) for pair in WINDING_PAIRS], axis=1) / base_mva

    @cached_property
    def _machine_factors(self) -> tuple[Array, Array]:
        """K_G, K_S or K_SO for every generator; and the factor of each unit's transformer."""
        network = self.network
        units = self._units
        generators = network["generators"]
        transformers = network["transformers"]
        if self._minimum:
            return np.ones(len(generators)), np.ones(len(units))
        c_max = self._c(False)
        sin_phi = np.sqrt(1 - generators["cos_phi"] ** 2)
        x_d = generators["xdss_pu"]
        rated = rated_voltage_pu(network, "generators")
        raised = 1 + generators["pg_percent"] / 100
        factors = c_max[generators["bus"]] / (rated * raised * (1 + x_d * sin_phi))  # K_G
        if not len(units):
            return factors, np.empty(0)
        rows = generators["unit_transformer"][units]
        sin_phi = sin_phi[units]
        x_d = x_d[units]
        x_t = self._rated_reactance("transformers")[rows, 0]
        on_load = transformers["on_load_taps"][rows]
        fixed_tap = np.where(on_load, 1, raised[units])
        generator_kv = (rated * bus_kv(network, "generators"))[units]
        ratio = (
            bus_kv(network, "transformers", "hv_bus")[rows]
            / generator_kv
            * (transformers["vn_lv_kv"] / transformers["vn_hv_kv"])[rows]
        )
        c_grid = c_max[transformers["hv_bus"][rows]]
        c_unit = c_max[generators["bus"][units]] / fixed_tap
        k_s = ratio**2 * c_grid / (1 + abs(x_d - x_t) * sin_phi)
        k_so = ratio / fixed_tap * c_grid / (1 + x_d * sin_phi)
        as_unit = np.where(on_load, k_s, k_so)
        factors[units] = np.where(self._inside, c_unit / (1 + x_d * sin_phi), as_unit)  # K_G,S or K_G,SO
        return factors, np.where(self._inside, 1, as_unit)

    def _transformer_factors(self, name: str) -> Array:
        """Return K_T = 0.95·c_max / (1 + 0.6·x_T), with the c_max of each pair's lower side."""
        lower_sides = terminal_buses(self.network, name)[:, [1] if name == "transformers" else [1, 2, 2]]
        factors = 0.95 * self._c(False)[lower_sides] / (1 + 0.6 * self._rated_reactance(name))
        if name == UNITS:  # with two windings, hv–lv is the only pair
            has_two = ~self.network[name].given("mv_bus")
            factors[has_two] = factors[has_two, 1:2]
        if name == "transformers":
            factors[self.network["generators"]["unit_transformer"][self._units], 0] = self._machine_factors[1]
        return factors

    def line_resistance_factors(self) -> Array:
        """In the minimum case the lines have the resistance of their temperature at the end of the fault."""
        if not self._minimum:
            return super().line_resistance_factors()
        usual_c = self.options["end_temperature_c"]
        if usual_c is None:
            usual_c = _USUAL_END_TEMPERATURE_C
        end_c = otherwise(self.network["lines"]["end_temperature_c"], usual_c)
        return 1 + _RESISTANCE_PER_KELVIN * (end_c - 20)

    def sequence_circuits(self, sequence: Sequence) -> dict[str, Star]:
        circuits = super().sequence_circuits(sequence)
        if not self._minimum:
            for name in circuits.keys() & TRANSFORMERS:
                circuits[name] = corrected(circuits[name], self._transformer_factors(name))
        elif "lines" in circuits:
            z = circuits["lines"].z
            heated = z.real * self.line_resistance_factors()[:, None] + 1j * z.imag
            circuits["lines"] = replace(circuits["lines"], z=heated)
        return circuits

    def _fictitious_rx(self) -> Array:
        """Return R_Gf / X″d, which allows for the decay of the AC component in the first half-cycle."""
        rated_kv = rated_voltage_pu(self.network, "generators") * bus_kv(self.network, "generators")
        return np.where(rated_kv <= 1, 0.15, np.where(self.network["generators"]["sn_mva"] >= 100, 0.05, 0.07))

    def impedances(self, view: View) -> dict[str, Array]:
        network = self.network
        sequence = view.sequence
        z = generator_impedance(network, sequence)
        stand_in = self.stand_in_impedances(view)
        if view.for_peak:
            z = z.imag * (self._fictitious_rx() + 1j)
        if self._minimum:
            stand_in[network["generators"].given("peak_current_ka")] = np.nan
        neutral = generator_neutral_impedance(network) * (sequence == Sequence.ZERO)
        c = self.voltage_factor()[network["sources"]["bus"]]
        return {
            "sources": source_impedance(network, sequence, c, self._minimum),
            "generators": otherwise(stand_in, z * self._machine_factors[0] + neutral),
            "motors": motor_impedance(network) * (np.nan if self._minimum or sequence == Sequence.ZERO else 1),
        }

    def converter_currents(self) -> Array:
        return np.zeros(len(self.network["generators"])) if self._minimum else super().converter_currents()
