"""Loads, motors and generators as legs, each from a phase to the neutral or to the next phase."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gridsolve.solver.elements.dc_link import link_power_mva
from gridsolve.solver.elements.injections import SCHEDULED, given_by_phase, power_mva_abc, rated_voltage_pu, zip_shares
from gridsolve.solver.grid.balanced import balanced_grid
from gridsolve.solver.grid.conductors import conductors_of, supplied_phases
from gridsolve.solver.grid.earthing import earthing
from gridsolve.solver.grid.neutrals import neutrals
from gridsolve.solver.grid.phases import unearthed_nodes
from gridsolve.solver.model.network import Network, per_grid
from gridsolve.solver.model.table import Array, otherwise

# No power can be drawn from less, so such a leg counts as its rated impedance.
_NO_VOLTAGE_PU = 1e-7
# How a leg follows its voltage u. Voltages are kept as v², with v = 1 at the rated one.
LAW = np.dtype(
    [
        ("scale", float),  # v² / |u|²
        ("by_power", complex),  # from its MVA to the per-unit injection that goes with v⁰: P's share and Q's
        ("by_current", complex),
        ("by_impedance", complex),
        ("exponents", complex),
        ("lowest", float),  # of a load's range; a generator's ends at its `floor`
        ("highest", float),
        ("floor", float),  # below this it is the impedance that it has at `frozen`
        ("frozen", float),
        ("steady", float),  # from here up to `highest` its power is constant; NaN if nowhere
    ]
)
# Each law comes in three forms: as given, for a leg whose phase is cut off, and for one whose neutral is.
_AS_GIVEN, _PHASE_OPEN, _NEUTRAL_OPEN = range(3)


class Legs(NamedTuple):
    """The legs that are connected, in the order of their conductors."""

    start: Array  # a conductor
    end: Array  # the same, if it leads to the neutral
    place: Array  # in the flat array of powers by row and leg
    law: Array  # a row of `laws`
    laws: Array


class _Rows(NamedTuple):
    """One table's part of `Consumers`."""

    node: Array
    delta: Array
    serving: Array
    laws: Array


@dataclass(frozen=True)
class Consumers:
    """The rows of all `SCHEDULED` tables, one after another, and then the ends of the DC links."""

    rows: dict[str, slice]
    node: Array
    delta: Array
    serving: Array
    laws: Array
    connected: Array  # by leg
    back_fed: Array  # by leg: an impedance, as an open conductor has cut off its phase
    neutral_open: Array  # an impedance, as its neutral is cut off
    any_cut_off: bool


def has_no_neutral(network: Network, name: str) -> Array:
    """Mark the wye rows whose star point floats, so that they act as the delta of the same power.

    Those are all in a section without earth, and the even ones where only capacitance earths it. A neutral that is
    cut off is another matter: it is there, and its loads share it.
    """
    table = network[name]
    node = balanced_grid(network).node[name]
    floats = unearthed_nodes(network)[node] | (~given_by_phase(table) & ~earthing(network).by_neutral[node])
    return (table["connection"] == "wye") & floats & ~neutrals(network).cut_off[node]


def _laws(network: Network, name: str, delta: Array, serving: Array) -> Array:
    table = network[name]
    laws = np.zeros(len(delta), LAW)
    shares = zip_shares(table) * (3 * SCHEDULED[name] / network.base_mva * serving)[:, None]
    laws["by_power"], laws["by_current"], laws["by_impedance"] = shares.T
    laws["scale"] = np.where(delta, 1 / 3, 1) / rated_voltage_pu(network, name) ** 2
    laws["lowest"] = np.nan
    laws["highest"] = np.inf
    if name == "loads":
        laws["exponents"] = otherwise(table["exponent_p"], 0) + 1j * otherwise(table["exponent_q"], 0)
        laws["lowest"] = table["vm_min_pu"] ** 2
    if name == "generators":
        laws["floor"] = otherwise(table["vm_min_pu"], 0) ** 2
    if name != "motors":
        laws["highest"] = otherwise(table["vm_max_pu"], np.inf) ** 2
    return laws


def _scheduled_rows(network: Network, name: str) -> _Rows:
    grid = balanced_grid(network)
    table = network[name]
    serving = grid.in_service[name]
    if name == "generators":
        serving = serving & ~grid.holding
    delta = np.ones(len(table), bool) if name == "motors" else table["connection"] == "delta"
    if not delta.all():
        delta = delta | has_no_neutral(network, name)
    return _Rows(grid.node[name], delta, serving, _laws(network, name, delta, serving))


