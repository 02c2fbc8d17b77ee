"""A calculation made of many flows, cut into parts that can run anywhere and in any order."""

from abc import abstractmethod
from typing import Any

from solver.model.result import Result
from solver.study.base import Calculation

Part = dict[str, Any]

# Short enough that a small job never waits long, and long enough that handing parts out costs little.
_PART_SECONDS = 0.15


class Batch(Calculation):
    """How it is cut depends on its input alone, so the result does not depend on who runs the parts."""

    units_per_part = 1

    def cut(self, units: int, seconds_per_unit: float) -> None:
        self.units = units
        self.units_per_part = max(1, int(_PART_SECONDS / seconds_per_unit))
        self.parts = max(1, -(-units // self.units_per_part))

    def units_of(self, part: int) -> range:
        return range(part * self.units_per_part, min((part + 1) * self.units_per_part, self.units))

    @abstractmethod
    def run_part(self, part: int) -> Part:
        """Plain data, which survives a trip through JSON."""

    @abstractmethod
    def merge(self, parts: list[Part]) -> Result: ...

    def run(self) -> Result:
        return self.merge([self.run_part(part) for part in range(self.parts)])
