"""What time series and contingency analysis share: the flow that they repeat, and its options."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from gridsolve.solver.errors import InvalidInput, Notice
from gridsolve.solver.flows.settings import FlowSettings
from gridsolve.solver.model.fields import Field, choice
from gridsolve.solver.model.network import Network
from gridsolve.solver.study.base import Options, settings_of
from gridsolve.solver.study.flow_format import FLOW_FIGURES
from gridsolve.solver.study.flow_study import Repeatable, RepeatableStudy
from gridsolve.solver.study.shapes import FLAG, NUMBER

_SLOWER_METHODS = {"gauss_seidel": 500, "decoupled": 30, "fast_decoupled": 10}
_MOVES = Field("number", "How far the steps of the controls ended from where this row began, added up.")

OUTCOME = {
    "converged": FLAG,
    "error": Field("text", "Why there is no solution."),
    "warning": Field("text", "Why the solution is doubtful."),
}


def repeated_options(flows: tuple[Repeatable, ...]) -> dict[str, Field]:
    """Declare the option that chooses a flow, the first by default, and the options of all these flows."""
    options = {"calculation": choice("The flow to run.", *(flow.name for flow in flows), default=flows[0].name)}
    for key, field in (option for flow in flows for option in flow.options.items()):
        if options.setdefault(key, field).default != field.default:  # each flow then has its own
            options[key] = replace(options[key], default=None)
    return options


def row_figures(*flows: Repeatable) -> dict[str, Field]:
    """Declare the figures that each row of a batch keeps of these flows."""
    figures = dict.fromkeys(FLOW_FIGURES.split(), NUMBER)
    for flow in flows:
        if "apply_controls" in flow.options:
            figures["control_moves"] = _MOVES
        figures |= flow.figures
    return figures


@dataclass(frozen=True)
class Repetition:
    """A repetition is the flow that a batch's options choose, with that flow's defaults filled in."""

    flow: Repeatable
    options: Options

    @classmethod
    def chosen(cls, options: Options, flows: tuple[Repeatable, ...]) -> "Repetition":
        (flow,) = (flow for flow in flows if flow.name == options["calculation"])
        return cls(
            flow, {**options, **{key: each.default for key, each in flow.options.items() if options[key] is None}}
        )

    def foreign_options(self, flows: tuple[Repeatable, ...]) -> Iterator[Notice]:
        for key, field in repeated_options(flows).items():
            if key not in ("calculation", *self.flow.options) and self.options[key] != field.default:
                yield Notice(f"/options/{key}", "conflicting_fields", f"{key} is not an option of {self.flow.name}.")

    @cached_property
    def settings(self) -> FlowSettings:
        return settings_of(FlowSettings, self.options)

    def within_mw(self, mismatch_mw: float, base_mva: float) -> "Repetition":
        """Return this flow with a tolerance of no more than this mismatch, for a search that needs it."""
        tolerance_pu = min(self.options["tolerance_pu"], mismatch_mw / base_mva)
        return replace(self, options={**self.options, "tolerance_pu": tolerance_pu})

    def moves_controls(self, network: Network) -> bool:
        return self.settings.apply_controls and len(network["controls"]) > 0

    def study_of(self, network: Network) -> RepeatableStudy:
        return self.flow.build(network, self.options)

    def warnings_of(self, first: RepeatableStudy, network: Network) -> list[Notice]:
        """Return what the flow warns of on the network of a time step. `first` is the study of the first step."""
        try:
            return (first if network is first.network else self.study_of(network)).warnings
        except InvalidInput:  # that step's row will say so
            return []

    def seconds_per_flow(self, network: Network, new_grid_share: float, rounds: float = 1) -> float:
        """Estimate the time of one case, by which a batch is cut into parts.

        `new_grid_share` of the cases need a grid of their own, and each costs as much as `rounds` single flows.
        """
        settings = self.settings
        by_rows_s = sum(network.sizes.values()) * self.flow.seconds_per_row
        slowness = _SLOWER_METHODS.get(settings.method, 1)
        if settings.enforce_q_limits:
            slowness *= 3
        if settings.distributed_slack or network["generators"].present("regulated_bus q_curve"):
            slowness *= 4
        return (2e-4 + by_rows_s) * slowness * rounds + new_grid_share * (3e-3 + 10 * by_rows_s)
