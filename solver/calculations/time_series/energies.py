"""The energies of a time series: what each generator gave and was kept from giving, and what each storage moved."""

from typing import Any

import numpy as np

from gridsolve.solver.flows.state import Flow
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.result import ResultTable, concatenated
from gridsolve.solver.model.table import Array, ids_at
from gridsolve.solver.study.batch import Part

SUMMED = ("e_delivered_mwh", "e_curtailed_mwh", "e_charged_mwh", "e_discharged_mwh")
EXCHANGED = ("e_import_mwh", "e_export_mwh")
OF_GENERATORS = ("e_available_mwh", "e_delivered_mwh", "e_curtailed_mwh", "curtailed_h")
OF_STORAGE = ("e_charged_mwh", "e_discharged_mwh")
# A generator that loses less than this in a time step does not count as curtailed in it.
_NOTICEABLE_MW = 1e-6
# What a part adds up for each row. "Out" is into the network.
_SUMS = ("out_mwh", "in_mwh", "curtailed_mwh", "curtailed_h")


def injected_mw(flows: Flow, name: str) -> Array:
    """Return, by case and row, the active power that a table's elements put into the network."""
    if not len(flows.network[name]):
        return np.empty((*(flows.case_shape or (1,)), 0))
    return np.atleast_2d(flows.total(flows.injection(name).real)) * flows.mva_per_pu


class Energies:
    """One part's sums. `hours` are the lengths of its time steps."""

    def __init__(self, network: Network, hours: Array) -> None:
        self._hours = hours
        names = ["sources", "generators"]
        if "e_max_mwh" in network["loads"].columns:
            names.append("loads")
        self._sums = {name: {key: np.zeros(len(network[name])) for key in _SUMS} for name in names}

    def add(self, at: Array, flows: Flow, withheld_mw: Array | None) -> None:
        """Add the flows of the time steps `at`. `withheld_mw` is by time step and generator."""
        hours = self._hours[at]
        for name, sums in self._sums.items():
            p_mw = injected_mw(flows, name)
            sums["out_mwh"] += hours @ np.fmax(p_mw, 0)
            sums["in_mwh"] -= hours @ np.fmin(p_mw, 0)
        if withheld_mw is not None:
            self._sums["generators"]["curtailed_mwh"] += hours @ withheld_mw
            self._sums["generators"]["curtailed_h"] += hours @ (withheld_mw > _NOTICEABLE_MW)

    def part(self) -> Part:
        return self._sums


def _total(network: Network, parts: list[Part], name: str, key: str) -> Array:
    """NaN throughout if the lengths of the time steps are not known, so that the parts have no sums."""
    if not all(parts):
        return np.full(len(network[name]), np.nan)
    return sum((part[name][key] for part in parts if name in part), np.zeros(len(network[name])))


def _columns(network: Network, parts: list[Part], name: str) -> ResultTable:
    table = network[name]
    is_storage = table.given("e_max_mwh")
    out_mwh, in_mwh, curtailed_mwh, curtailed_h = (_total(network, parts, name, key) for key in _SUMS)
    of_generators = (out_mwh - in_mwh + curtailed_mwh, out_mwh - in_mwh, curtailed_mwh, curtailed_h)
    columns = {key: np.where(is_storage, np.nan, each) for key, each in zip(OF_GENERATORS, of_generators, strict=True)}
    for key, each in zip(OF_STORAGE, (in_mwh, out_mwh), strict=True):
        columns[key] = np.where(is_storage, each, np.nan)
    rows = np.flatnonzero(is_storage | (name == "generators"))
    return {"table": [name] * len(rows), "id": ids_at(table, rows)} | {key: each[rows] for key, each in columns.items()}


def energies_result(network: Network, parts: list[Part]) -> tuple[dict[str, Any], ResultTable]:
    """Return the figures for the summary, and the table `energies`."""
    tables = [_columns(network, parts, name) for name in ("generators", "loads")]
    summary: dict[str, Any] = dict.fromkeys((*SUMMED, *EXCHANGED))
    if all(parts):
        for key in SUMMED:
            summary[key] = float(sum(np.nansum(table[key]) for table in tables))
        for key, own in zip(EXCHANGED, ("out_mwh", "in_mwh"), strict=True):
            summary[key] = float(_total(network, parts, "sources", own).sum())
    return summary, concatenated(tables)
