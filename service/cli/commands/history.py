"""`gridsolve history`: the trend of a named job."""

import argparse
from typing import Any

from gridsolve.service.cli.inputs import flags
from gridsolve.service.cli.inputs.flags import choice_flag, list_flag, text_flag
from gridsolve.service.cli.outputs.report import BINARY_OUTPUTS, OUTPUTS
from gridsolve.service.cli.outputs.terminal import print_binary, print_data, print_lines, require_file
from gridsolve.service.cli.outputs.text import table_lines


def register(commands: Any) -> None:
    about = "Print each kept job of a name with its summary, oldest first; or with --table some rows of each."
    parser = flags.add_command(commands, "history", "print the trend of a named job", about)
    parser.add_argument("job_name", metavar="NAME", help="the name that its jobs were given")
    parser.add_argument("--table", metavar="NAME", help="the table whose rows are wanted, such as buses")
    parser.add_argument("--fields", action="append", metavar="A,B", help="only these columns; may be repeated")
    parser.add_argument("--ids", action="append", metavar="A,B", help="only these rows; may be repeated")
    parser.add_argument("--since", metavar="TIME", help="only jobs created then or later: ISO 8601 or Unix ms")
    parser.add_argument("--until", metavar="TIME", help="only jobs created then or earlier")
    parser.add_argument("--output", metavar="FORM", help="text (the default), json, csv, xlsx or parquet")
    flags.add_url_flag(parser, "the service")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    import orjson

    from gridsolve.service.cli.outputs.refusals import errors_worded
    from gridsolve.service.cli.remote import client_of

    output = choice_flag(arguments, "output", OUTPUTS)
    if output in BINARY_OUTPUTS:
        require_file()
    query: dict[str, Any] = {name: text_flag(arguments, name) for name in ("table", "since", "until")}
    query |= {name: list_flag(arguments, name) for name in ("fields", "ids")}
    query["format"] = "json" if output == "text" else output
    with errors_worded():
        content = client_of(arguments).download_history(arguments.job_name, **query)
    if output == "text":
        print_lines(table_lines(orjson.loads(content)["rows"]))
    elif output in BINARY_OUTPUTS:
        print_binary(content)
    else:
        print_data(content)
