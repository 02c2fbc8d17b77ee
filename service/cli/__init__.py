"""The command `gridsolve`.

A command imports what is heavy only when it runs, so that `--help` answers at once.
"""

import argparse
import atexit
import gc
import sys
from collections.abc import Sequence
from importlib.metadata import version

from service.cli.commands import convert, latest, openapi, run, serve, types, upload, validate, worker
from service.cli.exits import CommandFailed
from service.cli.outputs.terminal import tell
from service.settings import StartupError

_COMMANDS = (serve, worker, run, validate, convert, types, upload, latest, openapi)
_OBJECTS_BETWEEN_COLLECTIONS = 500_000


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="gridsolve", description="Power-grid calculations as a REST service.")
    parser.add_argument("--version", action="version", version=f"gridsolve {version('gridsolve')}")
    commands = parser.add_subparsers(title="commands", required=True, metavar="COMMAND")
    for command in _COMMANDS:
        command.register(commands)
    parsed = parser.parse_args(arguments)
    _spare_collections()
    try:
        return parsed.run(parsed) or 0
    except StartupError as error:
        print(f"gridsolve: {error}", file=sys.stderr)
        return 1
    except CommandFailed as failure:
        tell(f"gridsolve: {failure.lines[0]}", *failure.lines[1:])
        return failure.code
    except KeyboardInterrupt:
        return 130


def _spare_collections() -> None:
    """Imports and large files make many objects and little garbage. At the exit, none is worth finding."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
