"""Security analysis: a flow for each outage, set against the base case.

plan.py reads the options. base_case.py solves and judges cases, and analysis.py runs it for outages, remedies and
resupply. snapshot.py does that for one state of the network, and over_time.py for each step of some profiles.
"""

from functools import partial

from gridsolve.solver.calculations.contingency import format
from gridsolve.solver.calculations.contingency.over_time import ContingencyOverTime
from gridsolve.solver.calculations.contingency.snapshot import Contingency
from gridsolve.solver.model.network import Network
from gridsolve.solver.study.base import Calculation, Options
from gridsolve.solver.study.declaration import Declaration, WarmUp
from gridsolve.solver.study.flow_study import Repeatable


def _calculation(network: Network, options: Options, flows: tuple[Repeatable, ...]) -> Calculation:
    if options["profiles"] is None:
        return Contingency(network, options, flows)
    return ContingencyOverTime(network, options, flows)


def declaration(*flows: Repeatable) -> Declaration:
    """`flows` are those that it may repeat, the default first."""
    return Declaration(
        "contingency",
        format.options(flows),
        format.result(flows),
        partial(_calculation, flows=flows),
        (
            WarmUp(),
            WarmUp({"enforce_q_limits": True, "distributed_slack": True}),
            WarmUp({"calculation": "dc_flow"}),
            WarmUp({"calculation": "unbalanced_load_flow"}),
        ),
    )
