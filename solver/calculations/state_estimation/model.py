"""The measurement model: each measurement of a network, placed on the quantity that it reads.

It is prepared once for a grid, and serves every scan. A *row* is a quantity with two components, such as the P and Q
into one end of a line. An *injector* is a source, generator, load, motor or end of a DC link. A *slot* is one component
of a row or an injector, numbered 2·row + component, with the injectors after the rows.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from gridsolve.solver.calculations.state_estimation.quantities import (
    CURRENT,
    POWER,
    VOLTAGE,
    Quantities,
    Terminals,
    evaluate,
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
from gridsolve.solver.model.tables.measurements import measurement_groups

# The tables whose powers are unknowns, and the sign that turns their results into injections.
INJECTING = {"sources": 1, "generators": 1, "loads": -1, "motors": -1, "dc_links": -1}
# What a measurement can read.
_BUS_POWER, _TERMINAL_POWER, _TERMINAL_CURRENT, _BUS_VOLTAGE, _INJECTOR_POWER = range(5)


class Injectors(NamedTuple):
    """The elements of `INJECTING`, table after table. A DC link counts once for each end."""

    rows: dict[str, slice]  # by table: where its elements lie in the arrays
    bus: Array
    live: Array  # in service, and on an energized bus


class _Targets(NamedTuple):
    """What measurements read. Each field is an array by measurement, or one value for all."""

    subject: Any  # such as `_TERMINAL_POWER`
    number: Any  # of the bus, terminal or injector
    component: Any
    unit: Any  # 1 p.u. in the field's unit and sign


@dataclass(frozen=True, eq=False)
class Model:
    """The quantities that a network's measurements read, and the slot of each measurement."""

    quantities: Quantities
    linear: sparse.csr_array  # the rows in the lossless linear model
    fronts: Fronts
    terminals: Terminals
    injectors: Injectors
    vertex: Array  # by bus
    voltage_vertex: Array  # by bus: the vertex that holds its node's voltage
    live_rows: Array
    slope: Array  # by row: the size of its largest derivative
    slot: Array  # by measurement
    unit: Array  # by measurement: 1 p.u. in the tag's own unit and sign; NaN if it cannot be used
    bus: Array  # by measurement: where its meter is
    is_live: Array  # by measurement: false if it is on something dead, open or out of service

    @property
    def row_count(self) -> int:
        return len(self.live_rows)

    def evaluate(self, x: Array, values: Array, h: Array) -> None:
        evaluate(self.quantities, x, values, h)

    @cached_property
    def correction_scale(self) -> Array:
        """By vertex and component, the change of a voltage that a change of its unknown by 1 counts as."""
        return np.where(self.quantities.is_potential[:, None], 1e-3, np.ones(2))

    @cached_property
    def angle_slots(self) -> Array:
        """By slot, whether it is a voltage's angle."""
        kind = np.append(self.quantities.kind, np.full(len(self.injectors.bus), POWER))
        return ((kind == VOLTAGE)[:, None] & np.array([True, False])).ravel()


def injectors_of(network: Network) -> Injectors:
    grid = balanced_grid(network)
    rows, buses, live = {}, [], []
    start = 0
    for name in INJECTING:
        if name == "dc_links":
            bus, in_service = link_buses(network[name]).ravel(), np.repeat(grid.roles.live_links, 2)
        else:
            bus, in_service = network[name]["bus"], grid.in_service[name]
        rows[name] = slice(start, start + len(bus))
        buses.append(bus)
        live.append(in_service & grid.energized[grid.topology.bus_node[bus]])
        start += len(bus)
    return Injectors(rows, np.concatenate(buses), np.concatenate(live))


def _targets_of_field(
    network: Network, name: str, field: str, elements: Array, terminals: Terminals, injectors: Injectors
) -> _Targets:
    """Return what the measurements of one field read, on these rows of the table `name`."""
    component = int(field.startswith(("q_", "vm_")))
    side = field.split("_")[1]
    if name in INJECTING:
        place = 2 * elements + LINK_ENDS.index(side) if name == "dc_links" else elements
        number = injectors.rows[name].start + place
        return _Targets(_INJECTOR_POWER, number, component, INJECTING[name] * network.base_mva)
    if name == "buses":
        voltage_units = {"vm_pu": 1, "vm_kv": network[name]["vn_kv"][elements], "va_deg": 180 / np.pi}
        if field in voltage_units:
            return _Targets(_BUS_VOLTAGE, terminals.voltage_bus[elements], component, voltage_units[field])
        return _Targets(_BUS_POWER, elements, component, network.base_mva)
    place = len(SIDES[name]) * elements + SIDES[name].index(side) if name in SIDES else elements
    terminal = terminals.first[name] + place
    if field.startswith("i_"):
        return _Targets(_TERMINAL_CURRENT, terminal, 0, base_ka(network)[terminals.bus[terminal]])
    return _Targets(_TERMINAL_POWER, terminal, component, network.base_mva)


