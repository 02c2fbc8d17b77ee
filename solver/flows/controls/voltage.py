"""A tap or shunt that holds a voltage, with line-drop compensation: |U − Z·I|."""

import numpy as np

from gridsolve.solver.elements.common import PHASES, SQRT3, TO_SEQUENCES, terminal_buses
from gridsolve.solver.flows.controls.bands import ControlledQuantity, controlled_elements
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.model.network import Network, per_layout
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tables.controls import VOLTAGE_BAND


@per_layout
def compensation_pu(network: Network) -> Array:
    """Return the impedance of each control's line-drop compensation."""
    controls = network["controls"]
    z_ohm = controls["r_comp_ohm"] + 1j * controls["x_comp_ohm"]
    return np.where(z_ohm == 0, 0, z_ohm * network.base_mva / network["buses"]["vn_kv"][controls["bus"]] ** 2)


@per_layout
def phase_weights(network: Network) -> tuple[Array, Array]:
    """Return the weights, by control and phase, of the voltage and of the current that the control measures."""
    of_voltage, of_current = np.tile(TO_SEQUENCES[1], (2, len(network["controls"]), 1))
    for row in network["controls"].given("phase").nonzero()[0].tolist():
        first, *second = (np.eye(3)[PHASES.index(phase)] for phase in network["controls"]["phase"][row])
        of_voltage[row] = (first - second[0]) / SQRT3 if second else first
        of_current[row] = first / SQRT3 if second else first
    return of_voltage, of_current


def _currents_into_buses(flow: Flow, controls: Array) -> Array:
    """Return the current that each control's element delivers into the bus whose voltage it regulates."""
    network = flow.network
    currents = np.zeros((*flow.case_shape, len(controls), *flow.phase_shape), dtype=complex)
    for name, at, rows in controlled_elements(network).grouped(controls):
        at_bus = terminal_buses(network, name)[rows] == network["controls"]["bus"][controls[at], None]
        through = flow.through_rows(name, rows)
        if flow.by_phase:
            currents[..., at, :] = -(through * at_bus[..., None]).sum(axis=-2)
        else:
            currents[..., at] = -(through * at_bus).sum(axis=-1)
    return currents


def _read(flow: Flow, controls: Array) -> Array:
    network = flow.network
    v = flow.voltages_at(flow.grid.topology.bus_node[network["controls"]["bus"][controls]])
    if flow.by_phase:
        v = (v * phase_weights(network)[0][controls]).sum(axis=-1)
    z_pu = compensation_pu(network)[controls]
    if len(compensated := z_pu.nonzero()[0]):
        current = _currents_into_buses(flow, controls[compensated])
        if flow.by_phase:
            current = (current * phase_weights(network)[1][controls[compensated]]).sum(axis=-1)
        v[..., compensated] -= z_pu[compensated] * current
    return abs(v)


VOLTAGE = ControlledQuantity("vm_pu", VOLTAGE_BAND, _read, is_power=False)
