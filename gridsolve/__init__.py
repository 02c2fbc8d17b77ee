"""gridsolve for Python programs: read a network file, and solve it here or on a service."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gridsolve.client import Client
    from gridsolve.files import NetworkFile, read, write
    from gridsolve.job import Job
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

# Each name is imported on first use. `gridsolve --help` then loads no numpy, and a worker no file readers.
# The names that are not listed here come from the solver.
_MODULE_OF = {
    "Client": "client",
    "Job": "job",
    "NetworkFile": "files",
    "ServiceError": "transport",
    "read": "files",
    "write": "files",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'gridsolve' has no attribute {name!r}")
        return getattr(import_module(f"gridsolve.{_MODULE_OF.get(name, 'solver')}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