def _targets(network: Network, terminals: Terminals, injectors: Injectors) -> _Targets:
    """Return what each measurement reads. A status point is parked on the first bus, where it never gets a weight."""
    count = len(network["measurements"])
    subject, number, component = np.zeros((3, count), dtype=np.int64)
    targets = _Targets(subject, number, component, unit=np.full(count, np.nan))
    for group in measurement_groups(network["measurements"]):
        if not group.is_status:
            elements = group.elements_in(network[group.table])
            found = _targets_of_field(network, group.table, group.field, elements, terminals, injectors)
            for column, values in zip(targets, found, strict=True):
                column[group.rows] = values
    targets.unit[network["measurements"].given("phase")] = np.nan
    return targets


def _edges(coefficients: sparse.csr_array, at_bus: Array, bus_count: int) -> tuple[Array, Array]:
    """Return the graph to eliminate: a bus with all that its own row reaches, and all of a further row together."""
    rows = np.arange(len(at_bus))
    own = sparse.csr_array((np.ones(len(rows), bool), (rows, at_bus)), shape=coefficients.shape)
    reached = (coefficients != 0) + own
    graph = (reached[:bus_count] + reached[bus_count:].T @ reached[bus_count:]).tocoo()
    apart = graph.row != graph.col
    return graph.row[apart].astype(np.int64), graph.col[apart].astype(np.int64)


def _rows(by_terminal: sparse.csr_array, terminals: Terminals, measured: dict[int, Array]) -> sparse.csr_array:
    """Return the coefficients of each bus's power, and below them those of the terminals and voltages with a meter."""
    bus_count, count = len(terminals.voltage_bus), len(terminals.bus)
    at_bus = sparse.csr_array((np.ones(count, np.int64), (terminals.bus, np.arange(count))), (bus_count, count))
    parts = (
        at_bus @ by_terminal,
        by_terminal[measured[_TERMINAL_POWER]],
        by_terminal[measured[_TERMINAL_CURRENT]],
        sparse.eye_array(bus_count, dtype=np.int64, format="csr")[measured[_BUS_VOLTAGE]],
    )
    return sparse.vstack(parts, "csr")


def _row_numbers(targets: _Targets, vertex: Array, measured: dict[int, Array]) -> Array:
    """Return each measurement's row. The injectors follow the rows."""
    row = np.zeros_like(targets.number)
    of_buses = targets.subject == _BUS_POWER
    row[of_buses] = vertex[targets.number[of_buses]]
    first = len(vertex)
    for subject, numbers in measured.items():
        chosen = targets.subject == subject
        row[chosen] = first + np.searchsorted(numbers, targets.number[chosen])
        first += len(numbers)
    return np.where(targets.subject == _INJECTOR_POWER, first + targets.number, row)


@per_grid
def model_of(network: Network) -> Model:
    """Return the measurement model of a network."""
    grid = balanced_grid(network)
    terminals = terminals_of(network)
    injectors = injectors_of(network)
    targets = _targets(network, terminals, injectors)
    bus_count = len(network["buses"])
    subjects = (_TERMINAL_POWER, _TERMINAL_CURRENT, _BUS_VOLTAGE)
    measured = {subject: np.unique(targets.number[targets.subject == subject]) for subject in subjects}
    powers, currents, voltages = measured.values()
    energized = grid.energized[grid.topology.bus_node]
    row_bus = np.concatenate([np.arange(bus_count), terminals.bus[powers], terminals.bus[currents], voltages])
    voltage_bus = terminals.voltage_bus[row_bus]
    live = np.concatenate([energized, terminals.live[powers], terminals.live[currents], energized[voltages]])
    kind = np.repeat([POWER, POWER, CURRENT, VOLTAGE], [bus_count, len(powers), len(currents), len(voltages)])
    flows = _rows(terminals.flows, terminals, measured)

    # From here on, the buses' rows and all columns are in the order of elimination.
    vertex, pattern = eliminate(bus_count, *_edges(flows, voltage_bus, bus_count))
    bus = np.argsort(vertex)
    order = np.append(bus, np.arange(bus_count, len(kind)))
    is_potential = terminals.voltage_bus[bus] != bus
    quantities = quantities_of(flows[order][:, bus], vertex[voltage_bus[order]], kind, is_potential)
    linear = _rows(terminals.linear, terminals, measured)[order][:, bus]
    linear.eliminate_zeros()
    row = _row_numbers(targets, vertex, measured)
    return Model(
        quantities,
        linear,
        fronts_of(pattern, quantities.rows),
        terminals,
        injectors,
        vertex,
        voltage_vertex=vertex[terminals.voltage_bus],
        live_rows=live[order],
        slope=np.maximum.reduceat(abs(quantities.coefficients), quantities.rows.starts[:-1]),
        slot=2 * row + targets.component,
        unit=targets.unit / network["measurements"]["scale"],
        bus=np.append(row_bus[order], injectors.bus)[row],
        is_live=np.append(live[order], injectors.live)[row],
    )
