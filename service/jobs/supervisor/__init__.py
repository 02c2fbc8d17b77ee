"""The supervisor keeps a machine's processes running, and makes the rounds in Redis."""

from gridsolve.service.jobs.supervisor.embedded import embedded_server
from gridsolve.service.jobs.supervisor.supervisor import Supervisor, require_local_worker, runtime_directory

__all__ = ["Supervisor", "embedded_server", "require_local_worker", "runtime_directory"]
