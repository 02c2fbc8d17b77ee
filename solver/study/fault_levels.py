"""What hosting capacity needs to know of short circuits. The registry hands over the calculation that provides it."""

from typing import Protocol

from gridsolve.solver.errors import Notice
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array


class FaultLevels(Protocol):
    """The maximum three-phase currents at some buses by IEC 60909. Building it raises `InvalidInput` for bad data."""

    warnings: list[Notice]

    def __init__(self, network: Network, buses: Array) -> None: ...

    def currents_ka(self) -> Array:
        """Return the initial short-circuit current at each of those buses."""
        ...

    def rise_ka_per_mva(self, plant_buses: Array) -> Array:
        """Return, by plant and faulted bus, what a converter adds for each MVA of its fault current at 1 p.u."""
        ...
