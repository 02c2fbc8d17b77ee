"""Inverters in the unbalanced flow's equations.

Each one's law acts on the total of its legs and on one voltage. What it changes is then shared out among the legs.
"""

from typing import NamedTuple

import numpy as np

from gridsolve.solver.elements.common import SQRT3, TO_SEQUENCES
from gridsolve.solver.elements.injections import leg_shares
from gridsolve.solver.elements.inverter import Inverters, inverter_power, inverters
from gridsolve.solver.elements.line_admittance import widened
from gridsolve.solver.grid.conductors import DELTA
from gridsolve.solver.grid.consumers import Legs, consumers
from gridsolve.solver.linalg.jit import abs_squared, inlined, kernel
from gridsolve.solver.linalg.pattern import add_at
from gridsolve.solver.methods.phase_loads import renew_currents
from gridsolve.solver.model.network import Network, per_grid
from gridsolve.solver.model.table import Array

_POSITIVE_SEQUENCE = TO_SEQUENCES[1].copy()
# Slopes are differences over this much voltage.
_SLOPE_SPAN_PU = 1e-8


class PhaseInverters(NamedTuple):
    """The inverters with what says how they are connected. Arrays are by inverter."""

    laws: Inverters  # its rows are those among the consumers too, as the generators come first
    node: Array
    delta: Array
    available: Array  # by leg: it is connected, and `phases` does not leave it out
    has_factor: Array  # its Q goes with its P


@per_grid
def phase_inverters(network: Network) -> PhaseInverters | None:
    laws = inverters(network)
    if laws is None:
        return None
    generators = network["generators"]
    found = consumers(network)
    rows = laws.rows
    available = found.connected[rows] & (leg_shares(generators)[rows] > 0)
    has_factor = generators.given("power_factor", "power_factor_curve")[rows]
    return PhaseInverters(laws, found.node[rows], found.delta[rows], available, has_factor)


@inlined
def _even_shares(available: Array, power_mva: Array, shares: Array) -> int:
    """Share evenly among the legs that it is on, and count them: those with power, or if none has any, all."""
    feeds = False
    for leg in range(3):
        feeds |= available[leg] and power_mva[leg] != 0
    count = 0
    for leg in range(3):
        shares[leg] = available[leg] and (power_mva[leg] != 0 or not feeds)
        count += int(shares[leg])
    for leg in range(3):
        shares[leg] /= max(count, 1)
    return count


@inlined
def _read_voltage(u: Array, delta: bool, shares: Array, leg_count: int) -> float:
    """Read the positive sequence if it is on all three legs, and else the mean of those that it is on."""
    if leg_count == 3:
        positive = _POSITIVE_SEQUENCE[0] * u[0] + _POSITIVE_SEQUENCE[1] * u[1] + _POSITIVE_SEQUENCE[2] * u[2]
        return np.sqrt(abs_squared(positive))
    vm_pu = 0.0
    for leg in range(3):
        across = (u[leg] - u[(leg + 1) % 3]) * (1 / SQRT3) if delta else u[leg]
        vm_pu += shares[leg] * np.sqrt(abs_squared(across))
    return vm_pu


@kernel
def with_inverters(found: PhaseInverters, set_mva: Array, v: Array, raised_pu: float) -> Array:
    """Return the consumers' powers by leg, with the inverters' as they deliver them at `raised_pu` above `v`."""
    power_mva = set_mva.copy()
    even = np.empty(3)
    for i, row in enumerate(found.laws.rows):
        leg_count = _even_shares(found.available[i], set_mva[row], even)
        if leg_count == 0:
            continue
        total = 0j
        for leg in range(3):
            if even[leg] > 0:
                total += set_mva[row, leg]
        vm_pu = _read_voltage(v[found.node[i]], found.delta[i], even, leg_count) + raised_pu
        p_mw, q_mvar = inverter_power(found.laws.settings[i], found.laws.points, total.real, total.imag, vm_pu)
        for leg in range(3):
            if even[leg] > 0:
                own = set_mva[row, leg]
                p_share = own.real / total.real if total.real != 0 else even[leg]
                q_share = own.imag / total.imag if total.imag != 0 else even[leg]
                if found.has_factor[i]:
                    q_share = p_share
                power_mva[row, leg] += complex(p_share * (p_mw - total.real), q_share * (q_mvar - total.imag))
    return power_mva


def _reading_gradient(found: PhaseInverters, set_mva: Array, v: Array) -> Array:
    """Return g by inverter and phase, such that the voltage that it reads changes by Re(conj(g)·dV)."""
    feeds = found.available & (set_mva[found.laws.rows] != 0)
    on = np.where(feeds.any(axis=1, keepdims=True), feeds, found.available)
    shares = on / np.maximum(on.sum(axis=1, keepdims=True), 1)
    sensors = np.where(found.delta[:, None, None], DELTA / SQRT3, np.eye(3)) * shares[:, :, None] + 0j
    sensors[on.all(axis=1)] = _POSITIVE_SEQUENCE / 3
    sensed = np.einsum("nka,na->nk", sensors, v[found.node, :3])
    return np.einsum("nka,nk->na", sensors.conj(), np.exp(1j * np.angle(sensed)))


def add_inverter_slopes(found: PhaseInverters, slopes: Array, legs: Legs, set_mva: Array, v: Array) -> None:
    """Add dI = (∂I/∂|V|)·Re(conj(g)·dV) to the matrices of `consumer_slopes`."""
    raised = with_inverters(found, set_mva, v, _SLOPE_SPAN_PU)
    per_volt_mva = (raised - with_inverters(found, set_mva, v, 0.0)) / _SLOPE_SPAN_PU
    none = np.zeros(len(legs.start), dtype=complex)
    by_leg = np.zeros(set_mva.shape, dtype=complex)
    by_leg.reshape(-1)[legs.place] = renew_currents(legs, per_volt_mva, v, none, np.zeros_like(v))
    by_leg = by_leg[found.laws.rows]
    per_volt = np.where(found.delta[:, None], by_leg @ DELTA, by_leg) / 2
    gradient = _reading_gradient(found, set_mva, v)
    for part, towards in zip(slopes, (gradient.conj(), gradient), strict=True):
        add_at(part, found.node, widened(per_volt[:, :, None] * towards[:, None, :], v.shape[1]))
