"""The controls of a network as arrays, and what every kind of stepping control has to offer."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from gridsolve.solver.flows.state import Flow
from gridsolve.solver.model.case import Case, Change
from gridsolve.solver.model.network import Network, per_layout
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tables.common import named_rows
from gridsolve.solver.model.tables.controls import CONTROLLED_TABLES, step_key, steps_allowed


@dataclass(frozen=True)
class ControlledQuantity:
    """One kind of control: the quantity that it keeps between two of its fields."""

    field: str  # in the result
    edges: tuple[str, str]
    read: Callable[[Flow, Array], Array]  # for these controls
    is_power: bool
    needs_magnitudes: bool = True


@dataclass(frozen=True)
class Elements:
    """The elements that the controls move. Arrays are by control."""

    rows: Array
    by_table: dict[str, Array]  # the controls of each table that has any
    lowest: Array
    highest: Array
    tabulated: Array  # its steps come from a list, so some may do nothing

    def grouped(self, controls: Array) -> Iterator[tuple[str, Array, Array]]:
        """For each table: positions in `controls`, and those controls' rows in it."""
        for name, mine in self.by_table.items():
            if len(at := mine[controls].nonzero()[0]):
                yield name, at, self.rows[controls[at]]


@per_layout
def controlled_elements(network: Network) -> Elements:
    controls = network["controls"]
    rows = named_rows(controls, {name: network[name] for name in CONTROLLED_TABLES})
    by_table = {name: mine for name in CONTROLLED_TABLES if (mine := controls["table"] == name).any()}
    edges, tabulated = np.empty((2, len(controls))), np.zeros(len(controls), dtype=bool)
    for name, mine in by_table.items():
        edges[:, mine] = np.array(steps_allowed(network[name]))[:, rows[mine]]
        tabulated[mine] = network[name].given("tap_table", "q_mvar_steps")[rows[mine]]
    return Elements(rows, by_table, edges[0], edges[1], tabulated)


def present_steps(network: Network) -> Array:
    elements = controlled_elements(network)
    steps = np.empty(len(elements.rows))
    for name, mine in elements.by_table.items():
        steps[mine] = network[name][step_key(name)][elements.rows[mine]]
    return steps


def moves_to(network: Network, positions: Array) -> Array:
    """How far the discrete controls are from their present positions, added up. `positions` may be by case."""
    return abs(positions - present_steps(network))[..., ~network["controls"]["continuous"]].sum(axis=-1)


def case_at_steps(network: Network, steps: Array, controls: Array | None = None) -> Case:
    """The case in which the elements of these controls, or of all in service, are at their entries in `steps`."""
    if controls is None:
        controls = np.flatnonzero((steps != present_steps(network)) & network["controls"]["in_service"])
    groups = controlled_elements(network).grouped(controls)
    return Case(tuple(Change(name, step_key(name), rows, steps[controls[at]]) for name, at, rows in groups))
