"""Impedance correction tables: a factor on a winding's impedance, by its ratio or angle."""

from bisect import bisect_right
from collections import defaultdict

from gridsolve.service.formats.psse.case import CaseRecord

_RATIOS = (0.5, 1.5)


class Corrections:
    """All correction tables of a case, by their numbers."""

    def __init__(self) -> None:
        self._factors: defaultdict[int, dict[float, complex]] = defaultdict(dict)
        self._sorted_taps: dict[int, list[float]] = {}

    def __contains__(self, table: int) -> bool:
        return table in self._factors

    def add_point(self, record: CaseRecord) -> None:
        """Add a point to its table. A factor of 0 only fills or closes a table."""
        factor = complex(record.number("RE", 0), record.number("IM", 0))
        if factor:
            tap = record.number("T", 0)
            self._factors[record.whole("I")][tap] = factor

    def is_by_angle(self, table: int) -> bool:
        """Tell whether a table's T are angles. As in PSS/E, they are if the first cannot be a ratio."""
        first_tap = next(iter(self._factors[table]))
        return not _RATIOS[0] <= first_tap <= _RATIOS[1]

    def factor(self, table: int, tap: float) -> complex:
        """Return the factor at a ratio or angle: linear between the points, and level beyond them."""
        factors = self._factors[table]
        if table not in self._sorted_taps:
            self._sorted_taps[table] = sorted(factors)
        taps = self._sorted_taps[table]
        if tap <= taps[0]:
            return factors[taps[0]]
        if tap >= taps[-1]:
            return factors[taps[-1]]
        above = bisect_right(taps, tap)
        low, high = taps[above - 1 : above + 1]
        return factors[low] + (factors[high] - factors[low]) * (tap - low) / (high - low)
