"""Fault currents by IEC 60909, the classical method or superposition."""

from gridsolve.solver.calculations.short_circuit.calculation import ShortCircuit
from gridsolve.solver.calculations.short_circuit.format import OPTIONS, RESULT
from gridsolve.solver.study.declaration import Declaration, WarmUp

_WARM_UP = (WarmUp({"fault": "single_phase", "details": True}), WarmUp({"breaking_time_s": 0.1}))

DECLARATION = Declaration("short_circuit", OPTIONS, RESULT, ShortCircuit, _WARM_UP)
