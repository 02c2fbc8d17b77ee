"""The balanced load-flow equations, which all its methods solve.

    f = V·conj(Y·V) − (s₀ + s₁|V| + s₂|V|²) = 0

Re f counts at nodes with an unknown angle, Im f at those with an unknown magnitude too.
Regulators add to s₀ what depends on the state in other ways.
"""

import math
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple, Protocol

import numpy as np

from gridsolve.solver.linalg.jit import abs_squared, bare_kernel, inlined, kernel
from gridsolve.solver.linalg.pattern import Entries, Pattern
from gridsolve.solver.methods.iteration import TOLERANCES_IN_ALL, Mismatch
from gridsolve.solver.model.table import Array

_SMALL_RAD = 0.6
# The gain, times a bus's own admittance, with which reactive power follows the error of a voltage that is held through
# its equation. Each step leaves about its inverse of the error, and costs as many digits.
STIFFNESS = 1e6
# Machines at a reactive limit hold their voltage again once it has passed its set point by this much.
VOLTAGE_MARGIN_PU = 1e-7


class SlackShares(NamedTuple):
    """This says how a distributed slack shares each island's total, which is one more unknown."""

    references: Array  # each island's slack node, whose balance of P decides that total
    island: Array  # by node: an index into `references`
    share: Array  # by node: the derivative of its injection by the total


@dataclass(frozen=True)
class Response:
    """A response is what a regulator injects in some state, and how Newton's method is to allow for it.

    Its arrays are by node.
    """

    power: Array
    q_by_size: tuple[Array, Array] | None = None  # slots, and what they add to ∂ Im f/∂ ln|V|
    q_pull: Array | None = None  # added to Im f in the step's right-hand side
    error_pu: Array | None = None  # a mismatch of its own, which must vanish too
    shares: SlackShares | None = None
    p_by_size: tuple[Array, Array] | None = None  # slots, and what they add to ∂ Re f/∂ ln|V|


class Regulator(Protocol):
    """A regulator is an injection that depends on the state, such as an inverter or a distributed slack."""

    def respond(self, v: Array, surplus: Array) -> Response:
        """Return its response to the voltages. `surplus` is V·conj(Y·V) less the schedule and earlier regulators."""
        ...


@dataclass(frozen=True)
class Equations:
    """These are the load-flow equations of one case: the admittances, the schedule, and what is unknown."""

    pattern: Pattern
    entries: Entries  # outside these, y is 0
    y: Array  # by slot
    schedule: Array  # s, by node
    unknowns: Array  # by node: 0 slack or dead, 1 PV, 2 PQ
    tolerance_pu: float
    rounding_pu: Array  # by node: a mismatch that rounding alone explains is accepted too
    regulators: tuple[Regulator, ...] = ()


class KernelEquations(NamedTuple):
    """These are the `Equations` without their regulators, in the form that kernels take."""

    entries: Entries
    y: Array
    schedule: Array
    unknowns: Array
    rounding_pu: Array
    tolerance_pu: float
    total_tolerance_pu: float  # for the mismatches of all nodes together


class BalancedState:
    """This is a set of voltages with their mismatch.

    `power` is V·conj(Y·V), and `residual` is f with zeros where it does not count.
    """

    def __init__(self, equations: Equations, v: Array, bound_the_sum: bool = False) -> None:
        self.equations, self.v = equations, v
        total_pu = equations.tolerance_pu * (TOLERANCES_IN_ALL if bound_the_sum else np.inf)
        self.for_kernels = KernelEquations(
            equations.entries,
            equations.y,
            equations.schedule,
            equations.unknowns,
            equations.rounding_pu,
            equations.tolerance_pu,
            total_pu,
        )
        self.power, self.residual = np.empty_like(v), np.empty_like(v)
        self.responses: list[Response] = []
        self.evaluate()

    def evaluate(self) -> None:
        self.mismatch = Mismatch(*evaluate(self.for_kernels, self.v, self.power, self.residual))
        if self.equations.regulators:
            self._regulate()

    def _regulate(self) -> None:
        equations, surplus, self.responses = self.equations, self.unscheduled(), []
        for regulator in equations.regulators:
            self.responses.append(regulator.respond(self.v, surplus))
            surplus = surplus - self.responses[-1].power
        self.surplus = surplus
        self.residual.real, self.residual.imag = (
            surplus.real * (equations.unknowns > 0),
            surplus.imag * (equations.unknowns > 1),
        )
        errors = [self.residual.real, self.residual.imag]
        errors += [each.error_pu for each in self.responses if each.error_pu is not None]
        size, norm = reduce(np.maximum, map(np.abs, errors)), float(sum(each @ each for each in errors))
        within = bool((size <= np.maximum(equations.tolerance_pu, equations.rounding_pu)).all())
        node = int(size.argmax())
        self.mismatch = (
            Mismatch(float(size[node]), node, norm, within) if norm < np.inf else Mismatch(np.inf, node, np.inf, False)
        )

    def move(self, origin: Array, correction: Array, length: float) -> None:
        """Go from `origin` by `length` times the correction −(Δθ + jΔ|V|/|V|), and evaluate the mismatch there."""
        self.v = moved(origin, correction, -length)
        self.evaluate()

    def unscheduled(self) -> Array:
        """Return the power that slacks, PV generators and regulators add to each node's schedule."""
        return unscheduled(self.equations.schedule, self.v, self.power)


