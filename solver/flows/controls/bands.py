"""The controls of a network as arrays: the elements that they move, and the positions of those."""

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
    """This is a quantity that a control can keep within a band, such as a voltage or an active power."""

    field: str  # in the result
    edges: tuple[str, str]
    read: Callable[[Flow, Array], Array]  # for these controls
    is_power: bool
    needs_magnitudes: bool = True


@dataclass(frozen=True)
class Elements:
    """These are the elements that the controls move. The arrays are by control."""

    rows: Array
    by_table: dict[str, Array]  # the controls of each table that has any
    lowest: Array
    highest: Array
    tabulated: Array  # its steps come from a list, so some may do nothing

    def grouped(self, controls: Array) -> Iterator[tuple[str, Array, Array]]:
        """Split some controls by their element's table. Yield the table, their places in `controls`, and their rows."""
        for name, mine in self.by_table.items():
            if len(at := mine[controls].nonzero()[0]):
                yield name, at, self.rows[controls[at]]


@per_layout
def controlled_elements(network: Network) -> Elements:
    """Return the element of each control, with the range of its positions."""
    controls = network["controls"]
    rows = named_rows(controls, {name: network[name] for name in CONTROLLED_TABLES})
    by_table = {name: mine for name in CONTROLLED_TABLES if (mine := controls["table"] == name).any()}
    edges, tabulated = np.empty((2, len(controls))), np.zeros(len(controls), dtype=bool)
    for name, mine in by_table.items():
        edges[:, mine] = np.array(steps_allowed(network[name]))[:, rows[mine]]
        tabulated[mine] = network[name].given("tap_table", "q_mvar_steps")[rows[mine]]
    return Elements(rows, by_table, edges[0], edges[1], tabulated)


def present_steps(network: Network) -> Array:
    """Return the tap position or shunt step that each control's element has in this network."""
    elements = controlled_elements(network)
    steps = np.empty(len(elements.rows))
    for name, mine in elements.by_table.items():
        steps[mine] = network[name][step_key(name)][elements.rows[mine]]
    return steps


def moves_to(network: Network, positions: Array) -> Array:
    """Add up how far the discrete controls are from their present positions. `positions` may be by case."""
    return abs(positions - present_steps(network))[..., ~network["controls"]["continuous"]].sum(axis=-1)


def case_at_steps(network: Network, steps: Array, controls: Array | None = None) -> Case:
    """Return the case in which the elements of these controls, or of all in service, are at these positions."""
    if controls is None:
        controls = np.flatnonzero((steps != present_steps(network)) & network["controls"]["in_service"])
    groups = controlled_elements(network).grouped(controls)
    return Case(tuple(Change(name, step_key(name), rows, steps[controls[at]]) for name, at, rows in groups))
