"""A dashboard's loop: store the network once, then send only the loads that were measured.

    GRIDSOLVE_URL=http://127.0.0.1:8080 python examples/dashboard.py

While it runs, /v1/latest/dashboard has the newest job, and the console follows it at /#live=dashboard.
"""

import argparse
import os
import random
import time
from typing import Any

import gridsolve

# The last ten jobs stay for /v1/history/dashboard, and none passes for the present for longer than a minute.
FEED: dict[str, Any] = {"name": "dashboard", "keep_last": 10, "stale_after_s": 60}


def measure(loads: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Stands in for your telemetry."""
    return [{"id": load["id"], "p_mw": load["p_mw"] * random.uniform(0.7, 1.2)} for load in loads if "p_mw" in load]


def poll(client: gridsolve.Client, network_id: str, loads: list[dict[str, Any]]) -> str:
    try:
        result = client.calculate(network_id, "load_flow", updates={"loads": loads}, **FEED)
    except gridsolve.CalculationFailed as failure:
        return f"no result: {failure.detail}"
    line = (
        "losses {p_loss_mw:.6f} MW, voltages {vm_min_pu:.4f} to {vm_max_pu:.4f} p.u., {violation_count} violations; "
        "{unchecked_bus_count} buses and {unchecked_branch_count} branches have no limit"
    )
    return line.format(**result.summary)


def main() -> None:
    parser = argparse.ArgumentParser(description="Poll a load flow with changing loads.")
    parser.add_argument("--polls", type=int, default=60)
    parser.add_argument("--interval-s", type=float, default=1)
    arguments = parser.parse_args()
    url, key = os.environ.get("GRIDSOLVE_URL", "http://127.0.0.1:8080"), os.environ.get("GRIDSOLVE_API_KEY")
    client = gridsolve.Client(url, key)
    network = client.example("load_flow")["network"]
    network_id = client.upload(network)["id"]
    try:
        for _ in range(arguments.polls):
            print(time.strftime("%H:%M:%S"), poll(client, network_id, measure(network["loads"])), flush=True)
            time.sleep(arguments.interval_s)
    finally:
        client.delete_network(network_id)


if __name__ == "__main__":
    main()