@inlined
def _scheduled(s: Array, v: Array, i: int) -> complex:
    if s[i, 1] == 0 and s[i, 2] == 0:
        return s[i, 0]
    vm = math.sqrt(abs_squared(v[i]))
    return s[i, 0] + vm * (s[i, 1] + vm * s[i, 2])


@kernel
def unscheduled(s: Array, v: Array, power: Array) -> Array:
    """Return `power` less what the schedule `s` injects at the voltages `v`."""
    rest = np.empty_like(power)
    for i in range(len(v)):
        rest[i] = power[i] - _scheduled(s, v, i)
    return rest


@bare_kernel
def evaluate(equations: KernelEquations, v: Array, power: Array, residual: Array) -> tuple[float, int, float, bool]:
    """Fill in `power` and `residual` for the voltages `v`, and return the fields of a `Mismatch`."""
    slots, rows, columns = equations.entries
    y, s, unknowns, rounding = equations.y, equations.schedule, equations.unknowns, equations.rounding_pu
    current = power  # until it is multiplied by V
    for i in range(len(v)):
        current[i] = 0
    for entry in range(len(slots)):
        current[rows[entry]] += y[slots[entry]] * v[columns[entry]]
    largest, node, norm, total, within = 0.0, 0, 0.0, 0.0, True
    for i in range(len(v)):
        power[i] = v[i] * current[i].conjugate()
        f = power[i] - _scheduled(s, v, i)
        p, q = f.real if unknowns[i] > 0 else 0.0, f.imag if unknowns[i] > 1 else 0.0
        residual[i] = complex(p, q)
        norm += p * p + q * q
        size = abs(p) if abs(p) > abs(q) else abs(q)
        within &= (size <= equations.tolerance_pu) | (size <= rounding[i])
        total += size if size > rounding[i] else 0.0
        if size > largest:
            largest, node = size, i
    within &= not total > equations.total_tolerance_pu
    return (largest, node, norm, within) if norm < np.inf else (np.inf, node, np.inf, False)


@kernel
def moved(v: Array, correction: Array, length: float) -> Array:
    """Return the voltages after `length` times a correction Δθ + jΔ|V|/|V|.

    Up to `_SMALL_RAD` Taylor's series is exact to rounding, and unlike sin and cos it can be vectorized.
    """
    result, any_large = np.empty_like(v), False
    for i in range(len(v)):
        angle, scale = length * correction[i].real, 1 + length * correction[i].imag
        a2, cos, sin = angle * angle, 1.0, 1.0
        for n in (14, 12, 10, 8, 6, 4, 2):
            cos, sin = 1 - cos * a2 * (1 / (n * (n - 1))), 1 - sin * a2 * (1 / (n * (n + 1)))
        result[i] = v[i] * complex(scale * cos, scale * sin * angle)
        any_large |= a2 > _SMALL_RAD**2
    for i in range(len(v) if any_large else 0):
        angle, scale = length * correction[i].real, 1 + length * correction[i].imag
        if abs(angle) > _SMALL_RAD:
            result[i] = v[i] * complex(scale * math.cos(angle), scale * math.sin(angle))
    return result
