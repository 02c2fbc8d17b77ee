"""What a result means: in a few sentences, and for the exit code."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from gridsolve.service.cli.exits import CommandFailed, Exit
from gridsolve.service.cli.outputs.text import counted

_MOST_NAMED = 5
_ENDS = {
    "nose": "the nose, where the voltage collapses",
    "limit": "the first limit",
    "max_growth": "max_growth, short of any end",
    "reactive_limit": "a reactive limit with no way on",
}

Result = Mapping[str, Any]


def require_convergence(result: Result) -> None:
    """Fail the command if some time steps or outages have no solution, or `fixed_iterations` stopped the flow early."""
    if reason := _why_unsolved(result["summary"]):
        raise CommandFailed(Exit.NO_SOLUTION, reason)


def require_limits_kept(result: Result) -> None:
    if not _has_limits(result):
        raise CommandFailed(
            Exit.BAD_INPUT, "--fail-on-violations needs a result with violations, such as a flow's or a batch's."
        )
    if not_kept := _limits_not_kept(result):
        raise CommandFailed(Exit.VIOLATIONS, f"Limits are not kept ({', '.join(not_kept)}).")


def verdict_lines(result: Result) -> Iterator[str]:
    """Yield in sentences what a person should not have to find in the tables."""
    yield from _of_controls(result.get("controls") or ())
    yield from _of_estimate(result["summary"], result.get("measurements") or ())
    yield from _of_growth(result["summary"], result.get("limits") or ())
    yield from _of_transfer(result["summary"], result.get("limits") or ())
    if "case_count" in result["summary"]:
        yield from _of_capacities(result.get("buses") or ())
    if "verdict" in result["summary"]:
        yield result["summary"]["verdict"]
        yield from unchecked_lines(result)
    elif _has_limits(result):
        if not_kept := _limits_not_kept(result):
            yield f"Limits are not kept ({', '.join(not_kept)})."
        elif not _why_unsolved(result["summary"]):
            yield f"No violations{_scope(result['summary'])}."
        yield from unchecked_lines(result)


def unchecked_lines(result: Result) -> Iterator[str]:
    """Yield what the verdict "no violations" does not speak for."""
    summary = result["summary"]
    if dead := summary.get("deenergized_bus_count"):
        yield f"Without supply: {counted(dead, 'bus')}."
    if unobservable := summary.get("unobservable_bus_count"):
        yield f"Not observable, so not checked: {counted(unobservable, 'bus')}."
    if "unchecked_bus_count" in summary:
        branches = counted(summary["unchecked_branch_count"] or 0, "branch")
        buses = counted(summary["unchecked_bus_count"] or 0, "bus")
        yield f"{buses} and {branches} had no limit to check."


def _scope(summary: Result) -> str:
    if "growth" in summary or "case_count" in summary:
        return " in the base case"
    if summary.get("unobservable_bus_count"):
        return " in what is observable"
    return " where there is supply" if summary.get("deenergized_bus_count") else ""


def _why_unsolved(summary: Result) -> str | None:
    if failed := summary.get("failed_step_count"):
        return f"No solution for {failed} of the steps."
    # An outage without a solution is insecure, so if none is left without a remedy, these have one too.
    if (failed := summary.get("failed_count")) and summary.get("unremedied_count") != 0:
        return f"No solution for {failed} of the {'outages' if 'outage_count' in summary else 'steps'}."
    if summary.get("converged") is False:
        return "The iterations stopped before convergence: this state is no solution."
    return None


def _has_limits(result: Result) -> bool:
    return "violation_count" in result["summary"] or "violations" in result


def _limits_not_kept(result: Result) -> list[str]:
    summary = result["summary"]
    is_base_case = "insecure_count" in summary or "growth" in summary or "case_count" in summary
    violations = summary.get("violation_count", len(result.get("violations", ())))
    counts = {
        "violations in the base case" if is_base_case else "violations": violations,
        # Results that an earlier release stored have no count of those without a remedy.
        "insecure outages": summary.get("unremedied_count", summary.get("insecure_count")),
        "steps with bad data": sum(bool(step.get("bad_data")) for step in result.get("steps", ())),
    }
    found = [f"{what}: {count}" for what, count in counts.items() if count]
    if summary.get("feasible") is False:
        found.append("no dispatch meets them")
    if summary.get("bad_data"):
        found.append("the measurements fail the chi-square test")
    return found


def _of_controls(controls: Any) -> Iterator[str]:
    if controls:
        counts = Counter(control["status"] for control in controls)
        hint = " They act only with -o apply_controls=true." if set(counts) == {"off"} else ""
        yield f"Controls: {', '.join(f'{count} {status}' for status, count in counts.most_common())}.{hint}"


def _of_estimate(summary: Result, measurements: Any) -> Iterator[str]:
    for status, words in (("removed", "Removed as bad data"), ("suspect", "One of these measurements is wrong")):
        if ids := [row["id"] for row in measurements if row["status"] == status]:
            more = f" and {len(ids) - _MOST_NAMED} more" if len(ids) > _MOST_NAMED else ""
            yield f"{words}: {', '.join(ids[:_MOST_NAMED])}{more}."
    rated = [row for row in measurements if row["status"] == "used" and row.get("normalized_residual") is not None]
    if summary.get("bad_data") and rated:
        worst = max(rated, key=lambda row: row["normalized_residual"])
        yield f"The largest normalized residual is {worst['normalized_residual']:.1f}, at {worst['id']}."


def _of_capacities(buses: Any) -> Iterator[str]:
    if supplied := [bus for bus in buses if bus["p_mw"] is not None]:
        least = min(supplied, key=lambda bus: bus["p_mw"])
        place = f" at {least['table']} {least['element']}" if least["table"] else ""
        yield f"The least capacity is {least['p_mw']:.4g} MW at {least['id']}: {least['limited_by']}{place}."


def _of_transfer(summary: Result, limits: Any) -> Iterator[str]:
    if "p_up_mw" in summary:
        moved = f"{summary['p_up_mw']:.1f} MW up and {summary['p_down_mw']:.1f} MW down"
        yield f"The redispatch takes {counted(summary['move_count'], 'move')}: {moved}."
    if "transfer_mw" not in summary:
        return
    reason = "one side runs out of headroom" if summary["end"] == "headroom" else "a limit is reached"
    if limits:
        first = limits[0]
        when = "" if first["outage"] is None else f" after the outage {first['outage']}"
        reason = f"{first['id']} of the {first['table']} reaches its {first['limit']}{when}"
    yield f"The transfer capability is {summary['transfer_mw']:.5g} MW, where {reason}."


def _of_growth(summary: Result, limits: Any) -> Iterator[str]:
    if "growth" in summary:
        for limit in limits:
            yield f"The first {limit['kind']} is at a growth of {limit['growth']:.5g}: {limit['table']} {limit['id']}."
        yield f"Growth ends at {summary['growth']:.5g}, at {_ENDS.get(summary['end'], summary['end'])}."
