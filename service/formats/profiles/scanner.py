"""The compiled kernel that reads a profile's rows of plain numbers. It gives up at anything else."""

from fractions import Fraction
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from gridsolve.solver.linalg.jit import cached

_LINE_FEED, _RETURN, _SPACE, _QUOTE, _PLUS, _MINUS, _ZERO, _SMALL_E, _CAPITAL_E = b'\n\r "+-0eE'
_MOST_DIGITS = 18  # that a 64-bit integer holds; a float has at most 17
# Up to these, a whole number and a power of ten are exact floats, so their quotient is correctly rounded.
_EXACT_INTEGER = 2**53
_EXACT_POWER = 22
_MOST_POWER = 60
# Each power of ten from 10^-60 to 10^60 as the sum of two floats.
_POWERS = [Fraction(10) ** exponent for exponent in range(-_MOST_POWER, _MOST_POWER + 1)]
_POWER_HIGH = np.array([float(power) for power in _POWERS])
_POWER_LOW = np.array([float(power - Fraction(float(power))) for power in _POWERS])

Bytes = NDArray[np.uint8]


@numba.njit(forceinline=True)
def _halves(value: float) -> tuple[float, float]:
    """Split a float into two parts of 26 bits, whose products are exact (Veltkamp's method)."""
    scaled = 134217729.0 * value
    high = scaled - (scaled - value)
    return high, value - high


@numba.njit(error_model="numpy")
def _nearest_float(digits: int, exponent: int) -> float:
    """Return the float nearest to digits·10^exponent, or NaN if it is out of range."""
    if digits <= _EXACT_INTEGER and -_EXACT_POWER <= exponent <= 0:
        return digits / _POWER_HIGH[_MOST_POWER - exponent]
    if abs(exponent) > _MOST_POWER:
        return np.nan
    # Dekker's product keeps about 100 bits, which are rounded once.
    whole = float(digits)
    power = _POWER_HIGH[_MOST_POWER + exponent]
    a, b = _halves(whole)
    c, d = _halves(power)
    product = whole * power
    error = ((a * c - product) + a * d + b * c) + b * d
    return product + (error + (digits - int(whole)) * power + whole * _POWER_LOW[_MOST_POWER + exponent])


@numba.njit(forceinline=True)
def _byte(data: Bytes, at: int) -> Any:
    return np.int64(data[np.uint64(at)]) if at < len(data) else _LINE_FEED


@numba.njit(forceinline=True)
def _number(data: Bytes, at: int, decimal_sign: int) -> tuple[float, int]:
    """Read the number that starts `at` this byte. Returns its value, or NaN if there is none, and where it ends."""
    is_negative = _byte(data, at) == _MINUS
    if is_negative:
        at += 1
    digits = 0
    exponent = 0
    count = 0
    in_fraction = False
    while True:
        byte = _byte(data, at)
        if _ZERO <= byte <= _ZERO + 9:
            if digits < 10**_MOST_DIGITS // 10:
                digits = 10 * digits + byte - _ZERO
                exponent -= 1 if in_fraction else 0
            elif not in_fraction:  # further digits are too small to matter, but still shift the point
                exponent += 1
            count += 1
        elif byte == decimal_sign and not in_fraction:
            in_fraction = True
        else:
            break
        at += 1
    if count and byte in (_SMALL_E, _CAPITAL_E):
        sign = _byte(data, at + 1)
        at += 2 if sign in (_MINUS, _PLUS) else 1
        written = 0
        count = 0
        while count < 4 and _ZERO <= _byte(data, at) <= _ZERO + 9:
            written = 10 * written + _byte(data, at) - _ZERO
            count += 1
            at += 1
        exponent += -written if sign == _MINUS else written
    value = _nearest_float(digits, exponent) if count else np.nan
    return -value if is_negative else value, at


@cached
@numba.njit(nogil=True)
def scan_rows(
    data: Bytes,
    at: int,
    separator: int,
    decimal_sign: int,
    allows_gaps: bool,
    is_value: NDArray[np.bool_],
    values: NDArray[Any],
    spans: NDArray[Any],
) -> bool:
    """Fill `values` from the columns that hold them, and `spans` with the start and end of each other cell.

    Returns whether all rows were plain.
    """
    for step in range(len(values)):
        if _byte(data, at) == separator or _byte(data, at) <= _RETURN:  # perhaps an empty line, which is no step
            return False
        value_count = 0
        for column in range(len(is_value)):
            if is_value[column]:
                while _byte(data, at) == _SPACE:
                    at += 1
                value, end = _number(data, at, decimal_sign)
                if np.isnan(value) and not (allows_gaps and end == at):
                    return False
                at = end
                values[step, value_count] = value
                value_count += 1
            else:
                spans[step, column - value_count, 0] = at
                while _byte(data, at) > _RETURN and _byte(data, at) not in (separator, _QUOTE):
                    at += 1
                spans[step, column - value_count, 1] = at
            is_last = column == len(is_value) - 1
            if is_last and _byte(data, at) == _RETURN:
                at += 1
            if _byte(data, at) != (_LINE_FEED if is_last else separator):
                return False
            at += 1
    return True
