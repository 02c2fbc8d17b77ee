"""How far a change of power can go before a flow meets a limit, and which limits that change pushes.

Hosting capacity, loadability and curtailment share these rules.

Every limit is a circle, |z − centre| ≤ radius, for a quantity z that is nearly linear in the power: the magnitude of
a voltage, a complex current in percent of its rating, or the complex unbalance. So two states draw a straight line
for each z, and where that line leaves its circle is a close estimate of where the limit is met.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from gridsolve.solver.flows.state import Flow
from gridsolve.solver.flows.unbalanced import FlowByConductor
from gridsolve.solver.linalg.jit import abs_squared, bare_kernel, inlined, kernel
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array, otherwise
from gridsolve.solver.study.quantities import Quantities

# A change pushes a limit if it adds more than this many MVA of load to the element for each of its own MVA, or moves
# the bus's voltage outwards by more than this share of the most that it moves any voltage.
PUSHING_SHARE = 0.05
# A limit that the base flow breaks is reached once it is worse by this much, in percent or per unit.
_ALLOWANCE = {"overload": 1.0, "overvoltage": 0.001, "undervoltage": 0.001, "voltage_change": 0.0, "unbalance": 0.1}
# As in a flow, a value that is no further beyond its limit than this is no violation.
ON_THE_LIMIT = 1e-6
# A lower limit of a magnitude is the near edge of a circle whose centre lies far above any voltage.
_FAR_ABOVE_PU = 4.0
# A voltage that moves less than this has not moved, but for the flows' tolerance.
_NOISE_PU = 1e-10
# A probe draws about 0.6 A at any voltage level. At a bus without one it is this share of the base power.
_PROBE_MW_PER_KV = 1e-3
_PROBE_PU = 1e-4

# The columns of `Bounds`, while they are collected.
_BOUND = np.dtype(
    [
        ("kind", "U16"),
        ("table", "U16"),
        ("row", int),
        ("place", np.uint32),
        ("centre", float),
        ("radius", float),
        ("rated_mva", float),
        ("is_overload", bool),
    ]
)


def probe_mw(network: Network, buses: Array) -> Array:
    """Return, for these buses, a change of power that is small enough to show slopes, yet well above any tolerance."""
    return otherwise(_PROBE_MW_PER_KV * network["buses"]["vn_kv"][buses], _PROBE_PU * network.base_mva)


def _bounds(kind: str, table: str, rows: Array, places: slice, centre: Any, radius: Any, mva: Any = np.nan) -> Array:
    """Return the circles of one kind for these quantities, without those that have no radius."""
    bounds = np.empty(len(rows), _BOUND)
    columns = kind, table, rows, np.arange(places.start, places.stop), centre, radius, mva, kind == "overload"
    for key, values in zip(_BOUND.names or (), columns, strict=True):
        bounds[key] = values
    return bounds[np.isfinite(bounds["radius"])]


def _all_bounds(quantities: Quantities, max_voltage_change_pu: float | None) -> Iterator[Array]:
    base, limits = quantities.base, quantities.base.limits
    buses, places = quantities.voltage_buses, quantities.voltages
    yield np.empty(0, _BOUND)  # a DC flow without ratings has no other
    if base.has_magnitudes:
        yield _bounds("undervoltage", "buses", buses, places, _FAR_ABOVE_PU, _FAR_ABOVE_PU - limits.vm_min_pu[buses])
        yield _bounds("overvoltage", "buses", buses, places, 0, limits.vm_max_pu[buses])
    if max_voltage_change_pu is not None:
        yield _bounds("voltage_change", "buses", buses, places, quantities.of(base)[places].real, max_voltage_change_pu)
    if isinstance(base, FlowByConductor):
        buses, places = quantities.three_phase_buses, quantities.unbalances
        yield _bounds("unbalance", "buses", buses, places, 0, base.max_unbalance_percent)
    for name, rated in quantities.conductors.items():
        allowed = limits.max_loading_percent[name][rated.row]
        yield _bounds("overload", name, rated.row, quantities.loadings[name], 0, allowed, rated.rated_mva)


class Limit(NamedTuple):
    """One kind of limit of one bus or element."""

    kind: str
    table: str
    row: int


@dataclass(frozen=True)
class Bounds:
    """A flow's limits, each as one circle for every phase and terminal. The arrays run over those circles."""

    quantities: Quantities
    kind: Array  # as that of a violation, or voltage_change
    table: Array
    row: Array
    place: Array  # where its z stands among the quantities
    centre: Array
    radius: Array
    rated_mva: Array  # an element's load at 100 %; NaN for a bus
    is_overload: Array

    @classmethod
    def of(cls, base: Flow, max_voltage_change_pu: float | None = None) -> "Bounds":
        quantities = Quantities(base)
        found = np.concatenate(list(_all_bounds(quantities, max_voltage_change_pu)))
        return cls(quantities, **{key: found[key].copy() for key in _BOUND.names or ()})

    def __len__(self) -> int:
        return len(self.place)

    def only(self, chosen: Array) -> "Bounds":
        return replace(self, **{key: column[chosen] for key, column in vars(self).items() if key != "quantities"})

    def limit(self, index: int) -> Limit:
        return Limit(str(self.kind[index]), str(self.table[index]), int(self.row[index]))

    def limit_numbers(self) -> Array:
        """Return, by circle, a number that those of one limit share. They lie side by side."""
        is_new = np.ones(len(self), dtype=bool)
        is_new[1:] = (self.row[1:] != self.row[:-1]) | (self.kind[1:] != self.kind[:-1])
        is_new[1:] |= self.table[1:] != self.table[:-1]
        return is_new.cumsum() - 1

    def size(self, z: Array) -> Array:
        """Return each quantity's distance from its circle's centre."""
        return abs(z[self.place] - self.centre)

    def push(self, z: Array, change: Array, change_mva: Any) -> Array:
        """Return how hard a small change pushes each circle, to be compared with `PUSHING_SHARE`.

        `change` is what `change_mva` does to the quantities `z`. Both may have a first axis of several changes.
        """
        offset = z[self.place] - self.centre
        outwards = (change[..., self.place] * offset.conj()).real / abs(offset)
        furthest_pu = abs(change[..., self.quantities.voltages].real).max(axis=-1, keepdims=True)
        of_voltage = np.where(furthest_pu > _NOISE_PU, outwards / furthest_pu, 0)
        of_loading = outwards / 100 * self.rated_mva / np.asarray(change_mva)[..., None]
        return np.where(self.is_overload, of_loading, np.where(self.kind == "unbalance", 0, of_voltage))

    def crossings(self, start: Array, other: Array) -> tuple[Array, Array]:
        """Return where each circle is entered and left by the line through `start` at 0 and `other` at 1.

        A line that misses a circle enters it at +∞ and leaves it at −∞.
        """
        return _crossings(self.place, self.centre, self.radius, start, other)


