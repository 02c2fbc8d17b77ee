"""Power-grid calculations as a plain library. The names in `__all__` are public; the modules are not."""

from solver.errors import CalculationFailed, InvalidInput, Notice, SolverError
from solver.model.fields import Field
from solver.model.format import NETWORK as NETWORK_FORMAT
from solver.model.network import Network
from solver.model.result import Result
from solver.model.values import field_faults
from solver.model import options as _o
CALCULATIONS = {n.lower(): getattr(_o, n) for n in "LOAD_FLOW DC_FLOW STATE_FLOWS PHASORS PER_UNIT MATRICES SHORT_CIRCUIT UNBALANCED_LOAD_FLOW TIME_SERIES CONTINGENCY".split()}