def _link_ends(network: Network) -> _Rows:
    """Model each converter of a DC link as a delta of constant power."""
    roles = balanced_grid(network).roles
    serving = np.repeat(roles.live_links, 2)
    laws = np.zeros(len(serving), LAW)
    laws["scale"] = 1 / 3
    laws["by_power"] = (3 + 3j) / network.base_mva
    laws["lowest"] = np.nan
    laws["highest"] = np.inf
    return _Rows(roles.node[len(roles.slack) :], np.ones(len(serving), dtype=bool), serving, laws)


def _has_no_range(laws: Array) -> Array:
    """Mark the laws that do not say what happens at a low voltage."""
    return np.isnan(laws["lowest"]) & (laws["floor"] == 0)


def legs_on(by_phase: Array, node: Array, delta: Array) -> Array:
    """Mark, by consumer and leg, those whose phases are all marked at their node. There may be an axis of cases."""
    on = by_phase.take(node, axis=-2)
    if delta.any():
        on[..., delta, :] &= np.roll(on[..., delta, :], -1, axis=-1)
    return on


@per_grid
def consumers(network: Network) -> Consumers:
    exists, fed = supplied_phases(network)
    parts = {name: _scheduled_rows(network, name) for name in SCHEDULED} | {"dc_links": _link_ends(network)}
    ends = np.cumsum([0, *(len(part.node) for part in parts.values())]).tolist()
    rows = {name: slice(*pair) for name, pair in zip(parts, pairwise(ends), strict=True)}
    node, delta, serving, laws = map(np.concatenate, zip(*parts.values(), strict=True))
    connected = legs_on(exists, node, delta)
    has_no_range = _has_no_range(laws)
    back_fed = connected & ~legs_on(fed, node, delta) & has_no_range[:, None]
    on_cut_neutral = neutrals(network).cut_off[node] & ~delta & serving & connected.any(axis=1)
    neutral_open = np.zeros(len(node), dtype=bool)
    neutral_open[rows["loads"]] = (on_cut_neutral & has_no_range)[rows["loads"]]
    any_cut_off = bool((exists != fed).any() or on_cut_neutral.any())
    return Consumers(rows, node, delta, serving, laws, connected, back_fed, neutral_open, any_cut_off)


def _in_three_forms(distinct: Array, const_z_below_pu: float) -> Array:
    """Complete the laws, by law and form."""
    laws = np.repeat(distinct, 3).reshape(-1, 3)
    floor = np.where(_has_no_range(laws), const_z_below_pu, np.sqrt(laws["floor"]))
    floor[:, _PHASE_OPEN] = 1
    laws["floor"] = np.maximum(floor, _NO_VOLTAGE_PU) ** 2
    laws["frozen"] = np.where(floor > _NO_VOLTAGE_PU, floor**2, 1)
    for key, value in (("floor", np.inf), ("highest", np.inf), ("frozen", 1)):  # the rated impedance throughout
        laws[key][:, _NEUTRAL_OPEN] = value
    varies = (laws["by_current"] != 0) | (laws["by_impedance"] != 0) | (laws["exponents"] != 0)
    laws["steady"] = np.where(varies, np.nan, np.fmax(laws["lowest"], laws["floor"]))
    return laws


@per_grid
def legs(network: Network, const_z_below_pu: float) -> Legs:
    """List the legs in the form that kernels take."""
    found = consumers(network)
    distinct, law = np.unique(found.laws.view(f"V{LAW.itemsize}"), return_inverse=True)
    laws = _in_three_forms(distinct.view(LAW), const_z_below_pu)
    form = np.select([found.neutral_open[:, None], found.back_fed], [_NEUTRAL_OPEN, _PHASE_OPEN], _AS_GIVEN)
    start = conductors_of(found.node, neutrals(network).width)[:, :3]
    end = np.where(found.delta[:, None], np.roll(start, -1, axis=1), start)
    place = np.flatnonzero(found.connected & found.serving[:, None])
    place = place[start.ravel()[place].argsort(kind="stable")]

    def at_places(by_leg: Array) -> Array:
        return by_leg.ravel()[place].astype(np.uint32)

    law_of_leg = at_places(3 * law[:, None] + form)
    return Legs(at_places(start), at_places(end), place.astype(np.uint32), law_of_leg, laws.ravel())


def leg_powers(network: Network) -> Array:
    """Return the scheduled powers in MVA, by row of `Consumers` and leg."""
    powers = [power_mva_abc(network, name) for name in SCHEDULED if len(network[name])]
    links = network["dc_links"]
    if len(links):
        powers.append(np.repeat(link_power_mva(links).reshape(-1, 1) / 3, 3, axis=1))
    return powers[0] if len(powers) == 1 else np.concatenate([np.empty((0, 3), complex), *powers])
