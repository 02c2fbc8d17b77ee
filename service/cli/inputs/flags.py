"""The flags that `run`, `validate` and `convert` share, and the variables that stand in for flags."""

import argparse
import os
import shlex
from typing import Any

from service.cli.exits import CommandFailed, Exit
from service.settings import name_of, variable_of

_NO, _YES = ("false", "no", "0"), ("true", "yes", "1")


def add_file_command(commands: Any, name: str, summary: str, description: str) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        name,
        help=summary,
        description=description,
        epilog="Each flag is also a variable: --encoding is GRIDSOLVE_ENCODING.",
        allow_abbrev=False,
    )
    parser.add_argument("file", metavar="FILE", help="a network in any format, or a job request; - is standard input")
    parser.add_argument("--encoding", metavar="NAME", help="the code page of files that are not Unicode, as in cp1250")
    return parser


def add_request_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-c", "--calculation", metavar="NAME", help="such as load_flow, short_circuit or contingency")
    parser.add_argument(
        "-o",
        "--option",
        action="append",
        metavar="NAME=VALUE",
        help="an option of the calculation, as in method=gauss_seidel or buses=A,B; may be repeated",
    )
    parser.add_argument(
        "--profile",
        action="append",
        metavar="[TABLE.FIELD=]CSV",
        help="a profile of a time series, as in loads.p_mw=day.csv; may be repeated",
    )


def text_flag(arguments: argparse.Namespace, name: str) -> str | None:
    """A flag wins over its variable, even an empty one."""
    given = getattr(arguments, name)
    return (os.environ.get(variable_of(name), "").strip() if given is None else given) or None


def list_flag(arguments: argparse.Namespace, name: str) -> list[str]:
    """The variable holds what the flag would repeat, separated and quoted as in a shell."""
    try:
        return getattr(arguments, name) or shlex.split(os.environ.get(variable_of(name), ""))
    except ValueError as reason:
        raise CommandFailed(Exit.BAD_INPUT, f"{variable_of(name)}: {reason}.") from None


def choice_flag(arguments: argparse.Namespace, name: str, choices: tuple[str, ...]) -> str:
    """The first of `choices` is the default."""
    if (chosen := (text_flag(arguments, name) or choices[0]).lower()) not in choices:
        raise CommandFailed(Exit.BAD_INPUT, f"{name_of(name)} is one of {', '.join(choices)}, not {chosen!r}.")
    return chosen


def switch_flag(arguments: argparse.Namespace, name: str) -> bool:
    return choice_flag(arguments, name, _NO + _YES) in _YES
