"""The symmetrical breaking current of a three-phase fault, by IEC 60909-0."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gridsolve.solver.calculations.short_circuit.circuit import MACHINES, View
from gridsolve.solver.calculations.short_circuit.iec60909 import Iec60909
from gridsolve.solver.calculations.short_circuit.sites import Sites
from gridsolve.solver.elements.machines import rated_current_pu
from gridsolve.solver.linalg.block_tree import BlockTree
from gridsolve.solver.linalg.pattern import add_at, summed
from gridsolve.solver.model.table import Array, otherwise

_UNSHIFTED = View(shifts=False)
# By the time at which the contacts part: μ = a + b·e^(−c·x), and q = a + b·ln m.
_TIMES_S = (0.02, 0.05, 0.10, 0.25)
_MU = ((0.84, 0.26, 0.26), (0.71, 0.51, 0.30), (0.62, 0.72, 0.32), (0.56, 0.94, 0.38))
_Q = ((1.03, 0.12), (0.79, 0.12), (0.57, 0.12), (0.26, 0.10))
# Up to this many times its rated current, a machine is far from the fault and its current does not decay.
_FAR = 2


def _at_time(time_s: float, curves: tuple[tuple[float, ...], ...], curve: Callable[..., Array]) -> Array:
    """Interpolate the standard's curves linearly in time."""
    shares = (np.interp(time_s, _TIMES_S, unit) for unit in np.eye(len(_TIMES_S)))
    return np.sum([share * curve(*each) for share, each in zip(shares, curves, strict=True) if share], axis=0)


@dataclass(frozen=True)
class _Feeders:
    """The sources, generators and motors that feed a fault through an impedance, in the order of their nodes."""

    node: Array
    y: Array
    y_inside: Array  # for a fault at its own node, where a unit's generator has another factor
    far_pu: Array  # the current up to which it does not decay
    q: Array

    @classmethod
    def of(cls, circuit: Iec60909, time_s: float) -> "_Feeders":
        network = circuit.network
        motors = circuit.network["motors"]
        mw_per_pair = motors["pn_mw"] / motors["pole_pairs"]
        q = otherwise(_at_time(time_s, _Q, lambda a, b: np.clip(a + b * np.log(mw_per_pair), 0, 1)), 1)
        synchronous = network["generators"].given("xdss_pu")
        rated = (
            np.full(len(network["sources"]), np.inf),
            np.where(synchronous, rated_current_pu(network, "generators"), np.inf),
            rated_current_pu(network, "motors"),
        )
        node = np.concatenate([circuit.grid.node[name] for name in MACHINES])
        y, y_inside = (
            np.concatenate([each.admittances(_UNSHIFTED)[name] for name in MACHINES])
            for each in (circuit, circuit.inside_units)
        )
        rows = y.nonzero()[0]
        rows = rows[np.argsort(node[rows], kind="stable")]
        q = np.append(np.ones(len(node) - len(q)), q)
        return cls(node[rows], y[rows], y_inside[rows], _FAR * np.concatenate(rated)[rows], q[rows])


def _fed_one_by_one(circuit: Iec60909, sites: Sites, feeder_nodes: Array) -> Array:
    """Mark the sites without which no part of the network holds two feeders."""
    network = circuit.sequence_network(_UNSHIFTED)
    layout = network.layout
    size = network.layout.size
    tree = BlockTree.of(layout.pattern, network.link_count)
    below = tree.gathered(np.bincount(feeder_nodes, minlength=size), np.ones(size))
    in_island = np.bincount(network.section[feeder_nodes], minlength=size)[network.section]
    hanging = tree.anchor >= 0
    crowded = in_island - below > 1
    crowded[tree.anchor[hanging & (summed(tree.block, below, size)[tree.block] > 1)]] = True
    alone = ~crowded[sites.node]
    if len(rows := (~sites.at_node).nonzero()[0]):
        line = sites.line[rows]
        one, other = layout.nodes["lines"][line].T
        lower = np.where(tree.anchor[one] == other, one, other)
        cuts = (
            network.ports["lines"].linked[line, 0]
            & (circuit.network["lines"]["parallel"][line] * network.link_count[layout.slots["lines"][line, 0, 1]] == 1)
            & (np.bincount(tree.block, minlength=size)[tree.block[lower]] == 1)
            & (one != other)
        )
        total = in_island[sites.node[rows]]
        alone[rows] = np.where(cuts, np.maximum(below[lower], total - below[lower]), total) <= 1
    return alone


def breaking_share(circuit: Iec60909, sites: Sites, z_fault: Array, time_s: float) -> Array:
    """Return I_b over I″k, both without converters.

    Where the feeders reach the fault one by one, it is Σ d·|J| / |Σ J|. Else it is |1 − Σ (1 − d)·jX·I²/(E·I″k)|.
    """
    feeders = _Feeders.of(circuit, time_s)
    impedances = circuit.impedances_at(_UNSHIFTED, sites)
    e = circuit.driving_voltage(sites)
    current = e / (impedances.impedance + z_fault)
    alone = _fed_one_by_one(circuit, sites, feeders.node)
    # A current reaches the fault times the ratio of the voltages at no load.
    turns = circuit.no_load_voltages(_UNSHIFTED)[feeders.node] if alone.any() else np.ones(len(feeders.node))
    lost = np.zeros(len(sites), complex)
    brought = np.zeros(len(sites), complex)
    kept = np.zeros(len(sites))
    own_node = np.where(sites.at_node, sites.node, -1)
    for some, part, z in impedances.transfers(feeders.node):
        node, y, y_inside, far_pu = (each[some] for each in (feeders.node, feeders.y, feeders.y_inside, feeders.far_pu))
        v = z * current[part]
        # Most pairs are far apart, and need no more than this test.
        reach = far_pu / np.maximum(abs(y), abs(y_inside))
        feeder, site = ((v.real**2 + v.imag**2 > reach[:, None] ** 2) | alone[part]).nonzero()
        y = np.where(node[feeder] == own_node[part][site], y_inside[feeder], y[feeder])
        flowing = y * v[feeder, site]
        x = _FAR * abs(flowing) / far_pu[feeder]
        mu = _at_time(time_s, _MU, lambda a, b, c, x=x: a + b * np.exp(-c * x))
        decay = np.where(x > _FAR, mu * feeders.q[some][feeder], 1)
        arriving = flowing * turns[some][feeder].conj()
        add_at(lost[part], site, (1 - decay) * 1j * (1 / y).imag * flowing**2)
        add_at(brought[part], site, arriving)
        add_at(kept[part], site, decay * abs(arriving))
    return np.minimum(np.where(alone, kept / abs(brought), abs(1 - lost / (e * current))), 1)
