"""`gridsolve serve`: the API, its workers and, unless a Redis is named, the embedded server."""

import argparse
import socket
import threading
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

from gridsolve.service.cli.inputs.settings import add_setting_flags
from gridsolve.service.settings import Settings, StartupError, is_loopback, name_of


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "serve",
        help="run the service",
        description="Run the API and its workers. GRIDSOLVE_API_KEYS (comma-separated) turns on API keys.",
    )
    parser.add_argument("--demo", action="store_true", help="once ready, solve an example and print its voltages")
    add_setting_flags(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    from gridsolve.service.cli.outputs.greeting import greet
    from gridsolve.service.jobs.supervisor import Supervisor, embedded_server, runtime_directory
    from gridsolve.service.logs import configure_logging

    settings = Settings.load(vars(arguments))
    configure_logging(settings.log_level)
    with ExitStack() as stack:
        listener = stack.enter_context(_listen(settings))
        runtime_dir = stack.enter_context(runtime_directory())
        server = None
        if not settings.redis_url:
            server = stack.enter_context(embedded_server(settings.data_dir, runtime_dir))
            settings = replace(settings, redis_url=server.url)
        supervisor = Supervisor(settings, runtime_dir, listener)
        threading.Thread(target=greet, args=(_url_of(listener), settings, arguments.demo), daemon=True).start()
        supervisor.run(server)


def _listen(settings: Settings) -> socket.socket:
    if not (is_loopback(settings.host) or settings.api_keys or settings.allow_anonymous):
        raise StartupError(
            f"anyone who reaches {settings.host or 'this machine'} could use the service: "
            f"set GRIDSOLVE_API_KEYS, or {name_of('allow_anonymous')} if that is meant"
        )
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        return socket.create_server((settings.host, settings.port), family=family, backlog=2048)
    except OSError as error:
        cause = str(error.strerror).partition(" (")[0].lower()
        raise StartupError(f"cannot listen on {settings.host} port {settings.port}: {cause}; see --port") from None


def _url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
