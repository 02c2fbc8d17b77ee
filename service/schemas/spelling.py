"""Values as people type them: quoted numbers, decimal commas, other letter case, stray spaces."""

import re
from typing import Any

from gridsolve.solver import Field

_PLAIN = re.compile(r"[+-]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][+-]?[0-9]+)?")
_COMMA_OR_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
_GROUPED = re.compile(
    r"[+-]?[1-9][0-9]{0,2}(?P<gap>[., '\u00a0\u202f])[0-9]{3}((?P=gap)[0-9]{3})*((?!(?P=gap))[.,][0-9]+)?"
)


def parse_number(text: str) -> float:
    """Read a number as a person may have typed it.

    Raises ValueError with the reason where the text is no number, or could be two.
    """
    spelt = text.strip().replace("\u2212", "-")
    if _COMMA_OR_THOUSANDS.fullmatch(spelt):
        raise ValueError(f"{text!r} could be {spelt.replace(',', '.')} or {spelt.replace(',', '')}; write one of those")
    if not _PLAIN.fullmatch(spelt):
        if not (grouped := _GROUPED.fullmatch(spelt)):
            raise ValueError(f"{text[:80]!r} is not a number")
        spelt = spelt.replace(grouped["gap"], "")
    return float(spelt.replace(",", "."))


def plain_word(text: str) -> str:
    """A key or a choice in our spelling: "Newton-Raphson " is "newton_raphson"."""
    return re.sub(r"[\s-]+", "_", text.strip().lower())


def respelt(field: Field, value: Any) -> Any:
    """A single value in the type that its field wants. Raises ValueError for a number that cannot be read."""
    if field.kind == "id" and isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return int(value)
    if field.kind == "text" and type(value) is int:
        return str(value)
    if not isinstance(value, str):
        return value
    if field.kind in ("number", "integer"):
        return parse_number(value)
    if field.kind == "boolean":
        return {"true": True, "false": False}.get(plain_word(value), value)
    return plain_word(value) if field.kind == "choice" and plain_word(value) in field.choices else value
