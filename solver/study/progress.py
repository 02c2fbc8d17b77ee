"""How a long calculation that cannot be cut into parts tells how far it is."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[float], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def reporting_to(listener: Listener | None) -> Iterator[None]:
    """`listener` gets the share done, which never falls and stays below 1. What it raises ends the calculation."""
    reached = 0.0

    def rising(share: float) -> None:
        nonlocal reached
        reached = min(max(reached, share), 0.99)
        if listener is not None:
            listener(reached)

    token = _listener.set(rising)
    try:
        yield
    finally:
        _listener.reset(token)


def report_progress(share: float) -> None:
    if listener := _listener.get():
        listener(float(share))
