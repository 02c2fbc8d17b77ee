"""Power-grid calculations as a plain library. This is `gridsolve.solver`, installed under the name `solver` too."""

from gridsolve.solver import *  # noqa: F403
from gridsolve.solver import __all__ as __all__
