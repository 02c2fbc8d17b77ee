"""`gridsolve worker`: more workers for a service, on any machine that reaches its Redis."""

import argparse
from typing import Any

from gridsolve.service.cli.inputs.settings import add_setting_flags
from gridsolve.service.settings import Settings, StartupError, name_of


def register(commands: Any) -> None:
    parser = commands.add_parser("worker", help="add workers to a service", description="Run workers without an API.")
    parser.add_argument("--check", action="store_true", help="only tell, by the exit code, whether one is ready here")
    add_setting_flags(parser, worker_only=True)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    from gridsolve.service.jobs.supervisor import Supervisor, require_local_worker, runtime_directory
    from gridsolve.service.logs import configure_logging

    settings = Settings.load(vars(arguments))
    if not settings.redis_url:
        raise StartupError(f"name the service's Redis with {name_of('redis_url')}")
    if arguments.check:
        require_local_worker(settings.redis_url)
        return
    configure_logging(settings.log_level)
    with runtime_directory() as runtime_dir:
        Supervisor(settings, runtime_dir).run()
