"""Bad input and calculations without an answer, in the same words whether found here or by a service."""

from collections.abc import Iterator
from contextlib import contextmanager

from gridsolve import CalculationFailed, InvalidInput, ServiceError
from gridsolve.service.cli.exits import CommandFailed, Exit
from gridsolve.service.cli.outputs.terminal import notice_text
from gridsolve.service.cli.outputs.text import counted, table_lines
from gridsolve.service.cli.remote import KEY_VARIABLE
from gridsolve.transport import RefusedInput

_MOST_ERRORS = 200
_MOST_ROWS = 20
_NO_SOLUTION = ("not_converged", "singular_matrix", "infeasible", "unbounded", "not_observable")
_EXITS = {**dict.fromkeys(_NO_SOLUTION, Exit.NO_SOLUTION), "invalid_input": Exit.BAD_INPUT}
_DIAGNOSTIC_TABLES = {
    "worst_buses": "The largest mismatches at the last iteration, which is no solution:",
    "exceeded": "The limits that cannot be met, at the least excess:",
}


@contextmanager
def errors_worded() -> Iterator[None]:
    """Turn the errors of the library and of a service into a `CommandFailed` with its exit code."""
    try:
        yield
    except InvalidInput as refusal:
        raise _bad_input(refusal) from None
    except CalculationFailed as failure:
        raise _failed_job(failure) from None
    except ServiceError as error:
        reason = f"The service wants a valid API key in {KEY_VARIABLE}." if error.status == 401 else error.detail
        raise CommandFailed(Exit.FAILED, reason) from None


def _bad_input(refusal: InvalidInput) -> CommandFailed:
    count = refusal.fault_count if isinstance(refusal, RefusedInput) else len(refusal.faults)
    shown = [f"  {notice_text(error.to_document())}" for error in refusal.faults[:_MOST_ERRORS]]
    rest = [f"  and {count - len(shown)} more."] if count > len(shown) else []
    return CommandFailed(Exit.BAD_INPUT, f"The input has {counted(count, 'fault')}:", *shown, *rest)


def _failed_job(failure: CalculationFailed) -> CommandFailed:
    detail = failure.detail
    diagnostics = failure.diagnostics
    lines = [detail, *(hint for hint in diagnostics.get("hints", ()) if hint not in detail)]
    lines += [f"Suspect: {notice_text(suspect)}" for suspect in diagnostics.get("suspects", ())]
    for name, title in _DIAGNOSTIC_TABLES.items():
        if rows := diagnostics.get(name):
            lines += ["", title, *table_lines(rows[:_MOST_ROWS])]
            if len(rows) > _MOST_ROWS:
                lines.append(f"  ... and {len(rows) - _MOST_ROWS} more.")
    return CommandFailed(_EXITS.get(failure.code, Exit.FAILED), *lines)
