"""All that the file commands write goes through here, so that no id in a file can command the terminal."""

import sys
from collections.abc import Iterable, Mapping

from gridsolve.service.cli.exits import CommandFailed, Exit


def printable(text: str) -> str:
    """Spell out the control characters and invisible characters in a text, as in `\\x1b`."""
    return text if text.isprintable() else "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def print_lines(lines: Iterable[str]) -> None:
    text = "".join(f"{printable(line)}\n" for line in lines)
    _write(text.encode(sys.stdout.encoding, "backslashreplace"))


def print_data(content: bytes) -> None:
    """Print JSON or CSV. A file or a pipe gets it byte for byte."""
    if sys.stdout.isatty():
        print_lines(line.decode("utf-8-sig") for line in content.splitlines())
    else:
        _write(content)


def require_file() -> None:
    if sys.stdout.isatty():
        raise CommandFailed(Exit.BAD_INPUT, "This output is not for a terminal. Send it to a file, as in > grid.xlsx.")


def print_binary(content: bytes) -> None:
    _write(content)


def tell(*lines: str) -> None:
    """Print to standard error, which keeps the output itself clean."""
    for line in lines:
        print(printable(line), file=sys.stderr)


def warn(notices: Iterable[Mapping[str, str]]) -> None:
    tell(*(f"warning: {notice_text(notice)}" for notice in notices))


def notice_text(notice: Mapping[str, str]) -> str:
    return f"{notice['detail']} (at {notice['pointer']})" if notice["pointer"] else notice["detail"]


def _write(content: bytes) -> None:
    # Its own buffer: a reader that has left, or a full disk, shows here and not again when Python exits.
    try:
        with open(sys.stdout.fileno(), "wb", closefd=False) as output:
            output.write(content)
    except BrokenPipeError:
        pass  # as with `| head`: the exit code still tells of the result
    except OSError as error:
        raise CommandFailed(Exit.FAILED, f"Cannot write the output: {error.strerror}.") from None
