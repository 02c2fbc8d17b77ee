"""The unknowns of the estimate by phase. Each is a phasor, and so a vertex with two components.

They are, in this order:

- One for each conductor of each bus. At one bus of a node it is the conductor's voltage. At the others it is a
  potential whose differences are the currents through the joins, as in the balanced estimate.
- The current of each leg of each injector. That is as good as its P and Q, and keeps Kirchhoff's law linear.
- The three voltages E of each island's reference.
"""

from dataclasses import dataclass

import numpy as np

from gridsolve.solver.calculations.state_estimation.model import Injectors, injectors_of
from gridsolve.solver.calculations.state_estimation.observability import References, references_of
from gridsolve.solver.calculations.state_estimation.quantities import voltage_buses
from gridsolve.solver.elements.common import TO_PHASES
from gridsolve.solver.flows.unbalanced_solver import on_conductors
from gridsolve.solver.grid.conductors import DELTA, SuppliedPhases, conductors_of, supplied_phases
from gridsolve.solver.grid.consumers import consumers, legs_on
from gridsolve.solver.grid.floating import Tie
from gridsolve.solver.grid.phases import PhaseGrid, dead_nodes, phase_grid, sound_phase_grid
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tables.lines import NEUTRAL


@dataclass(frozen=True)
class Unknowns:
    """The numbers of the unknowns, and what they stand for."""

    grid: PhaseGrid
    supplied: SuppliedPhases
    injectors: Injectors
    references: References
    voltage_bus: Array  # by bus: the one of its node whose unknowns are the node's voltages
    delta: Array  # by injector
    connected: Array  # by injector and leg
    is_variable: Array  # by bus and conductor: false where the voltage is 0 for good
    no_load: Array  # by node and conductor: the voltages when each reference is at 1 p.u. and 0°
    loads_decide: bool  # some voltage would float without the legs across it

    @property
    def bus_node(self) -> Array:
        return self.grid.balanced.topology.bus_node

    @property
    def of_conductors(self) -> Array:
        """The unknowns by bus and conductor."""
        return conductors_of(np.arange(len(self.voltage_bus)), self.grid.width)

    @property
    def of_voltages(self) -> Array:
        """By bus and conductor, the unknown that is its voltage."""
        return conductors_of(self.voltage_bus, self.grid.width)

    @property
    def of_legs(self) -> Array:
        return self.is_variable.size + conductors_of(np.arange(len(self.delta)))

    @property
    def of_references(self) -> Array:
        """The unknowns E by island and phase."""
        return self.is_variable.size + self.connected.size + conductors_of(np.arange(len(self.references.machine)))

    @property
    def count(self) -> int:
        return self.is_variable.size + self.connected.size + 3 * len(self.references.machine)

    @property
    def leg_incidence(self) -> Array:
        """By injector, leg and phase: 1 where the leg starts, and −1 where it ends on a phase."""
        return np.where(self.delta[:, None, None], DELTA, np.eye(3)) * self.connected[:, :, None]


def _no_load_voltages(grid: PhaseGrid, references: References) -> Array:
    fixed = grid.conditions
    is_slack = np.isin(fixed.nodes, grid.balanced.slack_nodes)
    wanted = on_conductors(np.outer(references.turning[fixed.nodes] * is_slack, TO_PHASES[:, 1]), grid.width)
    right_side = grid.zero_voltages()
    right_side[fixed.nodes] = fixed.weights[:, None] * np.einsum("nab,nb->na", fixed.projectors, wanted)
    return grid.factor.solve(right_side)


def _is_delta(network: Network, injectors: Injectors, references: References) -> Array:
    found = consumers(network)
    delta = np.zeros(len(injectors.bus), dtype=bool)
    for name, rows in found.rows.items():
        delta[injectors.rows[name]] = found.delta[rows]
    delta[references.machine] = False
    return delta


def unknowns_of(network: Network) -> Unknowns:
    grid = sound_phase_grid(network)
    supplied = supplied_phases(network)
    injectors = injectors_of(network)
    references = references_of(network)
    no_load = _no_load_voltages(grid, references)
    bus_node = grid.balanced.topology.bus_node
    node = bus_node[injectors.bus]
    delta = _is_delta(network, injectors, references)
    connected = legs_on(supplied.exists, node, delta) & injectors.live[:, None]

    # Legs across a voltage that floats decide it. But a wye leg on a loose phase has no current, and is left out.
    incidence = np.where(delta[:, None, None], DELTA, np.eye(3))
    loose = connected & (abs(np.einsum("nla,na->nl", incidence, grid.floating.pattern[node, :NEUTRAL])) > 1e-4)
    loose[references.machine] = False
    deciding = loose & (delta | grid.neutrals.cut_off[node])[:, None]
    connected &= deciding | ~loose
    if deciding.any():
        ends = incidence[deciding]
        grid = phase_grid(network, (), Tie(node[deciding.nonzero()[0]], ends[:, :, None] * ends[:, None, :]))

    is_variable = ~grid.floating.idle
    is_variable[dead_nodes(network, grid.balanced.energized).node] = False
    is_variable[grid.neutrals.solid, NEUTRAL:] = False
    voltage_bus = voltage_buses(network)
    is_variable = is_variable[bus_node]
    is_variable[voltage_bus != np.arange(len(voltage_bus)), NEUTRAL:] = False  # a node's neutrals share one balance
    return Unknowns(
        grid, supplied, injectors, references, voltage_bus, delta, connected, is_variable, no_load, bool(deciding.any())
    )
