"""The effects that several classes share."""

from collections.abc import Callable
from typing import Any

from gridsolve.service.formats.opendss.script.classes import Values

Effect = Callable[[Values, Any], None]  # takes the object's values, and the value that was just set
Effects = dict[str, dict[str, Effect]]  # by class and property
ByClass = dict[str, Callable[[Values], None]]


def sets(fixed: Values) -> Callable[..., None]:
    """Make an effect, or a preparer, that gives other keys fixed values."""
    return lambda values, _=None: values.update(fixed)


def stands_for(key: str, factor: float | None = None) -> Effect:
    """Make an effect that passes the value on to another property."""
    return lambda values, value: values.update({key: value if factor is None else value * factor})


def put(values: Values, key: str, position: int, value: Any) -> None:
    """Set a property of one winding or conductor, numbered from 1.

    They are kept in tuples, so that a copy of the object shares nothing that can change.
    """
    each = values[f"each {key}"]
    if position > len(each):
        raise ValueError(f"there are only {len(each)}, so there is no number {position}")
    values[f"each {key}"] = (*each[: position - 1], value, *each[position:])
