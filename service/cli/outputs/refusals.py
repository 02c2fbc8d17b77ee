"""Faults in the input and calculations without an answer, in the same words whether found here or by a service."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from service.cli.exits import CommandFailed, Exit
from service.cli.outputs.terminal import notice_text
from service.cli.outputs.text import table_lines
from service.schemas.http import MOST_NOTICES
from solver import CalculationFailed, InvalidInput

_EXITS = {"not_converged": Exit.NO_SOLUTION, "singular_matrix": Exit.NO_SOLUTION, "invalid_input": Exit.BAD_INPUT}


def bad_input(faults: Sequence[Mapping[str, str]], count: int) -> CommandFailed:
    lines = [f"The input has {count} fault{'s' * (count != 1)}:", *(f"  {notice_text(fault)}" for fault in faults)]
    if count > len(faults):
        lines.append(f"  and {count - len(faults)} more.")
    return CommandFailed(Exit.BAD_INPUT, *lines)


def failed_job(code: str, detail: str, diagnostics: Mapping[str, Any]) -> CommandFailed:
    lines = [detail, *(hint for hint in diagnostics.get("hints", ()) if hint not in detail)]
    lines += [f"Suspect: {notice_text(suspect)}" for suspect in diagnostics.get("suspects", ())]
    if worst := diagnostics.get("worst_buses"):
        lines += ["", "The largest mismatches at the last iteration, which is no solution:", *table_lines(worst)]
    return CommandFailed(_EXITS.get(code, Exit.FAILED), *lines)


@contextmanager
def solver_errors_worded() -> Iterator[None]:
    try:
        yield
    except InvalidInput as refusal:
        raise bad_input([fault.to_document() for fault in refusal.faults[:MOST_NOTICES]], len(refusal.faults)) from None
    except CalculationFailed as failure:
        raise failed_job(failure.code, failure.detail, failure.diagnostics) from None
