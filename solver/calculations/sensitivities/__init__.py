"""The calculation `sensitivities` tells how flows, voltages and losses change with an injection or an outage."""

from functools import partial

from gridsolve.solver.calculations.sensitivities.calculation import Sensitivities
from gridsolve.solver.calculations.sensitivities.format import RESULT, declared_options
from gridsolve.solver.study.declaration import Declaration, WarmUp
from gridsolve.solver.study.flow_study import Repeatable


def declaration(ac: Repeatable, dc: Repeatable) -> Declaration:
    """Declare the calculation. `ac` and `dc` are the flows at whose solution it takes the derivatives."""
    options = declared_options(ac, dc)
    warm_up = (WarmUp({"injections": ["B"]}), WarmUp({"injections": ["B"], "method": "dc"}))
    return Declaration(
        "sensitivities", options, RESULT, partial(Sensitivities, declared=options, ac=ac, dc=dc), warm_up
    )
