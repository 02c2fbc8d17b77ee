"""Power-grid calculations as a plain library. The names in `__all__` are public; the modules are not."""

from solver.errors import CalculationFailed, InvalidInput, Notice, SolverError
from solver.model.fields import Field
from solver.model.format import NETWORK as NETWORK_FORMAT
from solver.model.network import Network
from solver.model.result import Result
from solver.model.types import standard_types
from solver.model.values import field_faults
from solver.registry import CALCULATIONS, RESULTS
from solver.running import Study, calculate, warm_up

__all__ = [
    "CALCULATIONS",
    "NETWORK_FORMAT",
    "RESULTS",
    "CalculationFailed",
    "Field",
    "InvalidInput",
    "Network",
    "Notice",
    "Result",
    "SolverError",
    "Study",
    "calculate",
    "field_faults",
    "standard_types",
    "warm_up",
]
