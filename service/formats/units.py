"""Units as people write them in a table's header, and their conversion to the unit in a field's name."""

import re
from typing import Any, NamedTuple, TypeVar

from numpy.typing import NDArray

Numbers = TypeVar("Numbers", float, NDArray[Any])


class Unit(NamedTuple):
    quantity: str
    exponent: int  # the power of ten of its prefix


def _with_prefixes(quantity: str, symbol: str, *prefixes: str) -> dict[str, Unit]:
    # Letter case is forgiven, so "m" is mega: no figure of a grid is in milliwatts.
    exponents = {"": 0, "k": 3, "m": 6, "g": 9, "u": -6, "n": -9}
    return {prefix + symbol: Unit(quantity, exponents[prefix]) for prefix in ("", *prefixes)}


_ENERGY = "energy"
_RATIO = "ratio"
_UNITS = {
    **_with_prefixes("active power", "w", "k", "m", "g"),
    **_with_prefixes("reactive power", "var", "k", "m"),
    **_with_prefixes("apparent power", "va", "k", "m", "g"),
    **_with_prefixes(_ENERGY, "wh", "k", "m", "g"),
    **_with_prefixes("reactive energy", "varh", "k", "m"),
    **_with_prefixes("voltage", "v", "k"),
    **_with_prefixes("current", "a", "k"),
    **_with_prefixes("length", "m", "k"),
    **_with_prefixes("impedance", "ohm", "k"),
    **_with_prefixes("impedance per km", "ohm/km"),
    **_with_prefixes("capacitance per km", "f/km", "u", "n"),
    "us": Unit("admittance", -6),
    "us/km": Unit("admittance per km", -6),
    "%": Unit(_RATIO, -2),
    "pu": Unit(_RATIO, 0),
    "deg": Unit("angle", 0),
    "hz": Unit("frequency", 0),
    "°c": Unit("temperature", 0),
}
_SPELLINGS = {"percent": "%", "p.u.": "pu", "p.u": "pu", "°": "deg", "degree": "deg", "degrees": "deg", "ohms": "ohm"}
_IN_BRACKETS = re.compile(r"(.*\S)\s*[(\[]\s*(?:in\s)?([^()\[\]]{1,20})[)\]]")
_AFTER_A_WORD = re.compile(r"(.*\S)\s(?:in|/)\s(\S{1,20})")
_WORDS = re.compile(r"[^\W\d_]{2,6}")


def known_unit(text: str) -> str | None:
    """Return our spelling of a unit such as `kW`, `[Ω/km]` or `p.u.`, or None if the text is none."""
    word = text.strip("()[] ").casefold().replace("ω", "ohm").replace("μ", "u").replace(" ", "")
    word = _SPELLINGS.get(word, word)
    return word if word in _UNITS else None


def split_unit(header: str) -> tuple[str, str]:
    """Split a header such as `Mill [kW]` or `length in m` into the name and the unit, which may be empty."""
    found = (_IN_BRACKETS.fullmatch(header) or _AFTER_A_WORD.fullmatch(header)) if len(header) < 2000 else None
    return (found[1], found[2].strip()) if found else (header, "")


def unit_of_field(field: str) -> str | None:
    """Return the unit that a field's name ends in, such as `ohm/km` for `r_ohm_per_km`."""
    name = field.removesuffix("_abcn").removesuffix("_abc").replace("_per_km", "/km")
    if "_per_" in name or "_" not in name:
        return None
    word = name.rpartition("_")[2]
    return "°c" if word == "c" else known_unit(word)


def is_convertible(unit: str, field: str) -> bool:
    """Tell whether a text is a unit of the field's quantity. A field without a unit is a ratio."""
    known = known_unit(unit)
    return known is not None and _UNITS[known].quantity == _UNITS[unit_of_field(field) or "pu"].quantity


def exponent_for(unit: str, field: str) -> int:
    """Return the power of ten that turns a number in `unit` into the field's. Raises ValueError with the reason."""
    if not unit.strip("()[]-– "):
        return 0
    own = unit_of_field(field)
    known = known_unit(unit)
    if known and is_convertible(unit, field):
        return _UNITS[known].exponent - _UNITS[own or "pu"].exponent
    reason = f"the unit {unit[:40]!r} does not fit {field}, " + (f"which is in {own}" if own else "which has no unit")
    if known and _UNITS[known].quantity.endswith(_ENERGY):
        reason += "; divide an energy by its step's hours to get the power"
    raise ValueError(reason)


def shifted(number: Numbers, exponent: int) -> Numbers:
    """Return number·10^exponent. A negative power is no exact float, so that case divides."""
    return number * 10**exponent if exponent >= 0 else number / 10**-exponent


def other_unit_in(title: str, field: str) -> str | None:
    """Return a unit that a title names, such as `kW` in `Load in kW`, if it is not the field's own."""
    for word in _WORDS.findall(title):
        known = known_unit(word)
        if known and known != unit_of_field(field):
            is_energy = _UNITS[known].quantity.endswith(_ENERGY)
            if unit_of_field(field) and (is_energy or is_convertible(word, field)):
                return word
    return None
