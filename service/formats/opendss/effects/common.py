"""What the effects of several classes share."""

from collections.abc import Callable
from typing import Any

from gridsolve.service.formats.opendss.classes import Values

Effect = Callable[[Values, Any], None]
Effects = dict[str, dict[str, Effect]]  # by class and property


def sets(**fixed: Any) -> Effect:
    return lambda values, _: values.update(fixed)


def stands_for(key: str) -> Effect:
    return lambda values, value: values.update({key: value})


def put(values: Values, key: str, position: int, value: Any) -> None:
    """In one winding or conductor. They are tuples, so that a copy of the object shares nothing that changes."""
    each = values[f"each {key}"]
    if position > len(each):
        raise ValueError(f"there are only {len(each)}, so there is no number {position}")
    values[f"each {key}"] = (*each[: position - 1], value, *each[position:])
