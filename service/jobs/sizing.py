"""Which jobs count as small, and so may run on the worker that is kept free for them.

This is a guess before the job runs. One that turns out long makes way for the next small job (worker/watchdog.py).
"""

from gridsolve.solver import Network, Study

_LONGEST_SMALL_JOB_S = 0.5
# The figures below are rough computing times on one core.
_PER_BATCH_PART_S = 0.15
_PER_RESULT_VALUE_S = 2e-7
_PER_NETWORK_ROW_S = 1e-5
# An optimization or a search takes about as long as twenty flows.
_SEARCHES = ("optimal_flow", "loadability", "hosting_capacity", "transfer_capability")
_FLOWS_PER_SEARCH = 20
_GAUSS_SEIDEL_ITERATIONS = 1_000
_PER_ITERATION_S = 1e-5
_PER_ITERATION_AND_ROW_S = 5e-8


def is_small(calculation: str, network: Network, study: Study) -> bool:
    row_count = sum(network.sizes.values())
    seconds = row_count * _PER_NETWORK_ROW_S
    if calculation in _SEARCHES:
        seconds *= _FLOWS_PER_SEARCH
    if study.parts > 1:
        seconds += study.parts * _PER_BATCH_PART_S
    seconds += study.result_values * _PER_RESULT_VALUE_S
    iterations = study.options.get("fixed_iterations") or 0
    if study.options.get("method") == "gauss_seidel":  # the only method that tends to use up its iterations
        iterations = iterations or study.options.get("max_iterations") or _GAUSS_SEIDEL_ITERATIONS
    seconds += iterations * (_PER_ITERATION_S + row_count * _PER_ITERATION_AND_ROW_S)
    return seconds <= _LONGEST_SMALL_JOB_S
