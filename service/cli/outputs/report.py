"""A result in the form that the flags ask for, and the exit code that it earns."""

import argparse
from dataclasses import dataclass
from typing import Any

from gridsolve.service.cli.exits import CommandFailed, Exit
from gridsolve.service.cli.inputs.flags import add_switch, choice_flag, switch_flag, text_flag
from gridsolve.service.cli.outputs.terminal import print_binary, print_data, print_lines, require_file, tell, warn
from gridsolve.service.cli.outputs.text import result_lines
from gridsolve.service.cli.outputs.verdict import (
    require_convergence,
    require_limits_kept,
    unchecked_lines,
    verdict_lines,
)

EXIT_CODES = "Exit codes: 0 solved, 1 could not run, 2 bad input, 3 no solution, 4 violations."
BINARY_OUTPUTS = ("xlsx", "parquet")
OUTPUTS = ("text", "json", "csv", *BINARY_OUTPUTS)
_ALWAYS = ("summary", "warnings")


def add_report_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--output", metavar="FORM", help="text (the default), json, csv, xlsx or parquet")
    parser.add_argument("--table", metavar="NAME", help="print only this table, in full; csv and parquet need it")
    add_switch(parser, "--describe", "give each row its element's name and buses too")
    add_switch(parser, "--fail-on-violations", "exit with 4 if a limit is exceeded")


@dataclass(frozen=True)
class Report:
    """The form in which a result is printed, and whether violations decide the exit code."""

    output: str
    table: str | None
    describes: bool
    checks_limits: bool

    @classmethod
    def asked_by(cls, arguments: argparse.Namespace) -> "Report":
        """Read the flags. What cannot be printed is refused here, before any time is spent on solving."""
        output = choice_flag(arguments, "output", OUTPUTS)
        table = text_flag(arguments, "table")
        if output in ("csv", "parquet") and not table:
            kind = "CSV" if output == "csv" else "Parquet"
            raise CommandFailed(Exit.BAD_INPUT, f"{kind} holds one table: name it, as in --table buses.")
        if output in BINARY_OUTPUTS:
            require_file()
        return cls(output, table, switch_flag(arguments, "describe"), switch_flag(arguments, "fail_on_violations"))

    def give(self, calculation: str, result: dict[str, Any], remarks: list[str]) -> None:
        """Print the result, and raise `CommandFailed` if it earns an exit code other than 0.

        `remarks` follow the whole text. Beside any other output they go to standard error.
        """
        warn(result["warnings"])
        is_whole_text = self.output == "text" and not self.table
        self._print(calculation, result)
        if is_whole_text:
            verdict = list(verdict_lines(result))
            print_lines(line for block in (remarks, verdict) if block for line in ("", *block))
        else:
            tell(*remarks)
        self.judge(result, is_whole_text)

    def judge(self, result: dict[str, Any], is_whole_text: bool = False) -> None:
        """Raise `CommandFailed` if the result earns an exit code other than 0."""
        require_convergence(result)
        if self.checks_limits:
            require_limits_kept(result)
            if not is_whole_text and _leaves_anything_unchecked(result["summary"]):
                tell(*unchecked_lines(result))

    def _print(self, calculation: str, result: dict[str, Any]) -> None:
        import orjson

        from gridsolve.service.formats import write_csv, write_result_workbook

        output = self.output
        table = self.table
        known = [name for name in result if output == "json" or name != "network"]
        if table and table not in known:
            raise CommandFailed(Exit.BAD_INPUT, f"There is no table {table!r}. This result has: {', '.join(known)}.")
        chosen = {name: result[name] for name in known if table in (None, name) or name in _ALWAYS}
        if output == "text":
            print_lines(result_lines(result, table))
        elif output == "csv" and table:
            print_data(write_csv(result, table, calculation))
        elif output == "parquet" and table:
            print_binary(_parquet(result, table, calculation))
        elif output == "xlsx":
            # The steps or the outages label the rows of the series.
            print_binary(write_result_workbook(result if table == "series" else chosen))
        else:
            print_data(orjson.dumps(chosen, option=orjson.OPT_APPEND_NEWLINE))


def _parquet(result: dict[str, Any], table: str, calculation: str) -> bytes:
    from gridsolve.service.formats import series_columns, write_parquet, write_series_parquet
    from gridsolve.service.results.selection import declared_columns

    if table == "series":
        return write_series_parquet(series_columns(result[table], result))
    rows = result[table] if isinstance(result[table], list) else [result[table]]
    return write_parquet([rows], declared_columns(calculation, table))


def _leaves_anything_unchecked(summary: dict[str, Any]) -> bool:
    counts = ("unchecked_bus_count", "unchecked_branch_count", "deenergized_bus_count", "unobservable_bus_count")
    return any(summary.get(name) for name in counts)
