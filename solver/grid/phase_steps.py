"""The network by conductor at other steps of its taps and shunts, renewed only where they act."""

from collections.abc import Mapping
from dataclasses import replace
from math import floor

import numpy as np

from gridsolve.solver.elements.line_admittance import widened
from gridsolve.solver.elements.single_phase import UNITS
from gridsolve.solver.elements.star import Sequence
from gridsolve.solver.grid.balanced import balanced_grid
from gridsolve.solver.grid.conductors import element_blocks, shunt_blocks
from gridsolve.solver.grid.earthing import earthing
from gridsolve.solver.grid.neutrals import neutrals
from gridsolve.solver.grid.phases import Patched, PhaseGrid, floating_without_shunts, without_solid_neutrals
from gridsolve.solver.grid.topology import element_star
from gridsolve.solver.linalg.pattern import summed
from gridsolve.solver.model.network import Network, per_grid, with_columns, with_rows
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tables.controls import step_key

Moved = Mapping[str, tuple[Array, Array]]  # by table: rows and their new steps

# Working out an element at so many steps costs little more than at one. The usual range, −16 to 16, is one window.
_WINDOW = 33


@per_grid
def _window_blocks(network: Network, name: str, row: int, first_step: float) -> Array:
    """Return one element's blocks at `_WINDOW` consecutive steps."""
    width = neutrals(network).width
    part = with_rows(network, name, np.full(_WINDOW, row))
    part = with_columns(part, {name: {step_key(name): first_step + np.arange(_WINDOW, dtype=float)}})
    if name == "shunts":
        return shunt_blocks(part)
    sequences = [Sequence.POSITIVE] * 3 if name == UNITS else list(Sequence)
    y = {sequence: element_star(part, name, sequence).ports().y for sequence in set(sequences)}
    return element_blocks(part, name, [y[sequence] for sequence in sequences], width)


def blocks_at(network: Network, name: str, rows: Array, steps: Array) -> Array:
    """Return the blocks of these rows of a table at these positions."""
    blocks = []
    for row, step in zip(rows.tolist(), steps.tolist(), strict=True):
        place = (floor(step) + _WINDOW // 2) % _WINDOW
        blocks.append(_window_blocks(network, name, row, step - place)[place])
    return np.array(blocks)


def decide_earthing(network: Network, moved: Moved) -> bool:
    """Say whether the shunts among them may change what floats, and with it far more than their own admittance."""
    if "shunts" not in moved:
        return False
    shunts = moved["shunts"][0]
    nodes = balanced_grid(network).node["shunts"][shunts]
    loose = floating_without_shunts(network)
    touched = blocks_at(network, "shunts", shunts, np.ones(len(shunts))).any(axis=2)
    may_float = loose.idle[nodes, :3] | (abs(loose.pattern[nodes, :3]) > 1e-8)
    return bool((touched & may_float).any() or not earthing(network).by_winding[nodes].all())


def with_element_blocks(grid: PhaseGrid, new_blocks: Mapping[str, tuple[Array, Array]]) -> PhaseGrid:
    """Return the grid with other blocks for some rows of some tables. What floats must stay the same."""
    layout = grid.balanced.topology
    width = grid.width
    elements = dict(grid.elements)
    slots = [np.empty(0, dtype=int)]
    added = [np.empty((0, width, width), dtype=complex)]
    for name, (rows, blocks) in new_blocks.items():
        base = elements[name].base
        change = blocks - base[rows]
        order = rows.argsort()
        elements[name] = Patched(base, rows[order], change[order])
        if name == "shunts":
            slots.append(layout.pattern.diagonal[grid.balanced.node[name][rows]])
        else:
            slots.append(layout.slots[name][rows].ravel())
        added.append(widened(change, width).reshape(-1, width, width))
    distinct, index = np.unique(np.concatenate(slots), return_inverse=True)
    changes = summed(index, np.concatenate(added), len(distinct))
    if width == 4:
        solid = grid.neutrals.solid
        matrix_rows = np.searchsorted(layout.pattern.starts, distinct, side="right") - 1
        without_solid_neutrals(changes, solid[matrix_rows], solid[layout.pattern.columns[distinct]])
    return replace(grid, matrix=Patched(grid.y, distinct, changes), elements=elements, unpatched=grid)


def at_steps(network: Network, grid: PhaseGrid, moved: Moved) -> PhaseGrid:
    """Return `grid`, which is the network's own, with these elements at their new steps."""
    new_blocks = {name: (rows, blocks_at(network, name, rows, steps)) for name, (rows, steps) in moved.items()}
    return with_element_blocks(grid, new_blocks)
