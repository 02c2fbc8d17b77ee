"""From a file and flags to a job request, as the API takes it."""

import argparse
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from gridsolve.files import content_of, import_file
from gridsolve.service.cli.exits import CommandFailed, Exit
from gridsolve.service.cli.inputs.assignments import with_options, with_rows
from gridsolve.service.cli.inputs.flags import list_flag, text_flag
from gridsolve.service.cli.outputs.terminal import tell, warn
from gridsolve.service.formats import OUTAGE_LIST, SCAN

_REQUEST_KEYS = {"calculation", "network", "network_id", "from_job"}
_BATCHES = ("time_series", "contingency")
_BY_PHASE = "unbalanced_load_flow"


@dataclass(frozen=True)
class Input:
    """A job request with its attached files.

    `files` are the profiles, the scan and the outage list, by the names of their parts in a form. `format` is that of
    the network file, and `cgmes_files` are what is kept of it to write CGMES again.
    """

    request: dict[str, Any]
    format: str = "gridsolve"
    files: dict[str, bytes] = field(default_factory=dict)
    encoding: str | None = None
    cgmes_files: bytes | None = None


def read_file(arguments: argparse.Namespace, *, keep_files: bool = False) -> Input:
    """Read the file that the command names."""
    with reading(arguments.file) as file:
        return input_of(file, arguments, keep_files=keep_files)


def input_of(file: Path | bytes, arguments: argparse.Namespace, *, keep_files: bool = False) -> Input:
    """Read the request in a file. A network alone becomes a request without a calculation."""
    settings = {name: text_flag(arguments, name) for name in ("format", "encoding", "master", "root")}
    imported = import_file(file, keep_files=keep_files, **settings)
    warn(warning.to_document() for warning in imported.warnings)
    is_network = _REQUEST_KEYS.isdisjoint(key.strip().lower() for key in imported.document)
    request = {"network": imported.document} if is_network else _in_lower_case(imported.document)
    return Input(request, imported.format, cgmes_files=imported.files)


def network_of(given: Input) -> dict[str, Any]:
    """Return the network in a file, for a command that takes no request."""
    request = given.request
    if not isinstance(request.get("network"), dict):
        raise CommandFailed(Exit.BAD_INPUT, "The file is a job request without a network of its own.")
    if changes := [name for name in ("additions", "updates") if request.get(name)]:
        detail = f"This is the request's network before its {' and '.join(changes)}."
        warn([{"pointer": f"/{changes[0]}", "detail": detail}])
    return request["network"]


def read_request(arguments: argparse.Namespace, *, must_calculate: bool, keep_files: bool = False) -> Input:
    """Read the request in the file, if there is one, and lay the flags over it."""
    given = read_file(arguments, keep_files=keep_files) if arguments.file else Input({})
    request = given.request
    files = _attached_files(arguments)
    is_changed = files or any(list_flag(arguments, name) for name in ("option", "add", "update"))
    implied = _usual_calculation(given, files) if must_calculate or is_changed else None
    in_file = request.get("calculation")
    calculation = text_flag(arguments, "calculation") or in_file or implied
    if in_file and calculation != in_file and request.pop("options", None):
        tell(f"warning: The file's options are left out, as they are for {in_file}.")
    if calculation:
        request["calculation"] = calculation
    if calculation in _BATCHES and _is_by_phase(given) and not request.get("options") and SCAN not in files:
        request["options"] = {"calculation": _BY_PHASE}
    if options := list_flag(arguments, "option"):
        request["options"] = with_options(request.get("options"), str(calculation), options)
    for flag, key in (("add", "additions"), ("update", "updates")):
        if rows := list_flag(arguments, flag):
            request[key] = with_rows(request.get(key), f"--{flag}", rows)
    return Input(request, given.format, files, text_flag(arguments, "encoding"), given.cgmes_files)


def _usual_calculation(given: Input, files: dict[str, bytes]) -> str:
    """Return the calculation that the files suggest, for a request that names none."""
    if OUTAGE_LIST in files:
        return "contingency"
    if files:
        return "time_series" if files.keys() - {SCAN} else "state_estimation"
    return _BY_PHASE if _is_by_phase(given) else "load_flow"


def _is_by_phase(given: Input) -> bool:
    network = given.request.get("network")
    return given.format == "opendss" or (isinstance(network, dict) and bool(network.get("transformers1p")))


@contextmanager
def reading(path: str) -> Iterator[Path | bytes]:
    """Give the file at a path, or the content of a pipe, which can be read only once."""
    try:
        if path == "-":
            yield sys.stdin.buffer.read()
        elif Path(path).is_fifo():
            yield Path(path).read_bytes()
        else:
            yield Path(path)
    except OSError as error:
        raise CommandFailed(Exit.BAD_INPUT, f"Cannot read {path}: {error.strerror}.") from None


def _in_lower_case(request: dict[str, Any]) -> dict[str, Any]:
    """Put the keys in lower case, so that a flag meets the key that it replaces.

    Two spellings of one key are left for validation to refuse.
    """
    lowered = {key.strip().lower(): value for key, value in request.items()}
    return lowered if len(lowered) == len(request) else request


def _attached_files(arguments: argparse.Namespace) -> dict[str, bytes]:
    paths = {}
    for name, flag in ((SCAN, "scan"), (OUTAGE_LIST, "outages")):
        if path := text_flag(arguments, flag):
            paths[name] = path
    for assignment in list_flag(arguments, "profile"):
        name, equals, path = assignment.partition("=")
        if not equals:
            name = Path(assignment).name
            path = assignment
        if name in paths:
            raise CommandFailed(Exit.BAD_INPUT, f"Two profiles are named {name}. Put their columns in one file.")
        paths[name] = path
    files = {}
    for name, path in paths.items():
        with reading(path) as file:
            files[name] = content_of(file)
    return files
