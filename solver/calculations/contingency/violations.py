"""The violations of many outages. They are numerous, so they stay in columns, and a part keeps only those listed."""

from collections.abc import Iterator

import numpy as np

from gridsolve.solver.flows.assessment import Assessment
from gridsolve.solver.flows.limits import ViolatedRows
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.row_groups import RowGroups
from gridsolve.solver.model.table import Array
from gridsolve.solver.study.batch import Part

COUNTS = ("violation_count", "new_violation_count")
# How far beyond its limit each kind must be to add 1 to an outage's severity.
_SEVERITY_UNIT = {"overload": 10, "undervoltage": 0.01, "overvoltage": 0.01, "unbalance": 1}
_SEVERITY_UNIT |= {"q_below_min": 100, "q_above_max": 100}
# A violation of the base case counts against an outage only if it grows by this much.
_NOTICEABLE = 0.1
_COLUMNS = {"at": np.int32, "kind": np.uint8, "row": np.int32, "value": float, "limit": float, "new": bool}

Kind = tuple[str, str, str]  # table, kind and field


def base_excesses(base: Assessment) -> dict[Kind, Array]:
    """By row: how far beyond its limit the base case is, or NaN."""
    excesses = {}
    for violated in base.violations:
        excesses[violated[:3]] = np.full(len(base.network[violated.table]), np.nan)
        excesses[violated[:3]][violated.rows] = abs(violated.values - violated.limits)
    return excesses


class Violations:
    """One part's. Each outage lists its new violations first, and the severer before the rest."""

    def __init__(self, base: dict[Kind, Array], most: int) -> None:
        self._base, self._most = base, most
        self._kinds: dict[Kind, int] = {}
        self._listed = [[np.empty(0, dtype) for dtype in _COLUMNS.values()]]

    def _judged(self, flows: Array, violated: ViolatedRows) -> Iterator[Array]:
        """The `_COLUMNS`, and the severity."""
        base = self._base.get(violated[:3])
        before = np.full(len(flows), np.nan) if base is None else base[violated.rows]
        new = np.isnan(before)
        severity = (abs(violated.values - violated.limits) - np.where(new, 0, before)) / _SEVERITY_UNIT[violated.kind]
        kind = np.full(len(flows), self._kinds.setdefault(violated[:3], len(self._kinds)))
        yield from (flows, kind, violated.rows, violated.values, violated.limits, new)
        yield severity * (new | (severity >= _NOTICEABLE))

    def add(self, at: Array, assessment: Assessment) -> dict[str, Array | float]:
        """Returns these outages' counts and severity."""
        if not assessment.violations:
            return dict.fromkeys((*COUNTS, "severity"), 0)
        judged = (self._judged(*located) for located in assessment.violations_by_case())
        flows, *columns, new, severity = map(np.concatenate, zip(*judged, strict=True))
        counts, order = np.bincount(flows, minlength=len(at)), np.lexsort((-severity, ~new, flows))
        order = order[np.arange(len(order)) - (np.cumsum(counts) - counts)[flows[order]] < self._most]
        self._listed.append([at[flows[order]], *(column[order] for column in (*columns, new))])
        return {
            "violation_count": counts,
            "new_violation_count": np.bincount(flows[new], minlength=len(at)),
            "severity": np.bincount(flows, severity, len(at)),
        }

    def part(self) -> Part:
        columns = dict(zip(_COLUMNS, map(np.concatenate, zip(*self._listed, strict=True)), strict=True))
        order = np.argsort(columns.pop("at"), kind="stable")
        listed = {key: column[order].astype(_COLUMNS[key]) for key, column in columns.items()}
        return listed | {"kinds": [list(kind) for kind in self._kinds]}


def listed_violations(network: Network, parts: list[Part], counts: Array, most: int) -> RowGroups:
    """By outage. `counts` are those of all their violations, NaN where they failed."""
    kinds = sorted({tuple(kind) for part in parts for kind in part["kinds"]})
    kind = np.concatenate(
        [np.array([kinds.index(tuple(each)) for each in part["kinds"]], np.uint8)[part["kind"]] for part in parts]
    )
    rows, values, limits, new = (np.concatenate([part[key] for part in parts]) for key in list(_COLUMNS)[2:])
    tables, names, fields = np.array(kinds, dtype=object).reshape(-1, 3).T
    first_id = np.cumsum([0, *(len(network[name]) for name in tables)])
    ids = np.array([each for name in tables for each in network[name].ids], dtype=object)[first_id[kind] + rows]
    table = {"table": tables[kind], "id": ids, "kind": names[kind], "field": fields[kind]}
    starts = np.cumsum([0, *np.minimum(np.nan_to_num(counts), min(most, len(rows))).astype(np.int64)])
    return RowGroups(table | {"value": values, "limit": limits, "new": new}, starts, ~np.isnan(counts))
