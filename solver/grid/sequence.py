"""One sequence network as a linear circuit: its impedances, and its response to injected currents."""

from functools import cached_property

import numpy as np

from solver.elements.star import Ports
from solver.errors import CalculationFailed
from solver.grid.topology import Topology, anywhere_in
from solver.linalg.factor import Factor, SingularMatrix, factorize_free
from solver.model.table import Array


def tied_to_earth(layout: Topology, ports: dict[str, Ports], shunts: Array) -> Array:
    """The nodes at which a shunt or an element leads to earth."""
    tied = shunts != 0
    for name, port in ports.items():
        tied[layout.nodes[name][port.earthed]] = True
    return tied


class SequenceNetwork:
    """Only the nodes `in_use` count. A section that nothing ties to earth has no finite impedance."""

    def __init__(self, layout: Topology, ports: dict[str, Ports], shunts: Array, in_use: Array) -> None:
        self.layout, self.ports, self.in_use = layout, ports, in_use
        self.y = layout.assemble({name: port.y for name, port in ports.items()}, shunts)
        self.section = layout.islands(layout.connections(ports)[0])
        self.tied = tied_to_earth(layout, ports, shunts)
        self.earthed = anywhere_in(self.section, self.tied)

    @cached_property
    def _factor(self) -> Factor:
        """Each unearthed section gets a shunt at one node, through which nothing flows unless injected there."""
        y, pattern = self.y.copy(), self.layout.pattern
        anchors = pattern.diagonal[np.unique(self.section[~self.earthed])]
        y[anchors] += 1 + abs(y[anchors])
        try:
            return factorize_free(pattern, y, self.in_use)
        except SingularMatrix as error:
            detail = "The admittance matrix is singular: an inductance and a capacitance resonate without any loss."
            raise CalculationFailed("singular_matrix", detail) from error

    @cached_property
    def own_impedance(self) -> Array:
        """Z_ii at every node; NaN where there is none."""
        return np.where(
            self.in_use & self.earthed, self._factor.selected_inverse()[self.layout.pattern.diagonal], np.nan
        )

    def response(self, currents: Array) -> Array:
        return self._factor.solve(currents * self.in_use + 0j)

    def column(self, node: int) -> Array:
        """The voltages from 1 p.u. injected at a node; in an unearthed section, only their proportions."""
        currents = np.zeros(self.layout.size)
        currents[node if self.earthed[node] else self.section[node]] = 1
        return self.response(currents)
