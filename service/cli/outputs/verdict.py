"""What a result means for the exit code."""

from collections.abc import Mapping
from typing import Any

from service.cli.exits import CommandFailed, Exit


def require_convergence(result: Mapping[str, Any]) -> None:
    """A job also succeeds with some steps or outages unsolved, or stopped early by `fixed_iterations`."""
    summary = result["summary"]
    if failed := summary.get("failed_count"):
        noun = "steps" if "step_count" in summary else "outages"
        raise CommandFailed(Exit.NO_SOLUTION, f"No solution for {failed} of the {noun}.")
    if summary.get("converged") is False:
        raise CommandFailed(Exit.NO_SOLUTION, "The iterations stopped before convergence: this state is no solution.")


def require_limits_kept(result: Mapping[str, Any]) -> None:
    if found := [f"{what}: {count}" for what, count in _violations(result).items() if count]:
        raise CommandFailed(Exit.VIOLATIONS, f"Limits are not kept ({', '.join(found)}).")


def _violations(result: Mapping[str, Any]) -> dict[str, int]:
    summary = result["summary"]
    if "insecure_count" in summary:
        return {
            "violations in the base case": summary["violation_count"],
            "insecure outages": summary["insecure_count"],
        }
    if "violation_count" in summary:
        return {"violations": summary["violation_count"]}
    raise CommandFailed(
        Exit.BAD_INPUT,
        "--fail-on-violations needs a flow, a time series or outages.",
    )
