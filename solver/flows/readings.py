"""What a batch reads from its flows, whether they were solved one by one or side by side."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from gridsolve.solver.flows.limits import Breach, Limits
from gridsolve.solver.flows.state import PRODUCERS, Flow
from gridsolve.solver.grid.balanced import ONE_BUS_TABLES
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array


@dataclass(frozen=True)
class Readings:
    """Of solved flows that share their limits. The first axis of each array runs over them, the second over rows."""

    network: Network
    limits: Limits
    figures: Mapping[str, Any]  # those of `Flow.figures`, and `control_moves`; one value may stand for all
    bus_energized: Array
    lowest_pu: Array  # of each bus's phases
    highest_pu: Array
    loading_percent: Mapping[str, Array]
    breaches: list[Breach]  # whose `rows` count on from one flow to the next

    @classmethod
    def of(cls, flow: Flow) -> "Readings":
        lowest, highest = flow.bus_vm_range
        loading = {name: percent[None] for name, percent in flow.loading_percent.items()}
        by_bus = flow.bus_energized[None], lowest[None], highest[None]
        figures = flow.figures() | {"control_moves": flow.settled.moves if flow.settled else 0.0}
        return cls(flow.network, flow.limits, figures, *by_bus, loading, list(flow.breaches()))

    def only(self, flows: Array) -> "Readings":
        """Those of some of the flows, which are in rising order."""
        position, found = np.full(len(self.lowest_pu), -1), []
        position[flows] = np.arange(len(flows))
        for of_flow, breach in self.located_breaches():
            kept, rows = position[of_flow] >= 0, position[of_flow] * len(self.network[breach.table]) + breach.rows
            found.append(breach._replace(rows=rows[kept], values=breach.values[kept], limits=breach.limits[kept]))
        figures, loading = (
            {key: each[flows] for key, each in some.items()} for some in (self.figures, self.loading_percent)
        )
        by_bus = self.bus_energized[flows], self.lowest_pu[flows], self.highest_pu[flows]
        return Readings(self.network, self.limits, figures, *by_bus, loading, found)

    def located_breaches(self) -> Iterator[tuple[Array, Breach]]:
        """Each breach with the rows of its table, and the flow that each belongs to."""
        for breach in self.breaches:
            flows, rows = np.divmod(breach.rows, len(self.network[breach.table]))
            yield flows, breach._replace(rows=rows)


def exchanged_mw(flow: Flow) -> dict[str, float]:
    """The summary's load and generation."""
    injected = {name: flow.injection(name).real.sum() for name in ONE_BUS_TABLES if len(flow.network[name])}
    return {
        "p_load_mw": -flow.mva_per_pu * sum(p for name, p in injected.items() if name not in PRODUCERS),
        "p_generation_mw": flow.mva_per_pu * sum(p for name, p in injected.items() if name in PRODUCERS),
    }
