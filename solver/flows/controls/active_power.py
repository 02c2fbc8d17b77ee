"""A phase shifter that holds the active power into its first end."""

import numpy as np

from gridsolve.solver.flows.controls.bands import ControlledQuantity, controlled_elements
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tables.controls import ACTIVE_BAND


def _read(flow: Flow, controls: Array) -> Array:
    p_mw = np.empty((*flow.case_shape, len(controls)))
    for name, at, rows in controlled_elements(flow.network).grouped(controls):
        v = flow.voltages_at(flow.grid.topology.nodes[name][rows, 0])
        current = flow.at_terminal(flow.through_rows(name, rows), 0)
        p_mw[..., at] = flow.total(v * current.conj()).real * flow.mva_per_pu
    return p_mw


ACTIVE_POWER = ControlledQuantity("p_mw", ACTIVE_BAND, _read, is_power=True, needs_magnitudes=False)
