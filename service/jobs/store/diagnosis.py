"""What is wrong with a Redis, in words that name the cause and leave out its address."""

from contextlib import suppress
from typing import Any

from redis import exceptions
from redis.sentinel import MasterNotFoundError

_OLDEST_REDIS = 7
_CLUSTER = "This Redis is part of a Cluster, which gridsolve does not support. Use a single primary, or Sentinel."
_UNTRUSTED = "certificate verify failed"


class UnfitRedis(exceptions.RedisError):
    """This Redis answers, but gridsolve can never work with it."""


def describe_outage(error: exceptions.RedisError) -> str:
    text = str(error)
    match error:
        case UnfitRedis():
            return text
        case exceptions.OutOfMemoryError():
            return "Redis is full: it has reached its maxmemory."
        case exceptions.AuthenticationError():
            return "Redis does not accept the service's password."
        case exceptions.BusyLoadingError():
            return "Redis is loading its data."
        case exceptions.ReadOnlyError():
            return "Redis is a read-only replica, not the primary."
        case MasterNotFoundError() if _UNTRUSTED not in text:
            return "No Sentinel answers with a live primary of that name."
        case exceptions.ConnectionError() if _UNTRUSTED in text:
            reason = text.partition(_UNTRUSTED)[2].partition("(")[0].partition(",")[0].strip(": ")
            return f"Redis's TLS certificate is not trusted ({reason}). Name its authority with ?ssl_ca_certs=FILE."
        case exceptions.ConnectionError() | exceptions.TimeoutError():
            return "Redis does not answer."
        case exceptions.ResponseError() if "MISCONF" in text:
            return f"Redis cannot write to its disk, which may be full: {text}"
        case exceptions.ClusterError() | exceptions.AskError():
            return _CLUSTER
    return f"Redis refuses: {text}"


def is_lasting(error: exceptions.RedisError) -> bool:
    """Whether only a change of the settings can help, so that a start should fail rather than wait."""
    return isinstance(error, UnfitRedis | exceptions.AuthenticationError) or _UNTRUSTED in str(error)


def examine(redis: Any) -> list[str]:
    """Warnings about how this Redis can lose jobs. Raises `UnfitRedis` for one that can never work."""
    # HELLO is open to every user, which INFO is not. Its answer is a list of names and values in turn.
    greeting = redis.execute_command("HELLO")
    facts = dict(zip(greeting[::2], greeting[1::2], strict=True))
    if facts[b"mode"] == b"cluster":
        raise UnfitRedis(_CLUSTER)
    if facts[b"mode"] == b"sentinel":
        raise UnfitRedis("This is a Sentinel. Name it as redis+sentinel://HOST:PORT/NAME.")
    version = facts[b"version"].decode()
    if int(version.partition(".")[0]) < _OLDEST_REDIS:
        raise UnfitRedis(f"Redis {version} is too old; gridsolve needs {_OLDEST_REDIS} or Valkey.")

    warnings = []
    settings = _settings_of(redis)
    if settings.get("appendonly") == "no":
        warnings.append("Redis's persistence is off, so its restart loses accepted jobs. Set appendonly yes.")
    elif settings.get("appendfsync", "always") != "always":
        warnings.append("Redis does not sync each write, so a crash can lose accepted jobs. Set appendfsync always.")
    policy = settings.get("maxmemory-policy", "noeviction")
    if policy != "noeviction":
        loss = "jobs" if policy.startswith("allkeys") else "the profiles and results that are being stored"
        warnings.append(f"Redis evicts keys when it is full, which loses {loss}. Set maxmemory-policy noeviction.")
    return warnings


def _settings_of(redis: Any) -> dict[str, str]:
    """The settings on which durability depends, as far as this user may read them. A hosted Redis may not tell."""
    with suppress(exceptions.ResponseError):
        return redis.config_get("append*", "maxmemory-policy")
    with suppress(exceptions.ResponseError):
        facts = redis.info()
        appendonly = "yes" if facts.get("aof_enabled") else "no"
        return {"appendonly": appendonly, "maxmemory-policy": facts.get("maxmemory_policy", "noeviction")}
    return {}
