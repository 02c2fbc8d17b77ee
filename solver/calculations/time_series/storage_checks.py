"""What a time series refuses, or warns of, where the network has storage."""

from collections.abc import Iterator

from gridsolve.solver.calculations.time_series.flexible import TABLES, runs_flows
from gridsolve.solver.calculations.time_series.records import SOC
from gridsolve.solver.errors import Notice
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array
from gridsolve.solver.study.base import Options


def storage_errors(options: Options, hours: Array | None) -> Iterator[Notice]:
    """Yield what keeps the series from following the charge as its options ask."""
    if options["apply_storage"]:
        if not runs_flows(options):
            yield Notice("/options/apply_storage", "conflicting_fields", "apply_storage does not go with an estimate.")
        elif hours is None:
            detail = "apply_storage needs the length of each step: give step_s, or labels that are dates with a time."
            yield Notice("/options/step_s", "missing_field", detail)
    elif any(output["field"] == SOC for output in options["outputs"] or ()):
        yield Notice("/options/apply_storage", "missing_field", f"apply_storage is required for the output {SOC}.")


def storage_warnings(network: Network, options: Options) -> Iterator[Notice]:
    """Warn of storage that runs as a plain injection."""
    if runs_flows(options) and not options["apply_storage"]:
        words = "it gives its p_mw whatever its charge and its limits; see the option apply_storage."
        for table in (network[name] for name in TABLES):
            stores = table.given("e_max_mwh") & table["in_service"]
            yield from table.warnings(stores, "e_max_mwh", "storage_not_applied", words)
