"""The violations of many outages. They are numerous, so they travel as columns and become rows only at the end."""

from typing import Any

import numpy as np

from solver.flows.limits import Breach
from solver.model.network import Network
from solver.model.result import ResultTable
from solver.model.table import Array
from solver.study.batch import Part

# How far beyond its limit each field must be to add 1 to an outage's severity.
_SEVERITY_UNIT = {"loading_percent": 10, "vm_pu": 0.01, "q_mvar": 100}
# A violation of the base case counts against an outage only if it grows by this much.
_NOTICEABLE = 0.1
_COLUMNS = {"outages": int, "rows": int, "values": float, "limits": float}


def packed(found: list[tuple[Array, Breach]]) -> Part:
    """From breaches, each with the numbers of its rows' outages."""
    columns = [(outages, breach.rows, breach.values, breach.limits) for outages, breach in found]
    joined: Part = {
        key: np.concatenate([each[at] for each in columns]).tolist() if found else [] for at, key in enumerate(_COLUMNS)
    }
    return joined | {"runs": [[*breach[:3], len(breach.rows)] for _, breach in found]}


def by_outage(network: Network, parts: list[Part], base: list[Breach], converged: list[bool], most: int) -> ResultTable:
    """Columns for the outages' table. Each outage lists its new violations first, and the severer before the rest."""
    outage, rows, values, limits = (
        np.concatenate([np.array(part[key], dtype) for part in parts]) for key, dtype in _COLUMNS.items()
    )
    runs = [(tuple(run[:3]), run[3]) for part in parts for run in part["runs"]]
    kinds = sorted({label for label, _ in runs})
    kind = np.repeat(np.array([kinds.index(label) for label, _ in runs], dtype=int), [length for _, length in runs])
    excess, before, new = abs(values - limits), np.zeros(len(rows)), np.ones(len(rows), dtype=bool)
    for breach in (breach for breach in base if breach[:3] in kinds):
        known = (kind == kinds.index(breach[:3])) & np.isin(rows, breach.rows)
        new[known], before[known] = False, abs(breach.values - breach.limits)[np.searchsorted(breach.rows, rows[known])]
    severity = (excess - before) / np.array([_SEVERITY_UNIT[field] for _, _, field in kinds])[kind]
    severity[~new & (severity < _NOTICEABLE)] = 0
    counts = np.bincount(outage, minlength=len(converged))
    order = np.lexsort((-severity, ~new, outage))
    order = order[np.arange(len(order)) - (np.cumsum(counts) - counts)[outage[order]] < most]
    listed = _as_rows(network, kinds, *(column[order].tolist() for column in (kind, rows, values, limits, new)))
    ends = np.cumsum(np.minimum(counts, most)).tolist()
    columns: dict[str, Any] = {
        "violation_count": counts.tolist(),
        "new_violation_count": np.bincount(outage[new], minlength=len(converged)).tolist(),
        "severity": np.bincount(outage, severity, len(converged)).astype(float).tolist(),
        "violations": [listed[start:end] for start, end in zip([0, *ends], ends, strict=False)],
    }
    return {
        key: [value if solved else None for value, solved in zip(column, converged, strict=True)]
        for key, column in columns.items()
    }


def _as_rows(network: Network, kinds: list[tuple[str, ...]], *columns: list[Any]) -> list[dict[str, Any]]:
    labels = [(table, network[table].ids, kind, field) for table, kind, field in kinds]
    return [
        {"table": table, "id": ids[row], "kind": kind, "field": field, "value": value, "limit": limit, "new": new}
        for (table, ids, kind, field), row, value, limit, new in zip(
            map(labels.__getitem__, columns[0]), *columns[1:], strict=True
        )
    ]
