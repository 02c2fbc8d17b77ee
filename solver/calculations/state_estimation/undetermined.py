"""An estimate as a flow, in which the figures that the readings do not determine are shifted at will.

Two such flows with different shifts fit the readings equally well, so a figure is determined exactly if both agree on
it. With a shift of NaN, what is not determined is NaN.
"""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from gridsolve.solver.calculations.state_estimation.estimate import Estimate
from gridsolve.solver.calculations.state_estimation.rank import modular_product
from gridsolve.solver.elements.injections import shunt_admittance
from gridsolve.solver.elements.star import Sequence
from gridsolve.solver.flows.limits import Limits
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.grid.balanced import balanced_grid
from gridsolve.solver.linalg.pattern import summed
from gridsolve.solver.model.table import Array

_VOLTAGE_SHIFT = 0.1


class ShiftedFlow(Flow):
    """The estimated flow, with all that is not determined moved by `shift` times an amount that no reading can see."""

    def __init__(self, estimate: Estimate, limits: Limits, shift: float) -> None:
        self.estimate = estimate
        self._shift = shift
        grid = balanced_grid(estimate.network)
        energized = grid.energized[grid.topology.bus_node]
        self.unobservable = energized & ~estimate.observability.observable
        x = estimate.iteration.x.take(estimate.model.voltage_vertex, axis=0)
        angle, magnitude = self._shifted(x, self.unobservable[:, None], _VOLTAGE_SHIFT).T
        v = np.zeros(grid.topology.size, dtype=complex)
        v[grid.topology.bus_node] = np.where(energized, magnitude * np.exp(1j * angle), 0)
        super().__init__(estimate.network, grid, limits, v)

    @cached_property
    def is_determined(self) -> bool:
        """Whether the readings determine every voltage and power."""
        if self.unobservable.any() or self.estimate.weighting.unknown_injectors.any():
            return False
        return not any(unknown.any() for _, unknown in self.joins.values())

    def injection(self, name: str) -> Array:
        if name != "shunts":
            return self._injectors[self.estimate.model.injectors.rows[name]]
        consumed = shunt_admittance(self.network, Sequence.POSITIVE).conj() * abs(self.v[self.grid.node[name]]) ** 2
        return np.where(self.grid.in_service[name], -consumed, 0)

    def link_injection(self) -> Array:
        return self.injection("dc_links").reshape(-1, 2)

    def through_elements(self) -> dict[str, Array]:
        nodes = self.grid.topology.nodes
        return {name: np.einsum("eij,ej->ei", port.y, self.v[nodes[name]]) for name, port in self.grid.ports.items()}

    @cached_property
    def currents(self) -> dict[str, Array]:
        topology = self.grid.topology
        currents = self.through_elements()
        currents.pop("sources", None)
        for name, (power, unknown) in self.joins.items():
            v = self.v[topology.nodes[name][topology.joined[name], 0]]
            passing = np.where(v == 0, 0, _as_complex(self._shifted(power, unknown)) / v).conj()
            currents[name][topology.joined[name]] += np.stack([passing, -passing], axis=1)
        return currents

    def bus_columns(self) -> dict[str, Array]:
        v = self.v[self.grid.topology.bus_node]
        vm = abs(v)
        return {"vm_pu": vm, "vm_kv": vm * self.network["buses"]["vn_kv"], "va_deg": np.angle(v, deg=True) * (vm != 0)}

    def _shifted(self, values: Array, unknown: Array, size: float = 1) -> Array:
        if not unknown.any():
            return values
        amounts = size * np.random.default_rng(1).uniform(1, 2, values.shape)
        return np.where(unknown, values + self._shift * amounts, values)

    @cached_property
    def _injectors(self) -> Array:
        """The injectors' powers. Their shifts cancel on a bus whose injection is determined, and on a balanced node."""
        estimate, model = self.estimate, self.estimate.model
        unknown = estimate.weighting.unknown_injectors
        values = estimate.slot_values[model.row_count :]
        if not unknown.any():
            return _as_complex(values)
        random = np.random.default_rng(2)
        node, node_count = self.grid.topology.bus_node, self.grid.topology.size
        by_bus = ~estimate.weighting.known[model.vertex] * random.uniform(1, 2, (len(node), 2))
        # A node next to an unobservable bus may send any power there, so its shifts need not cancel.
        is_open = ~estimate.observability.usable[model.vertex]
        by_node = summed(node, is_open.astype(float), node_count) * random.uniform(1, 2, (node_count, 2))
        by_injector = unknown * random.uniform(1, 2, unknown.shape)
        offsets = _adding_up_to(_adding_up_to(by_node, by_bus, node), by_injector, model.injectors.bus)
        return _as_complex(np.where(unknown, values + self._shift * offsets, values))

    @cached_property
    def joins(self) -> dict[str, tuple[Array, Array]]:
        """By table, the P and Q through each closed switch from its first bus, and whether they are undetermined."""
        estimate, model = self.estimate, self.estimate.model
        joins = {}
        for name, rows in self.grid.topology.joined.items():
            first_ends = model.terminals.first[name] + 2 * rows
            across = model.terminals.linear[first_ends]
            live = model.terminals.live[first_ends, None]
            drifts = [modular_product(across, each) for each in estimate.observability.drift[model.vertex].T]
            joins[name] = (across @ estimate.iteration.x[model.vertex]) * live, (np.stack(drifts, axis=1) != 0) & live
        return joins


def where_they_agree(one: Mapping[str, Any], other: Mapping[str, Any]) -> dict[str, Any]:
    """Return the figures or columns of `one`, with NaN wherever `other` has a different number."""

    def agreed(value: Any, twin: Any) -> Any:
        if isinstance(value, list) or np.asarray(value).dtype.kind != "f":
            return value
        return np.where(np.isclose(value, twin, rtol=1e-10, atol=1e-9), value, np.nan)[()]

    return {key: agreed(value, other[key]) for key, value in one.items()}


def _as_complex(pairs: Array) -> Array:
    """Return P + jQ from pairs. Unlike arithmetic, this keeps a NaN in its own part."""
    return np.ascontiguousarray(pairs, dtype=float).view(complex)[:, 0]


def _adding_up_to(totals: Array, offsets: Array, group: Array) -> Array:
    """Move the offsets that are not 0, all of a group alike, so that each group adds up to its total."""
    movable = offsets != 0
    excess = (summed(group, offsets, len(totals)) - totals)[group]
    movable_count = summed(group, movable.astype(float), len(totals))[group]
    return np.where(movable, offsets - excess / movable_count, 0)
