"""A loop beside SCADA: store the network with its measurements once, then send each scan and name the wrong meters.

    GRIDSOLVE_URL=http://127.0.0.1:8080 python examples/scada.py

It spoils one meter in every third scan, to have something to find.
"""

import argparse
import os
import random
import time
from typing import Any

import gridsolve

Rows = list[dict[str, Any]]


def scan(measurements: Rows, flow: gridsolve.Result, spoiled: str | None) -> Rows:
    """Stands in for your telemetry: a load flow's figures with noise."""
    readings = []
    for meter in measurements:
        table = flow.tables[meter["table"]]
        true = table[meter["field"]][table["id"].index(meter["element"])]
        error = random.gauss(25 if meter["id"] == spoiled else 0, 1)
        readings.append({"id": meter["id"], "value": true + error * meter["std_dev"]})
    return readings


def estimate(client: gridsolve.Client, network_id: str, readings: Rows) -> str:
    options = {"remove_bad_data": True, "max_normalized_residual": 4}
    try:
        result = client.calculate(network_id, "state_estimation", options, updates={"measurements": readings})
    except gridsolve.CalculationFailed as failure:
        return f"no estimate: {failure.detail}"
    line = "voltages {vm_min_pu:.4f} to {vm_max_pu:.4f} p.u., J {objective:.1f} of {chi_square_limit:.1f}"
    meters = zip(result.tables["measurements"]["id"], result.tables["measurements"]["status"], strict=True)
    doubted = [f"{status} {meter}" for meter, status in meters if status in ("removed", "suspect")]
    return "; ".join([line.format(**result.summary), *doubted])


def main() -> None:
    parser = argparse.ArgumentParser(description="Estimate the state from one scan after another.")
    parser.add_argument("--scans", type=int, default=60)
    parser.add_argument("--interval-s", type=float, default=1)
    parser.add_argument("--seed", type=int)
    arguments = parser.parse_args()
    random.seed(arguments.seed)
    url, key = os.environ.get("GRIDSOLVE_URL", "http://127.0.0.1:8080"), os.environ.get("GRIDSOLVE_API_KEY")
    client = gridsolve.Client(url, key)
    network = client.example("state_estimation")["network"]
    network_id = client.upload(network)["id"]
    try:
        flow = client.calculate(network_id, "load_flow")
        for number in range(1, arguments.scans + 1):
            spoiled = None if number % 3 else random.choice(network["measurements"])["id"]
            line = estimate(client, network_id, scan(network["measurements"], flow, spoiled))
            print(time.strftime("%H:%M:%S"), line, f"(spoiled {spoiled})" if spoiled else "", flush=True)
            time.sleep(arguments.interval_s)
    finally:
        client.delete_network(network_id)


if __name__ == "__main__":
    main()
