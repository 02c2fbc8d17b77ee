"""`gridsolve validate`: check a file, and how near we come to the solved state that it carries."""

import argparse
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from gridsolve.service.cli.inputs import flags
from gridsolve.service.cli.outputs.stored_state import SOLVED_FORMATS, Deviations, carries_state
from gridsolve.service.cli.outputs.terminal import print_lines, warn

if TYPE_CHECKING:
    from gridsolve.solver import Network

_USUAL_FLOWS = {" with reactive limits": {"enforce_q_limits": True}, " without reactive limits": {}}


def register(commands: Any) -> None:
    parser = flags.add_command(
        commands,
        "validate",
        "check a network or a job request",
        "List a file's errors and exit with 2, or with 0 if it has none. "
        "With a calculation, also check that the network has what that one needs. "
        "The solved state in a PSS/E or CGMES file is compared with our load flow.",
    )
    flags.add_file_flags(parser)
    flags.add_request_flags(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    from gridsolve.service.cli.inputs.request import read_request
    from gridsolve.service.cli.local import prepare
    from gridsolve.service.cli.outputs.refusals import errors_worded
    from gridsolve.service.schemas import load_network

    is_asked = flags.switch_flag(arguments, "compare")
    with errors_worded():
        given = read_request(arguments, must_calculate=False)
        flows: dict[str, Any] = _USUAL_FLOWS
        if list(given.request) == ["network"]:
            verdict = "Valid"
            document, network = load_network(given.request["network"])
        else:
            job, network, _ = prepare(given)
            warn(warning.to_document() for warning in job.scan_warnings)
            verdict = f"Valid for {job.calculation}"
            document = job.network or {}
            if job.calculation == "load_flow" and job.options:
                flows = {"": job.options}
    warn(warning.to_document() for warning in network.warnings)
    print_lines([f"{verdict}. Rows: {', '.join(f'{name} {size}' for name, size in network.sizes.items() if size)}."])
    if is_asked or (given.format in SOLVED_FORMATS and carries_state(document["buses"])):
        print_lines(_comparison(network, document["buses"], flows))


def _comparison(network: "Network", stored: list[dict[str, Any]], flows: dict[str, Any]) -> Iterator[str]:
    """Compare the file's solved state with the nearest of these flows, as a file does not say how it was solved."""
    from gridsolve.solver import SolverError, calculate

    found = {}
    failure = None
    for how, options in flows.items():
        try:
            solved = calculate(network, "load_flow", options | {"tables": ["buses"]}).to_document()["buses"]
            found[how] = Deviations.between(stored, solved)
        except SolverError as error:
            failure = error
    if not found:
        yield f"There is no load flow to compare with the file's state. {failure}"
        return
    nearest = min(found, key=lambda how: found[how].largest_pu)
    yield from found[nearest].lines(f", solved{nearest}" if nearest else "")
