"""The exit codes of the commands that read a file. Scripts rely on them, so a code never changes its meaning."""

from enum import IntEnum


class Exit(IntEnum):
    OK = 0
    FAILED = 1
    BAD_INPUT = 2  # also what argparse gives for a wrong flag
    NO_SOLUTION = 3
    VIOLATIONS = 4


class CommandFailed(Exception):
    """An error that ends a command with the exit code `code`. Each of `lines` goes to standard error."""

    def __init__(self, code: Exit, *lines: str) -> None:
        super().__init__(*lines)
        self.code = code
        self.lines = lines
