"""The highest value that each row takes over many cases, and the first case that reaches it."""

import numpy as np

from gridsolve.solver.model.table import Array

# Values this close are equal but for the iterations' tolerance.
ALIKE = {"vm_pu": 1e-7, "loading_percent": 1e-5}
# The case of a row that never has a value.
NEVER = np.iinfo(np.int64).max


def watched_field(table: str) -> str:
    """Return the field whose extremes are kept for the rows of this table."""
    return "vm_pu" if table == "buses" else "loading_percent"


def peak(values: Array, cases: Array, alike: float) -> tuple[Array, Array]:
    """Return each column's highest value, and the lowest number among the `cases` that reach it."""
    highest = np.fmax.reduce(values, axis=0)
    return highest, np.where(values >= highest - alike, cases, NEVER).min(axis=0)


def joined_peaks(peaks: list[tuple[Array, Array]], alike: float) -> tuple[Array, Array]:
    """Return the peaks of several groups of cases together."""
    values, cases = zip(*peaks, strict=True)
    return peak(np.array(values), np.array(cases), alike)
