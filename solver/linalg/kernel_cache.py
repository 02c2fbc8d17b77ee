"""The cache on disk that keeps compiled kernels from one process to the next.

numba's own cache does not suit a package that is installed and upgraded. It looks only at a kernel's own file, so a
change in a helper from another file never reaches the kernel, and it needs a writable folder even to read.

Here a file's name holds a digest of all that went into its machine code: the kernel sources that it can call, the
constants that they use, its argument types, the processor, and the versions of Python and numba. A file is therefore
either right or not found.
"""

import hashlib
import os
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.dispatcher import Dispatcher
from numba.core.extending import _Intrinsic
from numba.core.runtime import rtsys
from numba.core.serialize import dumps


def _is_compiled(value: object) -> bool:
    return isinstance(value, Dispatcher | _Intrinsic)


def _kernel_modules(first: ModuleType) -> list[ModuleType]:
    """This module, and every module with compiled functions that it takes something from, directly or not."""
    package = first.__name__.partition(".")[0]
    found = [first]
    for module in found:
        for value in vars(module).values():
            name = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", None)
            if not isinstance(name, str) or name.partition(".")[0] != package:
                continue
            origin = sys.modules[name]
            if origin not in found and any(map(_is_compiled, vars(origin).values())):
                found.append(origin)
    return found


def _constants(module: ModuleType) -> Iterator[object]:
    """numba copies these values into the machine code, and they may come from a module without any kernel."""
    for name, value in sorted(vars(module).items()):
        values = value if isinstance(value, tuple) else (value,)
        if all(isinstance(each, int | float | complex | np.number) for each in values):
            yield name, value
        elif isinstance(value, np.ndarray) and value.dtype != object:
            yield name, value.tobytes()
        elif isinstance(value, type) and issubclass(value, tuple):
            yield name, getattr(value, "_fields", ())


@cache
def _sources_digest(module_name: str) -> str:
    digest = hashlib.sha256(repr((sys.implementation.cache_tag, numba.__version__)).encode())
    for module in _kernel_modules(sys.modules[module_name]):
        digest.update(Path(str(module.__file__)).read_bytes())
        digest.update(repr(list(_constants(module))).encode())
    return digest.hexdigest()[:16]


def _described(numba_type: Any) -> object:
    """A type's name leaves out the field names of a named tuple, which decide where a kernel finds each field."""
    return str(numba_type), getattr(numba_type, "fields", ()), list(map(_described, getattr(numba_type, "types", ())))


class KernelCache(NullCache):
    """One kernel's compiled forms. They are read from any of its folders, and written to the first that allows it."""

    def __init__(self, function: Callable[..., object]) -> None:
        self._module_name = function.__module__
        self._name = f"{function.__module__}.{function.__qualname__}"
        self._beside_source = Path(function.__code__.co_filename).parent / "__pycache__"

    def _folders(self) -> list[Path]:
        if chosen := os.environ.get("NUMBA_CACHE_DIR"):
            return [Path(chosen)]
        user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111 (never raises)
        return [self._beside_source, Path(user_cache, "gridsolve")]

    def _file_name(self, argument_types: Any, codegen: Any) -> str:
        variant = repr((list(map(_described, argument_types)), codegen.magic_tuple()))
        variant_digest = hashlib.sha256(variant.encode()).hexdigest()[:16]
        return f"{self._name}-{_sources_digest(self._module_name)}-{variant_digest}.kernel"

    def load_overload(self, sig: Any, target_context: Any) -> CompileResult | None:
        # numba would set up its whole compiler here, at 0.2 s a process. Its runtime is enough to load a kernel.
        rtsys.initialize(target_context)
        file_name = self._file_name(sig, target_context.codegen())
        for folder in self._folders():
            with suppress(OSError, EOFError, pickle.UnpicklingError):
                return CompileResult._rebuild(target_context, *pickle.loads((folder / file_name).read_bytes()))
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        """If no folder is writable, the kernel serves this process alone."""
        if cres.library.has_dynamic_globals:  # addresses that mean nothing in another process
            return
        file_name = self._file_name(sig, cres.codegen)
        for folder in self._folders():
            with suppress(OSError):
                folder.mkdir(parents=True, exist_ok=True)
                unfinished = folder / f"{file_name}.{os.getpid()}"
                unfinished.write_bytes(dumps(cres._reduce()))
                unfinished.replace(folder / file_name)
                # Any other folder may serve several installations at once.
                if folder == self._beside_source:
                    self._remove_outdated(folder)
                return

    def _remove_outdated(self, folder: Path) -> None:
        for path in folder.glob(f"{self._name}-*.kernel"):
            if _sources_digest(self._module_name) not in path.name:
                path.unlink(missing_ok=True)
