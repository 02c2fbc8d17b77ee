"""How a reader refuses a file."""

from collections.abc import Iterator
from contextlib import contextmanager

from gridsolve.service.settings import name_of
from gridsolve.solver import InvalidInput, Notice


class UnreadableFile(InvalidInput):
    """The bytes are not well formed: a fault of syntax, encoding or compression."""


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
    return UnreadableFile([Notice("", code, detail)])


def invalid(code: str, detail: str, pointer: str = "") -> InvalidInput:
    return InvalidInput([Notice(pointer, code, detail)])


@contextmanager
def about_file(name: str, pointer: str, warnings: list[Notice] | None) -> Iterator[list[Notice]]:
    """Name the file in the faults raised within, and in the notices put in the list, which go to `warnings`."""

    def named(notices: list[Notice]) -> list[Notice]:
        return [Notice(pointer, notice.code, f"{name}: {notice.detail}") for notice in notices]

    notices: list[Notice] = []
    try:
        yield notices
    except TooLarge:
        raise
    except InvalidInput as refusal:
        raise (UnreadableFile if isinstance(refusal, UnreadableFile) else InvalidInput)(named(refusal.faults)) from None
    if warnings is not None:
        warnings += named(notices)


def place(text: str, offset: int) -> str:
    """The line and column of an offset, both from 1."""
    line = text.count("\n", 0, offset) + 1
    column = offset - text.rfind("\n", 0, offset)
    return f"line {line}, column {column}"


def quote(value: object) -> str:
    """A value from a file, short enough for a message."""
    shown = repr(value)
    return shown if len(shown) <= 60 else shown[:57] + "..."
