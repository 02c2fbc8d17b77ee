"""What a flow is held to, and the rows that exceed it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from gridsolve.solver.elements.common import in_service
from gridsolve.solver.elements.ratings import TerminalLimits, base_case_limits
from gridsolve.solver.errors import Notice
from gridsolve.solver.flows.settings import LimitSettings
from gridsolve.solver.model.format import SIDES
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array, Table, otherwise

# Hardly any network is run outside this band, so a bus without limits draws a warning there.
USUAL_BAND_PU = (0.9, 1.1)
# A value that sits on its limit is no violation, whichever way it rounds.
_MARGIN = 1e-6


class ViolatedRows(NamedTuple):
    """The rows of one table that exceed one kind of limit."""

    table: str
    kind: str
    field: str
    rows: Array
    values: Array
    limits: Array


def violated_rows(table: str, kind: str, field: str, values: Array, limits: Any, upper: bool) -> Iterator[ViolatedRows]:
    """The last axis of `values` runs over the table's rows; with another before it, `rows` index the flat array."""
    rows = np.flatnonzero(values > limits + _MARGIN if upper else values < limits - _MARGIN)
    if len(rows):
        limit = (
            limits.reshape(-1)[rows % limits.size]
            if isinstance(limits, np.ndarray)
            else np.full(len(rows), float(limits))
        )
        yield ViolatedRows(table, kind, field, rows, values.reshape(-1)[rows], limit)


@dataclass(frozen=True)
class Limits:
    """NaN stands for no limit. The dictionaries hold the tables that have any rating."""

    ratings: dict[str, TerminalLimits]
    max_loading_percent: dict[str, Array]
    vm_min_pu: Array  # by bus
    vm_max_pu: Array

    @classmethod
    def of(cls, network: Network, settings: LimitSettings) -> "Limits":
        names = (name for name in SIDES if len(network[name]))
        limits = {name: base_case_limits(network, name, settings.rating, settings.ambient_c) for name in names}
        rated = {name: limit for name, limit in limits.items() if not np.isnan(limit).all()}
        buses, low, high = network["buses"], settings.default_vm_min_pu, settings.default_vm_max_pu
        return cls(
            rated,
            {name: _allowed_percent(network[name]) for name in rated},
            otherwise(buses["vm_min_pu"], np.nan if low is None else low),
            otherwise(buses["vm_max_pu"], np.nan if high is None else high),
        )

    @cached_property
    def percent_per_pu(self) -> dict[str, Array]:
        """The loading that a flow of 1 p.u. at nominal voltage makes, by row and terminal."""
        return {name: 100 / rating.at_nominal_voltage_pu for name, rating in self.ratings.items()}

    def unchecked_counts(self, network: Network, has_voltages: bool = True) -> dict[str, int]:
        """What "no violations" says nothing about. A switch is not expected to have a rating."""
        open_ended = np.isnan(self.vm_min_pu + self.vm_max_pu) | (not has_voltages)
        unrated = (
            in_service(network, name) & np.isnan(self.percent_per_pu.get(name, [[np.nan]])).all(axis=1)
            for name in SIDES
            if name != "switches" and len(network[name])
        )
        return {
            "unchecked_bus_count": int((open_ended & network["buses"]["in_service"]).sum()),
            "unchecked_branch_count": sum(int(rows.sum()) for rows in unrated),
        }

    def unchecked_voltages(self, buses: Table, lowest_pu: Array, highest_pu: Array) -> Iterator[Notice]:
        """Warns of the buses that leave the usual band on a side where they have no limit."""
        too_low = np.isnan(self.vm_min_pu) & (lowest_pu < USUAL_BAND_PU[0] - _MARGIN)
        too_high = np.isnan(self.vm_max_pu) & (highest_pu > USUAL_BAND_PU[1] + _MARGIN)

        def words(row: int) -> str:
            vm_pu, key = (lowest_pu[row], "vm_min_pu") if too_low[row] else (highest_pu[row], "vm_max_pu")
            return f"its {vm_pu:.3f} p.u. is no violation only because it has no {key}; see the option default_{key}."

        return buses.warnings(too_low | too_high, "", "voltage_unchecked", words)


def _allowed_percent(table: Table) -> Array:
    return table["max_loading_percent"] if "max_loading_percent" in table.fields else np.full(len(table), 100.0)
