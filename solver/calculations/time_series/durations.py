"""How long each time step lasts, from the option `step_s` or from labels that are dates with a time."""

from bisect import bisect_left
from collections.abc import Iterator

import numpy as np

from gridsolve.solver.errors import Notice
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.timestamps import looks_like_a_timestamp, possible_times_s
from gridsolve.solver.model.values import quoted

# Months have 28 to 31 days.
_NEARLY_EVEN = 1.11
# So many labels are enough to compare `step_s` with, and it may differ from them by this share.
_LABELS_COMPARED = 50
_SAME_LENGTH = 0.01


def durations_h(labels: list[str] | None, step_count: int, step_s: float | None) -> tuple[Array | None, list[Notice]]:
    """Return the length of each time step, or None where nothing tells, with the warnings about it."""
    if step_s is not None:
        return np.full(step_count, step_s / 3600), list(_contradiction(labels or [], step_s))
    if not labels or len(labels) < 2:
        return None, []
    possible_gaps_s = _possible_gaps_s(labels)
    if not possible_gaps_s or not possible_gaps_s[0].any():
        return None, list(_unreadable(labels))
    gaps_s = possible_gaps_s[0]
    warnings = list(_ambiguity(labels, gaps_s, possible_gaps_s[1:]))
    if np.count_nonzero(gaps_s < 0) > np.count_nonzero(gaps_s > 0):
        detail = f"The labels run backwards from {quoted(labels[0])}, and the steps are solved in that order."
        hours, unevenness = _until_the_next(labels[::-1], -gaps_s[::-1])
        return hours[::-1], [*warnings, Notice("/options/steps", "steps_reversed", detail), *unevenness]
    hours, unevenness = _until_the_next(labels, gaps_s)
    return hours, warnings + unevenness


def _possible_gaps_s(labels: list[str]) -> list[Array]:
    """Return the gaps between the labels for each way to read them, the likeliest first: a wrong way takes leaps."""
    gaps_s = (np.diff(times_s).round(6) for times_s in possible_times_s(labels))
    return sorted(gaps_s, key=lambda gaps: abs(gaps).sum())


def _commonest_s(gaps_s: Array) -> float:
    lengths_s, counts = np.unique(gaps_s[gaps_s > 0], return_counts=True)
    return float(lengths_s[counts.argmax()])


def _until_the_next(labels: list[str], gaps_s: Array) -> tuple[Array, list[Notice]]:
    usual_s = _commonest_s(gaps_s)
    if (gaps_s <= 0).any():
        odd = int((gaps_s <= 0).argmax())
        detail = f"The labels repeat or go back after {quoted(labels[odd])}, so every step counts as {usual_s:g} s."
        return np.full(len(labels), usual_s / 3600), [_warning("uneven_steps", detail)]
    hours = np.append(gaps_s, gaps_s[-1]) / 3600
    if (gaps_s == usual_s).all():
        return hours, []
    odd = int((gaps_s != usual_s).argmax())
    detail = f"Most steps last {usual_s:g} s, but {quoted(labels[odd])} lasts {gaps_s[odd]:g} s, until the next."
    return hours, [_warning("uneven_steps", detail)]


def _warning(code: str, detail: str) -> Notice:
    return Notice("/options/steps", code, f"{detail} The option step_s gives all steps one length.")


def _contradiction(labels: list[str], step_s: float) -> Iterator[Notice]:
    """Warn if `step_s` is not the usual gap between the labels, however they are read."""
    labels = labels[:_LABELS_COMPARED]
    if labels and all(":" in label and not looks_like_a_timestamp(label) for label in labels):
        labels = [f"2000-01-01 {label}" for label in labels]  # times of day are enough for this
    usual_s = [_commonest_s(abs(gaps_s)) for gaps_s in _possible_gaps_s(labels) if gaps_s.any()] if labels else []
    if usual_s and not np.isclose(usual_s, step_s, rtol=_SAME_LENGTH, atol=0).any():
        detail = f"step_s is {step_s:g}, but the labels are {usual_s[0]:g} s apart. Energies go by step_s."
        yield Notice("/options/step_s", "step_s_differs", detail)


def _ambiguity(labels: list[str], taken_s: Array, others_s: list[Array]) -> Iterator[Notice]:
    """Warn if another order of the dates gives even steps too: 01/02 and 01/03 are a day apart, or a month."""
    for gaps_s in others_s:
        if 0 < gaps_s.max() <= _NEARLY_EVEN * gaps_s.min() and gaps_s[0] != taken_s[0]:
            detail = (
                f"{quoted(labels[0])} is taken to last {taken_s[0]:g} s; with day, month and year in another order it"
                f" would last {gaps_s[0]:.0f} s. Labels such as 2025-01-31 00:00 leave no doubt."
            )
            yield _warning("ambiguous_dates", detail)
            return


def _unreadable(labels: list[str]) -> Iterator[Notice]:
    """Say why there are no energies, unless the labels are plain words, which name scenarios rather than times."""
    if looks_like_a_timestamp(labels[0]):
        odd = bisect_left(range(len(labels)), True, key=lambda last: not _possible_gaps_s(labels[: last + 1]))
        if odd < len(labels):
            detail = f"{quoted(labels[odd])} cannot be read as a date and time like the rest, so energies are null."
            yield _warning("unreadable_dates", detail)
            return
    if any(map(str.isdigit, labels[0])):
        detail = f"Labels such as {quoted(labels[0])} do not tell how long a step lasts, so energies are null."
        yield _warning("no_step_length", f"{detail} Labels such as 2025-01-31 00:15 would.")
