"""A shunt that holds the reactive power into a line."""

from solver.flows.controls.bands import Band
from solver.flows.state import Flow
from solver.model.table import Array
from solver.model.tables.controls import REACTIVE_BAND


def _read(flow: Flow, controls: Array) -> Array:
    table = flow.network["controls"]
    lines = table["line"][controls]
    end = (flow.network["lines"]["to_bus"][lines] == table["bus"][controls]).astype(int)
    return flow.total(flow.powers["lines"][lines, end]).imag * flow.mva_per_pu


REACTIVE_POWER = Band("q_mvar", REACTIVE_BAND, _read, is_power=True)
