"""How long each step lasts, from the option `step_s` or from labels that are dates with a time."""

from bisect import bisect_left
from collections.abc import Iterator

import numpy as np

from gridsolve.solver.calculations.time_series.timestamps import gaps_by_reading_s, looks_like_a_timestamp
from gridsolve.solver.errors import Notice
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.values import quoted

# Months have 28 to 31 days.
_NEARLY_EVEN = 1.11


def _warning(code: str, detail: str) -> Notice:
    return Notice("/options/steps", code, f"{detail} The option step_s gives all steps one length.")


def _rival_readings(labels: list[str], taken_s: Array, others_s: list[Array]) -> Iterator[Notice]:
    """01/02 and 01/03 are a day apart, or a month."""
    for gaps_s in others_s:
        if 0 < gaps_s.max() <= _NEARLY_EVEN * gaps_s.min() and gaps_s[0] != taken_s[0]:
            detail = (
                f"{quoted(labels[0])} is taken to last {taken_s[0]:g} s; with day, month and year in another order it"
                f" would last {gaps_s[0]:.0f} s. Labels such as 2025-01-31 00:00 leave no doubt."
            )
            yield _warning("ambiguous_dates", detail)
            return


def _unreadable(labels: list[str]) -> Iterator[Notice]:
    if len(labels) > 1 and looks_like_a_timestamp(labels[0]):
        odd = bisect_left(range(len(labels)), True, key=lambda last: not list(gaps_by_reading_s(labels[: last + 1])))
        detail = f"{quoted(labels[odd])} cannot be read as a date and time like the rest, so energies are null."
        yield _warning("unreadable_dates", detail)


def durations_h(labels: list[str], step_s: float | None) -> tuple[Array | None, list[Notice]]:
    """By step; None where nothing tells."""
    if step_s is not None:
        return np.full(len(labels), step_s / 3600), []
    # A wrong order of day, month and year takes leaps.
    if not (readings := sorted(gaps_by_reading_s(labels), key=lambda gaps: abs(gaps).sum())):
        return None, list(_unreadable(labels))
    gaps_s = readings[0]
    lengths_s, counts = np.unique(gaps_s, return_counts=True)
    if not (lengths_s > 0).any():
        return None, []
    warnings = list(_rival_readings(labels, gaps_s, readings[1:]))
    usual_s = lengths_s[(counts * (lengths_s > 0)).argmax()]
    if len(lengths_s) == 1:
        return np.full(len(labels), usual_s / 3600), warnings
    if lengths_s[0] > 0:
        odd = int((gaps_s != usual_s).argmax())
        detail = f"Most steps last {usual_s:g} s, but {quoted(labels[odd])} lasts {gaps_s[odd]:g} s, until the next."
    else:
        odd, gaps_s = int((gaps_s <= 0).argmax()), np.full(len(gaps_s), usual_s)
        detail = f"The labels repeat or go back after {quoted(labels[odd])}, so every step counts as {usual_s:g} s."
    return np.append(gaps_s, gaps_s[-1]) / 3600, [*warnings, _warning("uneven_steps", detail)]
