"""The supervisor's round in Redis: it gives lost tasks and jobs back to the queue, and removes expired jobs."""

import logging

from redis import RedisError

from gridsolve.service.jobs.store.diagnosis import describe_outage
from gridsolve.service.jobs.store.ledger import Ledger

log = logging.getLogger(__name__)

# Looking for jobs that have left the queues reads all of them.
_ROUNDS_PER_REQUEUE = 5


class Sweeper:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._rounds = 0
        self._cause = ""

    def sweep(self) -> None:
        """Make one round.

        Leases run out while Redis is away, so the first round after that leaves live workers time to renew.
        """
        try:
            self._ledger.migrate()
            if self._rounds:
                self._ledger.run("sweep")
            if self._rounds % _ROUNDS_PER_REQUEUE == 1 and (count := self._requeue()):
                log.warning("jobs had left the queue and were put back", extra={"jobs": count})
        except RedisError as error:
            if (cause := describe_outage(error)) != self._cause:
                log.warning("cannot sweep", extra={"cause": cause})
            self._rounds = 0
            self._cause = cause
        else:
            self._rounds += 1
            self._cause = ""

    def _requeue(self) -> int:
        return self._ledger.run("requeue", *self._ledger.rq_fields())
