"""The one way in which kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., object])

# No kernel is called from C, and each wrapper lengthens the first start.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}, "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """Cached on disk, free of the GIL, and dividing by zero as numpy does. NaN keeps its meaning."""
    return cast(F, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))


def inlined(function: F) -> F:
    """A helper of kernels in the same file, small enough that calling it would cost more than it does."""
    return cast(F, numba.njit(forceinline=True, **_OPTIONS)(function))
