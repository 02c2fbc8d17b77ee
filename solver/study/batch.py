"""A calculation made of many flows, cut into parts that can run anywhere."""

from abc import abstractmethod
from base64 import b64decode, b64encode
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gridsolve.solver.model.network import Network
from gridsolve.solver.model.result import Result
from gridsolve.solver.study.base import Calculation, Options
from gridsolve.solver.study.declaration import Declaration
from gridsolve.solver.study.progress import report_progress

# Plain data, but that a dictionary's values may be numeric arrays.
Part = dict[str, Any]
# What a part hands to the next, as plain data; None for the first.
Carry = dict[str, Any] | None

# Short enough that a small job never waits long, and long enough that handing parts out costs little.
_PART_SECONDS = 0.15
_ARRAY_KEYS = {"dtype", "shape", "base64"}


class Batch(Calculation):
    """A batch is a calculation of many units, such as time steps or outages, that runs in parts.

    How it is cut depends on its input alone, so the result does not depend on who runs the parts.
    """

    units_per_part = 1

    def cut(self, units: int, seconds_per_unit: float) -> None:
        self.units = units
        self.units_per_part = max(1, int(_PART_SECONDS / seconds_per_unit))
        self.parts = max(1, -(-units // self.units_per_part))

    def units_of(self, part: int) -> range:
        return range(part * self.units_per_part, min((part + 1) * self.units_per_part, self.units))

    @abstractmethod
    def run_part(self, part: int) -> Part: ...

    @abstractmethod
    def merge(self, parts: list[Part]) -> Result: ...

    def run(self) -> Result:
        parts = []
        for part in range(self.parts):
            parts.append(self.run_part(part))
            report_progress(len(parts) / self.parts)
        return self.merge(parts)


class SlicedBatch(Batch):
    """This is a batch whose options hold arrays by unit, so that a part needs only its own slice of them.

    If it is `sequential`, each part also needs the `carry` of the part before.
    """

    sequential = False

    def __init__(self, network: Network, options: Options) -> None:
        super().__init__(network, options)
        self._carries: dict[int, Carry] = {0: None}

    @abstractmethod
    def with_arrays(self, given: Options) -> Options:
        """Return the options as they were given, but with arrays in place of their lists by unit."""

    @abstractmethod
    def run_units(self, units: range, carry: Carry) -> Part: ...

    def run_part(self, part: int, carry: Carry = None) -> Part:
        """Run one part. If it lacks the carry that it needs, it first runs the parts before it."""
        if not self.sequential:
            return self.run_units(self.units_of(part), None)
        if carry is not None:
            self._carries[part] = carry
        for each in range(max(known for known in list(self._carries) if known <= part), part + 1):
            found = self.run_units(self.units_of(each), self._carries[each])
            self._carries[each + 1] = found["carry"]
        return found


@dataclass(frozen=True)
class SlicedDeclaration(Declaration):
    """This declares a `SlicedBatch`. `run_slice` runs some units from checked options whose arrays are cut to them."""

    run_slice: Callable[[Network, Options, range, Carry], Part] = field(kw_only=True)


def without_arrays(data: Any) -> Any:
    """Return a part in a form that strict JSON can hold."""
    if isinstance(data, np.ndarray):
        return {"dtype": data.dtype.str, "shape": list(data.shape), "base64": b64encode(data.tobytes()).decode()}
    return {key: without_arrays(value) for key, value in data.items()} if isinstance(data, dict) else data


def arrays_restored(data: Any) -> Any:
    """Undo `without_arrays`."""
    if not isinstance(data, dict):
        return data
    if data.keys() == _ARRAY_KEYS:
        return np.frombuffer(b64decode(data["base64"]), data["dtype"]).reshape(data["shape"])
    return {key: arrays_restored(value) for key, value in data.items()}
