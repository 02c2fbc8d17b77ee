"""The vocabulary in which every input field is declared, once, for checking and for documentation."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

Kind = Literal["number", "integer", "boolean", "text", "id", "choice", "list", "record", "either", "any"]

# No quantity comes near these, and a product or quotient of a few such values still fits a float.
LARGEST_NUMBER = 1e60
SMALLEST_MARGIN = 1e-30


@dataclass(frozen=True, eq=False)
class Field:
    """A field describes the shape and the range of one value. `None` always means "not given"."""

    kind: Kind
    doc: str = ""
    required: bool = False
    default: Any = None
    minimum: float | None = None
    above: float | None = None
    maximum: float | None = None
    choices: tuple[str, ...] = ()
    target: str | None = None  # the table that an id refers to
    item: "Field | None" = None
    min_length: int = 0
    max_length: int | None = None
    gaps: bool = False  # whether a list's entries may be None
    fields: Mapping[str, "Field"] = field(default_factory=dict)
    forms: tuple["Field", ...] = ()  # the shapes that an `either` may take
    title: str = ""  # a record's name, such as "Line"
    when_used: "Field | None" = None  # a stricter form, which only the calculations that use the value insist on
    stays_as_given: bool = False  # whether a record gets no defaults, because null means something in it


def number(doc: str = "", **rules: Any) -> Field:
    return Field("number", doc, **rules)


def positive(doc: str = "", **rules: Any) -> Field:
    return number(doc, above=0, **rules)


def non_negative(doc: str = "", **rules: Any) -> Field:
    return number(doc, minimum=0, **rules)


def late(strict: Field) -> Field:
    """Defer a field's range check to the calculations that use it, so that bad short-circuit data stops no flow."""
    return replace(strict, minimum=None, above=None, maximum=None, when_used=strict)


def integer(doc: str, **rules: Any) -> Field:
    return Field("integer", doc, **rules)


def boolean(doc: str, default: bool) -> Field:
    return Field("boolean", doc, default=default)


def text(doc: str = "", **rules: Any) -> Field:
    return Field("text", doc, **rules)


def identifier(doc: str = "", **rules: Any) -> Field:
    return Field("id", doc, **rules)


def choice(doc: str, *choices: str, **rules: Any) -> Field:
    return Field("choice", doc, choices=choices, **rules)


def list_of(item: Field, doc: str = "", **rules: Any) -> Field:
    return Field("list", doc, item=item, **rules)


def three(item: Field, doc: str = "") -> Field:
    """Declare a list with one value for each phase."""
    return list_of(item, doc, min_length=3, max_length=3)


def either(doc: str, *forms: Field) -> Field:
    """Declare a value that may take any of these forms."""
    return Field("either", doc, forms=forms)


def record(title: str, doc: str, /, **fields: Field) -> Field:
    """Declare an object with these fields."""
    return Field("record", doc, fields=fields, title=title)


def phases(doc: str, **rules: Any) -> Field:
    """Declare a list of some of the phases a, b and c."""
    return list_of(choice("", "a", "b", "c"), doc, max_length=3, **rules)
