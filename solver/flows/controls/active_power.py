"""A phase shifter that holds the active power into its first end."""

import numpy as np

from gridsolve.solver.flows.controls.bands import ControlledQuantity, controlled_elements
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tables.controls import ACTIVE_BAND


def _read(flow: Flow, controls: Array) -> Array:
    p_mw = np.empty(len(controls))
    for name, at, rows in controlled_elements(flow.network).grouped(controls):
        v = flow.v[flow.grid.topology.nodes[name][rows, 0]]
        p_mw[at] = flow.total(v * flow.through_rows(name, rows)[:, 0].conj()).real * flow.mva_per_pu
    return p_mw


ACTIVE_POWER = ControlledQuantity("p_mw", ACTIVE_BAND, _read, is_power=True, needs_magnitudes=False)
