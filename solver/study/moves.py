"""Which machines a calculation may move and how far, and the table `moves` that says what it has changed."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from gridsolve.solver.elements.injections import power_mva
from gridsolve.solver.flows.state import PRODUCERS, Flow
from gridsolve.solver.grid.balanced import BalancedGrid
from gridsolve.solver.model.fields import Field
from gridsolve.solver.model.network import Network, with_columns
from gridsolve.solver.model.result import ResultTable, concatenated
from gridsolve.solver.model.table import Array, Table, ids_at, otherwise
from gridsolve.solver.study.shapes import TEXT, element_rows

# Files that cannot say "infinite" say this.
NO_LIMIT_MVA = 1e9
SHIFTER_TABLES = ("transformers", "branches")
_LEAST_MOVE_MW = 0.01

MOVES = element_rows(
    "Move", "A set point that has changed.", "before after", table=TEXT, field=Field("text", "p_mw or tap_pos.")
)


class ActiveRange(NamedTuple):
    """What each row of the sources or generators may do with its active power."""

    node: Array  # where its power enters the grid
    is_running: Array
    is_slack: Array
    is_free: Array  # whether its power may be chosen
    low_mw: Array
    high_mw: Array


def open_range(low: Array, high: Array) -> tuple[Array, Array]:
    """Return a pair of limits with infinity where there is none."""
    return np.where(low > -NO_LIMIT_MVA, low, -np.inf), np.where(high < NO_LIMIT_MVA, high, np.inf)


def active_range(network: Network, grid: BalancedGrid, name: str) -> ActiveRange:
    """Sources and slacks are always free. Another generator must be controllable and have a `p_max_mw`."""
    table = network[name]
    node = grid.topology.source_node if name == "sources" else grid.node[name]
    is_running = grid.in_service[name] & grid.energized[node]
    if name == "sources":
        return ActiveRange(node, is_running, is_running, is_running, *open_range(table["p_min_mw"], table["p_max_mw"]))
    is_slack = is_running & table["slack"]
    is_free = is_slack | (is_running & table["controllable"] & table.given("p_max_mw"))
    low_mw = otherwise(table["p_min_mw"], np.where(table.given("p_max_mw"), 0, np.nan))
    return ActiveRange(node, is_running, is_slack, is_free, *open_range(low_mw, table["p_max_mw"]))


def produced_mw(flow: Flow) -> dict[str, Array]:
    """Return the active power of each source and generator, by table."""
    return {
        name: flow.injection(name).real * flow.mva_per_pu if len(flow.network[name]) else np.zeros(0)
        for name in PRODUCERS
    }


def with_generator_powers(network: Network, chosen: Array, p_mw: Array) -> Network:
    """Return the network with the marked generators set to `p_mw`. It serves balanced flows, and shares its grid."""
    set_mva = power_mva(network, "generators")
    by_phase = np.full((len(set_mva), 3), np.nan)
    columns = {"p_mw": np.where(chosen, p_mw, set_mva.real), "p_mw_abc": by_phase}
    return with_columns(network, {"generators": columns}, same_grid=True)


def _changed_rows(table: Table, key: str, before: Array, after: Array, least: float) -> ResultTable:
    rows = np.flatnonzero(abs(after - before) > least)
    return {
        "table": [table.name] * len(rows),
        "id": ids_at(table, rows),
        "field": [key] * len(rows),
        "before": before[rows],
        "after": after[rows],
    }


def moves_table(network: Network, start_mw: Mapping[str, Array], flow: Flow) -> ResultTable:
    """List the machines and taps that differ between the given network, with its powers `start_mw`, and a flow."""
    tables = []
    for name, p_mw in produced_mw(flow).items():
        tables.append(_changed_rows(network[name], "p_mw", start_mw[name], p_mw, _LEAST_MOVE_MW))
    for name in SHIFTER_TABLES:
        tables.append(
            _changed_rows(network[name], "tap_pos", network[name]["tap_pos"], flow.network[name]["tap_pos"], 0)
        )
    return concatenated(tables)
