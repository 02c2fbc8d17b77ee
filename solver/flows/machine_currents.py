"""The currents of the sources, generators and motors in an unbalanced flow, by sequence."""

import numpy as np

from gridsolve.solver.elements.common import TO_SEQUENCES
from gridsolve.solver.elements.injections import power_mva
from gridsolve.solver.elements.star import Sequence
from gridsolve.solver.flows.sharing import sharing
from gridsolve.solver.flows.unbalanced_solver import scheduled_by_holders, source_sequences
from gridsolve.solver.grid.phases import Machines
from gridsolve.solver.linalg.pattern import add_at
from gridsolve.solver.methods.phase_equations import PhaseState
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array

_POSITIVE = Sequence.POSITIVE


def _other_sequences(network: Network, machines: dict[str, Machines], v: Array, surplus: Array) -> dict[str, Array]:
    """Return the zero and negative sequence: through each machine's impedance, or an equal share if it has none."""
    ideal_count = np.zeros(v.shape)
    for machine in machines.values():
        add_at(ideal_count, machine.node, machine.ideal.astype(float))
    currents = {}
    for name, (node, y, ideal) in machines.items():
        inner_voltage = source_sequences(network) if name == "sources" else 0
        currents[name] = np.where(ideal, surplus[node] / ideal_count[node], 0) - y * (v[node] - inner_voltage)
        currents[name][:, _POSITIVE] = 0
    return currents


def machine_currents(network: Network, state: PhaseState) -> dict[str, Array]:
    """Return, by table, what the machines and the DC links' ends inject beside their legs.

    The positive sequence follows from each machine's share of the power that holding its node takes.
    """
    grid = state.equations.grid
    machines = grid.machines
    v = state.v[:, :3] @ TO_SEQUENCES.T
    surplus = state.surplus[:, :3] @ TO_SEQUENCES.T
    currents = _other_sequences(network, machines, v, surplus)
    holding = {"sources": grid.balanced.in_service["sources"], "generators": grid.balanced.holding}
    other_power = {name: (v[machines[name].node] * currents[name].conj()).sum(axis=1) for name in holding}
    node_power = v[:, _POSITIVE] * surplus[:, _POSITIVE].conj()
    for name, rows in holding.items():
        add_at(node_power, machines[name].node, rows * other_power[name])
    unscheduled = node_power - scheduled_by_holders(network, grid)
    shares = sharing(network)
    scheduled = power_mva(network, "generators").real / network.base_mva
    powers = {"sources": shares.of_sources(unscheduled), "generators": scheduled + shares.of_generators(unscheduled)}
    for name, rows in holding.items():
        v_positive = v[machines[name].node, _POSITIVE]
        current = ((powers[name] - other_power[name]) / v_positive).conj()
        currents[name][:, _POSITIVE] = np.where(rows & (v_positive != 0), current, 0)
    v_links = v[grid.balanced.roles.node[len(scheduled) :], _POSITIVE]
    q_links = shares.reactive(unscheduled.imag)[0][len(scheduled) :]
    currents["dc_links"] = np.outer(np.where(q_links == 0, 0, 1j * q_links / v_links).conj(), [0, 1, 0])
    return currents
