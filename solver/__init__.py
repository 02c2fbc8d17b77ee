"""Power-grid calculations as a plain library. The names in `__all__` are public; the modules are not."""

from solver.errors import CalculationFailed, InvalidInput, Notice, SolverError
from solver.model.network import Network
from solver.model.result import Result

__all__ = ["CalculationFailed", "InvalidInput", "Network", "Notice", "Result", "SolverError"]
