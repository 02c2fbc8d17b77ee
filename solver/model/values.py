"""This module checks one value against its declared field, and puts into words what is wrong with it."""

from collections.abc import Iterable, Iterator, Mapping
from difflib import get_close_matches
from typing import Any

import numpy as np

from gridsolve.solver.errors import Notice
from gridsolve.solver.model.fields import LARGEST_NUMBER, SMALLEST_MARGIN, Field

_NOUNS = {
    "number": "a number",
    "integer": "a whole number",
    "boolean": "true or false",
    "text": "text",
    "id": "non-empty text or an integer",
    "choice": "text",
    "list": "a list",
    "record": "an object",
}
NUMBER_TYPES = {int, float, np.float64}


def quoted(value: Any) -> str:
    """Return a user's value as it appears in a message, cut short."""
    if isinstance(value, list | tuple | dict):
        return "an object" if isinstance(value, dict) else f"a list of {len(value)}"
    if value is None:
        return "null"
    shown = str(value).lower() if isinstance(value, bool) else repr(value)
    return shown if len(shown) <= 80 else shown[:77] + "..."


def suggestion(word: Any, known: Iterable[str]) -> str:
    """Return the end of a sentence: the known word that was probably meant, or just a full stop."""
    close = get_close_matches(str(word)[:80].lower(), list(known), n=1)
    return f"; did you mean {close[0]!r}?" if close else "."


def pointer_token(key: Any) -> str:
    """Escape a key for use in a JSON Pointer."""
    return str(key).replace("~", "~0").replace("/", "~1")


def within_bounds(field: Field, value: Any) -> Any:
    """Tell whether a number, or each number of an array, is in the field's range. NaN is not."""
    fits = abs(value) <= LARGEST_NUMBER
    if field.minimum is not None:
        fits &= value >= field.minimum
    if field.above is not None:
        fits &= value > field.above + SMALLEST_MARGIN
    if field.maximum is not None:
        fits &= value <= field.maximum
    return fits


def _bounds_in_words(field: Field, value: float) -> str:
    if not abs(value) <= LARGEST_NUMBER:
        return f"a finite number within ±{LARGEST_NUMBER:g}"
    if field.above == 0 and 0 < value <= SMALLEST_MARGIN:
        return f"above {SMALLEST_MARGIN:g}"
    bounds = (("at least", field.minimum), ("above", field.above), ("at most", field.maximum))
    return " and ".join(f"{words} {bound:g}" for words, bound in bounds if bound is not None)


def _has_type(field: Field, value: Any) -> bool:
    match field.kind:
        case "number":
            return type(value) in NUMBER_TYPES
        case "integer":
            return type(value) is int or (type(value) is float and value.is_integer())
        case "boolean":
            return type(value) is bool
        case "id":
            return type(value) is int or (isinstance(value, str) and value != "")
        case "text" | "choice":
            return isinstance(value, str)
        case "list":
            return isinstance(value, list | tuple)
        case "record":
            return isinstance(value, Mapping)
        case "either":
            return any(_has_type(form, value) for form in field.forms)
    return True


def _noun(field: Field) -> str:
    return " or ".join(dict.fromkeys(_noun(form) for form in field.forms)) or _NOUNS[field.kind]


def _are_plain_numbers(field: Field, values: Any) -> bool:
    """Tell at once whether a long list holds only numbers that fit, which spares checking each."""
    numeric = next((form for form in (field, *field.forms) if form.kind == "number"), None)
    if numeric is None or len(values) < 8 or not set(map(type, values)) <= NUMBER_TYPES:
        return False
    try:
        return bool(within_bounds(numeric, np.array(values, dtype=float)).all())
    except OverflowError:
        return False


def _are_plain_texts(field: Field, values: Any) -> bool:
    """Tell at once whether a long list holds only labels that fit."""
    takes_text = any(form.kind in ("id", "text") for form in (field, *field.forms))
    return takes_text and set(map(type, values)) == {str} and "" not in values


def _are_plain(field: Field, values: Any) -> bool:
    """Tell whether a long list plainly fits. Records are checked column by column, if each gives every field."""
    if field.kind != "record":
        return _are_plain_numbers(field, values) or _are_plain_texts(field, values)
    return all(type(row) is dict and row.keys() == field.fields.keys() for row in values) and all(
        _are_plain(member, [row[key] for row in values]) for key, member in field.fields.items()
    )


