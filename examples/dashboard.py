"""A dashboard's loop: store the network once, then send only the loads that were measured.

    GRIDSOLVE_URL=http://127.0.0.1:8080 python examples/dashboard.py

It needs only the standard library, and takes its key from GRIDSOLVE_API_KEY.
"""

import argparse
import random
import time
from typing import Any

from gridsolve_client import call


def measure(loads: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Stands in for your telemetry."""
    return [{"id": load["id"], "p_mw": load["p_mw"] * random.uniform(0.7, 1.2)} for load in loads if "p_mw" in load]


def poll(network_id: str, loads: list[dict[str, Any]]) -> str:
    request = {
        "calculation": "load_flow",
        "network_id": network_id,
        "updates": {"loads": loads},
        "options": {"tables": ["violations"]},
    }
    job = call("POST", "/v1/jobs?wait=5", request)
    # Deleting also stops a job that is late, and the next poll has fresher values anyway.
    call("DELETE", f"/v1/jobs/{job['id']}")
    if job["status"] != "succeeded":
        return f"no result: {job['error']['detail'] if 'error' in job else 'still ' + job['status']}"
    summary, violations = job["result"]["summary"], job["result"]["violations"]
    return (
        f"losses {summary['p_loss_mw'] * 1000:.3f} kW, "
        f"voltages {summary['vm_min_pu']:.4f} to {summary['vm_max_pu']:.4f} p.u., {len(violations)} violations"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="Poll a load flow with changing loads.")
    parser.add_argument("--polls", type=int, default=60)
    parser.add_argument("--interval-s", type=float, default=1)
    arguments = parser.parse_args()
    network = call("GET", "/examples/load_flow")["network"]
    network_id = call("POST", "/v1/networks", network)["id"]
    try:
        for _ in range(arguments.polls):
            print(time.strftime("%H:%M:%S"), poll(network_id, measure(network["loads"])), flush=True)
            time.sleep(arguments.interval_s)
    finally:
        call("DELETE", f"/v1/networks/{network_id}")


if __name__ == "__main__":
    main()
