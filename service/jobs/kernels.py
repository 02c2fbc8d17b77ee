"""Loading the solver's kernels, so that no job pays for their compilation."""

import fcntl
import gc
import os
from pathlib import Path

from service.jobs.processes import RUNTIME_DIR_VARIABLE
from solver import warm_up


def load_kernels() -> None:
    """The first of a supervisor's processes compiles what numba's cache lacks. The others wait, then load it."""
    with (Path(os.environ[RUNTIME_DIR_VARIABLE]) / "kernels.lock").open("a") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not os.fstat(lock.fileno()).st_size:
            warm_up()
            lock.write("compiled")
    warm_up()
    # numba leaves very many objects, and each full garbage collection would stall a job to walk them.
    gc.freeze()
