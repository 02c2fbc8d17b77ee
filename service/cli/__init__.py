"""The command `gridsolve`.

A command imports what is heavy only when it runs, so that `--help` answers at once.
"""

import argparse
import gc
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib.metadata import version

from gridsolve.service.cli.commands import (
    convert,
    history,
    latest,
    openapi,
    run,
    serve,
    types,
    upload,
    validate,
    worker,
)
from gridsolve.service.cli.exits import CommandFailed
from gridsolve.service.cli.outputs.terminal import tell
from gridsolve.service.settings import StartupError

_COMMANDS = (serve, worker, run, validate, convert, types, upload, latest, history, openapi)
# Imports and large files make many objects and little garbage.
_OBJECTS_BETWEEN_COLLECTIONS = 500_000


def run_command(arguments: Sequence[str]) -> int:
    """Run the command that the arguments name, and return its exit code."""
    parser = argparse.ArgumentParser(prog="gridsolve", description="Power-grid calculations as a REST service.")
    parser.add_argument("--version", action="version", version=f"gridsolve {version('gridsolve')}")
    commands = parser.add_subparsers(title="commands", required=True, metavar="COMMAND")
    for command in _COMMANDS:
        command.register(commands)
    parsed = parser.parse_args(arguments)
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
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


def main() -> int:
    """Run the command and end the process at once. Unloading the modules would take a tenth of a small run."""
    code = run_command(sys.argv[1:])
    with suppress(OSError):  # the usual exit reports it
        for stream in filter(None, (sys.stdout, sys.stderr)):
            stream.flush()
        os._exit(code)
    return code
