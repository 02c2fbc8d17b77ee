"""The current of a DC link, where a power is given and the losses depend on that current."""

from collections.abc import Callable

from gridsolve.service.formats.records import Record

_MOST_ITERATIONS = 200


def steady_current_ka(record: Record, improve: Callable[[float], float]) -> float:
    """Find the current that `improve` leaves as it is. That is quick, as the losses are a small part of the power."""
    i_ka = 0.0
    for _ in range(_MOST_ITERATIONS):
        last_ka = i_ka
        i_ka = improve(i_ka)
        if abs(i_ka - last_ka) < 1e-12:
            return i_ka
    raise record.error("no current carries this power at this DC voltage")
