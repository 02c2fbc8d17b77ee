"""`gridsolve convert`: print a network in gridsolve's format."""

import argparse
import json
from typing import Any

from gridsolve.service.cli.inputs import flags
from gridsolve.service.cli.outputs.terminal import print_binary, print_data, require_file, warn


def register(commands: Any) -> None:
    about = "Check a network file in any format, and print its network as gridsolve's JSON or as a workbook."
    parser = flags.add_command(commands, "convert", "print a network in gridsolve's format", about)
    flags.add_file_flags(parser)
    parser.add_argument("--to", metavar="FORM", help="json (the default) or xlsx")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    from gridsolve.service.cli.inputs.request import read_network_only
    from gridsolve.service.cli.outputs.refusals import errors_worded
    from gridsolve.service.formats import left_out_of_workbook, write_network_workbook
    from gridsolve.service.schemas import load_network

    is_workbook = flags.choice_flag(arguments, "to", ("json", "xlsx")) == "xlsx"
    if is_workbook:
        require_file()
    with errors_worded():
        document, network = load_network(read_network_only(arguments))
        warn(warning.to_document() for warning in network.warnings)
        if is_workbook:
            warn(warning.to_document() for warning in left_out_of_workbook(document))
            print_binary(write_network_workbook(document))
        else:
            print_data(_tables_json(document))


def _tables_json(document: dict[str, Any]) -> bytes:
    """Write a network as JSON with one row on each line, which suits an editor and a diff."""
    members = ",\n".join(f"  {_json(name)}: {_member(value)}" for name, value in document.items())
    return f"{{\n{members}\n}}\n".encode()


def _member(value: Any) -> str:
    if value and isinstance(value, list):
        return "[\n" + ",\n".join(f"    {_json(row)}" for row in value) + "\n  ]"
    return _json(value)


def _json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)
