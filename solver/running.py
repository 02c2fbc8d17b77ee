"""The way in: a calculation by name, with its options."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib import import_module
from typing import Any

import numpy as np

from gridsolve.solver.errors import InvalidInput, Notice, refuse
from gridsolve.solver.model.fields import choice
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.result import Result
from gridsolve.solver.model.scan import read_scan
from gridsolve.solver.model.values import field_faults, with_defaults
from gridsolve.solver.registry import DECLARATIONS
from gridsolve.solver.study.batch import Batch, Carry, SlicedBatch, SlicedDeclaration, arrays_restored, without_arrays
from gridsolve.solver.study.profiles.of_network import chosen_series
from gridsolve.solver.study.progress import Listener, reporting_to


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


def _check_options(calculation: str, options: Mapping[str, Any]) -> None:
    refuse(field_faults(choice("", *DECLARATIONS), calculation, "/calculation", "calculation"))
    refuse(field_faults(DECLARATIONS[calculation].options, options, "/options", "options"))


def _filled(calculation: str, options: Mapping[str, Any]) -> dict[str, Any]:
    filled = with_defaults(DECLARATIONS[calculation].options, options)
    return filled | {"trace": filled.get("trace") or "trace" in (filled["tables"] or ())}


class Study:
    """A calculation that is ready to run. Building one raises `InvalidInput` for whatever is known to be wrong.

    A large one comes in `parts`, which may run in any order and in any process; `merge` puts them together.
    Running raises `CalculationFailed` where there is no answer. A `progress` listener gets the share done now and
    then, and what it raises ends the calculation.
    """

    @_calculating()
    def __init__(self, network: Network, calculation: str, options: Mapping[str, Any] | None = None) -> None:
        options = {} if options is None else options
        _check_options(calculation, options)
        chosen = chosen_series(network, DECLARATIONS[calculation].options, options)
        self._given = chosen.options
        try:
            self._calculation = DECLARATIONS[calculation].build(network, _filled(calculation, self._given))
        except InvalidInput as refusal:
            raise InvalidInput(map(chosen.located, refusal.faults)) from None

    @property
    def options(self) -> Mapping[str, Any]:
        """As they were given, with the network's own series if that is run. Profiles are arrays, by step first."""
        return self._calculation.with_arrays(self._given) if isinstance(self._calculation, SlicedBatch) else self._given

    @property
    def units(self) -> int:
        """The number of steps, outages or detailed faults; else 1."""
        return self._calculation.units

    @property
    def gives_solved_network(self) -> bool:
        """Whether the result of `run`, if it converges, has a `solved_network`."""
        return self._calculation.gives_solved_network

    @staticmethod
    def may_give_solved_network(calculation: str) -> bool:
        """Whether a calculation does so with some options, for one who has no network to build a study on."""
        return getattr(DECLARATIONS[calculation].build, "gives_solved_network", False)

    @property
    def parts(self) -> int:
        return self._calculation.parts

    @property
    def slices(self) -> list[range]:
        """The steps of each part, for `run_slice`; empty where a part needs the whole study."""
        batch = self._calculation
        return [batch.units_of(part) for part in range(self.parts)] if isinstance(batch, SlicedBatch) else []

    @property
    def sequential(self) -> bool:
        """Whether each part goes on from the `"carry"` of the one before. Without it, a part works that out again."""
        return isinstance(self._calculation, SlicedBatch) and self._calculation.sequential

    @property
    def result_values(self) -> int:
        """About how many values the result will hold."""
        return self._calculation.result_values

    @_calculating()
    def run(self, *, progress: Listener | None = None) -> Result:
        with reporting_to(progress):
            return self._calculation.run()

    @_calculating()
    def run_part(
        self, part: int, carry: Carry = None, *, arrays: bool = False, progress: Listener | None = None
    ) -> dict[str, Any]:
        """Data that means something only to `merge`. It survives a trip through JSON, unless it may hold `arrays`."""
        if not 0 <= part < self.parts:
            raise IndexError(f"there is no part {part} of {self.parts}")
        batch = self._calculation
        if not isinstance(batch, Batch):
            return self.run(progress=progress).to_document("columns")
        with reporting_to(progress):
            found = batch.run_part(part, carry) if isinstance(batch, SlicedBatch) else batch.run_part(part)
        return found if arrays else without_arrays(found)

    @staticmethod
    @_calculating()
    def run_slice(
        network: Network, calculation: str, options: Mapping[str, Any], steps: range, carry: Carry = None
    ) -> dict[str, Any]:
        """The part, with arrays, of one of a study's `slices`, from its `options` with every array cut to these steps.

        Nothing is checked again, and the labels in `steps` are not read.
        """
        declaration = DECLARATIONS[calculation]
        if not isinstance(declaration, SlicedDeclaration):
            raise ValueError(f"{calculation} has no slices")
        return declaration.run_slice(network, _filled(calculation, {**options, "steps": None}), steps, carry)

    @_calculating()
    def merge(self, parts: list[dict[str, Any]]) -> Result:
        """From what `run_part` or `run_slice` returned for every part, in order."""
        if len(parts) != self.parts:
            raise ValueError(f"{self.parts} parts are needed, not {len(parts)}")
        if isinstance(self._calculation, Batch):
            return self._calculation.merge([arrays_restored(part) for part in parts])
        tables = dict(parts[0])
        summary, warnings, network = tables.pop("summary"), tables.pop("warnings"), tables.pop("network", None)
        return Result(summary, tables, [Notice(**warning) for warning in warnings], network)


def calculate(
    network: Network,
    calculation: str,
    options: Mapping[str, Any] | None = None,
    *,
    scan: list[dict[str, Any]] | None = None,
) -> Result:
    """Check and run one calculation. A state estimation may take a `scan`: rows of `id`, `value`, `quality`, `time`."""
    if scan is None:
        return Study(network, calculation, options).run()
    _check_options(calculation, options or {})
    updates = read_scan(network, scan, calculation, options or {})
    result = Study(network.updated({"measurements": updates.rows}), calculation, options).run()
    result.warnings[:0] = updates.warnings
    return result


def warm_up(*calculations: str) -> None:
    """Compile or load the kernels of these calculations, or of all. Only the first time on a machine is slow."""
    import_module("scipy.sparse.csgraph")  # it loads on first use, which a small network never makes
    for name in calculations or DECLARATIONS:
        for case in DECLARATIONS[name].warm_up:
            calculate(Network.from_document(case.network), name, case.options)
