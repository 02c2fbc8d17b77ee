"""Power-grid calculations as a plain library. The names in `__all__` are public; the modules are not.

>>> network = Network.from_document({"buses": [{"id": "A"}], "sources": [{"id": "S", "bus": "A"}]})
>>> calculate(network, "load_flow").summary["converged"]
True
"""

from solver.errors import CalculationFailed, InvalidInput, Notice, SolverError

__all__ = ["CalculationFailed", "InvalidInput", "Notice", "SolverError"]
