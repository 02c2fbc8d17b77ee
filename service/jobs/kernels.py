"""The solver's kernels, compiled once for all of a supervisor's processes, so that no job pays for them.

What a load flow needs comes first. On a first start, compilers (`python -m gridsolve.service.jobs.kernels`) make the
rest behind it. Each calculation has a lock file, which is locked while it is compiled and is not empty afterwards.
"""

import fcntl
import gc
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from numba.core import event

from gridsolve.service.jobs.processes import die_with_parent, python_module
from gridsolve.service.jobs.worker.result_json import rows_json
from gridsolve.service.settings import RUNTIME_DIR_VARIABLE
from gridsolve.solver import CALCULATIONS, warm_up

_READING = "reading"
_FIRST = "load_flow"
_REST = tuple(name for name in CALCULATIONS if name != _FIRST)
_LOOK_INTERVAL_S = 0.2
# The load flows that have waited for the start are answered before the rest takes both cores.
_HEAD_START_S = 1.0
_OBJECTS_PER_COLLECTION = 200_000


class _NotCompiled(BaseException):
    """A kernel is not in the cache. This is not an `Exception`, which numba would take for the kernel's failure."""


class _RefuseToCompile(event.Listener):
    def on_start(self, event: event.Event) -> None:
        raise _NotCompiled

    def on_end(self, event: event.Event) -> None:
        """Never reached."""


@contextmanager
def _sparing_collections() -> Iterator[None]:
    """Collect garbage rarely within this block.

    numba makes very many objects. Collecting takes a tenth of a compilation, and would later stall jobs.
    """
    usual = gc.get_threshold()
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    try:
        yield
    finally:
        gc.set_threshold(*usual)
    gc.collect(0)
    gc.freeze()


@_sparing_collections()
def _run(name: str) -> None:
    if name == _READING:
        from gridsolve.service.formats import attach_profiles  # slow to import, and of no use to a worker

        attach_profiles({}, {"loads.p_mw": b"A\n" + b"1.5\n" * 30_000}, as_arrays=True)
    else:
        warm_up(name)
        rows_json({"column": [0]}, 0, 1)


def _load(name: str) -> bool:
    """Load a calculation's kernels from the cache. False if that lacks one of them."""
    try:
        with event.install_listener("numba:compile", _RefuseToCompile()):
            _run(name)
    except _NotCompiled:
        return False
    return True


def _file(name: str) -> Path:
    return Path(os.environ[RUNTIME_DIR_VARIABLE]) / f"kernels.{name}"


@contextmanager
def _locked(name: str, *, wait: bool) -> Iterator[IO[bytes] | None]:
    with _file(name).open("ab", buffering=0) as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
        except BlockingIOError:
            yield None
        else:
            yield lock


def _compile_once(name: str, *, wait: bool) -> None:
    with _locked(name, wait=wait) as lock:
        if lock and not _file(name).stat().st_size:
            # Marked first, so that what kills a compiler is not tried for ever.
            lock.write(b"tried")
            _run(name)


def _is_compiled(name: str) -> bool:
    with _locked(name, wait=False) as lock:
        return bool(lock and _file(name).stat().st_size)


def load_first_kernels() -> None:
    """Load the kernels of a load flow, compiling them if need be.

    One process compiles them all, since each that joined in would first have to set up its compiler.
    """
    _compile_once(_FIRST, wait=True)
    _run(_FIRST)


def load_reading_kernels() -> None:
    """Load the kernels that read profiles, which only the API needs."""
    time.sleep(_HEAD_START_S)
    _compile_once(_READING, wait=True)
    _run(_READING)


def compile_all() -> None:
    """Compile everything in this process, as when an image is built."""
    for name in (_FIRST, _READING, *_REST):
        _run(name)


class Kernels:
    """A worker's kernels. `missing` names the calculations that it cannot run yet."""

    def __init__(self) -> None:
        load_first_kernels()
        self.missing = [name for name in _REST if not _load(name)]
        self._compilers: list[subprocess.Popen[bytes]] = []
        self._hurried: subprocess.Popen[bytes] | None = None
        self._next_look = time.monotonic() + _HEAD_START_S

    def catch_up(self) -> None:
        """Load what has been compiled meanwhile, and see to it that the rest will be."""
        self._compilers = [compiler for compiler in self._compilers if compiler.poll() is None]
        if not self.missing or time.monotonic() < self._next_look:
            return
        for name in list(filter(_is_compiled, self.missing)):
            _run(name)
            self.missing.remove(name)
        # The compilers inherit the lock, so it is free only while there are none.
        with _locked("compilers", wait=False) as lock:
            if lock and self.missing:
                # From both ends of the list, since neighbours in it share kernels.
                self._compilers += [_start_compiler(self.missing[::way], lock.fileno()) for way in (1, -1)]
        self._next_look = time.monotonic() + _LOOK_INTERVAL_S

    def hurry(self, calculation: str) -> None:
        """Give a calculation for which a job waits a compiler of its own, unless one has begun it."""
        is_begun = _file(calculation).exists() and _file(calculation).stat().st_size
        if not is_begun and not (self._hurried and self._hurried.poll() is None):
            self._hurried = _start_compiler([calculation])
            self._compilers.append(self._hurried)


def _start_compiler(names: list[str], *descriptors: int) -> subprocess.Popen[bytes]:
    command = python_module("gridsolve.service.jobs.kernels", *names)
    return subprocess.Popen(command, pass_fds=descriptors, preexec_fn=die_with_parent)


if __name__ == "__main__":
    for wanted in sys.argv[1:]:
        _compile_once(wanted, wait=False)
