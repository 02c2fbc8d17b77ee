"""A nightly N-1 check for cron: every outage of a network file, written as CSV.

    30 2 * * *  GRIDSOLVE_URL=http://127.0.0.1:8080 python3 nightly.py grid.m outages.csv

It is silent while the network is secure. Otherwise it prints the worst outages, which cron mails. It exits as
`gridsolve run --fail-on-violations` does: 1 could not run, 2 bad input, 3 no solution, 4 violations.
"""

import argparse
import os
import sys
from pathlib import Path

import gridsolve

SECURE, COULD_NOT_RUN, BAD_INPUT, NO_SOLUTION, VIOLATIONS = range(5)
EXITS = {"not_converged": NO_SOLUTION, "singular_matrix": NO_SOLUTION, "invalid_input": BAD_INPUT}


def check(client: gridsolve.Client, network: gridsolve.NetworkFile, report_file: Path) -> int:
    job = client.run({"calculation": "contingency", "network": network.document, "name": "nightly", "keep_last": 7})
    job.raise_for_failure()
    report_file.write_bytes(client.download(job.id, table="outages", format="csv"))
    summary, worst = job.document["result"]["summary"], job.document["result"]["worst"]
    if standing := summary["violation_count"]:
        print(f"With no outage: {standing} violations")
    for outage in worst[:10]:
        effect = "{new_violation_count} new violations, severity {severity:.1f}, {p_lost_load_mw:.1f} MW of load lost"
        print(f"{outage['id']}: {effect.format(**outage) if outage['converged'] else 'no convergence'}")
    if summary["failed_count"]:
        return NO_SOLUTION
    return VIOLATIONS if worst or standing else SECURE


def main() -> int:
    parser = argparse.ArgumentParser(description="Check every single outage of a network.")
    parser.add_argument("network_file", type=Path)
    parser.add_argument("report_file", type=Path)
    arguments = parser.parse_args()
    url, key = os.environ.get("GRIDSOLVE_URL", "http://127.0.0.1:8080"), os.environ.get("GRIDSOLVE_API_KEY")
    try:
        network = gridsolve.read(arguments.network_file)
    except (OSError, gridsolve.InvalidInput) as error:
        return fail(error, BAD_INPUT)
    try:
        return check(gridsolve.Client(url, key), network, arguments.report_file)
    except gridsolve.InvalidInput as error:
        return fail(error, BAD_INPUT)
    except gridsolve.CalculationFailed as error:
        return fail(error, EXITS.get(error.code, COULD_NOT_RUN))
    except (OSError, gridsolve.ServiceError) as error:
        return fail(error, COULD_NOT_RUN)


def fail(error: Exception, code: int) -> int:
    print(error, file=sys.stderr)
    return code


if __name__ == "__main__":
    sys.exit(main())
