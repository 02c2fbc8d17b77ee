"""Shortening a long list of warnings so that a common kind cannot push out a rare one."""

import re
from collections.abc import Sequence

from gridsolve.solver import Notice

# What differs between two warnings of one kind: quoted values, and words with a digit or an inner dot (`Load.house`).
_PARTICULARS = re.compile(r"""'[^']*+'|"[^"]*+"|(?<!\S)(?=\S*?(?:\d|\w\.\w))\S++""")
_TELLING_CHARACTERS = 200
SUBJECTS_NAMED = 5


def shared_warning(code: str, reason: str, subjects: Sequence[object], count: int) -> Notice:
    """Return one warning for `count` elements with the same reason. It names the first few, which `subjects` has."""
    named = "; ".join(map(str, subjects[:SUBJECTS_NAMED]))
    if count > SUBJECTS_NAMED:
        named += f"; and {count - SUBJECTS_NAMED} more"
    return Notice("", code, f"{reason}: {named}.")


def kind_of(warning: Notice) -> tuple[str, str]:
    """Return a warning's code and its wording without ids and numbers."""
    return warning.code, _PARTICULARS.sub("", warning.detail[:_TELLING_CHARACTERS])


def one_of_each_kind_first(warnings: Sequence[Notice], most: int) -> list[Notice]:
    """Return at most so many of the warnings, in their order. Repeats of a kind are the first to be left out."""
    if len(warnings) <= most:
        return list(warnings)
    seen: dict[tuple[str, str], int] = {}
    repeats = []  # for each warning, how many of its kind came before it
    for kind in map(kind_of, warnings):
        repeats.append(seen.get(kind, 0))
        seen[kind] = repeats[-1] + 1
    kept = sorted(range(len(warnings)), key=repeats.__getitem__)[:most]
    return [warnings[index] for index in sorted(kept)]
