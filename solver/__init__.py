"""Power-grid calculations as a plain library. The names in `__all__` are public; the modules are not."""

from gridsolve.solver.errors import CalculationFailed, InvalidInput, Notice, SolverError
from gridsolve.solver.model.fields import Field
from gridsolve.solver.model.format import NETWORK as NETWORK_FORMAT
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.result import Result
from gridsolve.solver.model.types import standard_types
from gridsolve.solver.model.values import field_faults
from gridsolve.solver.registry import CALCULATIONS, RESULTS
from gridsolve.solver.running import Study, calculate, warm_up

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