@inlined
def _roots(z: complex, change: complex, radius: float) -> tuple[float, float]:
    """Solve |z + t·change| = radius for t."""
    a = abs_squared(change)
    b = z.real * change.real + z.imag * change.imag
    c = abs_squared(z) - radius * radius
    if a == 0 and c <= 0:
        return -np.inf, np.inf
    if a == 0 or b * b < a * c:
        return np.inf, -np.inf
    root = np.sqrt(b * b - a * c)
    return (-b - root) / a, (root - b) / a


@kernel
def _crossings(place: Array, centre: Array, radius: Array, start: Array, other: Array) -> tuple[Array, Array]:
    enters, leaves = np.empty(len(place)), np.empty(len(place))
    for i in range(len(place)):
        enters[i], leaves[i] = _roots(start[place[i]] - centre[i], other[place[i]] - start[place[i]], radius[i])
    return enters, leaves


@bare_kernel
def _first_exit(place: Array, centre: Array, radius: Array, start: Array, other: Array) -> tuple[float, int]:
    """Find the circle that the line leaves first. Most circles still hold at the first exit found so far."""
    first_t, first = np.inf, -1
    for i in range(len(place)):
        z, change = start[place[i]] - centre[i], other[place[i]] - start[place[i]]
        real, imag = z.real + first_t * change.real, z.imag + first_t * change.imag
        if not real * real + imag * imag <= radius[i] * radius[i]:
            t = _roots(z, change, radius[i])[1]
            if t < first_t:
                first_t, first = t, i
    return first_t, first


