"""Measurements taken from a load flow."""

import numpy as np

from gridsolve.solver import Network, calculate
from gridsolve.solver.model.tables.measurements import MEASURABLE


def load_flow(document):
    return calculate(Network.from_document(document), "load_flow", {"tolerance_pu": 1e-11}).to_document()


def exact_scan(flow, fields=MEASURABLE, least_mva=0.01):
    """These fields of every row, by table, each with an id such as `lines/L1/p_from_mw` and a likely `std_dev`."""

    def std_dev(key, value):
        if key.startswith("v"):
            return 0.05 if key == "va_deg" else 0.004 * value or 1
        return 0.01 * abs(value) + (1e-3 if key.startswith("i") else least_mva)

    return [
        {"id": f"{name}/{row['id']}/{key}", "table": name, "element": row["id"], "field": key, "value": row[key]}
        | {"std_dev": std_dev(key, row[key])}
        for name, keys in fields.items()
        for row in flow[name]
        for key in keys
        if row[key] is not None
    ]


def noisy(scan, seed):
    errors = np.random.default_rng(seed).normal(size=len(scan)).tolist()
    return [row | {"value": row["value"] + row["std_dev"] * error} for row, error in zip(scan, errors, strict=True)]
