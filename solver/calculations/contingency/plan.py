"""What a security analysis is asked to do, read from its options and checked once."""

from collections.abc import Container, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from gridsolve.solver.calculations.contingency.resupply import RESUPPLY_ID, ResupplyRules
from gridsolve.solver.errors import Notice, refuse
from gridsolve.solver.model.case import Case
from gridsolve.solver.model.network import Network, RowsByTable
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.values import quoted, suggestion
from gridsolve.solver.study.base import VALUES_PER_ROW, Options
from gridsolve.solver.study.case_solver import seconds_per_case
from gridsolve.solver.study.flow_batch import Repetition
from gridsolve.solver.study.flow_study import Repeatable, RepeatableStudy
from gridsolve.solver.study.outage_limits import after_outage, outage_limit_errors
from gridsolve.solver.study.outages import Outage, case_of_updates, listed_outages
from gridsolve.solver.study.outputs import Output, outputs_of
from gridsolve.solver.study.regions import RowFinder, monitored_rows, nothing_chosen

_MOST_SUGGESTIONS = 20


class Remedy(NamedTuple):
    """A remedial action: changes that are tried on top of an outage that is not secure."""

    id: str
    case: Case
    outages: frozenset[str] | None  # the ids of the outages after which it is tried, or None for all
    when: RowsByTable | None  # one of these rows must have a violation after the outage


class Studies(NamedTuple):
    """The flow of one network, once with the limits of the base case and once with those after an outage."""

    before: RepeatableStudy
    after: RepeatableStudy

    def for_case(self, case: Case) -> "Studies":
        before = self.before.for_case(case)
        return Studies(before, before if self.after is self.before else self.after.for_case(case))


def _remedy_errors(given: Options, pointer: str, taken: Container[str], outage_ids: set[str]) -> Iterator[Notice]:
    if given["id"] == RESUPPLY_ID:
        yield Notice(f"{pointer}/id", "duplicate_id", f"The id {RESUPPLY_ID!r} is kept for the option of that name.")
    elif given["id"] in taken:
        yield Notice(f"{pointer}/id", "duplicate_id", f"Remedy {quoted(given['id'])}: an earlier one has this id too.")
    unknown = [(index, each) for index, each in enumerate(given["outages"] or ()) if each not in outage_ids]
    for count, (index, outage_id) in enumerate(unknown):
        hint = suggestion(outage_id, outage_ids) if count < _MOST_SUGGESTIONS else "."
        detail = f"Remedy {quoted(given['id'])}: {quoted(outage_id)} is not among the outages{hint}"
        yield Notice(f"{pointer}/outages/{index}", "unknown_reference", detail)


def _remedies(network: Network, given: list[Options], outages: list[Outage]) -> list[Remedy]:
    finder = RowFinder(network)
    outage_ids = {outage.id for outage in outages}
    remedies: dict[str, Remedy] = {}
    for index, each in enumerate(given):
        pointer = f"/options/remedies/{index}"
        finder.errors += _remedy_errors(each, pointer, remedies, outage_ids)
        when = None if each["when"] is None else finder.rows(each["when"], f"{pointer}/when")
        if when == {}:
            raise nothing_chosen(f"{pointer}/when")
        case = case_of_updates(network, each["updates"], pointer, finder.errors)
        after = None if each["outages"] is None else frozenset(each["outages"])
        remedies[each["id"]] = Remedy(each["id"], case, after, when)
    refuse(finder.errors)
    return list(remedies.values())


@dataclass(frozen=True)
class Plan:
    """The outages and remedies of an analysis. Over time they are those of the network before its profiles."""

    network: Network
    options: Options
    repetition: Repetition
    outages: list[Outage]
    remedies: list[Remedy]
    resupply: ResupplyRules | None
    monitored: dict[str, Array] | None  # marks the chosen rows of each table

    @classmethod
    def of(cls, network: Network, options: Options, flows: tuple[Repeatable, ...]) -> "Plan":
        repetition = Repetition.chosen(options, flows)
        refuse([*repetition.foreign_options(flows), *outage_limit_errors(options)])
        outages = listed_outages(network, options)
        remedies = _remedies(network, options["remedies"] or [], outages)
        resupply = None if options["resupply"] is None else ResupplyRules.of(network, options["resupply"])
        monitored = monitored_rows(network, options["monitored"])
        return cls(network, options, repetition, outages, remedies, resupply, monitored)

    @cached_property
    def outputs(self) -> list[Output]:
        """The option `outputs`, once the calculation has checked it."""
        return outputs_of(self.network, self.options)

    def studies_of(self, network: Network) -> Studies:
        before = self.repetition.study_of(network)
        options = after_outage(self.repetition.options)
        return Studies(before, before if options is None else self.repetition.flow.build(network, options))

    def controls_act(self, network: Network) -> bool:
        """Tell whether taps and shunts move after an outage."""
        return self.repetition.moves_controls(network) and not self.options["freeze_controls"]

    def wants_extremes(self) -> bool:
        return "extremes" in (self.options["tables"] or ())

    def seconds_per_outage(self, study: RepeatableStudy) -> float:
        """Estimate the work for one outage with its remedies. It decides how the job is cut into parts."""
        cases = [outage.case for outage in self.outages]
        outage_s = seconds_per_case(self.repetition, study, cases, self.controls_act(study.network))
        # Only some outages need their remedies, and a remedy mostly takes a new grid.
        trials = sum(remedy.outages is None for remedy in self.remedies) / 2
        if self.resupply is not None:
            trials += self.resupply.max_closings**2
        return outage_s * (1 + trials)

    def values_per_row(self) -> int:
        """Estimate the number of values in the row of an outage or a remedy."""
        return 2 * VALUES_PER_ROW + 8 * min(self.options["max_violations"], 10)

    def extreme_values(self) -> int:
        return 10 * sum(self.network.sizes.values()) if self.wants_extremes() else 0

    def option_warnings(self) -> Iterator[Notice]:
        options = self.options
        if options["freeze_controls"] and not options["apply_controls"]:
            detail = "freeze_controls has no effect without apply_controls."
            yield Notice("/options/freeze_controls", "option_ignored", detail)
        for key in ("outage_vm_min_pu", "outage_vm_max_pu", "max_voltage_change_pu"):
            if options[key] is not None and options["calculation"] == "dc_flow":
                yield Notice(f"/options/{key}", "option_ignored", f"{key} has no effect, as a DC flow has no voltages.")
