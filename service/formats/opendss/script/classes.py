"""OpenDSS's classes and their objects: how each type of property is read, and what an object holds."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

from gridsolve.service.formats.errors import quote
from gridsolve.service.formats.opendss.script import properties, syntax
from gridsolve.service.formats.opendss.script.syntax import Place, Terminal, first_beginning, unquoted

# An object's properties by name. A key with a blank in it, such as "given by", holds state that is no property.
Values = dict[str, Any]
Parser = Callable[[str], Any]

MOST_CONDUCTORS = 32
METRES = {"none": None, "mi": 1609.344, "kft": 304.8, "km": 1e3, "m": 1.0, "ft": 0.3048, "in": 0.0254, "cm": 0.01}
METRES |= {"mm": 0.001, "miles": 1609.344, "meters": 1.0, "feet": 0.3048, "inches": 0.0254}


class NotModelled(Exception):
    """An object has something that we lack. The words follow the object's name in a message, as "has model=7" does."""

    def __init__(self, words: str, place: Place | None = None) -> None:
        super().__init__(words)
        self.place = place


@dataclass(slots=True)
class Record:
    """An object of the script, in its present state."""

    kind: str
    name: str
    place: Place
    values: Values
    lacking: dict[str, Place] = field(default_factory=dict)  # the properties that it has and that are not modelled
    opened: set[tuple[int, int]] = field(default_factory=set)  # each is a terminal and one of its conductors
    windings: list[Terminal] | None = None  # a transformer's terminals, once the script has ended

    @property
    def label(self) -> str:
        """Its name for messages."""
        return f"{self.kind}.{self.name[:80]}"


def _one_of(choices: dict[str, Any], telling_letters: int) -> Parser:
    """Make the parser of a choice. OpenDSS looks only at the first few letters, so "charge" means "charging"."""
    names = tuple(choices)

    def chosen(value: str) -> Any:
        word = unquoted(value)
        name = first_beginning(word, names) or first_beginning(word[:telling_letters], names)
        if name is None:
            raise ValueError(f"{quote(value)} is not one of {', '.join(names)}")
        return choices[name]

    return chosen


def _name_among(names: str, telling_letters: int) -> Parser:
    return _one_of({name: name for name in names.split()}, telling_letters)


def _positive(value: str) -> float:
    found = syntax.number(value)
    if found <= 0:
        raise ValueError(f"{quote(value)} is not above 0")
    return found


def _count(value: str) -> int:
    found = round(syntax.number(value))
    if not 1 <= found <= MOST_CONDUCTORS:
        raise ValueError(f"{quote(value)} is not between 1 and {MOST_CONDUCTORS}")
    return found


def _power_factor(value: str) -> float:
    found = syntax.number(value)
    if abs(found) > 1:
        raise ValueError(f"{quote(value)} is not between -1 and 1")
    return found


def _complex(value: str) -> complex:
    parts = syntax.numbers(value)
    if len(parts) != 2:
        raise ValueError(f"{quote(value)} is not a pair of numbers")
    return complex(*parts)


def _array_of(parse: Parser) -> Parser:
    return lambda value: tuple(map(parse, syntax.entries(value)))


earth_model = _name_among("carson fullcarson deri", 1)
_TYPES: dict[str, Parser] = {
    "f": syntax.number,
    "p": _positive,
    "n": _count,
    "pf": _power_factor,
    "z": _complex,
    "yes": syntax.flag,
    "text": unquoted,
    "bus": syntax.terminal,
    "matrix": syntax.matrix,
    "unit": _one_of(METRES, 2),
    "delta": _one_of({"wye": False, "y": False, "ln": False, "delta": True, "ll": True}, 2),
    "earth": earth_model,
    "leads": _one_of({"lag": False, "ansi": False, "lead": True, "euro": True}, 2),
    "status": _name_among("variable fixed exempt", 1),
    "state": _name_among("idling charging discharging", 1),
    "dispatch": _name_among("default loadlevel price external follow", 1),
    "open": _one_of({"closed": False, "open": True, "trip": True}, 1),
    "watch": _name_among("current voltage kvar pf powerfactor time follow", 2),
    "vars": _name_among("varaval varmax", 4),
    "watts": _name_among("pavailablepu pmpppu pctpmpppu kvaratingpu", 2),
}
_TYPES |= {f"{name}[]": _array_of(parse) for name, parse in _TYPES.items()}

_LISTINGS = {
    **properties.COMPLETE,
    **properties.INCOMPLETE,
    **dict.fromkeys(properties.UNUSED, ""),
    **dict.fromkeys((*properties.CONTROLS_NOT_MODELLED, *properties.ELEMENTS_NOT_MODELLED), "enabled:yes=y"),
}
KINDS = tuple(_LISTINGS)


class Property(NamedTuple):
    """One property of a class."""

    name: str
    position: int
    parse: Parser | None  # None if it is skipped, or names other objects
    refers_to: str  # the class of the objects that it names
    is_restricted: bool  # whether only its default is modelled
    default: Any


@dataclass(frozen=True)
class Class:
    """One of OpenDSS's classes."""

    properties: tuple[Property, ...]
    by_name: dict[str, Property]  # also by every beginning of a name
    defaults: Values
    is_complete: bool  # whether it lists all of its properties
    is_ordered: bool  # whether a value without a name can be placed


def _declared(kind: str, position: int, entry: str) -> Property:
    """Read one entry of `properties`."""
    name, _, rest = entry.partition(":")
    is_restricted = "!" in rest
    type_name, _, default = rest.partition("!" if is_restricted else "=")
    if type_name.startswith("@"):
        return Property(name, position, None, type_name[1:] or kind, False, None)
    parse = _TYPES[type_name] if type_name else None
    return Property(name, position, parse, "", is_restricted, parse(default) if parse and default else None)


@cache
def class_of(kind: str) -> Class:
    declared = tuple(_declared(kind, position, entry) for position, entry in enumerate(_LISTINGS[kind].split()))
    # Of the properties that begin alike the first wins, but a whole name wins over any beginning.
    by_name = {each.name[:length]: each for each in reversed(declared) for length in range(1, len(each.name))}
    by_name |= {each.name: each for each in declared}
    defaults = {each.name: each.default for each in declared if each.parse or each.refers_to}
    is_complete = kind in properties.COMPLETE
    return Class(declared, by_name, defaults, is_complete, is_complete or kind in properties.INCOMPLETE)
