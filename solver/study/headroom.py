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

from gridsolve.solver.elements.common import SQRT3, TO_SEQUENCES, terminal_buses
from gridsolve.solver.flows.phase_results import neutral_percent_per_pu
from gridsolve.solver.flows.state import ALL_ROWS, Flow
from gridsolve.solver.flows.unbalanced import FlowByConductor
from gridsolve.solver.linalg.jit import abs_squared, kernel
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array, otherwise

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

# One limit on one phase and terminal. `place` is where its z stands among the quantities.
_BOUND = np.dtype(
    [("kind", "U16"), ("table", "U16"), ("row", int), ("place", int), ("centre", float), ("radius", float)]
)


def probe_mw(network: Network, buses: Array) -> Array:
    """Return, for these buses, a change of power that is small enough to show slopes, yet well above any tolerance."""
    return otherwise(_PROBE_MW_PER_KV * network["buses"]["vn_kv"][buses], _PROBE_PU * network.base_mva)


class Quantities:
    """Reads from a flow's voltages and currents all that a limit can be about, as one array of complex numbers.

    The voltage magnitudes by bus and phase come first, then the unbalances, then each rated table's loadings.
    """

    def __init__(self, base: Flow) -> None:
        self.base = base
        self.phase_count = 3 if base.by_phase else 1
        exists = base.exists if isinstance(base, FlowByConductor) else base.energized[:, None]
        self.has_phase = exists[base.grid.topology.bus_node]
        self.voltages = slice(0, self.has_phase.size)
        self.three_phase_buses = np.flatnonzero(self.has_phase.sum(axis=1) == 3)
        self.unbalances = slice(self.voltages.stop, self.voltages.stop + len(self.three_phase_buses))
        # By table: the loading that a current of 1 p.u. makes, by row, terminal and conductor; NaN without a rating.
        self.percent_per_pu = {
            name: np.repeat(100 / rating.current_pu[..., None], self.phase_count, axis=2)
            for name, rating in base.limits.ratings.items()
        }
        if isinstance(base, FlowByConductor) and base.phases.width == 4 and "lines" in self.percent_per_pu:
            of_neutral = neutral_percent_per_pu(base.network, base.limits)
            self.percent_per_pu["lines"] = np.dstack([self.percent_per_pu["lines"], of_neutral])
        self.loadings: dict[str, slice] = {}
        self.size = self.unbalances.stop
        for name, percent in self.percent_per_pu.items():
            self.loadings[name] = slice(self.size, self.size + percent.size)
            self.size += percent.size

    def of(self, flows: Any) -> Array:
        """Return the quantities of one flow, or those of many cases with a row for each."""
        bus_node = self.base.grid.topology.bus_node
        z = np.empty((*flows.case_shape, self.size), dtype=complex)
        v = flows.at_rows(flows.v, bus_node).reshape(*flows.case_shape, -1)
        z[..., self.voltages] = np.sqrt(v.real**2 + v.imag**2) * self.has_phase.ravel()
        if len(self.three_phase_buses):
            sequences = flows.at_rows(flows.v, bus_node[self.three_phase_buses]) @ TO_SEQUENCES.T
            z[..., self.unbalances] = 100 * sequences[..., 2] / sequences[..., 1]
        for name, places in self.loadings.items():
            z[..., places] = self._loadings(flows, name).reshape(*flows.case_shape, -1)
        return z

    def _loadings(self, flows: Any, name: str) -> Array:
        """A rating in MVA is one of the current at the present voltage."""
        percent_per_pu, rating = self.percent_per_pu[name], self.base.limits.ratings[name]
        by_phase = (*flows.case_shape, *rating.current_pu.shape, self.phase_count)
        currents = flows.currents_of(name, ALL_ROWS).reshape(by_phase)
        if percent_per_pu.shape[2] > self.phase_count:
            currents = np.concatenate([currents, flows.neutral_current(name)[..., None]], axis=-1)
        if not np.isnan(rating.power_pu).all():
            by_power = np.full(currents.shape, np.nan)
            vm = abs(flows.voltages_at(self.base.grid.topology.nodes[name])).reshape(by_phase)
            by_power[..., : self.phase_count] = vm * 100 / rating.power_pu[..., None]
            percent_per_pu = np.fmax(percent_per_pu, by_power)
        return currents * percent_per_pu

    def voltage_range(self, states: list[Array]) -> tuple[Array, Array]:
        """Return each bus's lowest and highest phase voltage in the quantities of these states; NaN if it is dead."""
        vm = np.array([z[self.voltages].real for z in states]).reshape(-1, *self.has_phase.shape)
        lowest, highest = (np.where(self.has_phase, each, np.nan) for each in (vm.min(axis=0), vm.max(axis=0)))
        return np.fmin.reduce(lowest, axis=1), np.fmax.reduce(highest, axis=1)

    def rated_mva(self) -> Array:
        """Return, by quantity, the load of an element at 100 %: √3·Un·I for any line. NaN for the other quantities."""
        network = self.base.network
        rated = np.full(self.size, np.nan)
        for name, places in self.loadings.items():
            percent_per_pu = self.percent_per_pu[name].copy()
            percent_per_pu[..., : self.phase_count] = self.base.limits.percent_per_pu[name][..., None]
            mva = 100 / percent_per_pu * network.base_mva
            if name == "transformers1p":  # a unit has one winding on each side, where a line has three phases
                winding_kv = network[name].stacked("vn_{}_kv", network[name].sides)
                mva *= (winding_kv / (SQRT3 * network["buses"]["vn_kv"][terminal_buses(network, name)]))[..., None]
            rated[places] = mva.ravel()
        return rated


