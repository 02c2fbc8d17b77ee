"""`gridsolve upload`: store a network on a service."""

import argparse
from typing import Any

from gridsolve.service.cli.inputs import flags
from gridsolve.service.cli.outputs.terminal import print_lines, warn


def register(commands: Any) -> None:
    about = "Read a network file here, store it on a service, and print its id."
    parser = flags.add_command(commands, "upload", "store a network on a service", about)
    flags.add_file_flags(parser)
    flags.add_url_flag(parser, "the service")
    parser.add_argument("--alias", metavar="NAME", help="a name that moves to this network, and serves as its id")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    from gridsolve.service.cli.inputs.request import read_network_only
    from gridsolve.service.cli.outputs.refusals import errors_worded
    from gridsolve.service.cli.remote import client_of

    client = client_of(arguments)
    with errors_worded():
        stored = client.upload(read_network_only(arguments), flags.text_flag(arguments, "alias"))
    warn(stored["warnings"])
    print_lines([stored["id"]])
