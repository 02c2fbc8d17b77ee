"""A network printed in the format that `--to` names."""

import argparse
import json
from typing import Any

from gridsolve.service.cli.inputs.flags import choice_flag
from gridsolve.service.cli.outputs.terminal import print_binary, print_data, require_file

# Those of `EXPORT_FORMATS`, which would take too long to import for the help text.
FORMATS = ("json", "xlsx", "psse", "psse35", "matpower", "pandapower", "geojson", "cgmes")
_BINARY = ("xlsx", "cgmes")


def format_asked(arguments: argparse.Namespace) -> str:
    """Return the format that `--to` names. One that cannot be printed is refused before any work is done."""
    format = choice_flag(arguments, "to", FORMATS)
    if format in _BINARY:
        require_file()
    return format


def print_network(data: bytes, format: str) -> None:
    if format in _BINARY:
        print_binary(data)
    elif format == "json":
        print_data(_one_row_a_line(json.loads(data)))
    else:
        print_data(data)


def _one_row_a_line(document: dict[str, Any]) -> bytes:
    """Write a network as JSON with one row on each line, which suits an editor and a diff."""
    members = ",\n".join(f"  {_json(name)}: {_member(value)}" for name, value in document.items())
    return f"{{\n{members}\n}}\n".encode()


def _member(value: Any) -> str:
    if value and isinstance(value, list):
        return "[\n" + ",\n".join(f"    {_json(row)}" for row in value) + "\n  ]"
    return _json(value)


def _json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)
