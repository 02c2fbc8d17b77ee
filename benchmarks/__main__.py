"""Prints a Markdown table. Answers that disagree end the run; a missed target is shown and makes the exit code 1."""

import argparse
import logging
import os
import platform
import sys
import warnings
from importlib import import_module
from importlib.metadata import version

SECTIONS = (
    "balanced",
    "starts",
    "controls",
    "faults",
    "unbalanced",
    "opendss",
    "low_voltage",
    "feeder_batches",
    "estimation",
    "batches",
    "security",
    "connections",
    "outage_speed",
    "switch_outages",
    "series_speed",
    "reading",
    "writing",
    "transmission",
    "optimal",
    "transfer",
    "command_line",
    "over_http",
    "clients",
    "sharing",
    "under_strain",
    "scaling",
)
PEERS = ("lightsim2grid", "pandapower", "power-grid-model", "opendssdirect.py", "pypowsybl", "PYPOWER")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"any of {', '.join(SECTIONS)}")
    chosen = parser.parse_args().sections or SECTIONS
    if unknown := set(chosen) - set(SECTIONS):
        parser.error(f"there is no section {unknown.pop()}")
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")  # before numpy is loaded
    warnings.simplefilter("ignore")
    logging.disable(logging.WARNING)
    peers = ", ".join(f"{peer} {version(peer)}" for peer in PEERS)
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}; {peers}\n")
    print("| Measure | gridsolve | Compared with | Ratio | Target | Answers within |\n" + "| --- " * 6 + "|")
    all_met = True
    for section in chosen:
        for finding in import_module(f"benchmarks.{section}").run():
            print(finding.as_row(), flush=True)
            all_met &= finding.met
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
