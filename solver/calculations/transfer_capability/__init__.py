"""The transfer capability: how many MW can be moved on top of the schedule before a limit is reached."""

from gridsolve.solver.calculations.transfer_capability.calculation import TransferCapability
from gridsolve.solver.calculations.transfer_capability.format import OPTIONS, RESULT
from gridsolve.solver.study.declaration import RING, Declaration, WarmUp

_DISPATCHED = {**RING, "generators": [{**RING["generators"][0], "p_max_mw": 20}]}
_SIDES = {"sending": {"generators": ["G"]}, "receiving": {"sources": ["S"]}}

DECLARATION = Declaration("transfer_capability", OPTIONS, RESULT, TransferCapability, (WarmUp(_SIDES, _DISPATCHED),))
