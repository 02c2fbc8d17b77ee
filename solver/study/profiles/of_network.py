"""The time series that a network brings with it, such as the load shapes of the file that it was read from.

A network's `time_series` holds them by name. Each is a part of a request's options: `profiles`, and perhaps `steps`,
`step_s` and `calculation`. Like all data that only one calculation uses, they are checked when that one runs.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from gridsolve.solver.errors import Notice, refuse
from gridsolve.solver.model.fields import Field, record
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.values import field_faults, quoted
from gridsolve.solver.study.profiles.selection import refusal

OPTION = "network_series"
_KEYS = ("calculation", "steps", "step_s", "profiles")


@dataclass(frozen=True)
class ChosenSeries:
    """A request's options, completed from one of the network's series if it asks for that."""

    options: Mapping[str, Any]
    pointer: str = ""  # to that series
    profile_count: int = 0  # of that series; they come before the request's own

    def located(self, notice: Notice) -> Notice:
        """Make a notice about one of the joined profiles point at where that profile was given."""
        index, slash, rest = notice.pointer.removeprefix("/options/profiles/").partition("/")
        if not index.isdigit():
            return notice
        if int(index) < self.profile_count:
            return replace(notice, pointer=f"{self.pointer}/profiles/{index}{slash}{rest}")
        return replace(notice, pointer=f"/options/profiles/{int(index) - self.profile_count}{slash}{rest}")


def _name_of_series(network: Network, wanted: str | None) -> str:
    """Return the name that is asked for, else that of the network's first series."""
    series = {} if network.time_series is None else network.time_series
    if not isinstance(series, Mapping):
        raise refusal("/network/time_series", "wrong_type", "time_series must be an object, with each series by name.")
    if wanted is None and not series:
        raise refusal("/options/profiles", "missing_field", "profiles is required, as the network has none of its own.")
    if wanted is not None and wanted not in series:
        names = ", ".join(map(quoted, list(series)[:10])) or "none"
        detail = f"{quoted(wanted)} is not among the network's own time series, which are: {names}."
        raise refusal(f"/options/{OPTION}", "unknown_reference", detail)
    return next(iter(series)) if wanted is None else wanted


def chosen_series(network: Network, declared: Field, given: Mapping[str, Any]) -> ChosenSeries:
    """Complete the `given` options, which have been checked against `declared`. What they say themselves wins."""
    if OPTION not in declared.fields or (given.get("profiles") is not None and given.get(OPTION) is None):
        return ChosenSeries(given)
    name = _name_of_series(network, given.get(OPTION))
    series = network.time_series[name]
    pointer = f"/network/time_series/{name}"
    fields = {key: replace(declared.fields[key], required=key == "profiles") for key in _KEYS}
    refuse(field_faults(record("", "", **fields), series, pointer, "A time series"))
    options = {**series, **{key: value for key, value in given.items() if value is not None and key != OPTION}}
    options["profiles"] = [*series["profiles"], *(given.get("profiles") or ())]
    return ChosenSeries(options, pointer, len(series["profiles"]))
