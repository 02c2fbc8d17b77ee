"""Fault currents by IEC 60909, the classical method or superposition."""

from gridsolve.solver.calculations.short_circuit.by_phase.calculation import ShortCircuitByPhase
from gridsolve.solver.calculations.short_circuit.calculation import ShortCircuit
from gridsolve.solver.calculations.short_circuit.format import OPTIONS, RESULT
from gridsolve.solver.model.network import Network
from gridsolve.solver.study.base import Options
from gridsolve.solver.study.declaration import FOUR_WIRE_RING, Declaration, WarmUp

_BY_PHASE = {"unbalanced": True, "method": "superposition", "details": True}
_WARM_UP = (
    WarmUp({"fault": "single_phase", "details": True}),
    WarmUp({"breaking_time_s": 0.1}),
    WarmUp(_BY_PHASE),
    WarmUp(_BY_PHASE, FOUR_WIRE_RING),
)


def _build(network: Network, options: Options) -> ShortCircuit:
    return ShortCircuitByPhase(network, options) if options["unbalanced"] else ShortCircuit(network, options)


DECLARATION = Declaration("short_circuit", OPTIONS, RESULT, _build, _WARM_UP)
