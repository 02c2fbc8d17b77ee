"""A part of a result, as a client asks for it: some rows and columns, with the elements' names and buses."""

from gridsolve.service.results.elements import Elements
from gridsolve.service.results.selection import described, selected

__all__ = ["Elements", "described", "selected"]
