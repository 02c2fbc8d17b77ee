"""Loading the solver's kernels, so that no job pays for their compilation."""

import fcntl
import gc
import os
from pathlib import Path

from service.jobs.worker.result_json import encode_result
from service.settings import RUNTIME_DIR_VARIABLE
from solver import Result, warm_up


def _run_each_kernel() -> None:
    warm_up()
    encode_result(Result({}, {"table": {"column": [0]}}))


def load_kernels() -> None:
    """The first of a supervisor's processes compiles what numba's cache lacks. The others wait, then load it."""
    with (Path(os.environ[RUNTIME_DIR_VARIABLE]) / "kernels.lock").open("a") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not os.fstat(lock.fileno()).st_size:
            _run_each_kernel()
            lock.write("compiled")
    _run_each_kernel()
    # numba leaves very many objects, and each full garbage collection would stall a job to walk them.
    gc.freeze()
