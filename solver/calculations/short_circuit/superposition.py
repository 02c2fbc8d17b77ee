"""A fault laid over the solved load flow."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from gridsolve.solver.calculations.short_circuit.circuit import EARTH_FAULTS, Classical, View
from gridsolve.solver.calculations.short_circuit.sites import Sites
from gridsolve.solver.elements.injections import shunt_admittance
from gridsolve.solver.elements.star import Ports, Sequence, Star
from gridsolve.solver.errors import Notice
from gridsolve.solver.flows.balanced import BalancedFlow
from gridsolve.solver.flows.balanced_solver import BalancedSolver
from gridsolve.solver.flows.limits import Limits
from gridsolve.solver.flows.settings import FlowSettings, LimitSettings
from gridsolve.solver.grid.balanced import balanced_grid
from gridsolve.solver.grid.checks import exponent_errors, grid_warnings, symmetry_warnings
from gridsolve.solver.grid.earthing import earthing, incidental_earth_warnings
from gridsolve.solver.grid.roles import displaced_warnings
from gridsolve.solver.grid.set_points import find_set_points
from gridsolve.solver.grid.topology import stars
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array


class Superposition(Classical):
    """The method of superposition: all shunt branches stay, and each load is the admittance that draws its power."""

    @cached_property
    def prefault(self) -> BalancedFlow:  # type: ignore[override]
        network = self.network
        grid = self.grid
        solver = BalancedSolver(network, grid, find_set_points(network, grid), FlowSettings())
        return solver.solved_flow(Limits.of(network, LimitSettings()), grid_warnings(network))

    @staticmethod
    def energized(network: Network) -> Array:
        return balanced_grid(network).energized

    @staticmethod
    def with_own_elements(network: Network) -> Network:
        return network

    def voltage_factor(self) -> Array:
        return np.ones(len(self.network["buses"]))

    def driving_voltage(self, sites: Sites) -> Array:
        return self.impedances_at(View(), sites).at_sites(self.prefault.v)

    def sequence_circuits(self, sequence: Sequence) -> dict[str, Star]:
        return stars(self.network, sequence)

    def passive_admittances(self, sequence: Sequence) -> dict[str, Array]:
        admittances = {"shunts": shunt_admittance(self.network, sequence)}
        loads = self.network["loads"]
        if len(loads):
            node = self.grid.node["loads"]
            v = self.prefault.v[node]
            admittances["loads"] = np.where(v == 0, 0, -self.prefault.injected_current("loads") / v)
            if sequence == Sequence.ZERO:
                admittances["loads"] *= self._earthed_loads()
        return admittances

    def earth_paths(self) -> tuple[dict[str, Ports], Array]:
        found = earthing(self.network)
        tied = found.tied.copy()
        tied[self.grid.node["loads"][self._earthed_loads() & self.takes_part("loads")]] = True
        stand_ins = self.network["generators"].given("sk_mva") & self.takes_part("generators")
        tied[self.grid.node["generators"][stand_ins]] = True
        return found.ports, tied

    def data_errors(self) -> Iterator[Notice]:
        yield from super().data_errors()
        yield from exponent_errors(self.network)

    def assumptions(self, faulted: Array) -> Iterator[Notice]:
        yield from displaced_warnings(self.network, self.grid.roles.displaced)
        yield from symmetry_warnings(self.network, "shunts", "sources", "generators", "loads")
        if self.options["fault"] in EARTH_FAULTS:
            yield from incidental_earth_warnings(self.network, faulted)

    def _earthed_loads(self) -> Array:
        return (self.network["loads"]["connection"] == "wye") & earthing(self.network).by_neutral[
            self.grid.node["loads"]
        ]

    def converter_currents(self) -> Array:
        """A converter goes from the current that it had to its fault current."""
        if not len(self.network["generators"]):
            return super().converter_currents()
        return np.maximum(super().converter_currents() - abs(self.prefault.injected_current("generators")), 0)
