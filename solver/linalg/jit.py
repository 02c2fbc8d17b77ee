"""The one way in which kernels are compiled."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., object])


def kernel(function: F) -> F:
    """Cached on disk, free of the GIL, and dividing by zero as numpy does. NaN keeps its meaning."""
    return cast(F, numba.njit(cache=True, nogil=True, error_model="numpy", fastmath={"contract"})(function))


def inlined(function: F) -> F:
    """A helper of kernels in the same file, small enough that calling it would cost more than it does."""
    return cast(F, numba.njit(error_model="numpy", fastmath={"contract"}, forceinline=True)(function))
