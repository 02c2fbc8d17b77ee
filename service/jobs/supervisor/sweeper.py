"""The supervisor's round in Redis: it gives lost tasks back to the queue, and removes expired jobs."""

import logging

from redis import RedisError
from rq import worker_registration

from service.jobs.store.ledger import Ledger, describe_outage

log = logging.getLogger(__name__)


class Sweeper:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._redis_answered = False

    def sweep(self) -> None:
        """Leases run out while Redis is away, so the first round after that leaves live workers time to renew."""
        try:
            if self._redis_answered:
                self._ledger.run("sweep")
            worker_registration.clean_worker_registry(self._ledger.queue)
        except RedisError as error:
            self._redis_answered = False
            log.warning("cannot sweep", extra={"cause": describe_outage(error)})
        else:
            self._redis_answered = True
