"""The load and the generation that a case loses against the base case."""

from collections.abc import Callable
from math import prod

import numpy as np

from gridsolve.solver.elements.common import in_service
from gridsolve.solver.elements.injections import power_mva, power_mva_abc
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.flows.unbalanced import UnbalancedFlow
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array

# The figure to which each table's rows count.
_FIGURES = {
    "loads": "p_lost_load_mw",
    "motors": "p_lost_load_mw",
    "generators": "p_lost_generation_mw",
    "sources": "p_lost_generation_mw",
}
# A machine that balances an island without load has a power this small, which is rounding.
_NO_POWER_MW = 1e-9


def _power_mw(flow: Flow, name: str) -> Array:
    """Return the active power of each row that is supplied, by row and phase. A balanced flow has one phase.

    It is the scheduled power, except for inverters and the machines that balance the flow: they count with what they
    give.
    """
    if name == "sources":
        return flow.injection(name).real.reshape(len(flow.network[name]), -1) * flow.mva_per_pu
    if isinstance(flow, UnbalancedFlow):
        p_mw = power_mva_abc(flow.network, name).real
    else:
        p_mw = power_mva(flow.network, name).real[:, None]
    roles = flow.grid.roles
    is_solved_for = roles.slack | roles.shared_slack | flow.network["generators"].given("p_curve", "s_max_mva")
    if name == "generators" and is_solved_for.any():
        given_mw = flow.injection(name).real.reshape(p_mw.shape) * flow.mva_per_pu
        p_mw = np.where(is_solved_for[:, None], given_mw, p_mw)
    return p_mw * _supplied(flow, name)


def _supplied(flow: Flow, name: str) -> Array:
    """Mark, by row and phase, what is in service and has supply."""
    supplied = flow.takes_part(name)[..., None]
    if isinstance(flow, UnbalancedFlow) and name in flow.consumers.rows:
        return supplied & flow.consumers.connected[..., flow.consumers.rows[name], :]
    return supplied


class Losses:
    """Sets cases against the flow of the base case.

    What is out of service is lost. What is still in service but has no supply is lost too, and is also cut off.
    """

    def __init__(self, base: Flow) -> None:
        self._p_mw = {name: _power_mw(base, name) for name in _FIGURES if len(base.network[name])}
        self._has_power = {name: abs(p_mw) > _NO_POWER_MW for name, p_mw in self._p_mw.items()}

    def _totals(self, count: int, lost: dict[str, Array], serving: Callable[[str], Array]) -> dict[str, Array]:
        """`lost` marks the losses by table, case, row and phase. `serving` marks a table's rows by case."""
        totals = {key: np.zeros(count) for key in (*_FIGURES.values(), "cut_off_count")}
        for name, p_mw in self._p_mw.items():
            places = np.flatnonzero(lost[name] & self._has_power[name])
            if len(places):
                cases, rows, phases = np.unravel_index(places, (count, *p_mw.shape))
                totals[_FIGURES[name]] += np.bincount(cases, p_mw[rows, phases], count)
                totals["cut_off_count"] += np.bincount(cases, serving(name).reshape(count, -1)[cases, rows], count)
        return totals

    def of_flows(self, flows: Flow) -> dict[str, Array]:
        """Return the losses by case. In an unbalanced flow a row may lose only some of its phases."""

        def serving(name: str) -> Array:
            table = flows.network[name]
            return table["in_service"] & ~flows.is_taken_out(name, np.arange(len(table)))

        return self._totals(prod(flows.case_shape), {name: ~_supplied(flows, name) for name in self._p_mw}, serving)

    def of_blackout(self, after: Network) -> dict[str, Array]:
        return self._totals(1, self._has_power, lambda name: after[name]["in_service"])

    def load_by_bus(self, after: Network) -> tuple[Array, float]:
        """Split the base case's load: by bus what is still in service after an outage, and the sum of the rest."""
        by_bus_mw = np.zeros(len(after["buses"]))
        out_of_service_mw = 0.0
        for name in (name for name in ("loads", "motors") if name in self._p_mw):
            p_mw = self._p_mw[name].sum(axis=1)
            serving = in_service(after, name)
            by_bus_mw += np.bincount(after[name]["bus"], p_mw * serving, len(by_bus_mw))
            out_of_service_mw += p_mw[~serving].sum()
        return by_bus_mw, out_of_service_mw
