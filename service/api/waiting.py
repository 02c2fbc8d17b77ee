"""Long polls: each holds one of a limited number of threads."""

import socket
from collections.abc import Iterator
from contextlib import contextmanager

from flask import g, request

from gridsolve.service.api.backend import backend
from gridsolve.service.jobs.store.ledger import LimitReached
from gridsolve.service.schemas.http import LONGEST_WAIT_S


@contextmanager
def wait_slot(wait_s: float) -> Iterator[float]:
    """Take a slot for a long poll, and give the seconds to wait.

    Long polls get only some of the threads, or they would starve other requests.
    """
    if not wait_s:
        yield 0
        return
    if not backend().wait_slots.take(g.owner):
        raise LimitReached("max_waits")
    try:
        yield min(wait_s, LONGEST_WAIT_S)
    finally:
        backend().wait_slots.give_back(g.owner)


def should_give_up() -> bool:
    """Whether a long poll's client has left, or the service is stopping.

    A dashboard that is reloaded leaves its poll behind, which must not keep the slot.
    """
    try:
        has_left = not request.environ["gunicorn.socket"].recv(1, socket.MSG_PEEK | socket.MSG_DONTWAIT)
    except OSError as error:
        has_left = not isinstance(error, BlockingIOError)
    return has_left or backend().is_stopping()
