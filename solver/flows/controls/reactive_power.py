"""A shunt that holds the reactive power into a line."""

import numpy as np

from gridsolve.solver.flows.controls.bands import ControlledQuantity
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tables.controls import REACTIVE_BAND


def _read(flow: Flow, controls: Array) -> Array:
    table = flow.network["controls"]
    lines = table["line"][controls]
    end = (flow.network["lines"]["to_bus"][lines] == table["bus"][controls]).astype(int)
    layout = flow.grid.topology
    currents = flow.currents["lines"][lines] if "lines" in layout.joined else flow.through_rows("lines", lines)
    power = flow.v[layout.nodes["lines"][lines, end]] * currents[np.arange(len(lines)), end].conj()
    return flow.total(power).imag * flow.mva_per_pu


REACTIVE_POWER = ControlledQuantity("q_mvar", REACTIVE_BAND, _read, is_power=True)