def _bounds(kind: str, table: str, rows: Array, places: Array, centre: Any, radius: Any) -> Array:
    """Those without a radius, or whose quantity does not exist, are left out."""
    bounds = np.empty(len(rows), _BOUND)
    for key, values in zip(_BOUND.names or (), (kind, table, rows, places, centre, radius), strict=True):
        bounds[key] = values
    return bounds[np.isfinite(bounds["radius"])]


def _all_bounds(quantities: Quantities, z: Array, max_voltage_change_pu: float | None) -> Iterator[Array]:
    base, limits = quantities.base, quantities.base.limits
    places = np.flatnonzero(quantities.has_phase & base.has_magnitudes)
    buses = places // quantities.phase_count
    yield _bounds("undervoltage", "buses", buses, places, _FAR_ABOVE_PU, _FAR_ABOVE_PU - limits.vm_min_pu[buses])
    yield _bounds("overvoltage", "buses", buses, places, 0, limits.vm_max_pu[buses])
    if max_voltage_change_pu is not None:
        yield _bounds("voltage_change", "buses", buses, places, z[places].real, max_voltage_change_pu)
    if isinstance(base, FlowByConductor):
        buses = quantities.three_phase_buses
        places = quantities.unbalances.start + np.arange(len(buses))
        yield _bounds("unbalance", "buses", buses, places, 0, base.max_unbalance_percent)
    for name, loadings in quantities.loadings.items():
        rows = np.repeat(np.arange(len(base.network[name])), quantities.percent_per_pu[name][0].size)
        places = loadings.start + np.arange(len(rows))
        allowed = np.where(np.isnan(z[places]), np.nan, limits.max_loading_percent[name][rows])
        yield _bounds("overload", name, rows, places, 0, allowed)


class Limit(NamedTuple):
    """One kind of limit of one bus or element."""

    kind: str
    table: str
    row: int


@dataclass(frozen=True)
class Bounds:
    """A flow's limits, each as one circle for every phase and terminal. The arrays run over those circles."""

    quantities: Quantities
    kind: Array
    table: Array
    row: Array
    place: Array
    centre: Array
    radius: Array
    rated_mva: Array
    is_overload: Array

    @classmethod
    def of(cls, base: Flow, max_voltage_change_pu: float | None = None) -> "Bounds":
        quantities = Quantities(base)
        found = np.concatenate(list(_all_bounds(quantities, quantities.of(base), max_voltage_change_pu)))
        columns = {key: found[key].copy() for key in _BOUND.names or ()}
        rated_mva = quantities.rated_mva()[found["place"]]
        return cls(quantities, **columns, rated_mva=rated_mva, is_overload=found["kind"] == "overload")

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

    def crossings(self, start: Array, other: Array, span: float) -> tuple[Array, Array]:
        """Return where each circle is entered and left by the line through `start` at 0 and `other` at `span`.

        A line that misses a circle enters it at +∞ and leaves it at −∞.
        """
        return _crossings(self.place, self.centre, self.radius, start, other, span)


@kernel
def _crossings(
    place: Array, centre: Array, radius: Array, start: Array, other: Array, span: float
) -> tuple[Array, Array]:
    """The roots t of |z + t·slope|² = radius²."""
    enters, leaves = np.empty(len(place)), np.empty(len(place))
    per_span = 1 / span
    for i in range(len(place)):
        z = start[place[i]] - centre[i]
        change = other[place[i]] - start[place[i]]
        slope = complex(change.real * per_span, change.imag * per_span)
        a = abs_squared(slope)
        b = z.real * slope.real + z.imag * slope.imag
        c = abs_squared(z) - radius[i] * radius[i]
        if a == 0 and c <= 0:
            enters[i], leaves[i] = -np.inf, np.inf
        elif a == 0 or b * b < a * c:
            enters[i], leaves[i] = np.inf, -np.inf
        else:
            root, per_a = np.sqrt(b * b - a * c), 1 / a
            enters[i], leaves[i] = (-b - root) * per_a, (root - b) * per_a
    return enters, leaves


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
        return cls(replace(bounds, radius=radius), broken, relaxed, bounds.only(broken), limit[broken])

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

    def _back_inside_at(self, start: Array, other: Array, span: float) -> Array:
        """By broken circle: where ahead on this line all circles of its limit hold; +∞ if nowhere."""
        enters, leaves = self.broken_bounds.crossings(start, other, span)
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
        if not len(self.broken) or (stays := self._back_inside_at(start, end, 1.0) > 1).all():
            return self
        still_broken = self.broken[stays], self.relaxed_radius[stays], self.broken_bounds.only(stays)
        return Headroom(self.bounds, *still_broken, self.broken_limit[stays])

    def margins(self, z: Array) -> Array:
        """Return, by circle, how far these quantities are inside, in percent or per unit."""
        return self._with_relaxed(np.ones(len(self.broken), dtype=bool)).radius - self.bounds.size(z)

    def next_limit(self, start: Array, other: Array, span: float) -> tuple[float, int]:
        """Return how far ahead the line through `start` at 0 and `other` at `span` meets a limit, and which circle."""
        if not len(self.bounds):
            return np.inf, -1
        bounds = self.bounds
        if len(self.broken):
            bounds = self._with_relaxed(np.isinf(self._back_inside_at(start, other, span)))
        leaves = bounds.crossings(start, other, span)[1]
        first = int(leaves.argmin())
        return max(float(leaves[first]), 0.0), first
