"""`gridsolve run`: solve a file, here or on a service."""

import argparse
from typing import Any

from service.cli.exits import CommandFailed, Exit
from service.cli.inputs.flags import add_file_command, add_request_flags, choice_flag, switch_flag, text_flag
from service.cli.outputs.terminal import print_data, print_lines, warn
from service.cli.outputs.text import result_lines
from service.cli.outputs.verdict import require_convergence, require_limits_kept

_OUTPUTS = ("text", "json", "csv")
_ALWAYS = ("summary", "warnings")


def register(commands: Any) -> None:
    parser = add_file_command(
        commands,
        "run",
        "solve a network or a job request",
        "Solve a file, by default with a load flow. "
        "Exit codes: 0 solved, 1 could not run, 2 bad input, 3 no convergence, 4 violations.",
    )
    add_request_flags(parser)
    parser.add_argument("--output", metavar="FORM", help="text (the default), json or csv")
    parser.add_argument("--table", metavar="NAME", help="print only this table, in full; csv needs it")
    parser.add_argument(
        "--fail-on-violations", action="store_const", const="true", help="exit with 4 if a limit is exceeded"
    )
    parser.add_argument("--url", help="solve on this service, with the key in GRIDSOLVE_API_KEY if it wants one")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    output, table = choice_flag(arguments, "output", _OUTPUTS), text_flag(arguments, "table")
    checks_limits = switch_flag(arguments, "fail_on_violations")
    if output == "csv" and not table:
        raise CommandFailed(Exit.BAD_INPUT, "CSV holds one table: name it, as in --table buses.")
    result = _solve(arguments)
    warn(result["warnings"])
    _print(result, output, table)
    require_convergence(result)
    if checks_limits:
        require_limits_kept(result)


def _solve(arguments: argparse.Namespace) -> dict[str, Any]:
    from service.cli.inputs.request import read_request
    from service.cli.local import solve_here
    from service.cli.outputs.progress import progress_bar
    from service.cli.outputs.refusals import solver_errors_worded
    from service.cli.remote import solve_on_service

    url = text_flag(arguments, "url")
    with solver_errors_worded():
        request = read_request(arguments, default_calculation="load_flow")
        with progress_bar() as on_progress:
            return solve_on_service(url, request, on_progress) if url else solve_here(request, on_progress)


def _print(result: dict[str, Any], output: str, table: str | None) -> None:
    import orjson

    from service.formats import write_csv

    known = [name for name in result if output == "json" or name != "network"]
    if table and table not in known:
        raise CommandFailed(Exit.BAD_INPUT, f"There is no table {table!r}. This result has: {', '.join(known)}.")
    if output == "text":
        print_lines(result_lines(result, table))
    elif output == "csv" and table:
        print_data(write_csv(result, table))
    else:
        chosen = {name: value for name, value in result.items() if table in (None, name) or name in _ALWAYS}
        print_data(orjson.dumps(chosen, option=orjson.OPT_APPEND_NEWLINE))
