"""gridsolve for Python programs: read a network file, and solve it here or on a service."""

from gridsolve.client import Client
from gridsolve.files import NetworkFile, read
from gridsolve.job import Job
from gridsolve.transport import ServiceError
from solver import (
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
]
