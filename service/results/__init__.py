"""How a result is stored, and a part of it as a client asks for it: some rows and columns, with the elements' names."""

from gridsolve.service.results.elements import Elements
from gridsolve.service.results.selection import Selection, described
from gridsolve.service.results.stored import StoredResult

__all__ = ["Elements", "Selection", "StoredResult", "described"]
