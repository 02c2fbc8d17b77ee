"""The words of a SCADA system: flags, qualities and lost values, and how a message names tags."""

from collections.abc import Sequence
from typing import Any

from gridsolve.solver.model.values import quoted

_FLAG_WORDS = {"true": 1.0, "closed": 1.0, "on": 1.0, "false": 0.0, "open": 0.0, "off": 0.0}
_NO_VALUE_WORDS = frozenset(("", "nan", "null", "none", "na", "n/a", "#n/a", "-"))
# From 192 to 219 are the codes of OPC for "good".
_GOOD_QUALITIES = frozenset(("", "good", "ok", "valid", "true", "1", *map(str, range(192, 220))))
_MOST_TAGS_NAMED = 5


def is_flag(field: Any) -> bool:
    """Tell whether a measurement's `field` is a status that is either on or off."""
    return isinstance(field, str) and field.endswith(("closed", "in_service"))


def flag_value(value: Any) -> float | None:
    """Return 1 or 0 for a boolean or a word such as `closed` or `off`, and None for anything else."""
    return _FLAG_WORDS.get(str(value).strip().lower()) if isinstance(value, str | bool) else None


def is_no_value(value: Any) -> bool:
    """Tell whether a scan's value plainly says that there is no reading."""
    return value is None or (isinstance(value, str) and value.strip().lower() in _NO_VALUE_WORDS)


def is_good_quality(quality: Any) -> bool:
    """Tell whether a reading with this quality is to be used."""
    return quality is None or str(quality).strip().lower().removesuffix(".0") in _GOOD_QUALITIES


def listed_tags(tags: Sequence[str]) -> str:
    """Return the first few tags for a message, and the number of the others."""
    listed = ", ".join(map(quoted, tags[:_MOST_TAGS_NAMED]))
    return f"{listed} and {len(tags) - _MOST_TAGS_NAMED} more" if len(tags) > _MOST_TAGS_NAMED else listed


def counted_tags(tags: Sequence[str]) -> str:
    """Return the number of the tags for a message, with the first few in brackets."""
    return f"{len(tags)} {'tag' if len(tags) == 1 else 'tags'} ({listed_tags(tags)})"
