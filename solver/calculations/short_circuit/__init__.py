"""Fault currents by IEC 60909, the classical method or superposition."""

from solver.calculations.short_circuit.calculation import ShortCircuit
from solver.calculations.short_circuit.format import OPTIONS, RESULT
from solver.study.declaration import Declaration, WarmUp

DECLARATION = Declaration(
    "short_circuit", OPTIONS, RESULT, ShortCircuit, (WarmUp({"fault": "single_phase", "details": True}),)
)
