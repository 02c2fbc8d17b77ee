"""Options and rows as they are typed after a flag.

A single value stays text. Validation knows its type, so the id 007 does not become the number 7.
"""

import re
from typing import Any

from gridsolve.service.cli.exits import CommandFailed, Exit
from gridsolve.service.formats import read_json
from gridsolve.solver import CALCULATIONS

# Only a comma before `name=` starts another field, so a value may hold commas of its own.
_NEXT_FIELD = re.compile(r",(?=\s*\w+=)")


def with_options(options: Any, calculation: str, assignments: list[str]) -> Any:
    """Return a request's options with those of the flag `--option` laid over them."""
    if not isinstance(options, dict | None):
        return options  # validation explains what is wrong
    declared = CALCULATIONS[calculation].fields if calculation in CALCULATIONS else {}
    given: dict[str, Any] = {}
    for assignment in assignments:
        name, text = _split(assignment, "=", "--option takes NAME=VALUE")
        kind = declared[name].kind if name in declared else "text"
        if kind == "list" and text and not text.startswith("["):
            given[name] = text.split(",")
        else:
            given[name] = _value(text, may_be_json=kind not in ("text", "id"))
    return (options or {}) | given


def with_rows(tables: Any, flag: str, assignments: list[str]) -> Any:
    """Return a request's `updates` or `additions` with the rows of `--update` or `--add`."""
    if not isinstance(tables, dict | None):
        return tables
    tables = dict(tables or {})
    usage = f"{flag} takes TABLE:FIELD=VALUE,FIELD=VALUE"
    for assignment in assignments:
        table, fields = _split(assignment, ":", usage)
        pairs = [_split(each, "=", usage) for each in _NEXT_FIELD.split(fields)]
        row = {name: _value(text, may_be_json=name != "id") for name, text in pairs}
        if len(row) < len(pairs):
            raise CommandFailed(Exit.BAD_INPUT, f"{flag} takes one row, with each field once, not {assignment!r}.")
        if isinstance(rows := tables.get(table) or [], list):
            tables[table] = _merged(rows, row) if flag == "--update" else [*rows, row]
    return tables


def _merged(rows: list[Any], row: dict[str, Any]) -> list[Any]:
    """Add a row of `--update` to the file's rows. The flag wins over the file's update of the same element."""
    for index, other in enumerate(rows):
        if isinstance(other, dict) and str(other.get("id")) == row.get("id"):
            return [*rows[:index], other | row, *rows[index + 1 :]]
    return [*rows, row]


def _split(text: str, sign: str, usage: str) -> tuple[str, str]:
    name, found, rest = text.partition(sign)
    if not found:
        raise CommandFailed(Exit.BAD_INPUT, f"{usage}, not {text!r}.")
    return name.strip(), rest


def _value(text: str, may_be_json: bool) -> Any:
    if may_be_json and text.startswith(("[", "{")):
        return read_json(text.encode(errors="replace"))
    return text or None
