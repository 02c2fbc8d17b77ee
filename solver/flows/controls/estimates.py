"""What a small move of a control would do to a balanced flow, from the Jacobian instead of a flow of its own."""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace

import numpy as np

from gridsolve.solver.flows.balanced import BalancedFlow
from gridsolve.solver.flows.controls.bands import controlled_elements
from gridsolve.solver.grid.balanced import balanced_grid
from gridsolve.solver.methods.equations import moved
from gridsolve.solver.methods.newton import factored_jacobian, response_to
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array


def estimated_flows(flow: BalancedFlow, stepped: Network, controls: Array) -> Iterator[BalancedFlow]:
    """`stepped` has every control a little further on. Each flow is right only for what its own control reads."""
    grid = replace(flow.grid, ports=balanced_grid(stepped).ports)
    frozen = BalancedFlow(stepped, grid, flow.limits, flow.state)  # new steps, old voltages
    before, after, factor = flow.through_elements(), frozen.through_elements(), factored_jacobian(flow.state)
    added: dict[int, tuple[Array, Array]] = {}
    for name, at, rows in controlled_elements(stepped).grouped(controls):
        if name == "shunts":
            nodes, power = grid.node[name][rows, None], (frozen.injection(name) - flow.injection(name))[rows, None]
        else:
            nodes = grid.topology.nodes[name][rows]
            power = flow.v[nodes] * (before[name][rows] - after[name][rows]).conj()
        added |= zip(at.tolist(), zip(nodes, power, strict=True), strict=True)
    for _, (nodes, power) in sorted(added.items()):
        injected, state = np.zeros_like(flow.v), copy(flow.state)
        np.add.at(injected, nodes, power)
        state.v = moved(flow.v, response_to(flow.state, factor, injected), 1.0)
        yield BalancedFlow(stepped, grid, flow.limits, state)
