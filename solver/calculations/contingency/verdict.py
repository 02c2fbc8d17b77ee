"""The summary's `verdict`: in words, whether the network is secure, the worst outage, and what remedies it."""

from collections.abc import Mapping

import numpy as np

from gridsolve.solver.calculations.contingency.findings import Findings
from gridsolve.solver.calculations.contingency.plan import Plan
from gridsolve.solver.calculations.contingency.resupply import RESUPPLY_ID
from gridsolve.solver.calculations.contingency.tables import closed_ids, remedy_ids
from gridsolve.solver.model.table import Table
from gridsolve.solver.model.values import quoted

# How the value of each field is written. The first words follow the element's name.
_QUANTITIES = {
    "loading_percent": ("is loaded to", "{:.5g} %"),
    "vm_pu": ("is at", "{:.5g} p.u."),
    "vm_change_pu": ("changes its voltage by", "{:.4g} p.u."),
    "angle_deg": ("has an angle of", "{:.4g}°"),
    "p_mw": ("gives", "{:.6g} MW"),
    "q_mvar": ("gives", "{:.6g} Mvar"),
}


def _own_name(table: Table, row: int) -> str:
    """Return an element's name in brackets, if it has one. The ids of some formats tell a person nothing."""
    return "" if table["name"][row] is None else f" ({table['name'][row]})"


def _outage_label(plan: Plan, worst: Findings) -> str:
    outage = plan.outages[int(worst["outage"][0])]
    elements = [(plan.network[name], row) for name, rows in outage.rows.items() for row in rows]
    return quoted(outage.id) + (_own_name(*elements[0]) if len(elements) == 1 else "")


def _worst_violation(plan: Plan, worst: Findings) -> str:
    violation = {key: column[0] for key, column in worst.lists["violations"].columns.items()}
    name, kind, field = worst.kinds[violation["kind"]]
    table = plan.network[name]
    element = table.label(violation["row"])
    element = element[0].lower() + element[1:] + _own_name(table, violation["row"])
    limit = "lower limit" if kind == "undervoltage" or kind.endswith("_below_min") else "limit"
    verb, form = _QUANTITIES.get(field, (f"has a {field} of", "{:.6g}"))
    value, allowed = (form.format(violation[key]) for key in ("value", "limit"))
    return f"{element} {verb} {value}, and its {limit} is {allowed}"


def _harm(plan: Plan, worst: Findings) -> str:
    if not worst.converged[0]:
        return f"it has no solution. {worst.errors[0]}"
    effects = []
    if worst["cut_off_count"][0]:
        for key, noun in (("p_lost_load_mw", "load"), ("p_lost_generation_mw", "generation")):
            if worst[key][0]:
                effects.append(f"{worst[key][0]:.6g} MW of {noun} is lost")
    if worst["severity"][0] > 0:
        effects.append(_worst_violation(plan, worst))
    return "; ".join(effects) or "it cuts off a load or a machine"


def _cure(plan: Plan, worst: Findings) -> str | None:
    (remedy,) = remedy_ids(plan, worst)
    (closed,) = closed_ids(plan, worst)
    if remedy == RESUPPLY_ID and closed:
        return f"Closing {' and '.join(closed)} makes it secure."
    if remedy is not None:
        return f"The remedy {quoted(remedy)} makes it secure."
    if closed:
        return f"Closing {' and '.join(closed)} leaves {worst['p_unrestored_mw'][0]:.6g} MW without supply."
    return "Nothing that was tried makes it secure." if plan.remedies or plan.resupply else None


def verdict(plan: Plan, summary: Mapping[str, int], worst: Findings, steps: list[str] | None = None) -> str:
    """`worst` are the insecure cases, ranked. Over time, `steps` are the labels of the time steps."""
    count = summary["outage_count"]
    cases = "outages"
    if steps is not None:
        count *= summary["step_count"] - summary["failed_step_count"]
        cases = "pairs of a step and an outage"
    insecure = summary["insecure_count"]
    unremedied = summary["unremedied_count"]
    is_base_sound = not (summary["violation_count"] or summary.get("failed_step_count"))
    outcome = "Not secure"
    if is_base_sound and not unremedied:
        outcome = "Secure with remedies" if insecure else "Secure"
    sentences = [f"{outcome}. Insecure {cases}: {insecure} of {count}."]
    if insecure and (plan.remedies or plan.resupply):
        sentences.append(f"Without a remedy: {unremedied}.")
    if summary.get("failed_step_count"):
        sentences.append(f"Steps without a solution: {summary['failed_step_count']}.")
    if summary["violation_count"]:
        sentences.append(f"Violations before any outage: {summary['violation_count']}.")
    if insecure:
        first = worst.take(np.arange(1))
        when = "" if steps is None else f" at step {quoted(steps[int(first['step'][0])])}"
        harm = _harm(plan, first).removesuffix(".")
        sentences.append(f"The worst outage is {_outage_label(plan, first)}{when}: {harm}.")
        sentences += filter(None, [_cure(plan, first)])
    return " ".join(sentences)
