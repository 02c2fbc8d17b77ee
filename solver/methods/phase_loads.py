"""What the consumers' legs draw. A leg injects conj(k)·u·scale, where k·v² is its power at v."""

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
    """k and v·dk/dv by the ZIP law."""
    of_power = _weighted(power, law.by_power, 1 / v_squared)
    of_current = _weighted(power, law.by_current, 1 / np.sqrt(v_squared))
    return of_power + of_current + _weighted(power, law.by_impedance, 1.0), -of_power - of_power - of_current


@inlined
def leg_law(power: complex, law: Any, v_squared: float) -> tuple[complex, complex]:
    """k and v·dk/dv. Outside its range a leg has no exponents."""
    if law.steady <= v_squared <= law.highest:  # the usual case, so it comes first
        k = _weighted(power, law.by_power, 1 / v_squared)
        return k, -k - k
    if power == 0:
        return 0j, 0j
    if v_squared < law.lowest:
        rated = _weighted(power, law.by_power + law.by_current + law.by_impedance, 1.0)
        v, edge = np.sqrt(v_squared), np.sqrt(law.lowest)
        if v <= _RATED_BELOW_PU:
            return rated, 0j
        rise = (_by_shares(power, law, law.lowest)[0] * edge - rated * _RATED_BELOW_PU) * (1 / (edge - _RATED_BELOW_PU))
        k = (rated * _RATED_BELOW_PU + rise * (v - _RATED_BELOW_PU)) * (1 / v)
        return k, rise - k
    above, below = v_squared > law.highest, v_squared < law.floor
    at = law.highest if above else law.frozen if below else v_squared
    k, slope = _by_shares(power, law, at)
    if law.exponents != 0 and not above:
        k = _weighted(k, complex(at ** (law.exponents.real / 2), at ** (law.exponents.imag / 2)), 1.0)
        slope = _weighted(k, law.exponents - (2 + 2j), 1.0)
    return k, 0j if above or below else slope


@kernel
def renew_currents(legs: Legs, power: Array, v: Array, before: Array, change: Array) -> Array:
    """Each leg's current into its start. Adds what the conductors get less than `before` to `change`."""
    starts, ends, places, law_of, laws = legs
    currents, x, s, total = np.empty_like(before), v.reshape(-1), power.reshape(-1), change.reshape(-1)
    for leg in range(np.uint64(len(starts))):
        start, end, law = starts[leg], ends[leg], laws[law_of[leg]]
        u = x[start] if start == end else x[start] - x[end]
        k = leg_law(s[places[leg]], law, abs_squared(u) * law.scale)[0]
        current = complex(k.real * law.scale, -k.imag * law.scale) * u
        currents[leg], less = current, before[leg] - current
        total[start] += less
        if start != end:
            total[end] -= less
    return currents


def leg_voltages(legs: Legs, v: Array) -> Array:
    x = v.reshape(-1)
    return x[legs.start] - x[legs.end] * (legs.start != legs.end)


@kernel
def take_leg_currents(legs: Legs, currents: Array, by_conductor: Array) -> None:
    """Subtracts what they inject."""
    starts, ends, total = legs.start, legs.end, by_conductor.reshape(-1)
    for leg in range(np.uint64(len(currents))):
        total[starts[leg]] -= currents[leg]
        if starts[leg] != ends[leg]:
            total[ends[leg]] += currents[leg]


@kernel
def lowest_insisting_voltage(legs: Legs, power: Array, v: Array) -> float:
    """Among the legs that keep up their power or current there."""
    x, s, lowest = v.reshape(-1), power.reshape(-1), np.inf
    for leg in range(len(legs.start)):
        start, end, law = legs.start[leg], legs.end[leg], legs.laws[legs.law[leg]]
        u = x[start] if start == end else x[start] - x[end]
        v_squared = abs_squared(u) * law.scale
        if law.floor <= v_squared < lowest and s[legs.place[leg]] != 0 and not v_squared < law.lowest:
            falls = min(law.exponents.real, law.exponents.imag) >= 2 or (law.by_power == 0 and law.by_current == 0)
            lowest = lowest if falls else v_squared
    return np.sqrt(lowest)


@kernel
def consumer_slopes(legs: Legs, power: Array, v: Array) -> Array:
    """By node, the 3×3 matrices A and B of dI = A·dV + B·conj(dV)."""
    x, s, slopes = v.reshape(-1), power.reshape(-1), np.zeros((2, len(v), 3, 3), np.complex128)
    for leg in range(len(legs.start)):
        start, end, law = legs.start[leg], legs.end[leg], legs.laws[legs.law[leg]]
        u = x[start] if start == end else x[start] - x[end]
        k, slope = leg_law(s[legs.place[leg]], law, abs_squared(u) * law.scale)
        turn = u / u.conjugate() if slope != 0 else 0j
        node, a, b = start // 3, start % 3, end % 3
        for part, value in enumerate(((k + slope / 2).conjugate(), slope.conjugate() / 2 * turn)):
            slopes[part, node, a, a] += value * law.scale
            if a != b:
                slopes[part, node, b, b] += value * law.scale
                slopes[part, node, a, b] -= value * law.scale
                slopes[part, node, b, a] -= value * law.scale
    return slopes
