"""The rows of the estimate by phase, as functions of its unknowns: h(x) and its Jacobian H.

A row is made of up to three terms, one for each phase. Each term has a voltage U and a current I, which are linear
forms of the unknown phasors z. A phasor is z = d₀·x₀ + d₁·x₁, where d₀ and d₁ are chosen so that x₀ goes with angles
and P, and x₁ with magnitudes and Q. Only a reference's voltage is polar: z = d₁·exp(x₁ + j·x₀).
"""

from typing import NamedTuple

import numpy as np

from gridsolve.solver.linalg.fronts import Lists
from gridsolve.solver.linalg.jit import abs_squared, kernel
from gridsolve.solver.model.table import Array

# The kinds of row, with their two components.
LAW = 0  # the real and imaginary part of I, which must be 0
POWER = 1  # P and Q: Σ U·conj(I)
MAGNITUDE = 2  # nothing, and Σ |U|
ANGLE = 3  # the angle of Σ U, and nothing
SIZE = 4  # Σ |I|, and its part across itself. It may be near 0, as a neutral's voltage may.
TIE = 5  # Σ I on the unknowns' own components, such as the difference between two phases of a reference
DAMPING = 6  # always 0, but with the derivative of a tie: it only keeps a correction short


class PhaseQuantities(NamedTuple):
    """The rows over the vertices. The first belong to the vertices, one to each."""

    rows: Lists
    kind: Array  # by row
    term_count: Array  # by row
    of_voltage: Array  # by entry and term: the coefficient in U
    of_current: Array  # by entry and term: the coefficient in I
    directions: Array  # by vertex: d₀ and d₁
    is_polar: Array  # by vertex


@kernel
def phasors_at(quantities: PhaseQuantities, x: Array) -> tuple[Array, Array]:
    """Return the phasors by vertex, and their derivatives by vertex and component."""
    slopes = quantities.directions.copy()
    z = np.empty(len(x), np.complex128)
    for k in range(len(x)):
        if quantities.is_polar[k]:
            z[k] = slopes[k, 1] * np.exp(complex(x[k, 1], x[k, 0]))
            slopes[k, 0] = 1j * z[k]
            slopes[k, 1] = z[k]
        else:
            z[k] = slopes[k, 0] * x[k, 0] + slopes[k, 1] * x[k, 1]
    return z, slopes


@kernel
def evaluate(quantities: PhaseQuantities, x: Array, values: Array, h: Array) -> None:
    """Fill in the rows' `values` at the state `x`, and the Jacobian `h` by entry, component and unknown.

    A row's two components are one complex number, which changes by Σ a·dU + b·dI + c·conj(dI).
    """
    starts, vertices = quantities.rows
    of_voltage = quantities.of_voltage
    of_current = quantities.of_current
    z, slopes = phasors_at(quantities, x)
    for row, kind in enumerate(quantities.kind):
        entries = range(np.uint64(starts[row]), np.uint64(starts[row + 1]))
        for entry in entries:
            h[entry, 0, 0] = h[entry, 0, 1] = h[entry, 1, 0] = h[entry, 1, 1] = 0
        value = 0j
        if kind >= TIE:
            for entry in entries:
                h[entry, 0, 0] = h[entry, 1, 1] = weight = of_current[entry, 0].real
                if kind == TIE:
                    value += weight * complex(x[vertices[entry], 0], x[vertices[entry], 1])
        for term in range(quantities.term_count[row]):
            u = i = a = b = c = 0j
            for entry in entries:
                u += of_voltage[entry, term] * z[vertices[entry]]
                i += of_current[entry, term] * z[vertices[entry]]
            if kind == LAW:
                value += i
                b = 1 + 0j
            elif kind == POWER:
                value += u * i.conjugate()
                a = i.conjugate()
                c = u
            elif kind == MAGNITUDE:
                size = np.sqrt(abs_squared(u))
                value += complex(0, size)
                a = 1j * u.conjugate() * (1 / size) if size else 0j
            elif kind == ANGLE:
                value += np.arctan2(u.imag, u.real)
                a = -1j * u.conjugate() * (1 / abs_squared(u))
            else:
                size = np.sqrt(abs_squared(i))
                value += size
                b = i.conjugate() * (1 / size) if size else 1 + 0j
            for entry in entries:
                linear = a * of_voltage[entry, term] + b * of_current[entry, term]
                conjugate = c * of_current[entry, term].conjugate()
                for unknown in range(2):
                    slope = slopes[vertices[entry], unknown]
                    change = linear * slope + conjugate * slope.conjugate()
                    h[entry, 0, unknown] += change.real
                    h[entry, 1, unknown] += change.imag
        values[row, 0] = value.real
        values[row, 1] = value.imag
