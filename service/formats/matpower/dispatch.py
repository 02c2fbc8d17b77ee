"""What a MATPOWER case has for an optimal flow. Nothing here stops a load flow."""

import math
from typing import Any

import numpy as np

from gridsolve.service.formats.draft import UNLIMITED_MW, Draft, Row
from gridsolve.service.formats.matpower.matrices import Record

# Values of MODEL
_PIECEWISE = 1
_POLYNOMIAL = 2
_FULL_TURN_DEG = 360


def read_costs(case: dict[str, Any], count: int, draft: Draft) -> list[Row]:
    """Return the cost fields of each of the `count` generators."""
    matrix = case.get("gencost", np.empty((0, 0)))
    if not isinstance(matrix, np.ndarray) or (matrix.size and (len(matrix) < count or matrix.shape[1] < 5)):
        draft.warn("The costs in 'gencost' are ignored: it is not a matrix with a row for each generator.")
    elif matrix.size:
        if matrix[count:, 4:].any():
            draft.warn("The rows of 'gencost' past the last generator, which cost reactive power, are ignored.")
        return [_cost(row, number, draft) for number, row in enumerate(matrix[:count].astype(float).tolist(), 1)]
    return [{}] * count


def _cost(row: list[float], number: int, draft: Draft) -> Row:
    """Return the cost fields for one row of `gencost`: MODEL, STARTUP, SHUTDOWN, NCOST and the cost's values."""
    model, _, _, count, *values = row
    needed = count * (2 if model == _PIECEWISE else 1)
    is_complete = count.is_integer() and 0 <= needed <= len(values)
    used = values[: int(needed)] if is_complete else []
    if is_complete and all(map(math.isfinite, used)):
        if model == _PIECEWISE and count >= 2:
            points = zip(used[::2], used[1::2], strict=True)
            return {"cost_points": [{"p_mw": p_mw, "cost_per_h": cost} for p_mw, cost in points]}
        if model == _POLYNOMIAL:
            *higher, square, linear, fixed = 0.0, 0.0, 0.0, *used
            if any(higher):
                draft.warn(f"Row {number} of 'gencost': the terms above P² are ignored.")
            return {"cost_fixed_per_h": fixed or None, "cost_per_mwh": linear, "cost_per_mw2h": square or None}
    draft.warn(f"Row {number} of 'gencost' is not a cost that MATPOWER defines, and is ignored.")
    return {}


def power_limits(generator: Record) -> Row:
    """Return a generator's active limits. It takes part in a distributed slack by its PMAX."""
    low, high = (_bounded(generator[name]) for name in ("PMIN", "PMAX"))
    return {"p_min_mw": low, "p_max_mw": high, "participation": None if high is None else max(high, 0)}


def _bounded(p_mw: float) -> float | None:
    if math.isnan(p_mw):
        return None
    if math.isinf(p_mw):
        return math.copysign(UNLIMITED_MW, p_mw)
    return p_mw


def angle_limits(branch: Record) -> Row:
    """Return a branch's limits on the angle across it. Two zeros, or a full turn, mean none."""
    low = branch["ANGMIN"]
    high = branch["ANGMAX"]
    if not (low or high):
        return {}
    return {
        "angle_min_deg": low if abs(low) < _FULL_TURN_DEG else None,
        "angle_max_deg": high if abs(high) < _FULL_TURN_DEG else None,
    }


def warn_of_other_limits(generators: list[Record], draft: Draft) -> None:
    """Warn of the generators' limits that MATPOWER's optimal flow has, and ours has not."""
    found = {
        "has a capability curve (PC1 to QC2MAX), which is ignored": [row["PC1"] != row["PC2"] for row in generators],
        "is a dispatchable load; an optimal flow ignores its power factor": [
            row["PMIN"] < 0 and row["PMAX"] == 0 and bool(row["QMIN"] or row["QMAX"]) for row in generators
        ],
    }
    for words, rows in found.items():
        count = sum(rows)
        if count:
            others = f" {count} rows are alike." if count > 1 else ""
            draft.warn(f"Row {rows.index(True) + 1} of 'gen' {words}.{others}")
