"""What a batch keeps of its flows, whether they were solved one by one or side by side."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from gridsolve.solver.flows.limits import Limits, ViolatedRows
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array


@dataclass(frozen=True)
class Assessment:
    """The voltages, loadings and violations of solved flows that share their limits.

    The first axis of each array runs over the flows, and the second over the rows of a table.
    """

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
        """One flow counts as a batch of one."""
        by_bus = map(np.atleast_2d, (flow.bus_energized, *flow.bus_vm_range))
        loading = {name: np.atleast_2d(percent) for name, percent in flow.loading_percent.items()}
        figures = flow.figures() | {"control_moves": flow.control_moves()}
        energized, lowest, highest = by_bus
        return cls(flow.network, flow.limits, figures, energized, lowest, highest, loading, list(flow.violations()))

    def violations_by_case(self) -> Iterator[tuple[Array, ViolatedRows]]:
        """Each kind of violation with the rows of its table, and the flow that each belongs to."""
        for violated in self.violations:
            flows, rows = np.divmod(violated.rows, len(self.network[violated.table]))
            yield flows, violated._replace(rows=rows)
