"""What time series and contingency analysis share: the flow that they repeat, and how they record each."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from solver.errors import CalculationFailed, InvalidInput, Notice, refuse
from solver.flows.state import Flow
from solver.model.fields import Field, choice
from solver.model.network import Network
from solver.model.result import ResultTable, plain
from solver.model.values import quoted
from solver.study.base import Options
from solver.study.batch import Batch, Part
from solver.study.flow_study import Repeatable, RepeatableStudy

FIGURES = ("p_loss_mw", "vm_min_pu", "vm_max_pu", "max_loading_percent")

ERROR = Field("text", "Why there is no solution.")
WARNING = Field("text", "Why the solution is doubtful.")

_SLOWER_METHODS = {"gauss_seidel": 500, "decoupled": 30, "fast_decoupled": 10}


def repeated_options(flows: tuple[Repeatable, ...]) -> dict[str, Field]:
    """The choice of a flow, the first by default, and the options of them all."""
    calculation = choice("The flow to run.", *(flow.name for flow in flows), default=flows[0].name)
    return {"calculation": calculation} | {key: field for flow in flows for key, field in flow.options.items()}


class FlowBatch(Batch):
    def __init__(self, network: Network, options: Options, flows: tuple[Repeatable, ...]) -> None:
        super().__init__(network, options)
        (self._flow,) = (flow for flow in flows if flow.name == options["calculation"])
        refuse(self._foreign_options(repeated_options(flows)))
        self.base = self.study_of(network)
        self.warnings += self.base.warnings

    def _foreign_options(self, declared: dict[str, Field]) -> Iterator[Notice]:
        for key, field in declared.items():
            if key not in ("calculation", *self._flow.options) and self.options[key] != field.default:
                yield Notice(f"/options/{key}", "conflicting_fields", f"{key} is not an option of {self._flow.name}.")

    def study_of(self, network: Network) -> RepeatableStudy:
        return self._flow.build(network, self.options)

    def seconds_per_flow(self, prepared_anew: bool) -> float:
        by_rows, settings = sum(self.network.sizes.values()) * self._flow.seconds_per_row, self.base.settings
        slowness = _SLOWER_METHODS.get(settings.method, 1) * (3 if settings.enforce_q_limits else 1)
        return (1e-4 + by_rows) * slowness + prepared_anew * (3e-3 + 10 * by_rows)


def attempt(study: Callable[[], RepeatableStudy], near: Flow | None) -> tuple[Flow | None, dict[str, Any]]:
    """One flow of a batch and the start of its row. One that fails has no figures, only its reason."""
    try:
        flow = study().quick_flow(near)
    except (InvalidInput, CalculationFailed) as error:
        return None, {"converged": False, "error": str(error), "warning": None}
    doubt = next(flow.doubts(), None)
    return flow, {"converged": True, "error": None, "warning": doubt and doubt.detail, **flow.figures()}


def as_part(rows: list[dict[str, Any]], keys: tuple[str, ...]) -> Part:
    return {key: [plain(row.get(key)) for row in rows] for key in ("id", "converged", "error", "warning", *keys)}


def extreme(values: list[float | None], pick: Callable[..., float]) -> float:
    return pick((value for value in values if value is not None), default=np.nan)


def batch_warnings(table: ResultTable, noun: str) -> Iterator[Notice]:
    """So that a client who reads only the summary and the warnings still learns of trouble in some row."""
    for key, code, words in (("error", "some_failed", "failed"), ("warning", "some_doubtful", "have a warning")):
        if ids := [each for each, text in zip(table["id"], table[key], strict=True) if text]:
            yield Notice("", code, f"{len(ids)} of the {noun} {words}, the first being {quoted(ids[0])}.")
