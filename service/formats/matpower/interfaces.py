"""A MATPOWER case's interface limits, `if.map` and `if.lims`. Nothing here stops a load flow."""

from collections import defaultdict
from typing import Any

import numpy as np

from gridsolve.service.formats.draft import Draft
from gridsolve.service.formats.matpower.matrices import finite

# A script sets the two fields one by one, and a MAT-file holds them in one structure.
INTERFACE_FIELDS = ("if", "if.map", "if.lims")


def _rows(case: dict[str, Any], field: str, width: int, draft: Draft) -> list[list[float]]:
    structure = case.get("if")
    nothing = np.empty((0, 0))
    matrix = structure.get(field, nothing) if isinstance(structure, dict) else case.get(f"if.{field}", nothing)
    if not isinstance(matrix, np.ndarray) or (matrix.size and matrix.shape[1] < width):
        draft.warn(f"The case's 'if.{field}' is ignored: it is not a matrix with {width} columns.")
        return []
    draft.limits.check_rows(len(matrix))
    return matrix[:, :width].astype(float).tolist() if matrix.size else []


def add_interfaces(case: dict[str, Any], draft: Draft) -> None:
    """Add an interface for each number in `if.map`. A negative row of `branch` counts that branch's flow reversed."""
    if "if" in case and not isinstance(case["if"], dict):
        draft.warn("The case's 'if' is ignored: its fields map and lims must be set one by one.")
    branch_rows = defaultdict(list)
    for number, signed_row in _rows(case, "map", 2, draft):
        branch_rows[f"{number:.15g}"].append(signed_row)
    limits_mw = {f"{number:.15g}": (low, high) for number, low, high in _rows(case, "lims", 3, draft)}
    branch_ids = {branch["id"] for branch in draft.rows("branches")}
    for id in limits_mw:
        if id not in branch_rows:
            draft.remark(f"interface {id}", "Rows of 'if.lims' without a branch in 'if.map' are ignored")
    for id, rows in branch_rows.items():
        members = [{"table": "branches", "element": f"{abs(row):.15g}", "factor": -1 if row < 0 else 1} for row in rows]
        if any(member["element"] not in branch_ids for member in members):
            draft.remark(f"interface {id}", "Interfaces that name an unknown or ignored branch are ignored")
            continue
        low, high = map(finite, limits_mw.get(id, (np.nan, np.nan)))
        limits = draft.ordered_limits(f"interface {id}", p_min_mw=low, p_max_mw=high)
        draft.add("interfaces", id=id, members=members, **limits)
