"""The currents of the sources, generators and motors in an unbalanced flow, by sequence.

The voltages may have a first axis of cases.
"""

import numpy as np

from gridsolve.solver.elements.common import TO_SEQUENCES
from gridsolve.solver.elements.injections import power_mva
from gridsolve.solver.elements.star import Sequence
from gridsolve.solver.flows.sharing import sharing
from gridsolve.solver.flows.unbalanced_solver import scheduled_by_holders, source_sequences
from gridsolve.solver.grid.phases import PhaseGrid
from gridsolve.solver.linalg.pattern import add_at
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array

_POSITIVE = Sequence.POSITIVE


def _sequences_at(by_conductor: Array, nodes: Array) -> Array:
    return np.tensordot(by_conductor.take(nodes, axis=-2)[..., :3], TO_SEQUENCES, (-1, 1))


def _other_sequences(network: Network, grid: PhaseGrid, x: Array, surplus: Array) -> dict[str, Array]:
    """Return the zero and negative sequence: through each machine's impedance, or an equal share if it has none."""
    ideal_count = np.zeros((grid.pattern.size, 3))
    for machine in grid.machines.values():
        add_at(ideal_count, machine.node, machine.ideal.astype(float))
    currents = {}
    for name, (node, y, ideal) in grid.machines.items():
        inner_voltage = source_sequences(network) if name == "sources" else 0
        share = np.where(ideal, _sequences_at(surplus, node) / ideal_count[node], 0)
        currents[name] = share - y * (_sequences_at(x, node) - inner_voltage)
        currents[name][..., _POSITIVE] = 0
    return currents


def machine_currents(network: Network, grid: PhaseGrid, x: Array, surplus: Array) -> dict[str, Array]:
    """Return, by table, what the machines and the DC links' ends inject beside their legs.

    The positive sequence follows from each machine's share of the power that holding its node takes.
    """
    roles = grid.balanced.roles
    currents = _other_sequences(network, grid, x, surplus)
    holding = {"sources": grid.balanced.in_service["sources"], "generators": grid.balanced.holding}
    v = {name: _sequences_at(x, grid.machines[name].node) for name in holding}
    other_power = {name: (v[name] * currents[name].conj()).sum(axis=-1) for name in holding}
    held = np.union1d(grid.machines["sources"].node, roles.node[roles.holds])
    node_power = np.zeros(x.shape[:-1], dtype=complex)
    node_power[..., held] = (_sequences_at(x, held) * _sequences_at(surplus, held).conj())[..., _POSITIVE]
    for name, rows in holding.items():
        np.add.at(node_power.T, grid.machines[name].node[rows], other_power[name][..., rows].T)
    unscheduled = node_power - scheduled_by_holders(network, grid)
    shares = sharing(network)
    scheduled = power_mva(network, "generators").real / network.base_mva
    q_generators, q_links = np.split(shares.reactive(unscheduled.imag)[0], [len(scheduled)], axis=-1)
    p_generators = scheduled + shares.p_share * unscheduled.real[..., roles.node[: len(scheduled)]]
    powers = {"sources": shares.of_sources(unscheduled), "generators": p_generators + 1j * q_generators}
    for name, rows in holding.items():
        v_positive = v[name][..., _POSITIVE]
        current = ((powers[name] - other_power[name]) / v_positive).conj()
        currents[name][..., _POSITIVE] = np.where(rows & (v_positive != 0), current, 0)
    v_links = _sequences_at(x, roles.node[len(scheduled) :])[..., _POSITIVE]
    currents["dc_links"] = np.where(q_links == 0, 0, 1j * q_links / v_links).conj()[..., None] * [0, 1, 0]
    return currents
