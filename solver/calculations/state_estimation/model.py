"""A network's measurements placed on its quantities. This is prepared once, and serves every scan."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from gridsolve.solver.calculations.state_estimation.quantities import (
    CURRENT,
    POWER,
    VOLTAGE,
    Quantities,
    Terminals,
    quantities_of,
    terminals_of,
)
from gridsolve.solver.elements.common import base_ka
from gridsolve.solver.elements.dc_link import LINK_ENDS, link_buses
from gridsolve.solver.grid.balanced import balanced_grid
from gridsolve.solver.linalg import sparse
from gridsolve.solver.linalg.fronts import Fronts, fronts_of
from gridsolve.solver.linalg.pattern import eliminate
from gridsolve.solver.model.format import SIDES
from gridsolve.solver.model.network import Network, per_grid
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tables.common import named_rows

# The tables whose powers are unknowns, and the sign that turns their results into injections.
INJECTING = {"sources": 1, "generators": 1, "loads": -1, "motors": -1, "dc_links": -1}
_BUS, _TERMINAL, _CURRENT, _VOLTAGE, _INJECTOR = range(5)


class Injectors(NamedTuple):
    """The elements of `INJECTING`, table after table; a link has one for each end."""

    rows: dict[str, slice]
    bus: Array
    live: Array


def _injectors(network: Network) -> Injectors:
    grid, rows, buses, live = balanced_grid(network), {}, [], []
    for name in INJECTING:
        is_link = name == "dc_links"
        buses.append(link_buses(network[name]).ravel() if is_link else network[name]["bus"])
        serving = np.repeat(grid.roles.live_links, 2) if is_link else grid.in_service[name]
        live.append(serving & grid.energized[grid.topology.bus_node[buses[-1]]])
        rows[name] = slice((end := sum(map(len, buses))) - len(buses[-1]), end)
    return Injectors(rows, np.concatenate(buses), np.concatenate(live))


def _target(
    network: Network, name: str, key: str, rows: Array, ends: Terminals, injectors: Injectors
) -> tuple[Any, ...]:
    """For readings of one field: the kind of thing measured, its number, the component, and 1 p.u. in its unit."""
    component, side = int(key[0] == "q" or key[:2] == "vm"), key.split("_")[1]
    if name in INJECTING:
        place = 2 * rows + LINK_ENDS.index(side) if name == "dc_links" else rows
        return _INJECTOR, injectors.rows[name].start + place, component, INJECTING[name] * network.base_mva
    if name == "buses":
        unit = {"vm_pu": 1, "vm_kv": network[name]["vn_kv"][rows], "va_deg": 180 / np.pi}
        return (
            (_VOLTAGE, ends.lead[rows], component, unit[key])
            if key in unit
            else (_BUS, rows, component, network.base_mva)
        )
    terminal = ends.first[name] + (len(SIDES[name]) * rows + SIDES[name].index(side) if name in SIDES else rows)
    if key[0] == "i":
        return _CURRENT, terminal, 0, base_ka(network)[ends.bus[terminal]]
    return _TERMINAL, terminal, component, network.base_mva


def _targets(network: Network, ends: Terminals, injectors: Injectors) -> tuple[Array, Array, Array, Array]:
    """`_target` for each measurement."""
    table, groups = network["measurements"], dict[tuple[str, str], int]()
    pairs = zip(table["table"].tolist(), table["field"].tolist(), strict=True)
    group = np.array([groups.setdefault(pair, len(groups)) for pair in pairs], dtype=np.int64)
    (sort, number, component), unit = np.zeros((3, len(table)), dtype=np.int64), np.zeros(len(table))
    elements = named_rows(table, {name: network[name] for name, _ in groups})
    for (name, key), index in groups.items():
        at = group == index
        sort[at], number[at], component[at], unit[at] = _target(network, name, key, elements[at], ends, injectors)
    return sort, number, component, unit


@dataclass(frozen=True, eq=False)
class Model:
    """A slot is a component of a row, or of an injector; the injectors follow the rows."""

    quantities: Quantities
    linear: sparse.csr_array  # the rows in the lossless linear model
    fronts: Fronts
    terminals: Terminals
    injectors: Injectors
    vertex: Array  # by bus
    voltage_vertex: Array  # by bus: that of its node's voltage
    live_rows: Array
    slope: Array  # by row: the size of its largest derivative
    slot: Array  # by measurement
    unit: Array  # by measurement: 1 p.u. in its own unit and sign
    # From one scan for the next; neither ever changes a result.
    remembered: dict[bytes, Any] = field(default_factory=dict)
    spare_memory: deque[Any] = field(default_factory=lambda: deque(maxlen=2))

    @property
    def row_count(self) -> int:
        return len(self.live_rows)

    @cached_property
    def step_scale(self) -> Array:
        """By vertex and component: the change of a voltage that a change of its unknowns counts as."""
        return np.where(self.quantities.is_potential[:, None], 1e-3, np.ones(2))

    @cached_property
    def angle_slots(self) -> Array:
        kind = np.append(self.quantities.kind, np.full(len(self.injectors.bus), POWER))
        return ((kind == VOLTAGE)[:, None] & np.array([True, False])).ravel()


def _edges(coefficients: sparse.csr_array, at: Array, size: int) -> tuple[Array, Array]:
    """Between a bus and all that its row reaches, and among all that each further row reaches."""
    every = np.arange(len(at))
    reach = (coefficients != 0) + sparse.csr_array((np.ones(len(at), bool), (every, at)), shape=coefficients.shape)
    graph = (reach[:size] + reach[size:].T @ reach[size:]).tocoo()
    apart = graph.row != graph.col
    return graph.row[apart].astype(np.int64), graph.col[apart].astype(np.int64)


def _rows(by_terminal: sparse.csr_array, ends: Terminals, measured: dict[int, Array]) -> sparse.csr_array:
    """Each bus's, then those of the terminals and voltages that are measured."""
    size, count = len(ends.lead), len(ends.bus)
    at_bus = sparse.csr_array((np.ones(count, np.int64), (ends.bus, np.arange(count))), (size, count))
    voltages = sparse.eye_array(size, dtype=np.int64, format="csr")[measured[_VOLTAGE]]
    parts = at_bus @ by_terminal, by_terminal[measured[_TERMINAL]], by_terminal[measured[_CURRENT]], voltages
    return sparse.vstack(parts, "csr")