def _list_errors(field: Field, values: Any, pointer: str, name: str) -> Iterator[Notice]:
    assert field.item is not None
    if len(values) < field.min_length or (field.max_length is not None and len(values) > field.max_length):
        wanted = f"at least {field.min_length}" if len(values) < field.min_length else f"at most {field.max_length}"
        count = field.min_length if field.min_length == field.max_length else wanted
        yield Notice(pointer, "wrong_length", f"{name} must have {count} entries, not {len(values)}.")
    elif not _are_plain(field.item, values):
        for index, value in enumerate(values):
            if value is not None or not field.gaps:
                yield from field_faults(field.item, value, f"{pointer}/{index}", f"{name}[{index}]")


def unknown_field(key: Any, known: Iterable[str], pointer: str) -> Notice:
    detail = f"{quoted(key)} is not a known field{suggestion(key, known)}"
    return Notice(f"{pointer}/{pointer_token(key)}", "unknown_field", detail)


def _record_errors(field: Field, values: Mapping[str, Any], pointer: str) -> Iterator[Notice]:
    for key, value in values.items():
        if key not in field.fields:
            yield unknown_field(key, field.fields, pointer)
        elif value is not None:
            yield from field_faults(field.fields[key], value, f"{pointer}/{key}", key)
    for key, member in field.fields.items():
        if member.required and values.get(key) is None:
            yield Notice(f"{pointer}/{key}", "missing_field", f"{key} is required.")


def _takes_any_numbers(field: Field, shape: tuple[int, ...]) -> bool:
    """Tell whether the field takes nested lists of this shape, whatever numbers they hold."""
    if field.kind == "either":
        return any(_takes_any_numbers(form, shape) for form in field.forms)
    if not shape or field.item is None:
        return not shape and field.kind == "number" and {field.minimum, field.above, field.maximum} == {None}
    return field.min_length <= shape[0] <= (field.max_length or shape[0]) and _takes_any_numbers(field.item, shape[1:])


def _is_plain_array(field: Field, array: Any) -> bool:
    """Tell at once whether an array, which stands for nested lists, fits the field. NaN is a gap."""
    if array.dtype.kind not in "fiu" or not array.size or not _takes_any_numbers(field, array.shape):
        return False
    lowest, highest = (np.fmin, np.fmax) if field.gaps else (np.minimum, np.maximum)
    return bool(lowest.reduce(array, None) >= -LARGEST_NUMBER and highest.reduce(array, None) <= LARGEST_NUMBER)


def field_faults(field: Field, value: Any, pointer: str = "", name: str = "The value") -> Iterator[Notice]:
    """Yield everything that is wrong with a value that was given. `name` is how messages call it."""
    if isinstance(value, np.ndarray) and field.kind == "list":
        if not _is_plain_array(field, value):
            yield from field_faults(field, value.tolist(), pointer, name)
    elif not _has_type(field, value):
        yield Notice(pointer, "wrong_type", f"{name} must be {_noun(field)}, not {quoted(value)}.")
    elif field.kind in ("number", "integer") and not within_bounds(field, value):
        wanted = _bounds_in_words(field, value)
        yield Notice(pointer, "out_of_range", f"{name} must be {wanted}, not {quoted(value)}.")
    elif field.kind == "choice" and value not in field.choices:
        detail = f"{name} must be one of {', '.join(field.choices)}, not {quoted(value)}"
        yield Notice(pointer, "unknown_choice", detail + suggestion(value, field.choices))
    elif field.kind == "list":
        yield from _list_errors(field, value, pointer, name)
    elif field.kind == "record":
        yield from _record_errors(field, value, pointer)
    elif field.kind == "either":
        tries = [list(field_faults(form, value, pointer, name)) for form in field.forms if _has_type(form, value)]
        yield from min(tries, key=len)


def with_defaults(field: Field, value: Any) -> Any:
    """Return a checked value with every default filled in and every id as text."""
    if value is None:
        return field.default
    if field.stays_as_given:
        return value
    if field.kind == "record":
        return {key: with_defaults(member, value.get(key)) for key, member in field.fields.items()}
    if field.item is not None and field.item.kind in ("record", "id"):
        return [with_defaults(field.item, item) for item in value]
    if field.kind == "id":
        return str(value)
    return int(value) if field.kind == "integer" else value
