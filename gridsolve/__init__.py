"""gridsolve for Python programs: read a network file, and solve it here or on a service."""

from gridsolve.client import Client
from gridsolve.files import NetworkFile, read
from gridsolve.job import Job
from gridsolve.transport import ServiceError
from solver import (
    CALCULATIONS,
    NETWORK_FORMAT,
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
    warm_up,
)

__all__ = [
    "CALCULATIONS",
    "NETWORK_FORMAT",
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
    "warm_up",
]
