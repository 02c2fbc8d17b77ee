"""`gridsolve convert`: print a network in gridsolve's format or in another tool's."""

import argparse
from typing import Any

from gridsolve.service.cli.inputs import flags
from gridsolve.service.cli.outputs.network_file import FORMATS, format_asked, print_network
from gridsolve.service.cli.outputs.terminal import warn


def register(commands: Any) -> None:
    about = "Check a network file in any format, and print its network as gridsolve's JSON or in another format."
    parser = flags.add_command(commands, "convert", "print a network in another format", about)
    flags.add_file_flags(parser)
    parser.add_argument("--to", metavar="FORM", help=f"{', '.join(FORMATS)}; the first is the default")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    from gridsolve.files import OWN_FILES
    from gridsolve.service.cli.inputs.request import network_of, read_file
    from gridsolve.service.cli.outputs.refusals import errors_worded
    from gridsolve.service.formats import write_network
    from gridsolve.service.schemas import load_network

    format = format_asked(arguments)
    with errors_worded():
        given = read_file(arguments, keep_files=format == "cgmes")
        document, network = load_network(network_of(given))
        exported = write_network(network, format, document=document, cgmes_files=given.cgmes_files, limits=OWN_FILES)
        warn(warning.to_document() for warning in (*network.warnings, *exported.warnings))
        print_network(exported.data, format)
