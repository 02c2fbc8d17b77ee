"""What a batch reads from its flows, whether they were solved one by one or side by side."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from gridsolve.solver.flows.limits import Limits, ViolatedRows
from gridsolve.solver.flows.state import PRODUCERS, Flow
from gridsolve.solver.grid.balanced import ONE_BUS_TABLES
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array


@dataclass(frozen=True)
class Assessment:
    """Of solved flows that share their limits. The first axis of each array runs over them, the second over rows."""

    network: Network
    limits: Limits
    figures: Mapping[str, Any]  # those of `Flow.figures`, and `control_moves`; one value may stand for all
    bus_energized: Array
    lowest_pu: Array  # of each bus's phases
    highest_pu: Array
    loading_percent: Mapping[str, Array]
    violations: list[ViolatedRows]  # whose `rows` count on from one flow to the next

    @classmethod
    def of(cls, flow: Flow) -> "Assessment":
        lowest, highest = flow.bus_vm_range
        loading = {name: percent[None] for name, percent in flow.loading_percent.items()}
        by_bus = flow.bus_energized[None], lowest[None], highest[None]
        figures = flow.figures() | {"control_moves": flow.settled.moves if flow.settled else 0.0}
        return cls(flow.network, flow.limits, figures, *by_bus, loading, list(flow.violations()))

    def only(self, flows: Array) -> "Assessment":
        """Those of some of the flows, which are in rising order."""
        position, found = np.full(len(self.lowest_pu), -1), []
        position[flows] = np.arange(len(flows))
        for of_flow, violated in self.violations_by_case():
            kept, rows = position[of_flow] >= 0, position[of_flow] * len(self.network[violated.table]) + violated.rows
            found.append(violated._replace(rows=rows[kept], values=violated.values[kept], limits=violated.limits[kept]))
        figures, loading = (
            {key: each[flows] for key, each in some.items()} for some in (self.figures, self.loading_percent)
        )
        by_bus = self.bus_energized[flows], self.lowest_pu[flows], self.highest_pu[flows]
        return Assessment(self.network, self.limits, figures, *by_bus, loading, found)

    def violations_by_case(self) -> Iterator[tuple[Array, ViolatedRows]]:
        """Each kind of violation with the rows of its table, and the flow that each belongs to."""
        for violated in self.violations:
            flows, rows = np.divmod(violated.rows, len(self.network[violated.table]))
            yield flows, violated._replace(rows=rows)


def exchanged_mw(flow: Flow) -> dict[str, float]:
    """The summary's load and generation."""
    injected = {name: flow.injection(name).real.sum() for name in ONE_BUS_TABLES if len(flow.network[name])}
    return {
        "p_load_mw": -flow.mva_per_pu * sum(p for name, p in injected.items() if name not in PRODUCERS),
        "p_generation_mw": flow.mva_per_pu * sum(p for name, p in injected.items() if name in PRODUCERS),
    }
