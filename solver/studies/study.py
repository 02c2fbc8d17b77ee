"""The way in: a calculation by name, with its options."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from solver.errors import Notice, refuse
from solver.model import options as declared
from solver.model.fields import Field, choice
from solver.model.network import Network
from solver.model.result import Result
from solver.model.values import field_faults, with_defaults
from solver.studies.base import Calculation, Options
from solver.studies.batch import Batch
from solver.studies.contingency import Contingency
from solver.studies.dc_flow import DcFlowStudy
from solver.studies.load_flow import LoadFlow
from solver.studies.matrices import Matrices
from solver.studies.per_unit import PerUnit
from solver.studies.phasors import Phasors
from solver.studies.short_circuit import ShortCircuit
from solver.studies.state_flows import StateFlows
from solver.studies.time_series import TimeSeries
from solver.studies.unbalanced_load_flow import UnbalancedLoadFlow

_REGISTRY: dict[str, tuple[Field, Callable[[Network, Options], Calculation]]] = {
    "load_flow": (declared.LOAD_FLOW, LoadFlow),
    "dc_flow": (declared.DC_FLOW, DcFlowStudy),
    "state_flows": (declared.STATE_FLOWS, StateFlows),
    "phasors": (declared.PHASORS, Phasors),
    "per_unit": (declared.PER_UNIT, PerUnit),
    "matrices": (declared.MATRICES, Matrices),
    "short_circuit": (declared.SHORT_CIRCUIT, ShortCircuit),
    "unbalanced_load_flow": (declared.UNBALANCED_LOAD_FLOW, UnbalancedLoadFlow),
    "time_series": (declared.TIME_SERIES, TimeSeries),
    "contingency": (declared.CONTINGENCY, Contingency),
}

CALCULATIONS: Mapping[str, Field] = {name: options for name, (options, _) in _REGISTRY.items()}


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
        refuse(field_faults(choice("", *_REGISTRY), calculation, "/calculation", "calculation"))
        declaration, build = _REGISTRY[calculation]
        options = {} if options is None else options
        refuse(field_faults(declaration, options, "/options", "options"))
        filled = with_defaults(declaration, options)
        filled["trace"] = filled.get("trace") or "trace" in (filled["tables"] or ())
        self._calculation = build(network, filled)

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
