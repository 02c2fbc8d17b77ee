"""What loads, motors and generators exchange at given voltages, before any machine balances the network."""

import numpy as np

from gridsolve.solver.elements.injections import power_mva, shares_on_bus_base, weighted
from gridsolve.solver.elements.inverter import delivered_mva, inverters
from gridsolve.solver.grid.balanced import BalancedGrid
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array

VOLTAGE_DEPENDENCE = "const_z_percent const_i_percent const_z_q_percent const_i_q_percent"


def voltage_factors(network: Network, grid: BalancedGrid, name: str, vm_pu: Array) -> Array:
    """Return by row what its set P (real part) and Q (imaginary part) are multiplied by. `vm_pu` is by node."""
    if not network[name].present(VOLTAGE_DEPENDENCE):
        return np.full(len(network[name]), 1 + 1j)
    powers_of_vm = vm_pu[grid.node[name], None] ** np.arange(3)
    return (shares_on_bus_base(network, name) * powers_of_vm).sum(axis=1)


def through_inverters(network: Network, grid: BalancedGrid, set_mva: Array, vm_pu: Array) -> Array:
    """Return by generator what it delivers if it is set to `set_mva`, after its voltage dependence or its inverter."""
    power = weighted(set_mva, voltage_factors(network, grid, "generators", vm_pu))
    if found := inverters(network):
        sensed_pu = vm_pu[grid.roles.target[found.rows]]
        power[found.rows] += delivered_mva(found, set_mva[found.rows], sensed_pu) - set_mva[found.rows]
    return power


def scheduled_mva(network: Network, grid: BalancedGrid, name: str, vm_pu: Array) -> Array:
    """Return each row's P + jQ at the nodes' voltages `vm_pu`, in its table's own sense, whether it is on or not."""
    if name == "generators":
        return through_inverters(network, grid, power_mva(network, name), vm_pu)
    return weighted(power_mva(network, name), voltage_factors(network, grid, name, vm_pu))
