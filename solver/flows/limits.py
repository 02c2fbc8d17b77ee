"""The limits that a flow is checked against, and the rows that exceed them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from gridsolve.solver.elements.common import in_service
from gridsolve.solver.elements.ratings import TerminalLimits, base_case_limits, limits_for_duration, limits_of_class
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
    """These are the rows of one table that exceed one kind of limit, with their values and limits."""

    table: str
    kind: str
    field: str
    rows: Array
    values: Array
    limits: Array


def violated_rows(
    table: str, kind: str, field: str, values: Array, limits: Any, upper: bool, margin: float = _MARGIN
) -> Iterator[ViolatedRows]:
    """Yield the rows whose value is beyond its limit, if there are any.

    The last axis of `values` runs over the table's rows. With an axis of cases before it, `rows` index the flattened
    array.
    """
    rows = np.flatnonzero(values > limits + margin if upper else values < limits - margin)
    if len(rows):
        limit = (
            limits.reshape(-1)[rows % limits.size]
            if isinstance(limits, np.ndarray)
            else np.full(len(rows), float(limits))
        )
        yield ViolatedRows(table, kind, field, rows, values.reshape(-1)[rows], limit)


@dataclass(frozen=True)
class Limits:
    """These are the ratings and voltage limits that one flow is checked against.

    NaN stands for no limit, and the dictionaries hold only the tables that have any rating.
    """

    ratings: dict[str, TerminalLimits]
    max_loading_percent: dict[str, Array]
    vm_min_pu: Array  # by bus
    vm_max_pu: Array

    @classmethod
    def of(cls, network: Network, settings: LimitSettings) -> "Limits":
        limits = {name: _terminal_limits(network, name, settings) for name in SIDES if len(network[name])}
        rated = {name: limit for name, limit in limits.items() if not np.isnan(limit).all()}
        if network["lines"].given("max_i_neutral_ka").any():
            rated["lines"] = limits["lines"]
        buses = network["buses"]
        return cls(
            rated,
            {name: _allowed_percent(network[name]) for name in rated},
            _voltage_limit(buses, "vm_min_pu", settings.default_vm_min_pu, settings.outage_vm_min_pu, settings),
            _voltage_limit(buses, "vm_max_pu", settings.default_vm_max_pu, settings.outage_vm_max_pu, settings),
        )

    @cached_property
    def percent_per_pu(self) -> dict[str, Array]:
        """The loading that a flow of 1 p.u. at nominal voltage makes, by row and terminal."""
        return {name: 100 / rating.at_nominal_voltage_pu for name, rating in self.ratings.items()}

    def unchecked_counts(
        self, network: Network, has_voltages: bool = True, monitored: Mapping[str, Array] | None = None
    ) -> dict[str, int]:
        """Count the rows that "no violations" says nothing about. A switch is not expected to have a rating."""
        unchecked = {"buses": np.isnan(self.vm_min_pu + self.vm_max_pu) | (not has_voltages)}
        for name in SIDES:
            if name != "switches" and len(network[name]):
                unchecked[name] = np.isnan(self.percent_per_pu.get(name, [[np.nan]])).all(axis=1)
        counts = {}
        for name, rows in unchecked.items():
            rows = rows & in_service(network, name)
            counts[name] = int(np.count_nonzero(rows if monitored is None else rows & monitored[name]))
        return {"unchecked_bus_count": counts.pop("buses"), "unchecked_branch_count": sum(counts.values())}

    def unchecked_voltages(self, buses: Table, lowest_pu: Array, highest_pu: Array) -> Iterator[Notice]:
        """Warn of the buses that leave the usual band on a side where they have no limit."""
        too_low = np.isnan(self.vm_min_pu) & (lowest_pu < USUAL_BAND_PU[0] - _MARGIN)
        too_high = np.isnan(self.vm_max_pu) & (highest_pu > USUAL_BAND_PU[1] + _MARGIN)

        def words(row: int) -> str:
            vm_pu, key = (lowest_pu[row], "vm_min_pu") if too_low[row] else (highest_pu[row], "vm_max_pu")
            return f"its {vm_pu:.3f} p.u. is no violation only because it has no {key}; see the option default_{key}."

        return buses.warnings(too_low | too_high, "", "voltage_unchecked", words)


def _terminal_limits(network: Network, name: str, settings: LimitSettings) -> TerminalLimits:
    """After an outage, a terminal that lacks the class or the duration keeps its limit of the base case."""
    limits = base_case_limits(network, name, settings.rating, settings.ambient_c)
    if settings.after_outage and settings.outage_rating is not None:
        return limits_of_class(network, name, settings.outage_rating, settings.ambient_c).otherwise(limits)
    if settings.after_outage and settings.outage_duration_s is not None:
        return limits_for_duration(network, name, settings.outage_duration_s, settings.ambient_c).otherwise(limits)
    return limits


def _voltage_limit(
    buses: Table, key: str, default_pu: float | None, outage_pu: float | None, settings: LimitSettings
) -> Array:
    """Return one edge of each bus's band. `default_pu` and `outage_pu` are the options for that edge."""
    limit_pu = otherwise(buses[key], np.nan if default_pu is None else default_pu)
    if not settings.after_outage:
        return limit_pu
    if outage_pu is not None:
        limit_pu = np.full(len(buses), float(outage_pu))
    if settings.outage_rating is not None or settings.outage_duration_s is not None:
        limit_pu = otherwise(buses[f"emergency_{key}"], limit_pu)
    return limit_pu


def _allowed_percent(table: Table) -> Array:
    return table["max_loading_percent"] if "max_loading_percent" in table.fields else np.full(len(table), 100.0)
