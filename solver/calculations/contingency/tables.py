"""From findings to the result tables `outages`, `remedies` and `worst`."""

from collections.abc import Iterator

import numpy as np

from gridsolve.solver.calculations.contingency.findings import Findings, Lists
from gridsolve.solver.calculations.contingency.format import CASE_FIGURES, RANKED_COLUMNS
from gridsolve.solver.calculations.contingency.plan import Plan
from gridsolve.solver.calculations.contingency.resupply import RESUPPLY_ID, TABLES
from gridsolve.solver.errors import Notice
from gridsolve.solver.model.result import ResultTable
from gridsolve.solver.model.row_groups import RowGroups
from gridsolve.solver.model.table import Array, ids_at
from gridsolve.solver.study.batch_rows import figure_column, trouble_warnings
from gridsolve.solver.study.flow_batch import row_figures


def labels_at(labels: list[str], positions: Array) -> list[str | None]:
    """Return the label at each position, or None where the position is NaN."""
    return [None if np.isnan(position) else labels[int(position)] for position in positions.tolist()]


def outage_ids(plan: Plan, found: Findings) -> list[str]:
    return [plan.outages[number].id for number in found["outage"].astype(int).tolist()]


def remedy_ids(plan: Plan, found: Findings) -> list[str | None]:
    return labels_at([*(remedy.id for remedy in plan.remedies), RESUPPLY_ID], found["remedy"])


def _by_case(found: Findings, lists: Lists, items: list[str]) -> list[list[str] | None]:
    """Cut the items of all cases into a list for each. A case that failed has None."""
    starts = lists.starts.tolist()
    bounds = zip(starts, starts[1:], found.converged.tolist(), strict=False)
    return [items[start:stop] if converged else None for start, stop, converged in bounds]


def closed_ids(plan: Plan, found: Findings) -> list[list[str] | None]:
    closed = found.lists["closed"]
    pairs = zip(closed.columns["table"].tolist(), closed.columns["row"].tolist(), strict=True)
    return _by_case(found, closed, [f"{TABLES[table]}/{plan.network[TABLES[table]].ids[row]}" for table, row in pairs])


def _violations(plan: Plan, found: Findings) -> RowGroups:
    listed = found.lists["violations"]
    if plan.options["max_violations"] == 0:  # findings keep the worst one in any case, for the verdict
        listed = listed.take(np.arange(len(found)), most=0)
    columns = dict(listed.columns)
    kind = columns.pop("kind")
    tables, names, fields = np.array(found.kinds, dtype=object).reshape(-1, 3).T
    all_ids = np.array([each for name in tables for each in plan.network[name].ids], dtype=object)
    first_id = np.cumsum([0, *(len(plan.network[name]) for name in tables)])
    ids = all_ids[first_id[kind] + columns.pop("row")]
    if np.isnan(base_value := columns["base_value"]).any():
        columns["base_value"] = np.where(np.isnan(base_value), np.array(None), base_value)
    table = {"table": tables[kind], "id": ids, "kind": names[kind], "field": fields[kind]}
    return RowGroups(table | columns, listed.starts, found.converged)


def _case_columns(plan: Plan, found: Findings) -> ResultTable:
    """Return the columns that the rows of outages and of remedies share."""
    fields = row_figures(plan.repetition.flow) | CASE_FIGURES
    dead = found.lists["dead_buses"]
    return {
        "converged": found.converged,
        "secure": found.secure,
        "error": found.errors.tolist(),
        "warning": found.warnings.tolist(),
        **{key: figure_column(found[key], field) for key, field in fields.items()},
        "deenergized_buses": _by_case(found, dead, ids_at(plan.network["buses"], dead.columns["row"])),
        "violations": _violations(plan, found),
    }


def _remedy_columns(plan: Plan, found: Findings) -> ResultTable:
    columns: ResultTable = {"remedy": remedy_ids(plan, found)}
    if plan.resupply is not None:
        columns |= {"closed": closed_ids(plan, found), "p_unrestored_mw": found["p_unrestored_mw"]}
    return columns


def outage_table(plan: Plan, found: Findings, **more: object) -> ResultTable:
    return {"id": outage_ids(plan, found), **more, **_case_columns(plan, found), **_remedy_columns(plan, found)}


def remedy_table(plan: Plan, found: Findings) -> ResultTable:
    return {"outage": outage_ids(plan, found), "id": remedy_ids(plan, found), **_case_columns(plan, found)}


def ranked(found: Findings, most: int | None = None) -> Findings:
    """Return the cases that are not secure, worst first, each with only its worst violation."""
    order = found.worst_first()[: np.count_nonzero(~found.secure)]
    return found.take(order[:most], most_violations=1)


def worst_table(plan: Plan, worst: Findings, **more: object) -> ResultTable:
    """`worst` comes from `ranked`."""
    return {
        "rank": list(range(1, len(worst) + 1)),
        "id": outage_ids(plan, worst),
        **more,
        "converged": worst.converged,
        **{key: figure_column(worst[key], field) for key, field in RANKED_COLUMNS.items()},
        **_remedy_columns(plan, worst),
    }


def outage_warnings(plan: Plan, outages: Findings) -> Iterator[Notice]:
    """Tell a client who reads only the summary and the warnings that some outages failed or have a warning."""
    errors, warnings = (
        [row for row, text in enumerate(texts.tolist()) if text] for texts in (outages.errors, outages.warnings)
    )
    return trouble_warnings("outage", outage_ids(plan, outages), errors, warnings)
