"""A shunt that holds the reactive power into a line."""

import numpy as np

from gridsolve.solver.flows.controls.bands import ControlledQuantity
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tables.controls import REACTIVE_BAND


def _read(flow: Flow, controls: Array) -> Array:
    table = flow.network["controls"]
    lines = table["line"][controls]
    at_to_end = flow.network["lines"]["to_bus"][lines] == table["bus"][controls]
    layout = flow.grid.topology
    currents = flow.currents_of("lines", lines) if "lines" in layout.joined else flow.through_rows("lines", lines)
    q_pu = flow.total(flow.voltages_at(layout.nodes["lines"][lines]) * currents.conj()).imag
    return np.where(at_to_end, q_pu[..., 1], q_pu[..., 0]) * flow.mva_per_pu


REACTIVE_POWER = ControlledQuantity("q_mvar", REACTIVE_BAND, _read, is_power=True)
