"""Every setting, declared once: as a field here, a flag on the command line and a `GRIDSOLVE_*` variable."""

import ipaddress
import math
import os
from collections.abc import Mapping
from dataclasses import Field, dataclass, field, fields
from pathlib import Path
from typing import Any

from gridsolve.service.webhooks import SHORTEST_KEY_BYTES, Address, signing_key

MEGABYTE = 1_000_000
USUAL_DEPTH = 64
# A directory that a supervisor's processes share while it runs.
RUNTIME_DIR_VARIABLE = "GRIDSOLVE_RUNTIME_DIR"
# Tells them the data directory, if the server is the embedded one.
EMBEDDED_DIR_VARIABLE = "GRIDSOLVE_EMBEDDED_DIR"
# orjson writes no more than 255 levels, and a result may wrap a network in a few.
_MOST_DEPTH = 200


class StartupError(Exception):
    """Why the service cannot start, in one line for whoever started it."""


def _setting(default: Any, doc: str, *, minimum: float = 1, maximum: float = 1e9, worker: bool = False) -> Any:
    """Declare a setting. `worker` marks the settings that `gridsolve worker` takes as well as `gridsolve serve`."""
    return field(default=default, metadata={"doc": doc, "range": (minimum, maximum), "worker": worker})


@dataclass(frozen=True)
class Settings:
    host: str = _setting("127.0.0.1", "the address to listen on")
    port: int = _setting(8080, "the port to listen on; 0 picks a free one", minimum=0, maximum=65535)
    data_dir: Path = _setting(Path(".gridsolve"), "where the embedded server keeps jobs and networks")
    redis_url: str = _setting("", "an external Redis or Valkey, instead of the embedded one", worker=True)
    workers: int = _setting(2, "worker processes", minimum=0, maximum=1024, worker=True)
    small_workers: int = _setting(
        1,
        "further worker processes that take only small jobs; none with --workers 0",
        minimum=0,
        maximum=64,
        worker=True,
    )
    api_processes: int = _setting(1, "processes that answer HTTP", maximum=256)
    cache_mb: int = _setting(512, "memory for prepared networks, in each process", worker=True)
    drain_s: float = _setting(25.0, "how long running work may go on after SIGTERM", minimum=0, worker=True)
    log_level: str = _setting("info", "debug, info, warning or error", worker=True)

    # No flag: a command line is visible to every user of the machine.
    api_keys: tuple[str, ...] = field(default=(), repr=False)
    allow_anonymous: bool = _setting(False, "listen beyond loopback although there are no API keys")
    allowed_hosts: tuple[str, ...] = _setting((), "host names that the service answers to when there are no API keys")
    cors_origins: tuple[str, ...] = _setting((), "origins whose pages may use the API")
    callback_prefixes: tuple[str, ...] = _setting((), "URLs under which a job may ask for a callback")
    webhook_secret: str = field(default="", repr=False)

    result_ttl_s: float = _setting(86_400.0, "how long a job is kept after it has ended")
    job_timeout_s: float = _setting(3_600.0, "the computing time that one job may take", minimum=0.1)
    max_body_mb: int = _setting(256, "the size of a request body, also once unzipped", maximum=500)
    max_uploads_mb: int = _setting(128, "the bodies that one API process reads at once, besides one of any size")
    max_depth: int = _setting(USUAL_DEPTH, "the nesting of JSON", minimum=8, maximum=_MOST_DEPTH)
    max_rows: int = _setting(2_000_000, "the rows of a network, all tables together")
    max_iterations: int = _setting(1_000_000, "the iterations that a job may ask for")
    max_batch_size: int = _setting(1_000_000, "the steps, outages or detailed faults of one job")
    max_result_values: int = _setting(10_000_000, "the values in one result")
    max_queued_jobs: int = _setting(1_000, "the jobs that one key has queued or running")
    max_stored_mb: int = _setting(4_000, "the networks, requests and results that one key has stored")
    max_waits: int = _setting(400, "the requests with ?wait= that one API process holds at once", maximum=5_000)
    max_stall_s: int = _setting(60, "the seconds that a client may stall in mid-request or mid-answer")

    @classmethod
    def load(cls, flags: Mapping[str, Any] | None = None, environment: Mapping[str, str] = os.environ) -> "Settings":
        """Read the settings. A flag wins over a variable, and that over the default."""
        values = {}
        for setting in fields(cls):
            if (text := (flags or {}).get(setting.name)) is not None:
                values[setting.name] = _parse(setting, text, flag_of(setting.name))
            elif text := environment.get(variable_of(setting.name), "").strip():
                values[setting.name] = _parse(setting, text, variable_of(setting.name))
        return cls(**values)

    def __post_init__(self) -> None:
        if self.log_level.lower() not in ("debug", "info", "warning", "error"):
            raise StartupError(f"{name_of('log_level')} must be debug, info, warning or error, not {self.log_level!r}")
        for origin in self.cors_origins:
            scheme, _, host = origin.partition("://")
            if scheme not in ("http", "https") or not host or "/" in host or "*" in host:
                raise StartupError(
                    f"{name_of('cors_origins')} takes origins such as https://hmi.example, not {origin!r}"
                )
        if self.callback_prefixes:
            self._check_callbacks()

    def _check_callbacks(self) -> None:
        for prefix in self.callback_prefixes:
            try:
                if Address.parse(prefix).query:
                    raise ValueError("it may have no query")
            except ValueError as reason:
                raise StartupError(f"{name_of('callback_prefixes')} cannot take {prefix!r}: {reason}") from None
        try:
            signing_key(self.webhook_secret)
        except ValueError:
            needed = f"{variable_of('webhook_secret')} to base64, such as `openssl rand -base64 32` prints"
            raise StartupError(f"callbacks are signed, so set {needed}") from None

    @property
    def warnings(self) -> list[str]:
        """What the operator should know of settings that do work."""
        if self.callback_prefixes and len(signing_key(self.webhook_secret)) < SHORTEST_KEY_BYTES:
            name = variable_of("webhook_secret")
            return [f"{name} has under {SHORTEST_KEY_BYTES} bytes, so callbacks are easier to forge. Use a longer one."]
        return []

    def to_environment(self) -> dict[str, str]:
        """The variables from which a child process loads the same settings."""
        values = {variable_of(setting.name): getattr(self, setting.name) for setting in fields(self)}
        return {name: ",".join(value) if isinstance(value, tuple) else str(value) for name, value in values.items()}


