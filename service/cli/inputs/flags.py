"""The flags that the commands on files and results share, and the variables that stand in for flags."""

import argparse
import os
import re
import shlex
from typing import Any

from gridsolve.service.cli.exits import CommandFailed, Exit
from gridsolve.service.settings import name_of, variable_of

_NO = ("false", "no", "0")
_YES = ("true", "yes", "1")
_ROW = "TABLE:FIELD=VALUE,..."


def add_command(commands: Any, name: str, summary: str, description: str) -> argparse.ArgumentParser:
    epilog = "Each flag is also a variable: --encoding is GRIDSOLVE_ENCODING, and --url is GRIDSOLVE_URL."
    return commands.add_parser(name, help=summary, description=description, epilog=epilog, allow_abbrev=False)


def add_switch(parser: argparse.ArgumentParser, flag: str, help: str) -> None:
    parser.add_argument(flag, action="store_const", const="true", help=help)


def add_file_flags(parser: argparse.ArgumentParser, *, is_optional: bool = False) -> None:
    about = "a network in any format, or a job request; - is standard input"
    parser.add_argument("file", metavar="FILE", nargs="?" if is_optional else None, help=about)
    parser.add_argument("--format", metavar="NAME", help="the file's format, such as psse, if it is not detected")
    parser.add_argument("--encoding", metavar="NAME", help="the code page of files that are not Unicode, as in cp1250")
    parser.add_argument("--master", metavar="NAME", help="the OpenDSS script to start from, in a zip")
    parser.add_argument(
        "--root", metavar="FOLDER", help="where an OpenDSS script's redirects may reach (default: its own folder)"
    )


def add_request_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-c", "--calculation", metavar="NAME", help="such as load_flow, short_circuit or contingency")
    repeatable = {
        ("-o", "--option"): ("NAME=VALUE", "an option of the calculation, as in method=gauss_seidel or buses=A,B"),
        ("--profile",): ("[TABLE.FIELD=]FILE", "a profile over time, as in loads.p_mw=day.csv"),
        ("--add",): (_ROW, "a new row, as in generators:id=PV,bus=Farm,p_mw=2"),
        ("--update",): (_ROW, "a change to a row, as in lines:id=L1,in_service=false"),
    }
    for flags, (metavar, about) in repeatable.items():
        parser.add_argument(*flags, action="append", metavar=metavar, help=f"{about}; may be repeated")
    parser.add_argument("--scan", metavar="FILE", help="readings for a state estimation, as CSV or a workbook")
    parser.add_argument("--outages", metavar="FILE", help="the outages of a contingency, as a contab or a .con file")
    add_switch(parser, "--compare", "show how far the load flow lies from the voltages that the file carries")


def add_url_flag(parser: argparse.ArgumentParser, purpose: str) -> None:
    parser.add_argument("--url", help=f"{purpose}, with the key in GRIDSOLVE_API_KEY if it wants one")


def text_flag(arguments: argparse.Namespace, name: str) -> str | None:
    """Return the value of a flag, or else of its variable. A flag wins even if it is empty."""
    given = getattr(arguments, name)
    return (os.environ.get(variable_of(name), "").strip() if given is None else given) or None


def list_flag(arguments: argparse.Namespace, name: str) -> list[str]:
    """Return the values of a repeated flag. Its variable holds them separated and quoted as in a shell."""
    try:
        return getattr(arguments, name) or shlex.split(os.environ.get(variable_of(name), ""))
    except ValueError as reason:
        raise CommandFailed(Exit.BAD_INPUT, f"{variable_of(name)}: {reason}.") from None


def choice_flag(arguments: argparse.Namespace, name: str, choices: tuple[str, ...]) -> str:
    """Return which of the `choices` a flag names. The first is the default."""
    if (chosen := (text_flag(arguments, name) or choices[0]).lower()) not in choices:
        raise CommandFailed(Exit.BAD_INPUT, f"{name_of(name)} is one of {', '.join(choices)}, not {chosen!r}.")
    return chosen


def switch_flag(arguments: argparse.Namespace, name: str) -> bool:
    return choice_flag(arguments, name, _NO + _YES) in _YES


def count_flag(arguments: argparse.Namespace, name: str) -> int | None:
    if (text := text_flag(arguments, name)) is not None and not (text.isascii() and text.isdigit()):
        raise CommandFailed(Exit.BAD_INPUT, f"{name_of(name)} is a whole number, not {text!r}.")
    return None if text is None else int(text)


def seconds_flag(arguments: argparse.Namespace, name: str) -> float | None:
    text = text_flag(arguments, name)
    if text is not None and not re.fullmatch(r"[0-9]{1,12}(\.[0-9]*)?", text):
        raise CommandFailed(Exit.BAD_INPUT, f"{name_of(name)} is a number of seconds, not {text!r}.")
    return None if text is None else float(text)
