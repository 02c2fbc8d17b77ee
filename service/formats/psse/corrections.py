"""Impedance correction tables: a factor on a winding's impedance, by its ratio or angle."""

from bisect import bisect_right
from collections import defaultdict

from gridsolve.service.formats.psse.case import CaseRecord


class Corrections:
    def __init__(self) -> None:
        self._factors: defaultdict[int, dict[float, complex]] = defaultdict(dict)
        self._sorted_taps: dict[int, list[float]] = {}

    def __contains__(self, table: int) -> bool:
        return table in self._factors

    def add_point(self, record: CaseRecord) -> None:
        """Zeros fill or close a table."""
        if factor := complex(record.number("RE", 0), record.number("IM", 0)):
            table, tap = record.whole("I"), record.number("T", 0)
            self._factors[table][tap] = factor

    def factor(self, table: int, tap: float) -> complex:
        """Linear between the points, and level beyond them."""
        factors = self._factors[table]
        if table not in self._sorted_taps:
            self._sorted_taps[table] = sorted(factors)
        taps = self._sorted_taps[table]
        at = bisect_right(taps, tap)
        if at in (0, len(taps)):
            return factors[taps[max(at - 1, 0)]]
        low, high = taps[at - 1 : at + 1]
        return factors[low] + (factors[high] - factors[low]) * (tap - low) / (high - low)