def _row_numbers(sort: Array, number: Array, vertex: Array, measured: dict[int, Array]) -> Array:
    """By measurement; the injectors follow the rows."""
    row, first = np.zeros_like(number), len(vertex)
    row[sort == _BUS] = vertex[number[sort == _BUS]]
    for each, numbers in measured.items():
        row[sort == each], first = first + np.searchsorted(numbers, number[sort == each]), first + len(numbers)
    return np.where(sort == _INJECTOR, first + number, row)


@per_grid
def model_of(network: Network) -> Model:
    grid, ends, injectors = balanced_grid(network), terminals_of(network), _injectors(network)
    (sort, number, component, unit), size = _targets(network, ends, injectors), len(ends.lead)
    measured = {each: np.unique(number[sort == each]) for each in (_TERMINAL, _CURRENT, _VOLTAGE)}
    (powers, currents, voltages), energized = measured.values(), grid.energized[grid.topology.bus_node]
    at = np.concatenate([ends.lead, ends.lead[ends.bus[powers]], ends.lead[ends.bus[currents]], voltages])
    live = np.concatenate([energized, ends.live[powers], ends.live[currents], energized[voltages]])
    kind = np.repeat([POWER, POWER, CURRENT, VOLTAGE], [size, len(powers), len(currents), len(voltages)])
    flows = _rows(ends.flows, ends, measured)
    # From here on, the buses' rows and all columns are in the order of elimination.
    vertex, pattern = eliminate(size, *_edges(flows, at, size))
    bus = np.argsort(vertex)
    order = np.append(bus, np.arange(size, len(at)))
    quantities = quantities_of(flows[order][:, bus], vertex[at[order]], kind, ends.lead[bus] != bus)
    linear = _rows(ends.linear, ends, measured)[order][:, bus]
    linear.eliminate_zeros()
    return Model(
        quantities,
        linear,
        fronts_of(pattern, quantities.rows),
        ends,
        injectors,
        vertex,
        voltage_vertex=vertex[ends.lead],
        live_rows=live[order],
        slope=np.maximum.reduceat(abs(quantities.coefficients), quantities.rows.starts[:-1]),
        slot=2 * _row_numbers(sort, number, vertex, measured) + component,
        unit=unit,
    )
