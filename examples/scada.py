"""A loop beside SCADA: store the network once, then estimate its state from each scan and run an N-1 on that state.

    GRIDSOLVE_URL=http://127.0.0.1:8080 python examples/scada.py

The N-1 names the estimate as its `from_job`, so both are submitted at once and no state passes through this program.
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
        readings.append({"id": meter["id"], "value": true + error * meter["std_dev"], "quality": "Good"})
    return readings


def assess(client: gridsolve.Client, network_id: str, readings: Rows) -> str:
    """Return a line on the estimate and on its security. Only the latest job of each name is kept."""
    options = {"remove_bad_data": True, "max_normalized_residual": 4}
    request = {"network_id": network_id, "options": options, "scan": readings}
    estimate = client.submit({"calculation": "state_estimation", "name": "estimate", "keep_last": 1, **request})
    security = client.run({"calculation": "contingency", "from_job": estimate.id, "name": "N-1", "keep_last": 1})
    try:
        return f"{security_words(security.result())}, {estimate_words(client.job(estimate.id).result())}"
    except gridsolve.CalculationFailed as failure:
        return f"no answer: {failure.detail}"


def security_words(result: gridsolve.Result) -> str:
    return "{insecure_count} of {outage_count} outages insecure".format(**result.summary)


def estimate_words(result: gridsolve.Result) -> str:
    line = "voltages {vm_min_pu:.4f} to {vm_max_pu:.4f} p.u., J {objective:.1f} of {chi_square_limit:.1f}"
    meters = zip(result.tables["measurements"]["id"], result.tables["measurements"]["status"], strict=True)
    doubted = [f"{status} {meter}" for meter, status in meters if status in ("removed", "suspect")]
    return "; ".join([line.format(**result.summary), *doubted])


def main() -> None:
    parser = argparse.ArgumentParser(description="Estimate the state and its security from one scan after another.")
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
            line = assess(client, network_id, scan(network["measurements"], flow, spoiled))
            print(time.strftime("%H:%M:%S"), line, f"(spoiled {spoiled})" if spoiled else "", flush=True)
            time.sleep(arguments.interval_s)
    finally:
        client.delete_network(network_id)


if __name__ == "__main__":
    main()
