"""What time series and contingency analysis share: the flow that they repeat, and how they record each."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from solver.errors import CalculationFailed, InvalidInput, Notice, refuse
from solver.model.network import Network
from solver.model.options import FLOW_OPTIONS
from solver.model.result import ResultTable, plain
from solver.model.values import quoted
from solver.studies.base import Options
from solver.studies.batch import Batch, Part
from solver.studies.dc_flow import DcFlowStudy
from solver.studies.flow_study import FlowStudy
from solver.studies.flows.state import Flow
from solver.studies.load_flow import LoadFlow
from solver.studies.unbalanced_load_flow import UnbalancedLoadFlow

FIGURES = ("p_loss_mw", "vm_min_pu", "vm_max_pu", "max_loading_percent")

# Calculation: its study, and the seconds that it takes per row of the network, roughly.
_FLOWS: dict[str, tuple[type[FlowStudy], float]] = {
    "load_flow": (LoadFlow, 1e-7),
    "dc_flow": (DcFlowStudy, 1e-7),
    "unbalanced_load_flow": (UnbalancedLoadFlow, 2e-7),
}
_SLOWER_METHODS = {"gauss_seidel": 500, "decoupled": 30, "fast_decoupled": 10}


def _foreign_options(options: Options) -> Iterator[Notice]:
    declared = {key: field for fields in FLOW_OPTIONS.values() for key, field in fields.items()}
    for key, field in declared.items():
        if key not in FLOW_OPTIONS[options["calculation"]] and options.get(key, field.default) != field.default:
            yield Notice(
                f"/options/{key}", "conflicting_fields", f"{key} is not an option of {options['calculation']}."
            )


class FlowBatch(Batch):
    def __init__(self, network: Network, options: Options) -> None:
        super().__init__(network, options)
        refuse(_foreign_options(options))
        self.base = self.study_of(network)
        self.warnings += self.base.warnings

    def study_of(self, network: Network) -> FlowStudy:
        return _FLOWS[self.options["calculation"]][0](network, self.options)

    def seconds_per_flow(self, prepared_anew: bool) -> float:
        rows = sum(self.network.sizes.values())
        slowness = _SLOWER_METHODS.get(self.options["method"], 1) * (3 if self.options["enforce_q_limits"] else 1)
        seconds = (1e-4 + rows * _FLOWS[self.options["calculation"]][1]) * slowness
        return seconds + prepared_anew * (3e-3 + 10 * rows * _FLOWS[self.options["calculation"]][1])


def attempt(study: Callable[[], FlowStudy], near: Flow | None) -> tuple[Flow | None, dict[str, Any]]:
    """One flow of a batch and the start of its row. One that fails has no figures, only its reason."""
    try:
        prepared = study()
        flow = prepared.quick_flow(near)
    except (InvalidInput, CalculationFailed) as error:
        return None, {"converged": False, "error": str(error), "warning": None}
    doubt = next(prepared.doubts(flow), None)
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
