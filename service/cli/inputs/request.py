"""From a file and flags to a job request, as the API takes it."""

import argparse
import sys
from pathlib import Path
from typing import Any

from service.cli.exits import CommandFailed, Exit
from service.cli.inputs.flags import list_flag, text_flag
from service.cli.outputs.terminal import tell, warn
from service.formats import attach_profiles, read_json, read_network, unpack
from solver import CALCULATIONS

_MOST_BYTES = 2**31
_REQUEST_KEYS = {"calculation", "network", "network_id"}

Request = dict[str, Any]


def read_file(arguments: argparse.Namespace) -> Request:
    """The request in the file. A network alone becomes a request without a calculation."""
    imported = read_network(_content(arguments.file), None, text_flag(arguments, "encoding"), _MOST_BYTES)
    warn(warning.to_document() for warning in imported.warnings)
    if _REQUEST_KEYS.isdisjoint(key.strip().lower() for key in imported.document):
        return {"network": imported.document}
    return _in_lower_case(imported.document)


def read_request(arguments: argparse.Namespace, default_calculation: str | None) -> Request:
    """The request in the file, with the flags laid over it."""
    request = read_file(arguments)
    options, profiles = list_flag(arguments, "option"), _profile_files(list_flag(arguments, "profile"))
    in_file = request.get("calculation")
    calculation = text_flag(arguments, "calculation") or in_file or ("time_series" if profiles else default_calculation)
    if in_file and calculation != in_file and request.pop("options", None):
        tell(f"warning: The file's options are left out, as they are for {in_file}.")
    if calculation:
        request["calculation"] = calculation
    if options:
        request["options"] = _with_options(request.get("options"), str(calculation), options)
    return attach_profiles(request, profiles, text_flag(arguments, "encoding"))


def _content(path: str) -> bytes:
    try:
        return unpack(sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes(), _MOST_BYTES)
    except OSError as error:
        raise CommandFailed(Exit.BAD_INPUT, f"Cannot read {path}: {error.strerror}.") from None


def _in_lower_case(request: Request) -> Request:
    """So that a flag meets the key that it replaces. Two spellings of one key are left for validation to refuse."""
    lowered = {key.strip().lower(): value for key, value in request.items()}
    return lowered if len(lowered) == len(request) else request


def _with_options(options: Any, calculation: str, assignments: list[str]) -> Any:
    if not isinstance(options, dict | None):
        return options  # validation words the fault
    declared = CALCULATIONS[calculation].fields if calculation in CALCULATIONS else {}
    given = {}
    for assignment in assignments:
        name, equals, text = assignment.partition("=")
        if not equals:
            raise CommandFailed(Exit.BAD_INPUT, f"--option takes NAME=VALUE, not {assignment!r}.")
        given[name] = _option_value(text, is_list=name in declared and declared[name].kind == "list")
    return (options or {}) | given


def _option_value(text: str, is_list: bool) -> Any:
    """A single value stays text. Validation knows its type, so the id 007 does not become the number 7."""
    if not text:
        return None
    if not is_list:
        return text
    return read_json(text.encode(errors="replace")) if text.startswith("[") else text.split(",")


def _profile_files(assignments: list[str]) -> dict[str, bytes]:
    files = {}
    for assignment in assignments:
        name, equals, path = assignment.partition("=")
        if not equals:
            name, path = Path(assignment).name, assignment
        if name in files:
            raise CommandFailed(Exit.BAD_INPUT, f"Two profiles are named {name}. Put their columns in one file.")
        files[name] = _content(path)
    return files
