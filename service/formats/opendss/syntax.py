"""A script's text to commands, and a value's text to numbers. A `ValueError` says what is wrong."""

import math
import operator
import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple

from gridsolve.service.formats.errors import quote

Matrix = tuple[tuple[float, ...], ...]
Words = list[tuple[str, str]]  # names, which may be empty, and their values with the quotes still on

_CLOSERS = {'"': '"', "'": "'", "(": ")", "[": "]", "{": "}"}
_BARE = r"(?:[^\s,=!/]++|/(?!/))++"
_QUOTED = r""""[^"]*+"?|'[^']*+'?|\([^)]*+\)?|\[[^\]]*+\]?|\{[^}]*+\}?"""
_WORD = re.compile(rf"""(?:!|//).*|(?:((?!["'(\[{{]){_BARE})\s*+=\s*+)?({_QUOTED}|{_BARE}|=)""")
_LINE_END = re.compile(r"\r\n?|\n")
_LARGEST = 1e30
_MOST_ENTRIES = 1024

_BINARY: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
    "atan2": lambda y, x: math.degrees(math.atan2(y, x)),
}
_UNARY: dict[str, Callable[[float], float]] = {
    "sqr": lambda x: x * x,
    "sqrt": math.sqrt,
    "inv": lambda x: 1 / x,
    "ln": math.log,
    "log10": math.log10,
    "exp": math.exp,
    "sin": lambda x: math.sin(math.radians(x)),
    "cos": lambda x: math.cos(math.radians(x)),
    "tan": lambda x: math.tan(math.radians(x)),
    "asin": lambda x: math.degrees(math.asin(x)),
    "acos": lambda x: math.degrees(math.acos(x)),
    "atan": lambda x: math.degrees(math.atan(x)),
}


class Place(NamedTuple):
    file: str
    line: int

    def __str__(self) -> str:
        return f"{quote(self.file)}, line {self.line}" if self.file else f"line {self.line}"


class Terminal(NamedTuple):
    bus: str
    nodes: tuple[int, ...]


def lines_of(text: str) -> Iterator[tuple[int, str]]:
    """With their numbers; without blank ones and block comments."""
    in_block = False
    for number, line in enumerate(_LINE_END.split(text), 1):
        line = line.strip(" \t\x00\x1a\xa0\ufeff")
        if in_block or line.startswith("/*"):
            in_block = "*/" not in line
        elif line:
            yield number, "~ " + line[1:] if line[0] == "~" else line


def words_of(line: str) -> Words:
    words = _WORD.findall(line)
    return words[:-1] if words and not words[-1][1] else words


def unquoted(value: str) -> str:
    if (closer := _CLOSERS.get(value[0])) is None:
        return value
    if len(value) < 2 or value[-1] != closer:
        raise ValueError(f"{quote(value)} lacks its closing {closer}")
    return value[1:-1].strip()


def entries(value: str) -> list[str]:
    found = unquoted(value).replace(",", " ").split(maxsplit=_MOST_ENTRIES)
    if len(found) > _MOST_ENTRIES:
        raise ValueError(f"it has more than {_MOST_ENTRIES} entries")
    return found


def _plain_number(text: str) -> float:
    try:
        if abs(found := float(text)) <= _LARGEST and "_" not in text:
            return found
    except ValueError:
        pass
    raise ValueError(f"{quote(text)} is not a number")


def _calculated(value: str) -> float:
    """Reverse Polish notation."""
    stack: list[float] = []
    try:
        for word in entries(value):
            if word in _BINARY:
                stack.append(_BINARY[word](stack.pop(-2), stack.pop()))
            elif word in _UNARY:
                stack.append(_UNARY[word](stack.pop()))
            elif word == "swap":
                stack.append(stack.pop(-2))
            else:
                stack.append(math.pi if word == "pi" else _plain_number(word))
        return _plain_number(repr(stack[-1]))
    except (IndexError, ArithmeticError):
        raise ValueError(f"{quote(value)} cannot be calculated") from None


def number(value: str) -> float:
    return _calculated(value) if value[0] in _CLOSERS else _plain_number(value)


def numbers(value: str) -> tuple[float, ...]:
    return tuple(map(_plain_number, entries(value)))


def matrix(value: str) -> Matrix:
    """Its rows as written."""
    entries(value)
    return tuple(tuple(map(_plain_number, row.replace(",", " ").split())) for row in unquoted(value).split("|"))


def symmetric(rows: Matrix, order: int) -> Matrix:
    """From the lower triangle."""
    if len(rows) < order or any(len(rows[i]) <= i for i in range(order)):
        raise ValueError(f"it needs the lower triangle of {order} rows, parted by |")
    return tuple(tuple(rows[max(i, j)][min(i, j)] for j in range(order)) for i in range(order))


def flag(value: str) -> bool:
    if (first := unquoted(value)[:1]) not in ("y", "t", "n", "f"):
        raise ValueError(f"{quote(value)} is neither yes nor no")
    return first in "yt"


@lru_cache(maxsize=256)
def _nodes(text: str) -> tuple[int, ...] | None:
    nodes = text.split(".") if text else []
    return tuple(map(int, nodes)) if all(node.isdecimal() and len(node) < 9 for node in nodes) else None


def terminal(value: str) -> Terminal:
    bus, _, nodes = unquoted(value).partition(".")
    if not bus or len(nodes) > _MOST_ENTRIES or (numbered := _nodes(nodes)) is None:
        raise ValueError(f"{quote(value)} is not a bus with its nodes")
    return Terminal(bus, numbered)


def first_beginning(word: str, names: tuple[str, ...]) -> str | None:
    """What a shortened name stands for."""
    return word if word in names else next((name for name in names if word and name.startswith(word)), None)
