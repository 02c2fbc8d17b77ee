"""Loads, motors and generators as legs, each from a phase to earth or to the next phase."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gridsolve.solver.elements.dc_link import link_power_mva
from gridsolve.solver.elements.injections import SCHEDULED, given_by_phase, power_mva_abc, rated_voltage_pu, zip_shares
from gridsolve.solver.grid.balanced import balanced_grid
from gridsolve.solver.grid.conductors import conductors_of, supplied_phases
from gridsolve.solver.grid.earthing import earthing
from gridsolve.solver.grid.phases import unearthed_nodes
from gridsolve.solver.model.network import Network, per_grid
from gridsolve.solver.model.table import Array, otherwise

# No power can be drawn from less, so such a leg counts as its rated impedance.
_NO_VOLTAGE_PU = 1e-7
# How a leg follows its voltage u. Voltages are held as v², with v = 1 at the rated one.
LAW = np.dtype(
    [
        ("scale", float),  # v² / |u|²
        ("by_power", complex),  # from its MVA to the per-unit injection that goes with v⁰: P's share and Q's
        ("by_current", complex),
        ("by_impedance", complex),
        ("exponents", complex),
        ("lowest", float),  # of its range
        ("highest", float),
        ("floor", float),  # below this it is the impedance that it has at `frozen`
        ("frozen", float),
        ("steady", float),  # from here up to `highest` its power is constant; NaN if nowhere
    ]
)


class Legs(NamedTuple):
    """Those that are connected."""

    start: Array  # a conductor
    end: Array  # the same, if it leads to earth
    place: Array  # in the flat array of powers by row and leg
    law: Array  # a row of `laws`
    laws: Array


@dataclass(frozen=True)
class Consumers:
    """The rows of all `SCHEDULED` tables, one after another, and then the ends of the DC links."""

    rows: dict[str, slice]
    node: Array
    delta: Array
    serving: Array
    connected: Array  # by leg
    back_fed: Array  # by leg: an impedance, as an open conductor has cut off its phase
    any_cut_off: bool
    laws: Array


def has_no_neutral(network: Network, name: str) -> Array:
    """The wye rows whose star point floats: all in a section without earth, and the even ones where only
    capacitance earths it. Such a load acts as the delta of the same power."""
    node, table = balanced_grid(network).node[name], network[name]
    even = ~given_by_phase(table)
    floats = unearthed_nodes(network)[node] | (even & ~earthing(network).by_neutral[node])
    return (table["connection"] == "wye") & floats


def _laws(network: Network, name: str, delta: Array, serving: Array) -> Array:
    table, laws = network[name], np.zeros(len(delta), LAW)
    shares = zip_shares(table) * (3 * SCHEDULED[name] / network.base_mva * serving)[:, None]
    laws["by_power"], laws["by_current"], laws["by_impedance"] = shares.T
    laws["scale"], laws["highest"] = np.where(delta, 1 / 3, 1) / rated_voltage_pu(network, name) ** 2, np.inf
    laws["lowest"] = np.nan
    if name == "loads":
        laws["exponents"] = otherwise(table["exponent_p"], 0) + 1j * otherwise(table["exponent_q"], 0)
        laws["lowest"], laws["highest"] = table["vm_min_pu"] ** 2, otherwise(table["vm_max_pu"], np.inf) ** 2
    return laws


def _parts(network: Network, name: str) -> tuple[Array, Array, Array, Array]:
    grid, table = balanced_grid(network), network[name]
    serving = grid.in_service[name] & (~grid.holding if name == "generators" else True)
    delta = np.ones(len(table), bool) if name == "motors" else table["connection"] == "delta"
    if not delta.all():
        delta = delta | has_no_neutral(network, name)
    return grid.node[name], delta, serving, _laws(network, name, delta, serving)


def _link_ends(network: Network) -> tuple[Array, Array, Array, Array]:
    """A converter is a delta of constant power."""
    roles = balanced_grid(network).roles
    serving = np.repeat(roles.live_links, 2)
    laws = np.zeros(len(serving), LAW)
    laws["scale"], laws["by_power"] = 1 / 3, (3 + 3j) / network.base_mva
    laws["lowest"], laws["highest"] = np.nan, np.inf
    return roles.node[len(roles.slack) :], np.ones(len(serving), dtype=bool), serving, laws


@per_grid
def consumers(network: Network) -> Consumers:
    exists, fed = supplied_phases(network)
    parts = {name: _parts(network, name) for name in SCHEDULED} | {"dc_links": _link_ends(network)}
    ends = np.cumsum([0, *(len(part[0]) for part in parts.values())]).tolist()
    rows = {name: slice(*pair) for name, pair in zip(parts, pairwise(ends), strict=True)}
    node, delta, serving, laws = map(np.concatenate, zip(*parts.values(), strict=True))

    def by_leg(by_phase: Array) -> Array:
        return by_phase[node] & (np.roll(by_phase[node], -1, axis=1) | ~delta[:, None])

    back_fed = by_leg(exists) & ~by_leg(fed) & np.isnan(laws["lowest"])[:, None]
    return Consumers(rows, node, delta, serving, by_leg(exists), back_fed, bool((exists != fed).any()), laws)


@per_grid
def legs(network: Network, const_z_below_pu: float) -> Legs:
    found = consumers(network)
    distinct, law = np.unique(found.laws.view(f"V{LAW.itemsize}"), return_inverse=True)
    laws = np.repeat(distinct.view(LAW), 2)  # each is followed by its form for a back-fed leg
    floor = np.where(np.isnan(laws["lowest"]), const_z_below_pu, 0.0)
    floor[1::2] = 1
    laws["floor"] = np.maximum(floor, _NO_VOLTAGE_PU) ** 2
    laws["frozen"] = np.where(floor > _NO_VOLTAGE_PU, floor**2, 1)
    varies = (laws["by_current"] != 0) | (laws["by_impedance"] != 0) | (laws["exponents"] != 0)
    laws["steady"] = np.where(varies, np.nan, np.fmax(laws["lowest"], laws["floor"]))
    start = conductors_of(found.node)
    end = np.where(found.delta[:, None], np.roll(start, -1, axis=1), start)
    place = np.flatnonzero(found.connected & found.serving[:, None])
    place = place[start.ravel()[place].argsort(kind="stable")]
    indices = (start.ravel()[place], end.ravel()[place], place, (2 * law[:, None] + found.back_fed).ravel()[place])
    return Legs(*(each.astype(np.uint32) for each in indices), laws)  # type: ignore[call-arg]


def leg_powers(network: Network) -> Array:
    """In MVA, by row of `Consumers` and leg."""
    powers = [power_mva_abc(network, name) for name in SCHEDULED if len(network[name])]
    if len(links := network["dc_links"]):
        powers.append(np.repeat(link_power_mva(links).reshape(-1, 1) / 3, 3, axis=1))
    return powers[0] if len(powers) == 1 else np.concatenate([np.empty((0, 3), complex), *powers])
