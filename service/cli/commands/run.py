"""`gridsolve run`: solve a file, here or on a service."""

import argparse
from typing import TYPE_CHECKING, Any

from gridsolve.service.cli.exits import CommandFailed, Exit
from gridsolve.service.cli.inputs import flags
from gridsolve.service.cli.inputs.flags import count_flag, seconds_flag, switch_flag, text_flag
from gridsolve.service.cli.outputs.network_file import FORMATS, format_asked, print_network
from gridsolve.service.cli.outputs.report import EXIT_CODES, Report, add_report_flags
from gridsolve.service.cli.outputs.stored_state import SOLVED_FORMATS, Deviations, carries_state
from gridsolve.service.cli.outputs.terminal import warn

if TYPE_CHECKING:
    from gridsolve import Result
    from gridsolve.service.cli.inputs.request import Input


def register(commands: Any) -> None:
    about = f"Solve a file, by default with a load flow. {EXIT_CODES}"
    parser = flags.add_command(commands, "run", "solve a network or a job request", about)
    flags.add_file_flags(parser, is_optional=True)
    flags.add_request_flags(parser)
    add_report_flags(parser)
    parser.add_argument("--to", metavar="FORM", help=f"print the solved network instead: {', '.join(FORMATS)}")
    flags.add_url_flag(parser, "solve on this service")
    parser.add_argument("--network-id", metavar="ID", help="with --url: a stored network's id or alias")
    parser.add_argument("--from-job", metavar="ID", help="with --url: run on the network that this job solves")
    parser.add_argument("--name", help="with --url: the job's name, under which `gridsolve latest` finds it")
    parser.add_argument("--keep-last", metavar="N", help="with --name: keep only so many ended jobs of that name")
    parser.add_argument("--stale-after-s", metavar="S", help="with --name: `latest` refuses the job after so long")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    report = Report.asked_by(arguments)
    network_format = _network_format(arguments)
    for_service = _fields_for_service(arguments)

    from gridsolve.service.cli.inputs.request import read_request
    from gridsolve.service.cli.outputs.refusals import errors_worded

    with errors_worded():
        given = read_request(arguments, must_calculate=True, keep_files=network_format == "cgmes")
        given.request.update(for_service)
        if network_format:
            _print_solved_network(given, arguments, network_format, report)
            return
        # The ids in CGMES are made by programs, and tell a person nothing.
        describes = report.describes or (report.output, given.format) == ("text", "cgmes")
        _, result = _solve(given, arguments, describes)
        comparison = _comparison(given, result, is_asked=switch_flag(arguments, "compare"))
        report.give(given.request["calculation"], result, comparison)


def _network_format(arguments: argparse.Namespace) -> str | None:
    if not text_flag(arguments, "to"):
        return None
    if arguments.output or arguments.table:
        raise CommandFailed(Exit.BAD_INPUT, "--to prints the solved network, so it takes no --output or --table.")
    return format_asked(arguments)


def _fields_for_service(arguments: argparse.Namespace) -> dict[str, Any]:
    fields = {
        "network_id": text_flag(arguments, "network_id"),
        "from_job": text_flag(arguments, "from_job"),
        "name": text_flag(arguments, "name"),
        "keep_last": count_flag(arguments, "keep_last"),
        "stale_after_s": seconds_flag(arguments, "stale_after_s"),
    }
    if not (arguments.file or fields["network_id"] or fields["from_job"]):
        raise CommandFailed(Exit.BAD_INPUT, "Name a FILE, a stored network with --network-id, or --from-job.")
    given = {name: value for name, value in fields.items() if value is not None}
    if given and not text_flag(arguments, "url"):
        raise CommandFailed(Exit.BAD_INPUT, f"--{next(iter(given)).replace('_', '-')} needs a service: give --url.")
    return given


def _print_solved_network(given: "Input", arguments: argparse.Namespace, format: str, report: Report) -> None:
    from gridsolve.client import StateOnService
    from gridsolve.files import export
    from gridsolve.solver import CALCULATIONS, Study

    name = given.request["calculation"]
    if isinstance(name, str) and name in CALCULATIONS and not Study.may_give_solved_network(name):
        raise CommandFailed(Exit.BAD_INPUT, f"--to prints a solved network, and {name} gives none.")
    result, document = _solve(given, arguments, describes=False)
    # CGMES is written where the original files are: on the service only if the network is stored there.
    if isinstance(result.state, StateOnService) and format == "cgmes" and not given.cgmes_files:
        data = result.state.file(format)
        warnings = result.state.warnings(format)
    else:
        exported = export(result, format, given.cgmes_files)
        data = exported.data
        warnings = exported.warnings
    told = {warning.detail for warning in result.warnings}
    warn(each.to_document() for each in (*result.warnings, *(new for new in warnings if new.detail not in told)))
    print_network(data, format)
    report.judge(document)


def _solve(given: "Input", arguments: argparse.Namespace, describes: bool) -> tuple["Result", dict[str, Any]]:
    """Return the result, and its document."""
    from gridsolve.service.cli.local import solve_here
    from gridsolve.service.cli.outputs.progress import progress_bar
    from gridsolve.service.cli.remote import client_of, result_of, tell_changes

    with progress_bar() as on_progress:
        if not text_flag(arguments, "url"):
            return solve_here(given, describes, on_progress)
        client = client_of(arguments)
        job = client.run(given.request, files=given.files, encoding=given.encoding, on_progress=on_progress)
    tell_changes(job)
    return job.result(), result_of(client, job, describes)


def _comparison(given: "Input", result: dict[str, Any], is_asked: bool) -> list[str]:
    """Compare a flow with the solved state in its file. Without `--compare`, only an unchanged network is compared."""
    request = given.request
    is_plain_flow = request["calculation"] == "load_flow" and request.keys().isdisjoint(("updates", "additions"))
    if not (is_asked or (is_plain_flow and given.format in SOLVED_FORMATS)):
        return []
    if not (request.get("network") and result.get("buses") and {"vm_pu", "va_deg"} <= result["buses"][0].keys()):
        return ["--compare needs a network from a file, and a result with the buses' voltages."] if is_asked else []

    from gridsolve.service.schemas import load_network

    stored = load_network(request["network"])[0]["buses"]
    if not (is_asked or carries_state(stored)):
        return []
    return list(Deviations.between(stored, result["buses"]).lines())
