"""The one way in which kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

F = TypeVar("F", bound=Callable[..., object])

# No kernel is called from C, and each wrapper lengthens the first start.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}, "no_cfunc_wrapper": True}


class _QuickCache(FunctionCache):
    """numba sets up its whole compiler before it reads its cache, at 0.2 s a process. The runtime is enough."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)


def kernel(function: F, **options: Any) -> F:
    """Cached on disk, free of the GIL, and dividing by zero as numpy does. NaN keeps its meaning."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS, **options)(function)
    dispatcher._cache = _QuickCache(function)  # as cache=True does with numba's own class
    return cast(F, dispatcher)


def bare_kernel(function: F) -> F:
    """A kernel that allocates nothing, and so need not count references to the arrays that it hands to its helpers."""
    return kernel(function, _nrt=False)


def inlined(function: F) -> F:
    """A helper of kernels, small enough that calling it would cost more than it does."""
    return cast(F, numba.njit(forceinline=True, **_OPTIONS)(function))


@inlined
def abs_squared(z: complex) -> float:
    """numba compiles a function for each `** 2`, which adds up in a first start."""
    return z.real * z.real + z.imag * z.imag
