"""One sequence network as a linear circuit: its impedances, and its response to injected currents."""

from functools import cached_property

import numpy as np

from gridsolve.solver.elements.star import Ports
from gridsolve.solver.errors import CalculationFailed
from gridsolve.solver.grid.topology import Topology, anywhere_in
from gridsolve.solver.linalg.factor import Factor, SingularMatrix, factorize_free
from gridsolve.solver.linalg.pattern import Pattern
from gridsolve.solver.model.table import Array

RESONANCE = "The admittance matrix is singular: an inductance and a capacitance resonate without any loss."


def tied_to_earth(layout: Topology, ports: dict[str, Ports], shunts: Array) -> Array:
    """Mark the nodes at which a shunt or an element leads to earth."""
    tied = shunts != 0
    for name, port in ports.items():
        tied[layout.nodes[name][port.earthed]] = True
    return tied


def transposed(pattern: Pattern, values: Array) -> Array:
    """Return the transpose of a matrix that is given by slot."""
    return values[pattern.slots(pattern.columns.astype(np.int64), pattern.rows)]


class SequenceNetwork:
    """This is the positive, negative or zero sequence network, factored so that it gives Thevenin impedances.

    Only the nodes `in_use` count. A section that nothing ties to earth has no finite impedance.
    """

    def __init__(self, layout: Topology, ports: dict[str, Ports], shunts: Array, in_use: Array) -> None:
        self.layout, self.ports, self.in_use = layout, ports, in_use
        self.y = layout.assemble({name: port.y for name, port in ports.items()}, shunts)
        self.link_count = layout.connections(ports)[0]
        self.section = layout.islands(self.link_count)
        self.tied = tied_to_earth(layout, ports, shunts)
        self.earthed = anywhere_in(self.section, self.tied)

    def anchored(self) -> Array:
        """Y with a shunt at one node of each unearthed section, through which nothing flows unless injected there."""
        y, anchors = self.y.copy(), self.layout.pattern.diagonal[np.unique(self.section[~self.earthed])]
        y[anchors] += 1 + abs(y[anchors])
        return y

    def factorized(self, y: Array) -> Factor:
        try:
            return factorize_free(self.layout.pattern, y, self.in_use)
        except SingularMatrix as error:
            raise CalculationFailed("singular_matrix", RESONANCE) from error

    @cached_property
    def _factor(self) -> Factor:
        return self.factorized(self.anchored())

    @cached_property
    def _transposed_factor(self) -> Factor:
        return self.factorized(transposed(self.layout.pattern, self.anchored()))

    @cached_property
    def near_impedances(self) -> Array:
        """Z on the pattern, by slot; in an unearthed section, with its anchor."""
        return self._factor.selected_inverse()

    @cached_property
    def own_impedance(self) -> Array:
        """Z_ii at every node; NaN where there is none."""
        return np.where(self.in_use & self.earthed, self.near_impedances[self.layout.pattern.diagonal], np.nan)

    def response(self, currents: Array) -> Array:
        return self._factor.solve(currents * self.in_use + 0j)

    def sensitivity(self, weights: Array) -> Array:
        """Return Zᵀ·weights, which is how a weighted sum of the voltages answers to 1 p.u. injected at each node."""
        return self._transposed_factor.solve(weights * self.in_use + 0j)

    def column(self, node: int) -> Array:
        """Return the voltages from 1 p.u. injected at a node. In an unearthed section only their proportions count."""
        currents = np.zeros(self.layout.size, dtype=complex)
        currents[node if self.earthed[node] else self.section[node]] = self.in_use[node]
        return self._factor.solve(currents)
