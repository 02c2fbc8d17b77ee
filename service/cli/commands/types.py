"""`gridsolve types`: list the built-in types."""

import argparse
from typing import Any

from gridsolve.service.cli.exits import CommandFailed, Exit
from gridsolve.service.cli.outputs.terminal import print_lines
from gridsolve.service.cli.outputs.text import table_lines


def register(commands: Any) -> None:
    about = "List the types that a row may name instead of giving its figures."
    parser = commands.add_parser("types", help="list the built-in types of lines and transformers", description=about)
    parser.add_argument("table", metavar="TABLE", nargs="?", help="only those of this table, such as lines")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    from gridsolve.solver import standard_types

    types = standard_types()
    if arguments.table and arguments.table not in types:
        raise CommandFailed(Exit.BAD_INPUT, f"There are built-in types of {', '.join(types)}, not {arguments.table!r}.")
    for table in [arguments.table] if arguments.table else types:
        fields = dict.fromkeys(field for row in types[table] for field in row if field != "meta")
        rows = [{field: row.get(field) for field in fields} | row["meta"] for row in types[table]]
        print_lines([f"{table} ({len(rows)})", *table_lines(rows), ""])
