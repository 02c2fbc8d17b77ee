"""The connection to Redis, which follows a failover: by Sentinel, or by an address that moves."""

import threading
import time
from contextlib import suppress
from typing import Any
from urllib.parse import parse_qsl, unquote, urlencode, urlsplit

from redis import ReadOnlyError, Redis, RedisError, Sentinel
from redis.backoff import NoBackoff
from redis.connection import parse_url
from redis.retry import Retry

_SENTINEL_PORT = 26379
_ASK_SENTINEL_S = 0.5
# No silent retries: a script whose answer was lost may have been carried out.
_OPTIONS: dict[str, Any] = {"socket_connect_timeout": 2, "retry": Retry(NoBackoff(), 0), "protocol": 2}
_PRIMARY_OPTIONS = _OPTIONS | {"socket_timeout": 10, "socket_read_size": 1 << 18, "max_connections": 10_000}


class _Primary(Redis):
    def execute_command(self, *arguments: Any, **options: Any) -> Any:
        try:
            return super().execute_command(*arguments, **options)
        except ReadOnlyError:
            # The server was demoted and has done nothing. A new connection may lead to its successor.
            self.connection_pool.disconnect(inuse_connections=False)
            return super().execute_command(*arguments, **options)


def connect(url: str) -> Redis:
    """Return a client of the Redis at this address.

    Nothing is sent yet. Raises `ValueError` or `TypeError` for an address that is not one.
    """
    if urlsplit(url).scheme in ("redis+sentinel", "rediss+sentinel"):
        return _through_sentinel(url)
    return _Primary.from_url(url, **_PRIMARY_OPTIONS)


def _through_sentinel(url: str) -> Redis:
    """Return a client of the primary that Sentinel names. The address has this form:

    `redis+sentinel://[USER:PASSWORD@]HOST[:PORT],HOST[:PORT]/NAME[/DB][?sentinel_password=…]`
    """
    scheme, location, path, query, _ = urlsplit(url)
    account, _, hosts = location.rpartition("@")
    name, _, database = path.strip("/").partition("/")
    addresses = [(each.hostname or "", each.port or _SENTINEL_PORT) for each in map(urlsplit, _with_slashes(hosts))]
    if not (name and all(host for host, _ in addresses)):
        raise ValueError("a Sentinel's address needs hosts and the name of the primary")
    parameters = dict(parse_qsl(query))
    sentinel_account = {field: parameters.pop(f"sentinel_{field}", None) for field in ("username", "password")}
    # The rest is the address of a plain Redis, less its host.
    options = parse_url(f"redis://{account}@/{database}?{urlencode(parameters)}")
    options |= {"ssl": True} if scheme.startswith("rediss") else {}
    tls = {option: value for option, value in options.items() if option.startswith("ssl")}
    sentinel = Sentinel(addresses, sentinel_kwargs=_OPTIONS | {"socket_timeout": 2} | tls | sentinel_account)
    primary = sentinel.master_for(unquote(name), redis_class=_Primary, **_PRIMARY_OPTIONS | options)
    threading.Thread(target=_follow, args=(primary.connection_pool,), name="sentinel", daemon=True).start()
    return primary


def _with_slashes(hosts: str) -> list[str]:
    return [f"//{host}" for host in hosts.split(",")]


def _follow(pool: Any) -> None:
    """Keep asking Sentinel for the primary.

    A replaced primary takes writes, and loses them, until Sentinel demotes it. Asking drops its connections.
    """
    while True:
        time.sleep(_ASK_SENTINEL_S)
        with suppress(RedisError):
            pool.get_master_address()
