"""The quantities that tap changers and switched shunts keep within their bands."""

from typing import NamedTuple

import numpy as np

from gridsolve.solver.elements.common import closed_ends, in_service, terminal_buses
from gridsolve.solver.flows.controls.active_power import ACTIVE_POWER
from gridsolve.solver.flows.controls.bands import controlled_elements, present_steps
from gridsolve.solver.flows.controls.reactive_power import REACTIVE_POWER
from gridsolve.solver.flows.controls.voltage import VOLTAGE
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.model.network import Network, per_layout
from gridsolve.solver.model.table import Array, otherwise

# Of a control's bands, the first that is broken decides.
QUANTITIES = (VOLTAGE, ACTIVE_POWER, REACTIVE_POWER)
# A reading on an edge is inside, whichever way it rounds.
_MARGIN = 1e-9
# Two solutions of one case differ by less than this.
_SURELY_INSIDE_PU = 1e-6


class _Edges(NamedTuple):
    """These are the edges of the controls' bands, by quantity and control."""

    given: Array
    low: Array
    high: Array


@per_layout
def _edges(network: Network) -> _Edges:
    low, high = (np.array([network["controls"][band.edges[side]] for band in QUANTITIES]) for side in (0, 1))
    return _Edges(~(np.isnan(low) & np.isnan(high)), otherwise(low, -np.inf), otherwise(high, np.inf))


@per_layout
def _connected(network: Network) -> tuple[Array, Array]:
    """Return whether each control and its element are switched on, and two buses that must be live for it to work."""
    controls = network["controls"]
    on, element_bus = controls["in_service"].copy(), np.zeros(len(controls), dtype=np.int64)
    for name, at, rows in controlled_elements(network).grouped(np.arange(len(controls))):
        if name == "shunts":
            element_bus[at], on[at] = network[name]["bus"][rows], on[at] & in_service(network, name)[rows]
        else:
            closed = closed_ends(network, name)[rows]
            element_bus[at] = terminal_buses(network, name)[rows, closed.argmax(axis=1)]
            on[at] &= closed.sum(axis=1) > 1
    return on, np.stack([element_bus, np.where(controls["bus"] < 0, element_bus, controls["bus"])], axis=1)


def working(flow: Flow) -> Array:
    """Mark the controls that can act in this flow."""
    network, (on, buses) = flow.network, _connected(flow.network)
    on = on & flow.energized[..., flow.grid.topology.bus_node[buses]].all(axis=-1)
    if flow.case_shape:
        for name, at, rows in controlled_elements(network).grouped(np.arange(len(buses))):
            on[:, at] &= ~flow.is_taken_out(name, rows)
    known = [flow.has_magnitudes or not quantity.needs_magnitudes for quantity in QUANTITIES]
    return on & _edges(network).given[known].any(axis=0)


def controlled_values(flow: Flow, wanted: Array) -> Array:
    """Return the value of each quantity for each control.

    It is NaN where the control has no band for that quantity, or is not `wanted`.
    """
    values = np.full((*flow.case_shape, len(QUANTITIES), wanted.shape[-1]), np.nan)
    in_some_case = wanted.any(axis=0) if flow.case_shape else wanted
    for index, (quantity, given) in enumerate(zip(QUANTITIES, _edges(flow.network).given, strict=True)):
        if len(controls := np.flatnonzero(given & in_some_case)):
            values[..., index, controls] = quantity.read(flow, controls)
    return np.where(wanted[:, None], values, np.nan) if flow.case_shape else values


def outside(network: Network, values: Array) -> Array:
    """Return how far each of the `controlled_values` is above (+) or below (−) its band."""
    edges = _edges(network)
    distance = values - np.minimum(np.maximum(values, edges.low), edges.high)
    return np.where(abs(distance) > _MARGIN, distance, 0)


def per_unit_of_quantities(network: Network) -> Array:
    """Return what 1 p.u. is in the unit of each quantity, as a column."""
    return np.array([[network.base_mva if quantity.is_power else 1] for quantity in QUANTITIES])


def are_in_band(flows: Flow) -> Array:
    """Mark the cases in which every control is so far inside its bands that it surely does not move."""
    values, edges = controlled_values(flows, working(flows)), _edges(flows.network)
    margin = _SURELY_INSIDE_PU * per_unit_of_quantities(flows.network)
    is_near_an_edge = (values < edges.low + margin) | (values > edges.high - margin)
    return np.asarray(~is_near_an_edge.any(axis=(1, 2)))


def controls_table(flow: Flow) -> dict[str, Array]:
    """Return the columns of the result table `controls`."""
    values = controlled_values(flow, working(flow))
    positions = present_steps(flow.network) if flow.positions is None else flow.positions
    shape = (*flow.case_shape, len(flow.network["controls"]))
    return {
        "step": np.broadcast_to(positions, shape).copy(),
        **{quantity.field: values[..., index, :] for index, quantity in enumerate(QUANTITIES)},
        "status": np.full(shape, "off") if flow.settled is None else flow.settled.status,
    }
