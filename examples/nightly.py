"""A nightly N-1 check for cron: every outage of a network file, written as CSV.

    30 2 * * *  GRIDSOLVE_URL=http://127.0.0.1:8080 python3 nightly.py grid.m outages.csv

It is silent while the network is secure. Otherwise it prints the worst outages, which cron mails, and exits
with 2; with 1 if the check itself failed.
"""

import argparse
import sys
from pathlib import Path

from gridsolve_client import call, fetch


def check(network_file: Path, report_file: Path) -> int:
    network_id = call("POST", "/v1/networks", network_file.read_bytes())["id"]
    try:
        job = call("POST", "/v1/jobs", {"calculation": "contingency", "network_id": network_id})
    finally:
        # An accepted job keeps what it needs.
        call("DELETE", f"/v1/networks/{network_id}")
    while job["status"] in ("queued", "running"):
        job = call("GET", f"/v1/jobs/{job['id']}?wait=30")
    if job["status"] != "succeeded":
        sys.exit(f"The check ended as {job['status']}: {job['error']['detail']}")
    report_file.write_bytes(fetch("GET", f"/v1/jobs/{job['id']}/result?table=outages&format=csv"))
    worst, standing = job["result"]["worst"], job["result"]["summary"]["violation_count"]
    if standing:
        print(f"With no outage: {standing} violations")
    for outage in worst[:10]:
        effect = "{new_violation_count} new violations, severity {severity:.1f}, {p_lost_load_mw:.1f} MW of load lost"
        print(f"{outage['id']}: {effect.format(**outage) if outage['converged'] else 'no convergence'}")
    return 2 if worst or standing else 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Check every single outage of a network.")
    parser.add_argument("network_file", type=Path)
    parser.add_argument("report_file", type=Path)
    sys.exit(check(**vars(parser.parse_args())))
