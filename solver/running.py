"""The way in: a calculation by name, with its options."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from solver.errors import Notice, refuse
from solver.model.fields import choice
from solver.model.network import Network
from solver.model.result import Result
from solver.model.values import field_faults, with_defaults
from solver.registry import DECLARATIONS
from solver.study.batch import Batch


@contextmanager
def _calculating() -> Iterator[None]:
    try:
        # NaN marks what is not given, and a diverging method overflows. Both are dealt with, so numpy need not warn.
        with np.errstate(all="ignore"):
            yield
    except SystemError as error:
        # What a signal handler raises as a kernel returns, such as Ctrl-C's, reaches us wrapped by numba.
        cause: BaseException = error
        while isinstance(cause, SystemError) and cause.__cause__:
            cause = cause.__cause__
        raise cause from None


class Study:
    """A calculation that is ready to run. Building one raises `InvalidInput` for whatever is known to be wrong.

    A large one comes in `parts`, which may run in any order and in any process; `merge` puts them together.
    Running raises `CalculationFailed` where there is no answer.
    """

    @_calculating()
    def __init__(self, network: Network, calculation: str, options: Mapping[str, Any] | None = None) -> None:
        refuse(field_faults(choice("", *DECLARATIONS), calculation, "/calculation", "calculation"))
        declaration = DECLARATIONS[calculation]
        options = {} if options is None else options
        refuse(field_faults(declaration.options, options, "/options", "options"))
        filled = with_defaults(declaration.options, options)
        filled["trace"] = filled.get("trace") or "trace" in (filled["tables"] or ())
        self._calculation = declaration.build(network, filled)

    @property
    def units(self) -> int:
        """The number of steps, outages or detailed faults; else 1."""
        return self._calculation.units

    @property
    def parts(self) -> int:
        return self._calculation.parts

    @property
    def result_values(self) -> int:
        """About how many values the result will hold."""
        return self._calculation.result_values

    @_calculating()
    def run(self) -> Result:
        return self._calculation.run()

    @_calculating()
    def run_part(self, part: int) -> dict[str, Any]:
        """Plain data that survives a trip through JSON, and means something only to `merge`."""
        if not 0 <= part < self.parts:
            raise IndexError(f"there is no part {part} of {self.parts}")
        if isinstance(self._calculation, Batch):
            return self._calculation.run_part(part)
        return self.run().to_document("columns")

    @_calculating()
    def merge(self, parts: list[dict[str, Any]]) -> Result:
        """From what `run_part` returned for every part, in order."""
        if len(parts) != self.parts:
            raise ValueError(f"{self.parts} parts are needed, not {len(parts)}")
        if isinstance(self._calculation, Batch):
            return self._calculation.merge(parts)
        tables = dict(parts[0])
        summary, warnings, network = tables.pop("summary"), tables.pop("warnings"), tables.pop("network", None)
        return Result(summary, tables, [Notice(**warning) for warning in warnings], network)


def calculate(network: Network, calculation: str, options: Mapping[str, Any] | None = None) -> Result:
    """Check and run one calculation."""
    return Study(network, calculation, options).run()


def warm_up(*calculations: str) -> None:
    """Compile or load the kernels of these calculations, or of all. Only the first time on a machine is slow."""
    for name in calculations or DECLARATIONS:
        for case in DECLARATIONS[name].warm_up:
            calculate(Network.from_document(case.network), name, case.options)
