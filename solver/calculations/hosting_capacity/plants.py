"""The trial plants: one idle row at each studied bus, of which every trial flow turns on one."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gridsolve.solver.elements.injections import power_mva, power_mva_abc
from gridsolve.solver.flows.side_by_side.cases import Powers
from gridsolve.solver.grid.balanced import balanced_grid
from gridsolve.solver.grid.conductors import supplied_phases
from gridsolve.solver.grid.earthing import earthing
from gridsolve.solver.model.case import Case
from gridsolve.solver.model.network import Network, with_more_rows
from gridsolve.solver.model.table import Array, ids_at
from gridsolve.solver.study.base import Options
from gridsolve.solver.study.trials import case_of_powers


def _legs(network: Network, buses: Array, options: Options) -> tuple[Array, Array]:
    """Return, by plant, the legs that it has, and whether they are those of a delta."""
    if options["calculation"] == "load_flow":
        return np.ones((len(buses), 3), dtype=bool), np.zeros(len(buses), dtype=bool)
    nodes = balanced_grid(network).topology.bus_node[buses]
    phases = supplied_phases(network)[1][nodes] & [phase in (options["phases"] or "abc") for phase in "abc"]
    in_delta = ~earthing(network).by_neutral[nodes]
    return np.where(in_delta[:, None], phases & np.roll(phases, -1, axis=1), phases), in_delta


def _idle_row(leg_count: int, in_delta: bool) -> dict[str, Any]:
    powers = {"p_mw": 0, "q_mvar": 0} if leg_count == 3 else {"p_mw_abc": [0, 0, 0], "q_mvar_abc": [0, 0, 0]}
    return powers | {"connection": "delta" if in_delta else "wye", "in_service": leg_count > 0}


@dataclass(frozen=True)
class Plants:
    """They are rows of `loads`, after the network's own, so generation is a negative power. Arrays run over them."""

    network: Network  # with the plants
    rows: Array
    buses: Array
    leg_shares: Array  # all 0 where the bus lacks the phases
    consumed_mva_per_mw: complex

    @classmethod
    def added_to(cls, network: Network, buses: Array, options: Options) -> "Plants":
        legs, in_delta = _legs(network, buses, options)
        prefix = "plant "
        while any(each.startswith(prefix) for each in network["loads"].ids):
            prefix = "+" + prefix
        idle_rows = map(_idle_row, legs.sum(axis=1).tolist(), in_delta.tolist())
        bus_ids = ids_at(network["buses"], buses)
        rows = [{"id": f"{prefix}{index}", "bus": bus_ids[index], **row} for index, row in enumerate(idle_rows)]
        tan_phi = np.sqrt(1 - options["power_factor"] ** 2) / options["power_factor"]
        consumed_p = 1 if options["kind"] == "load" else -1
        consumed_q = tan_phi if options["q_direction"] == "absorb" else -tan_phi
        return cls(
            with_more_rows(network, "loads", rows),
            len(network["loads"]) + np.arange(len(buses)),
            buses,
            legs / np.maximum(legs.sum(axis=1, keepdims=True), 1),
            complex(consumed_p, consumed_q),
        )

    def powers(self, plants: Array, p_mw: Array, by_phase: bool) -> Powers:
        """Return the powers of many cases, in each of which one of these plants runs at its size."""
        own_mva = self.by_leg_mva(plants, p_mw)
        given = power_mva_abc(self.network, "loads")
        if not by_phase:
            own_mva = own_mva.sum(axis=1)
            given = power_mva(self.network, "loads")

        def by_case(of_all: Array, own: Array) -> Array:
            if not own.any():
                return of_all[None].copy()
            values = np.repeat(of_all[None], len(plants), axis=0)
            values[np.arange(len(plants)), self.rows[plants]] = own
            return values

        return {"loads": (by_case(given.real, own_mva.real), by_case(given.imag, own_mva.imag))}

    def by_leg_mva(self, plants: Array, p_mw: Array) -> Array:
        return self.leg_shares[plants] * (p_mw * self.consumed_mva_per_mw)[:, None]

    def case(self, plants: Array, p_mw: Array) -> Case:
        """Return the case in which these plants run at these sizes."""
        power, rows = self.by_leg_mva(plants, p_mw), self.rows[plants]
        active = case_of_powers(self.network, "loads", "p_mw", rows, power.real)
        return active.then(case_of_powers(self.network, "loads", "q_mvar", rows, power.imag))
