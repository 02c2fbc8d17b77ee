"""What the consumers' legs draw. A leg injects conj(k)·u·scale, where k·v² is its power at the voltage v."""

from typing import Any

import numpy as np

from gridsolve.solver.grid.consumers import Legs
from gridsolve.solver.linalg.jit import abs_squared, inlined, kernel
from gridsolve.solver.model.table import Array

# Below its range, a load has become its rated impedance at this voltage.
_RATED_BELOW_PU = 0.5


@inlined
def _weighted(power: complex, shares: complex, factor: float) -> complex:
    return complex(power.real * shares.real * factor, power.imag * shares.imag * factor)


@inlined
def _by_shares(power: complex, law: Any, v_squared: float) -> tuple[complex, complex]:
    """Return k and v·dk/dv by the ZIP law."""
    of_power = _weighted(power, law.by_power, 1 / v_squared)
    of_current = _weighted(power, law.by_current, 1 / np.sqrt(v_squared))
    return of_power + of_current + _weighted(power, law.by_impedance, 1.0), -of_power - of_power - of_current


@inlined
def _below_range(power: complex, law: Any, v_squared: float) -> tuple[complex, complex]:
    """Return k and v·dk/dv where the current runs straight from the range's edge to that of the rated impedance."""
    rated = _weighted(power, law.by_power + law.by_current + law.by_impedance, 1.0)
    v = np.sqrt(v_squared)
    if v <= _RATED_BELOW_PU:
        return rated, 0j
    edge = np.sqrt(law.lowest)
    rise = (_by_shares(power, law, law.lowest)[0] * edge - rated * _RATED_BELOW_PU) * (1 / (edge - _RATED_BELOW_PU))
    k = (rated * _RATED_BELOW_PU + rise * (v - _RATED_BELOW_PU)) * (1 / v)
    return k, rise - k


@inlined
def leg_law(power: complex, law: Any, v_squared: float) -> tuple[complex, complex]:
    """Return k and v·dk/dv. Outside its range a leg has no exponents."""
    if law.steady <= v_squared <= law.highest:  # the usual case, so it comes first
        k = _weighted(power, law.by_power, 1 / v_squared)
        return k, -k - k
    if power == 0:
        return 0j, 0j
    if v_squared < law.lowest:
        return _below_range(power, law, v_squared)
    if v_squared > law.highest:
        return _by_shares(power, law, law.highest)[0], 0j
    is_impedance = v_squared < law.floor
    at = law.frozen if is_impedance else v_squared
    k, slope = _by_shares(power, law, at)
    if law.exponents != 0:
        k = _weighted(k, complex(at ** (law.exponents.real / 2), at ** (law.exponents.imag / 2)), 1.0)
        slope = _weighted(k, law.exponents - (2 + 2j), 1.0)
    return k, 0j if is_impedance else slope


@kernel
def renew_currents(legs: Legs, power: Array, v: Array, before: Array, change: Array) -> Array:
    """Return each leg's current into its start, and add to `change` what the conductors get less than `before`."""
    starts, ends, places, law_of, laws = legs
    currents = np.empty_like(before)
    x = v.reshape(-1)
    by_place = power.reshape(-1)
    total = change.reshape(-1)
    for leg in range(np.uint64(len(starts))):
        start = starts[leg]
        end = ends[leg]
        law = laws[law_of[leg]]
        u = x[start] if start == end else x[start] - x[end]
        k = leg_law(by_place[places[leg]], law, abs_squared(u) * law.scale)[0]
        currents[leg] = current = complex(k.real * law.scale, -k.imag * law.scale) * u
        less = before[leg] - current
        total[start] += less
        if start != end:
            total[end] -= less
    return currents


def leg_voltages(legs: Legs, v: Array) -> Array:
    x = v.reshape(-1)
    return x[legs.start] - x[legs.end] * (legs.start != legs.end)


def leg_incidence(start: Array, end: Array, width: int) -> Array:
    """Return, by leg and phase, 1 where it starts and −1 where it ends."""
    return np.eye(3)[start % width] - np.eye(3)[end % width] * (start != end)[:, None]


@kernel
def take_leg_currents(legs: Legs, currents: Array, by_conductor: Array) -> None:
    """Subtract what the legs inject."""
    starts = legs.start
    ends = legs.end
    total = by_conductor.reshape(-1)
    for leg in range(np.uint64(len(currents))):
        total[starts[leg]] -= currents[leg]
        if starts[leg] != ends[leg]:
            total[ends[leg]] += currents[leg]


@kernel
def lowest_insisting_voltage(legs: Legs, power: Array, v: Array) -> float:
    """Return the lowest voltage at which a leg keeps up its power or its current."""
    starts, ends, places, law_of, laws = legs
    x = v.reshape(-1)
    by_place = power.reshape(-1)
    lowest = np.inf
    for leg in range(len(starts)):
        law = laws[law_of[leg]]
        u = x[starts[leg]] if starts[leg] == ends[leg] else x[starts[leg]] - x[ends[leg]]
        v_squared = abs_squared(u) * law.scale
        if law.floor <= v_squared < lowest and by_place[places[leg]] != 0 and not v_squared < law.lowest:
            gives_way = min(law.exponents.real, law.exponents.imag) >= 2 or (law.by_power == 0 and law.by_current == 0)
            if not gives_way:
                lowest = v_squared
    return np.sqrt(lowest)


@kernel
def consumer_slopes(legs: Legs, power: Array, v: Array) -> Array:
    """Return, by node, the matrices A and B of dI = A·dV + B·conj(dV)."""
    width = v.shape[1]
    x = v.reshape(-1)
    by_place = power.reshape(-1)
    slopes = np.zeros((2, len(v), width, width), np.complex128)
    for leg in range(len(legs.start)):
        law = legs.laws[legs.law[leg]]
        node, a = divmod(legs.start[leg], width)
        b = legs.end[leg] % width
        u = x[legs.start[leg]] if a == b else x[legs.start[leg]] - x[legs.end[leg]]
        k, slope = leg_law(by_place[legs.place[leg]], law, abs_squared(u) * law.scale)
        turn = u / u.conjugate() if slope != 0 else 0j
        for part, value in enumerate(((k + slope / 2).conjugate(), slope.conjugate() / 2 * turn)):
            slopes[part, node, a, a] += value * law.scale
            if a != b:
                slopes[part, node, b, b] += value * law.scale
                slopes[part, node, a, b] -= value * law.scale
                slopes[part, node, b, a] -= value * law.scale
    return slopes
