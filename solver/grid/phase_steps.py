"""The three-phase network at other steps of its taps and shunts, renewed only where they act."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from gridsolve.solver.elements.single_phase import UNITS, single_phase_admittance
from gridsolve.solver.elements.star import Sequence
from gridsolve.solver.grid.balanced import balanced_grid
from gridsolve.solver.grid.conductors import sequence_blocks, shunt_blocks
from gridsolve.solver.grid.earthing import earthing
from gridsolve.solver.grid.phases import Patched, PhaseGrid, floating_without_shunts
from gridsolve.solver.grid.topology import element_star
from gridsolve.solver.linalg.pattern import summed
from gridsolve.solver.model.network import Network, per_grid, with_columns, with_rows
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tables.controls import step_key

Moved = Mapping[str, tuple[Array, Array]]  # by table: rows and their new steps

# Working out an element at these offsets from a step costs no more than at that step alone.
_NEIGHBOURS = np.arange(-8, 9)
_MOST_KEPT = 100_000


@per_grid
def _known_blocks(network: Network, name: str) -> dict[tuple[int, float], Array]:
    return {}


def _blocks_at(network: Network, name: str, rows: Array, steps: Array) -> Array:
    known, wanted = _known_blocks(network, name), list(zip(rows.tolist(), steps.tolist(), strict=True))
    found = {key: known.get(key) for key in wanted}
    if lacking := [key for key, block in found.items() if block is None]:
        keys = [(row, step + offset) for row, step in lacking for offset in _NEIGHBOURS.tolist()]
        part = with_rows(network, name, np.array([row for row, _ in keys]))
        part = with_columns(part, {name: {step_key(name): np.array([step for _, step in keys])}})
        new = dict(zip(keys, _blocks(part, name), strict=True))
        found |= {key: new[key] for key in lacking}
        known.update(new if len(known) < _MOST_KEPT else {})
    return np.array(list(found.values()))


def _blocks(network: Network, name: str) -> Array:
    if name == "shunts":
        return shunt_blocks(network)
    if name == UNITS:
        return single_phase_admittance(network[name], element_star(network, name, Sequence.POSITIVE).ports().y)
    return sequence_blocks([element_star(network, name, sequence).ports().y for sequence in Sequence])


def decide_earthing(network: Network, moved: Moved) -> bool:
    """Whether the shunts among them may change what floats, and with it far more than their own admittance."""
    if "shunts" not in moved:
        return False
    shunts = moved["shunts"][0]
    loose, nodes = floating_without_shunts(network), balanced_grid(network).node["shunts"][shunts]
    touched = _blocks_at(network, "shunts", shunts, np.ones(len(shunts))).any(axis=2)
    may_float = loose.idle[nodes] | (abs(loose.pattern[nodes]) > 1e-8)
    return bool((touched & may_float).any() or not earthing(network).by_winding[nodes].all())


def at_steps(network: Network, grid: PhaseGrid, moved: Moved) -> PhaseGrid:
    """`grid` is the network's own."""
    layout, elements = grid.balanced.topology, dict(grid.elements)
    slots, added = [np.empty(0, dtype=int)], [np.empty((0, 3, 3), dtype=complex)]
    for name, (rows, steps) in moved.items():
        base, order = elements[name].base, rows.argsort()
        change = _blocks_at(network, name, rows, steps) - base[rows]
        elements[name] = Patched(base, rows[order], change[order])
        at = layout.pattern.diagonal[grid.balanced.node[name][rows]] if name == "shunts" else layout.slots[name][rows]
        slots.append(at.ravel())
        added.append(change.reshape(-1, 3, 3))
    distinct, index = np.unique(np.concatenate(slots), return_inverse=True)
    matrix = Patched(grid.y, distinct, summed(index, np.concatenate(added), len(distinct)))
    return replace(grid, matrix=matrix, elements=elements, kept={}, unpatched=grid)
