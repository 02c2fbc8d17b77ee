"""Where the faults are: at buses, or along lines."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from gridsolve.solver.elements.star import Sequence, Star, negligible, pi_section
from gridsolve.solver.errors import Notice
from gridsolve.solver.grid.topology import stars, topology
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.values import quoted
from gridsolve.solver.study.base import Options, chosen_rows, unknown_ids


@dataclass(frozen=True)
class Sites:
    """The places of the faults, as arrays over them."""

    bus: Array  # whose nominal voltage holds; on a line, its from bus
    node: Array  # on a line, that of a closed end
    connected: Array  # false on a line that has no closed end
    at_node: Array  # no impedance lies between the fault and its node
    line: Array  # −1 at a bus
    share: Array  # of the line, from its from bus

    def __len__(self) -> int:
        return len(self.bus)

    def __getitem__(self, rows: Any) -> "Sites":
        return Sites(*(getattr(self, field.name)[rows] for field in fields(self)))


def site_errors(network: Network, options: Options) -> Iterator[Notice]:
    along = options["line_faults"] or ()
    taken = set()
    yield from unknown_ids(network["buses"], options["buses"] or (), "/options/buses/{}")
    yield from unknown_ids(network["lines"], [each["line"] for each in along], "/options/line_faults/{}/line")
    for index, each in enumerate(along):
        pointer = f"/options/line_faults/{index}"
        label = f"Line fault {quoted(each['id'])}"
        if each["id"] in taken or each["id"] in network["buses"].row_of:
            other = "an earlier one" if each["id"] in taken else "a bus"
            yield Notice(f"{pointer}/id", "duplicate_id", f"{label}: {other} has this id too.")
        if each["at_percent"] >= 100:
            yield Notice(f"{pointer}/at_percent", "out_of_range", f"{label}: at_percent must be above 0 and below 100.")
        taken.add(each["id"])


def chosen_sites(network: Network, options: Options) -> tuple[list[str], Sites]:
    """Return the faults' names and sites, those at buses first."""
    along = options["line_faults"] or ()
    layout = topology(network)
    named = options["buses"] or ([] if along else None)
    bus = chosen_rows(network["buses"], named)
    yes = np.ones(len(bus), dtype=bool)
    columns = [bus, layout.bus_node[bus], yes, yes, np.full(len(bus), -1), np.zeros(len(bus))]
    if along:
        line = chosen_rows(network["lines"], [each["line"] for each in along])
        star = stars(network, Sequence.POSITIVE)["lines"]
        on_lines = (
            network["lines"]["from_bus"][line],
            layout.nodes["lines"][line, star.closed[line].argmax(axis=1)],
            star.closed[line].any(axis=1),
            negligible(star.z[line, 0], network.base_mva),
            line,
            np.array([each["at_percent"] / 100 for each in along]),
        )
        columns = [np.concatenate(pair) for pair in zip(columns, on_lines, strict=True)]
    return [*(network["buses"].ids if named is None else named), *(each["id"] for each in along)], Sites(*columns)


@dataclass(frozen=True)
class Coupling:
    """Sites that each hang on two nodes, and may change the admittances between them."""

    rows: Array  # among the sites
    nodes: Array  # site, end
    weights: Array  # the site's voltage from 1 p.u. at each node, and the nodes' shares of a current into the site
    z_series: Array  # the site's impedance with both nodes earthed
    change: Array  # site, end, end: what is added to Y


def line_coupling(network: Network, lines: Star, sites: Sites, rows: Array) -> Coupling:
    """Couple faults along lines: one circuit becomes two pi sections, and the bus between them is eliminated."""
    line = sites.line[rows]
    near = sites.share[rows]
    at_node = sites.at_node[rows]
    parallel = network["lines"]["parallel"][line]
    closed = lines.closed[line]
    turns = lines.turns[line]
    z = lines.z[line, 0] * parallel
    y = 2 * lines.y_end[line, 0] / parallel
    shares = np.stack([near, 1 - near], axis=1)
    no = np.zeros(len(line), dtype=bool)
    # Each arm's admittance from the site, with its node earthed or its open end hanging on its capacitance.
    arm_z = z[:, None] * shares
    end_y = y[:, None] * shares / 2
    arm_y = np.where(closed, 1 / arm_z, end_y / (1 + arm_z * end_y))
    z_series = 1 / (y / 2 + arm_y.sum(axis=1))
    weights = arm_y * closed * z_series[:, None]
    change = np.zeros((len(line), 2, 2), dtype=complex)
    if (moved := ~at_node & (y != 0)).any():  # only its capacitance makes a split line differ from a whole one
        split = Star(arm_z, y / 2, end_y, turns, closed, no)
        whole = pi_section(z, y, turns[:, 0], closed, no)
        change[moved] = (split.ports().y - whole.ports().y)[moved]
    first_closed = closed.argmax(axis=1)[:, None] == np.arange(2)
    weights = np.where(at_node[:, None], first_closed, weights) * turns[:, :1] / turns
    nodes = np.where(closed & ~at_node[:, None], topology(network).nodes["lines"][line], sites.node[rows, None])
    return Coupling(rows, nodes, weights, np.where(at_node, 0, z_series * turns[:, 0] ** 2), change)
