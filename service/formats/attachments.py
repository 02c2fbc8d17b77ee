"""The files that come with a job request: a scan of readings, an outage list, and profiles."""

from collections.abc import Mapping
from typing import Any

from gridsolve.service.formats.errors import about_file, invalid
from gridsolve.service.formats.limits import Limits
from gridsolve.service.formats.profiles import attach_profiles
from gridsolve.service.formats.scans import attach_scan
from gridsolve.service.formats.text import decode_or_guess
from gridsolve.solver import Notice

# The names of the files that are no profiles.
SCAN = "scan"
OUTAGE_LIST = "outage_list"


def attach_files(
    request: Any,
    files: Mapping[str, bytes],
    encodings: Mapping[str, str | None],
    *,
    limits: Limits,
    warnings: list[Notice],
) -> Any:
    """Return the request with the content of its files. Both `files` and `encodings` are by name."""
    if SCAN in files:
        request = attach_scan(request, files[SCAN], encodings[SCAN], limits=limits, warnings=warnings)
    if OUTAGE_LIST in files:
        request = _attach_outage_list(request, files[OUTAGE_LIST], encodings[OUTAGE_LIST], warnings)
    profiles = {name: data for name, data in files.items() if name not in (SCAN, OUTAGE_LIST)}
    return attach_profiles(request, profiles, encodings, limits=limits, warnings=warnings, as_arrays=True)


def _attach_outage_list(request: Any, data: bytes, encoding: str | None, warnings: list[Notice]) -> Any:
    pointer = f"/options/{OUTAGE_LIST}"
    if not isinstance(request, dict) or not isinstance(options := request.get("options") or {}, dict):
        raise invalid("wrong_type", "The request and its options must be objects.", "/options")
    if options.get(OUTAGE_LIST) is not None:
        raise invalid("conflicting_fields", "Give outage_list either as an option or as a file, not both.", pointer)
    with about_file("The outage list", pointer, warnings) as notices:
        text, is_guess = decode_or_guess(data, encoding)
        if is_guess:
            detail = "It is not UTF-8, so its code page is a guess. If names look wrong, name its encoding."
            notices.append(Notice("", "ambiguous_encoding", detail))
    return request | {"options": options | {OUTAGE_LIST: text}}
