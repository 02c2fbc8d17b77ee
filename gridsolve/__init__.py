"""gridsolve for Python programs: read a network file, and solve it here or on a service."""

from importlib import import_module
from typing import TYPE_CHECKING

from gridsolve.solver import (
    CALCULATIONS,
    NETWORK_FORMAT,
    RESULTS,
    CalculationFailed,
    Field,
    InvalidInput,
    Network,
    Notice,
    Result,
    SolverError,
    Study,
    calculate,
    field_faults,
    standard_types,
    warm_up,
)

if TYPE_CHECKING:
    from gridsolve.client import Client
    from gridsolve.files import NetworkFile, read, write
    from gridsolve.job import Job
    from gridsolve.transport import ServiceError

__all__ = [
    "CALCULATIONS",
    "NETWORK_FORMAT",
    "RESULTS",
    "CalculationFailed",
    "Client",
    "Field",
    "InvalidInput",
    "Job",
    "Network",
    "NetworkFile",
    "Notice",
    "Result",
    "ServiceError",
    "SolverError",
    "Study",
    "calculate",
    "field_faults",
    "read",
    "standard_types",
    "warm_up",
    "write",
]

# These bring in the file readers and the HTTP client, which a worker or a user of the solver alone does not need.
_IMPORTED_ON_FIRST_USE = {
    "Client": "client",
    "Job": "job",
    "NetworkFile": "files",
    "ServiceError": "transport",
    "read": "files",
    "write": "files",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _IMPORTED_ON_FIRST_USE:
            raise AttributeError(f"module 'gridsolve' has no attribute {name!r}")
        return getattr(import_module(f"gridsolve.{_IMPORTED_ON_FIRST_USE[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
