"""`gridsolve validate`: check a file without solving it."""

import argparse
from typing import Any

from service.cli.inputs.flags import add_file_command, add_request_flags
from service.cli.outputs.terminal import print_lines, warn


def register(commands: Any) -> None:
    parser = add_file_command(
        commands,
        "validate",
        "check a network or a job request",
        "List a file's faults and exit with 2, or with 0 if it has none. "
        "With a calculation, also check that the network has what that one needs.",
    )
    add_request_flags(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    from service.cli.inputs.request import read_request
    from service.cli.local import prepare
    from service.cli.outputs.refusals import solver_errors_worded
    from service.schemas import load_network

    with solver_errors_worded():
        request = read_request(arguments, default_calculation=None)
        if list(request) == ["network"]:
            verdict, (_, network) = "Valid", load_network(request["network"])
        else:
            network, _ = prepare(request)
            verdict = f"Valid for {request['calculation']}"
    warn(warning.to_document() for warning in network.warnings)
    print_lines([f"{verdict}. Rows: {', '.join(f'{name} {size}' for name, size in network.sizes.items() if size)}."])
