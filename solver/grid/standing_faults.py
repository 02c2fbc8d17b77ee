"""The faults that stand during an unbalanced flow, as admittances or conditions at their nodes."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from gridsolve.solver.elements.star import negligible
from gridsolve.solver.grid.neutrals import in_neutral_frame, neutrals
from gridsolve.solver.grid.topology import topology
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tables.lines import CONDUCTORS, NEUTRAL


class StandingFault(NamedTuple):
    """One fault. Its nodal admittance is y·paths; if it is bolted, `paths` projects onto the voltages that are 0."""

    bus: int
    node: int
    paths: Array
    y: complex  # infinite if it is bolted

    @property
    def is_bolted(self) -> bool:
        return bool(np.isinf(self.y))

    @property
    def draws_zero_sequence(self) -> bool:
        """Whether current leaves the phases for the neutral or the earth."""
        return bool(self.paths[:NEUTRAL, :NEUTRAL].sum() > 1e-9)

    @property
    def is_uneven(self) -> bool:
        return bool(np.ptp(self.paths.diagonal()[:NEUTRAL]) > 1e-9)


def standing_fault(network: Network, given: Mapping[str, Any]) -> StandingFault:
    """Build one entry of the option `faults`."""
    bus = network["buses"].row_of[given["bus"]]
    node = int(topology(network).bus_node[bus])
    z = complex(given["r_ohm"], given["x_ohm"])
    if z:  # a bolted fault needs no nominal voltage
        z *= network.base_mva / network["buses"]["vn_kv"][bus] ** 2
    touched = np.isin(CONDUCTORS, given["phases"]).astype(float)
    paths = np.diag(touched)
    if not given["earth"] and touched.sum() > 1:  # a star without earth
        paths -= np.outer(touched, touched) / touched.sum()
        if touched.sum() == 2:  # each of the two arms has half of the impedance
            z /= 2
    paths = in_neutral_frame(paths)
    found = neutrals(network)
    if found.solid[node]:
        paths[NEUTRAL] = 0
        paths[:, NEUTRAL] = 0
    paths = paths[: found.width, : found.width]
    if negligible(np.array(z), network.base_mva):
        return StandingFault(bus, node, paths @ np.linalg.pinv(paths, rcond=1e-9), complex(np.inf))
    return StandingFault(bus, node, paths, 1 / z)
