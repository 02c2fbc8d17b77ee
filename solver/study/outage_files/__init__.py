"""The option `outage_list`: the text of a MATPOWER contab or of a PSS/E `.con` file."""

import re

from gridsolve.solver.errors import InvalidInput, Notice
from gridsolve.solver.model.network import Network
from gridsolve.solver.study.outage_files.con import read_con
from gridsolve.solver.study.outage_files.contab import is_contab, read_contab
from gridsolve.solver.study.outage_files.entry import POINTER, Entry

__all__ = ["Entry", "read_outage_list"]


def read_outage_list(network: Network, text: str) -> list[Entry]:
    """Return the file's outages in its order. Raise `InvalidInput` for text that belongs to no outage."""
    # The mark at the start comes from Windows editors, and the one at the end from DOS.
    lines = re.split(r"\r\n|\r|\n", text.strip("\ufeff\x1a"))
    entries = read_contab(network, lines) if is_contab(lines) else read_con(network, lines)
    if not entries:
        raise InvalidInput([Notice(POINTER, "out_of_range", "outage_list holds no outage.")])
    return entries
