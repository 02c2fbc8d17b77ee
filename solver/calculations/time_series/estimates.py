"""The warnings that concern measurements in a time series: profiles that go unused, and what the estimates found."""

from collections.abc import Iterator, Mapping

from gridsolve.solver.errors import Notice
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tags import counted_tags
from gridsolve.solver.model.values import quoted
from gridsolve.solver.study.base import Options
from gridsolve.solver.study.profiles.selection import unknown_tags

# By an estimate's figure: the warning for the steps at which it is above 0.
_FINDINGS = {
    "removed_count": ("readings_removed", "readings are removed as bad data"),
    "suspect_switch_count": ("topology_suspect", "a switch seems to be in another state than in the model"),
}


def unused_profiles(network: Network, options: Options, figures: Mapping[str, object]) -> Iterator[Notice]:
    """Warn of the profiles and columns that the repeated calculation, which has these `figures`, does not use."""
    is_estimate = "objective" in figures
    for index, profile in enumerate(options["profiles"]):
        pointer = f"/options/profiles/{index}"
        name = f"{profile['table']}.{profile['field']}"
        if profile["table"] == "measurements":
            if not is_estimate:
                yield Notice(pointer, "ignored", f"The profile of {name} is ignored: only an estimate uses readings.")
            elif tags := unknown_tags(network["measurements"], profile["columns"] or []):
                detail = f"These are skipped, as they are not among the network's measurements: {counted_tags(tags)}."
                yield Notice(pointer, "unknown_tag", detail)
        elif is_estimate and options["pseudo_std_percent"] is None and _is_schedule(profile):
            detail = f"The profile of {name} is ignored: an estimate uses schedules only with pseudo_std_percent."
            yield Notice(pointer, "ignored", detail)


def _is_schedule(profile: Options) -> bool:
    is_power = profile["field"].removesuffix("_abc") in ("p_mw", "q_mvar")
    return is_power and profile["table"] in ("loads", "generators")


def findings(figures: Mapping[str, Array], labels: list[str]) -> Iterator[Notice]:
    """Warn once of each thing that the estimates found. The `warning` of each step names the readings or switches."""
    for key, (code, words) in _FINDINGS.items():
        if key in figures and len(steps := (figures[key] > 0).nonzero()[0]):
            detail = f"At {len(steps)} of the steps {words}, first at {quoted(labels[steps[0]])}; see its warning."
            yield Notice("/measurements", code, detail)
