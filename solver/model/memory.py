"""How much memory the things prepared from a network take."""

import sys
from types import FunctionType, MethodType, ModuleType

import numpy as np

# A list longer than this is taken to hold values of one kind and size, such as ids.
_LONG_LIST = 64


def bytes_held_by(root: object) -> int:
    """The size of an object with all that it refers to. What is reached twice counts once."""
    total = 0
    seen: set[int] = set()
    waiting = [root]
    while waiting:
        value = waiting.pop()
        if id(value) in seen or isinstance(value, type | FunctionType | MethodType | ModuleType):
            continue
        seen.add(id(value))
        total += sys.getsizeof(value)  # for an array this includes the data that it owns
        if isinstance(value, np.ndarray):
            waiting.append(value.base)
            if value.dtype == object:
                total += _bytes_of_items(value.ravel().tolist())
        elif isinstance(value, dict | list | tuple):
            items = list(value.values() if isinstance(value, dict) else value)
            if len(items) > _LONG_LIST and isinstance(items[0], str | int | float):
                total += len(items) * sys.getsizeof(items[0])
            else:
                waiting += items
        elif hasattr(value, "nnz") and not hasattr(value, "__dict__"):  # SciPy's LU factors, which are kept in C
            total += 12 * value.nnz
        else:
            waiting.append(getattr(value, "__dict__", None))
    return total


def _bytes_of_items(items: list[object]) -> int:
    """The cells of a column of texts or lists, judged by a sample."""
    sample = items[:: max(1, len(items) // _LONG_LIST)]
    return sum(bytes_held_by(item) for item in sample if item is not None) * len(items) // max(len(sample), 1)
