"""`gridsolve convert`: print a network in gridsolve's format."""

import argparse
import json
from typing import Any

from service.cli.inputs.flags import add_file_command
from service.cli.outputs.terminal import print_data, warn


def register(commands: Any) -> None:
    parser = add_file_command(
        commands,
        "convert",
        "print a network in gridsolve's format",
        "Check a MATPOWER, pandapower or power-grid-model file, and print its network as gridsolve's JSON.",
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    from service.cli.inputs.request import read_file
    from service.cli.outputs.refusals import solver_errors_worded
    from service.schemas import load_network

    with solver_errors_worded():
        request = read_file(arguments)
        document, network = load_network(request.get("network"))
    if request.get("updates"):
        warn([{"pointer": "/updates", "detail": "This is the request's network before its updates."}])
    warn(warning.to_document() for warning in network.warnings)
    members = ",\n".join(f"  {_json(name)}: {_member(value)}" for name, value in document.items())
    print_data(f"{{\n{members}\n}}\n".encode())


def _member(value: Any) -> str:
    """A row to a line, which suits an editor and a diff."""
    if value and isinstance(value, list):
        return "[\n" + ",\n".join(f"    {_json(row)}" for row in value) + "\n  ]"
    return _json(value)


def _json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)
