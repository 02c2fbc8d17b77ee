"""What all elements share: their buses, their bases, and whether they take part."""

from functools import reduce

import numpy as np

from gridsolve.solver.model.format import SIDES
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array

SQRT3 = float(np.sqrt(3))
_A = np.exp(2j * np.pi / 3)
# Phases a, b, c from the zero, positive and negative sequence, and back.
TO_PHASES = np.array([[1, 1, 1], [1, _A**2, _A], [1, _A, _A**2]])
TO_SEQUENCES = TO_PHASES.conj().T / 3
PHASES = ("a", "b", "c")


def in_phases(by_sequence: Array) -> Array:
    """Return the 3×3 phase matrix of a symmetrical element, from its three sequence values on the last axis."""
    return (by_sequence @ np.einsum("as,sb->sab", TO_PHASES, TO_SEQUENCES).reshape(3, 9)).reshape(*by_sequence.shape, 3)


def terminal_buses(network: Network, name: str) -> Array:
    """Return the bus at each terminal, by row and terminal.

    A winding that a single-phase transformer lacks counts as an open winding at its last bus.
    """
    buses = network[name].stacked("{}_bus", SIDES[name])
    return np.where(buses < 0, buses[:, -1:], buses) if name == "transformers1p" else buses


def end_switches(network: Network, name: str) -> Array:
    """Mark the ends that are closed. A bus out of service opens that end of a line or a three-winding transformer."""
    closed = network[name].stacked("closed" if name == "switches" else "{}_closed", SIDES[name])
    live = network["buses"]["in_service"]
    if name == "transformers1p":
        closed[:, 1] &= network[name].given("mv_bus")
    if name in ("lines", "transformers3w") and not live.all():
        closed &= live[terminal_buses(network, name)]
    return closed


def in_service(network: Network, name: str) -> Array:
    """Mark the rows in service. An element that is connected to a bus out of service is out of service too."""
    table = network[name]
    live = network["buses"]["in_service"]
    if name not in SIDES:
        return reduce(np.logical_and, (live[table[key]] for key in table.format.bus_keys), table["in_service"])
    if live.all():
        return table["in_service"]
    return table["in_service"] & (live[terminal_buses(network, name)] | ~end_switches(network, name)).all(axis=1)


def closed_ends(network: Network, name: str) -> Array:
    """Mark the closed ends of the elements in service, by row and terminal."""
    return end_switches(network, name) & in_service(network, name)[:, None]


def bus_kv(network: Network, name: str, key: str = "bus") -> Array:
    return network["buses"]["vn_kv"][network[name][key]]


def base_ohm(network: Network, name: str, key: str = "bus") -> Array:
    return bus_kv(network, name, key) ** 2 / network.base_mva


def base_ka(network: Network) -> Array:
    """Return each bus's base current, or NaN where the bus has no nominal voltage."""
    return network.base_mva / (SQRT3 * network["buses"]["vn_kv"])


def from_size_and_rx(size: Array, rx: Array) -> Array:
    """Return the impedance that has this magnitude and this ratio R/X."""
    return size * (rx + 1j) / np.hypot(rx, 1)


def from_size_and_real(size: Array, real: Array) -> Array:
    """Return the complex number of this size and real part. Its imaginary part has the sign of `size`, or is 0."""
    return real + 1j * np.sign(size) * np.sqrt(np.maximum(size**2 - real**2, 0))
