"""`scipy.sparse`, imported on first use. That takes a fifth of a command's time, and a small flow does without it."""

from importlib import import_module
from typing import Any


def __getattr__(name: str) -> Any:
    if name.startswith("__"):  # asked by tools that look through all modules
        raise AttributeError(name)
    return getattr(import_module("scipy.sparse"), name)
