"""The errors with which a reader refuses a file, and the words that they share."""

from collections.abc import Iterator
from contextlib import contextmanager

from gridsolve.service.formats.notices import one_of_each_kind_first
from gridsolve.service.settings import name_of
from gridsolve.solver import InvalidInput, Notice

_MOST_WARNINGS_OF_A_FILE = 20


class UnreadableFile(InvalidInput):
    """The bytes are not well formed: an error of syntax, encoding or compression."""


class TooLarge(InvalidInput):
    """The content, unpacked, is over the limit."""

    def __init__(self, max_bytes: int) -> None:
        super().__init__([Notice("", "too_large", f"The content, unpacked, is over the limit of {max_bytes} bytes.")])
        self.max_bytes = max_bytes


class OverLimit(InvalidInput):
    """The file has more of something than the setting allows."""

    def __init__(self, excess: str, limit: int, setting: str) -> None:
        super().__init__([Notice("", "limit_exceeded", f"{excess}: the limit is {limit}, set by {name_of(setting)}.")])


def unreadable(code: str, detail: str) -> UnreadableFile:
    """Return the error for a file that is not well formed. The API answers it with 400."""
    return UnreadableFile([Notice("", code, detail)])


def invalid(code: str, detail: str, pointer: str = "") -> InvalidInput:
    """Return the error for a well-formed file whose content is wrong. The API answers it with 422."""
    return InvalidInput([Notice(pointer, code, detail)])


@contextmanager
def about_file(name: str, pointer: str, warnings: list[Notice] | None) -> Iterator[list[Notice]]:
    """Name the file in the errors raised within, and in the notices put in the list, which then go to `warnings`."""

    def named(notices: list[Notice]) -> list[Notice]:
        return [Notice(pointer, notice.code, f"{name}: {notice.detail}") for notice in notices]

    notices: list[Notice] = []
    try:
        yield notices
    except TooLarge:
        raise
    except InvalidInput as refusal:
        kind = UnreadableFile if isinstance(refusal, UnreadableFile) else InvalidInput
        raise kind(named(refusal.faults)) from None
    if warnings is not None:
        warnings += named(one_of_each_kind_first(notices, _MOST_WARNINGS_OF_A_FILE))


def place(text: str, offset: int) -> str:
    """Return the line and column of an offset, both from 1."""
    line = text.count("\n", 0, offset) + 1
    column = offset - text.rfind("\n", 0, offset)
    return f"line {line}, column {column}"


def quote(value: object) -> str:
    """Return a value from a file in quotes, short enough for a message."""
    shown = repr(value)
    return shown if len(shown) <= 60 else shown[:57] + "..."
