"""The list of calculations."""

from gridsolve.solver.calculations import (
    contingency,
    dc_flow,
    hosting_capacity,
    load_flow,
    loadability,
    matrices,
    optimal_flow,
    per_unit,
    phasors,
    sensitivities,
    short_circuit,
    state_estimation,
    state_flows,
    time_series,
    transfer_capability,
    unbalanced_load_flow,
)
from gridsolve.solver.calculations.short_circuit.fault_levels import Iec60909FaultLevels
from gridsolve.solver.model.fields import Field
from gridsolve.solver.study.declaration import Declaration

DECLARATIONS: dict[str, Declaration] = {}
CALCULATIONS: dict[str, Field] = {}  # each one's options
RESULTS: dict[str, Field] = {}


def register(*declarations: Declaration) -> None:
    """Add a calculation to the list, so that the library, the API and the console offer it."""
    for each in declarations:
        DECLARATIONS[each.name], CALCULATIONS[each.name], RESULTS[each.name] = each, each.options, each.result


register(
    load_flow.DECLARATION,
    dc_flow.DECLARATION,
    state_flows.DECLARATION,
    phasors.DECLARATION,
    per_unit.DECLARATION,
    matrices.DECLARATION,
    short_circuit.DECLARATION,
    unbalanced_load_flow.DECLARATION,
    optimal_flow.DECLARATION,
    transfer_capability.DECLARATION,
    sensitivities.declaration(load_flow.REPEATABLE, dc_flow.REPEATABLE),
    loadability.DECLARATION,
    hosting_capacity.declaration(
        load_flow.REPEATABLE, unbalanced_load_flow.REPEATABLE, fault_levels=Iec60909FaultLevels
    ),
    state_estimation.DECLARATION,
    time_series.declaration(
        load_flow.REPEATABLE, dc_flow.REPEATABLE, unbalanced_load_flow.REPEATABLE, state_estimation.REPEATABLE
    ),
    contingency.declaration(load_flow.REPEATABLE, dc_flow.REPEATABLE, unbalanced_load_flow.REPEATABLE),
)