def flag_of(setting: str) -> str:
    return "--" + setting.replace("_", "-")


def variable_of(setting: str) -> str:
    return "GRIDSOLVE_" + setting.upper()


def name_of(setting: str) -> str:
    """A setting as messages name it."""
    return f"{flag_of(setting)} ({variable_of(setting)})"


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _parse(setting: Field, text: str, source: str) -> Any:
    if setting.type is bool:
        if text.lower() not in ("1", "true", "yes", "0", "false", "no"):
            raise StartupError(f"{source} must be true or false, not {text!r}")
        return text.lower() in ("1", "true", "yes")
    if setting.type in (int, float):
        return _parse_number(setting, text, source)
    if isinstance(setting.default, tuple):
        items = tuple(item.strip() for item in text.split(",") if item.strip())
        if text and not items:
            raise StartupError(f"{source} holds only commas")
        return items
    return Path(text).expanduser() if setting.type is Path else text


def _parse_number(setting: Field, text: str, source: str) -> float:
    minimum, maximum = setting.metadata["range"]
    try:
        value = int(text) if setting.type is int else float(text)
    except ValueError:
        value = math.nan
    if not minimum <= value <= maximum:
        kind = "a whole number" if setting.type is int else "a number"
        raise StartupError(f"{source} must be {kind} from {minimum:g} to {maximum:.0f}, not {text!r}")
    return value
