"""The options that choose the limits after an outage, for every calculation that has outages."""

from collections.abc import Iterator

from gridsolve.solver.elements.ratings import class_warnings, duration_warnings
from gridsolve.solver.errors import Notice
from gridsolve.solver.model.fields import non_negative, positive, text
from gridsolve.solver.model.network import Network
from gridsolve.solver.study.base import Options

OUTAGE_RATING_OPTIONS = {
    "outage_rating": text("The class of `ratings` after an outage. A terminal without it keeps its limit."),
    "outage_duration_s": non_negative("Instead of `outage_rating`: the shortest class that may be used this long."),
}
OUTAGE_VOLTAGE_OPTIONS = {
    "outage_vm_min_pu": non_negative("The lower voltage limit after an outage, unless a bus's emergency limit holds."),
    "outage_vm_max_pu": positive("The upper voltage limit after an outage, unless a bus's emergency limit holds."),
}


def after_outage(options: Options) -> Options | None:
    """Return the options with which a flow is held to the limits after an outage, or None if these are the same.

    `Limits.of(network, settings_of(LimitSettings, options))` gives the limits themselves.
    """
    if all(options.get(key) is None for key in (*OUTAGE_RATING_OPTIONS, *OUTAGE_VOLTAGE_OPTIONS)):
        return None
    return {**options, "after_outage": True}


def outage_limit_errors(options: Options) -> Iterator[Notice]:
    if options["outage_rating"] is not None and options["outage_duration_s"] is not None:
        detail = "Give either outage_rating or outage_duration_s, not both."
        yield Notice("/options/outage_duration_s", "conflicting_fields", detail)
    low_pu, high_pu = (options.get(key) for key in OUTAGE_VOLTAGE_OPTIONS)
    if low_pu is not None and high_pu is not None and low_pu > high_pu:
        yield Notice("/options/outage_vm_min_pu", "out_of_range", "outage_vm_min_pu is above outage_vm_max_pu.")


def outage_rating_warnings(network: Network, options: Options) -> Iterator[Notice]:
    """Warn where the options ask for ratings that the network does not have."""
    rating = options["outage_rating"]
    if rating not in (None, options["rating"]):
        yield from class_warnings(network, rating, options["ambient_c"])
    if options["outage_duration_s"] is not None:
        yield from duration_warnings(network, options["outage_duration_s"], options["ambient_c"])
