"""The members of the network's interfaces, as arrays."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from gridsolve.solver.model.network import Network, per_layout
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tables.interfaces import MEMBER_ENDS


class Members(NamedTuple):
    """The members that lie in one table. Each array has an entry for each member."""

    interface: Array  # its row in `interfaces`
    rows: Array  # its row in its own table
    terminal: Array
    factor: Array


@per_layout
def interface_members(network: Network) -> dict[str, Members]:
    """Return the members of all interfaces, by their table."""
    entries = defaultdict(list)
    for interface, members in enumerate(network["interfaces"]["members"].tolist()):
        for member in members:
            name = member["table"]
            terminal = MEMBER_ENDS[name].index(member["end"]) if member["end"] else 0
            entries[name].append(
                (interface, network[name].row_of[member["element"]], terminal, float(member["factor"]))
            )
    return {name: Members(*map(np.array, zip(*found, strict=True))) for name, found in entries.items()}