@dataclass(frozen=True)
class Headroom:
    """The limits as they count on the way up from a base flow, which may break some of them.

    A broken limit gives way to its base value plus an allowance, until it has come back inside on all its phases.
    """

    bounds: Bounds
    broken: Array  # the circles of the limits that are broken still
    relaxed_radius: Array  # of each of those
    broken_bounds: Bounds
    broken_limit: Array  # of each of those: a number that the circles of one limit share

    @classmethod
    def of(cls, bounds: Bounds, base_z: Array) -> "Headroom":
        size, limit = bounds.size(base_z), bounds.limit_numbers()
        worst = np.full(len(bounds), -np.inf)
        np.maximum.at(worst, limit, size)
        is_broken = worst[limit] > bounds.radius + ON_THE_LIMIT
        # A value that sits on its limit must not be outside its circle by rounding.
        radius = np.where(is_broken, bounds.radius, np.maximum(bounds.radius, size + ON_THE_LIMIT / 2))
        broken = np.flatnonzero(is_broken)
        allowance = np.array([_ALLOWANCE[kind] for kind in bounds.kind[broken]])
        relaxed = worst[limit[broken]] + allowance
        broken_limit = np.unique(limit[broken], return_inverse=True)[1]
        return cls(replace(bounds, radius=radius), broken, relaxed, bounds.only(broken), broken_limit)

    def most_pushed(self, base_z: Array, change: Array, change_mva: float) -> Limit | None:
        """Return the broken limit that a small change from the base flow pushes hardest, if it pushes any."""
        if not len(self.broken):
            return None
        size = self.broken_bounds.size(base_z)
        worst = np.zeros(self.broken_limit[-1] + 1)
        np.maximum.at(worst, self.broken_limit, size)
        is_worst_phase = size > worst[self.broken_limit] - ON_THE_LIMIT
        push = np.where(is_worst_phase, self.broken_bounds.push(base_z, change, change_mva), 0)
        return self.broken_bounds.limit(int(push.argmax())) if push.max() > PUSHING_SHARE else None

    def _back_inside_at(self, start: Array, other: Array) -> Array:
        """By broken circle: where ahead on this line all circles of its limit hold; +∞ if nowhere."""
        enters, leaves = self.broken_bounds.crossings(start, other)
        last_in, first_out = np.zeros(self.broken_limit[-1] + 1), np.full(self.broken_limit[-1] + 1, np.inf)
        np.maximum.at(last_in, self.broken_limit, enters)
        np.minimum.at(first_out, self.broken_limit, leaves)
        return np.where(last_in <= first_out, last_in, np.inf)[self.broken_limit]

    def _with_relaxed(self, is_relaxed: Array) -> Bounds:
        radius = self.bounds.radius.copy()
        radius[self.broken[is_relaxed]] = self.relaxed_radius[is_relaxed]
        return replace(self.bounds, radius=radius)

    def after(self, start: Array, end: Array) -> "Headroom":
        """Return the headroom once the quantities have gone straight from `start` to `end`."""
        if not len(self.broken) or (stays := self._back_inside_at(start, end) > 1).all():
            return self
        still_broken = self.broken[stays], self.relaxed_radius[stays], self.broken_bounds.only(stays)
        return Headroom(self.bounds, *still_broken, self.broken_limit[stays])

    def margins(self, z: Array) -> Array:
        """Return, by circle, how far these quantities are inside, in percent or per unit."""
        return self._with_relaxed(np.ones(len(self.broken), dtype=bool)).radius - self.bounds.size(z)

    def next_limit(self, start: Array, other: Array, span: float) -> tuple[float, int]:
        """Return how far ahead the line through `start` at 0 and `other` at `span` meets a limit, and which circle."""
        bounds = self.bounds
        if len(self.broken):
            bounds = self._with_relaxed(np.isinf(self._back_inside_at(start, other)))
        share, circle = _first_exit(bounds.place, bounds.centre, bounds.radius, start, other)
        return max(share, 0.0) * span, circle
