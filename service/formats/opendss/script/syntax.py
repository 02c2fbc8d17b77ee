"""The syntax of a script: how its text splits into commands and words, and how a word is read as a value.

Each function raises `ValueError` with what is wrong. The caller adds the file, the line and the object.
"""

import math
import operator
import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple

from gridsolve.service.formats.errors import quote
from gridsolve.service.schemas import LONGEST_TEXT

Matrix = tuple[tuple[float, ...], ...]
Words = list[tuple[str, str]]  # each is a name, which may be empty, and a value with its quotes still on

_CLOSERS = {'"': '"', "'": "'", "(": ")", "[": "]", "{": "}"}
_BARE = r"(?:[^\s,=!/]++|/(?!/))++"
_QUOTED = r""""[^"]*+"?|'[^']*+'?|\([^)]*+\)?|\[[^\]]*+\]?|\{[^}]*+\}?"""
# A word is `name=value`, or a value alone. A comment matches too, with neither.
_WORD = re.compile(rf"""(?:!|//).*|(?:((?!["'(\[{{]){_BARE})\s*+=\s*+)?({_QUOTED}|{_BARE}|=)""")
_LINE_END = re.compile(r"\r\n?|\n")
_LARGEST = 1e30  # scripts write 1e99 for "infinite", which would overflow once it is squared a few times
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
    """A line of the script, for messages."""

    file: str
    line: int

    def __str__(self) -> str:
        return f"{quote(self.file)}, line {self.line}" if self.file else f"line {self.line}"


class Terminal(NamedTuple):
    """Where an element connects: `bus.1.2` is the nodes 1 and 2 of that bus. Node 0 is earth."""

    bus: str
    nodes: tuple[int, ...]


def lines_of(text: str) -> Iterator[tuple[int, str]]:
    """Yield each line with its number, leaving out blank lines and block comments."""
    in_block = False
    for number, line in enumerate(_LINE_END.split(text), 1):
        line = line.strip(" \t\x00\x1a\xa0\ufeff")
        if in_block or line.startswith("/*"):
            in_block = "*/" not in line
        elif line:
            yield number, "~ " + line[1:] if line[0] == "~" else line


def words_of(line: str) -> Words:
    """Split a line into its words, without the comment at its end."""
    words = _WORD.findall(line)
    return words[:-1] if words and not words[-1][1] else words


def is_quoted(value: str) -> bool:
    """Tell whether a value begins with a quote or a bracket. OpenDSS treats all five kinds alike."""
    return value[0] in _CLOSERS


def is_left_open(value: str) -> bool:
    """Tell whether a value lacks its closing quote or bracket, and so runs to the end of its line."""
    return is_quoted(value) and (len(value) < 2 or value[-1] != _CLOSERS[value[0]])


def unquoted(value: str) -> str:
    if value[0] not in _CLOSERS:
        return value
    if is_left_open(value):
        return value[1:].partition("!")[0].strip()
    return value[1:-1].strip()


def short_name(name: str) -> str:
    """Return the name of an object or a bus. It may be copied to many rows, so its length is bounded."""
    if len(name) > LONGEST_TEXT:
        raise ValueError(f"the name {quote(name)} has {len(name)} characters, and the limit is {LONGEST_TEXT}")
    return name


def entries(value: str) -> list[str]:
    """Split an array into its entries."""
    found = unquoted(value).replace(",", " ").split(maxsplit=_MOST_ENTRIES)
    if len(found) > _MOST_ENTRIES:
        raise ValueError(f"it has more than {_MOST_ENTRIES} entries")
    return found


def _plain_number(text: str) -> float:
    try:
        found = float(text)
    except ValueError:
        found = math.nan
    if "_" in text or not math.isfinite(found):  # Python takes 1_000 and inf, but OpenDSS does not
        raise ValueError(f"{quote(text)} is not a number")
    return found if abs(found) <= _LARGEST else math.copysign(_LARGEST, found)


def _calculated(value: str) -> float:
    """Calculate an expression in reverse Polish notation, such as (4.16 3 sqrt /)."""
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
    """Return a matrix's rows as they are written."""
    entries(value)  # bounds its size
    return tuple(tuple(map(_plain_number, row.replace(",", " ").split())) for row in unquoted(value).split("|"))


def symmetric(rows: Matrix, order: int) -> Matrix:
    """Build a whole symmetric matrix from the lower triangle of `rows`."""
    if len(rows) < order or any(len(rows[i]) <= i for i in range(order)):
        raise ValueError(f"it needs the lower triangle of {order} rows, parted by |")
    return tuple(tuple(rows[max(i, j)][min(i, j)] for j in range(order)) for i in range(order))


def flag(value: str) -> bool:
    """Read yes or no. For OpenDSS, all that does not begin as "yes" or "true" does is no, even 1."""
    return unquoted(value).startswith(("y", "t"))


@lru_cache(maxsize=256)
def _nodes(text: str) -> tuple[int, ...] | None:
    nodes = text.split(".") if text else []
    return tuple(map(int, nodes)) if all(node.isdecimal() and len(node) < 9 for node in nodes) else None


def terminal(value: str) -> Terminal:
    bus, _, nodes = unquoted(value).partition(".")
    numbered = _nodes(nodes) if len(nodes) <= _MOST_ENTRIES else None
    if not bus or numbered is None:
        raise ValueError(f"{quote(value)} is not a bus with its nodes")
    return Terminal(short_name(bus), numbered)


def first_beginning(word: str, names: tuple[str, ...]) -> str | None:
    """Return the name that a shortened word stands for: itself, else the first that begins with it."""
    if word in names:
        return word
    return next((name for name in names if word and name.startswith(word)), None)
