"""`gridsolve upload`: store a network on a service."""

import argparse
from typing import Any

from gridsolve.service.cli.exits import CommandFailed, Exit
from gridsolve.service.cli.inputs import flags
from gridsolve.service.cli.outputs.terminal import print_lines, warn


def register(commands: Any) -> None:
    about = "Store a network file on a service, and print its id."
    parser = flags.add_command(commands, "upload", "store a network on a service", about)
    flags.add_file_flags(parser)
    flags.add_url_flag(parser, "the service")
    parser.add_argument("--alias", metavar="NAME", help="a name that moves to this network, and serves as its id")
    parser.add_argument("--base", metavar="ID", help="the stored CGMES network for which FILE is a new SSH, TP or SV")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    from gridsolve.service.cli.inputs.request import input_of, network_of, reading
    from gridsolve.service.cli.outputs.refusals import errors_worded
    from gridsolve.service.cli.remote import client_of

    client = client_of(arguments)
    alias = flags.text_flag(arguments, "alias")
    base = flags.text_flag(arguments, "base")
    with errors_worded(), reading(arguments.file) as file:
        stored = client.upload_cgmes(file, alias, base=base, format=flags.text_flag(arguments, "format"))
        if not stored and base:
            raise CommandFailed(Exit.BAD_INPUT, "--base takes only the SSH, TP and SV files of CGMES.")
        if not stored:
            stored = client.upload(network_of(input_of(file, arguments)), alias)
    warn(stored["warnings"])
    print_lines([stored["id"]])
