"""Child processes that are started again when they die, and that never outlive their parent."""

import ctypes
import logging
import signal
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence

log = logging.getLogger(__name__)

_LIBC = ctypes.CDLL(None)
_PR_SET_PDEATHSIG = 1
# A child that cannot start is tried again at this pace, not in a tight loop.
_RESTART_INTERVAL_S = 1.0


def die_with_parent() -> None:
    """Have this process killed when its parent dies.

    An orphan would keep the port and the data directory from the next start. Only Linux offers this.
    """
    if sys.platform == "linux":
        _LIBC.prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def python_module(module: str, *arguments: str) -> list[str]:
    # -P keeps a folder named `gridsolve` in the working directory from shadowing ours.
    return [sys.executable, "-P", "-m", module, *arguments]


class Child:
    def __init__(
        self, role: str, command: Sequence[str], environment: Mapping[str, str] | None = None, fds: Sequence[int] = ()
    ) -> None:
        self.role = role
        self.command = command
        self._environment = environment
        self._fds = fds
        self._process: subprocess.Popen[bytes] | None = None
        self._started_at = -_RESTART_INTERVAL_S

    @property
    def is_running(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def keep_running(self) -> None:
        if self.is_running:
            return
        if self._process is not None:
            facts = {"role": self.role, "child_pid": self._process.pid, "exit_code": self._process.returncode}
            log.warning("process died", extra=facts)
            self._process = None
            self.ended(crashed=True)
        if time.monotonic() - self._started_at >= _RESTART_INTERVAL_S:
            self.start()

    def start(self) -> None:
        self._started_at = time.monotonic()
        # In a session of its own, so that Ctrl-C reaches only the supervisor, which stops things in order.
        self._process = subprocess.Popen(
            self.command,
            env=self._environment,
            stdin=subprocess.DEVNULL,
            pass_fds=self._fds,
            start_new_session=True,
            preexec_fn=die_with_parent,
        )
        log.info("process started", extra={"role": self.role, "child_pid": self._process.pid})

    def ask_to_stop(self) -> None:
        if self._process is not None:
            self._process.terminate()

    def stop(self, grace_s: float = 0) -> None:
        """Kill the process if it has not ended within `grace_s`."""
        if self._process is None:
            return
        try:
            self._process.wait(grace_s)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        self._process = None
        self.ended(crashed=False)

    def ended(self, crashed: bool) -> None:
        """A hook for cleaning up after the process."""
