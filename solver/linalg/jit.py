"""The one way in which kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from gridsolve.solver.linalg.kernel_cache import KernelCache

F = TypeVar("F", bound=Callable[..., object])

# No kernel is called from C, and each wrapper lengthens the first start.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}, "no_cfunc_wrapper": True}


def cached(dispatcher: F) -> F:
    """Keep a compiled function on disk, as numba's `cache=True` would, but in the project's own cache."""
    compiled = cast(Any, dispatcher)
    compiled._cache = KernelCache(compiled.py_func)
    return dispatcher


def kernel(function: F, **options: Any) -> F:
    """Compile a function so that it is cached on disk, releases the GIL, and treats NaN and 1/0 as numpy does."""
    return cached(cast(F, numba.njit(nogil=True, **_OPTIONS, **options)(function)))


def bare_kernel(function: F) -> F:
    """Compile a kernel that allocates nothing, and so need not count references to the arrays that it passes on."""
    return kernel(function, _nrt=False)


def inlined(function: F) -> F:
    """Compile a helper of kernels that is so small that calling it would cost more than it does."""
    return cast(F, numba.njit(forceinline=True, **_OPTIONS)(function))


@inlined
def abs_squared(z: complex) -> float:
    """Return |z|². numba would compile a function for each `** 2`, which adds up in a first start."""
    return z.real * z.real + z.imag * z.imag
