"""Which buses of a draft hang together, by the solver's own rule."""

from typing import NamedTuple

from gridsolve.service.formats.draft import Draft
from gridsolve.solver import InvalidInput, Network
from gridsolve.solver.grid.connectivity import bus_islands, bus_nodes

_BRANCH_TABLES = ("switches", "lines", "branches", "transformers", "transformers3w")


class Connections(NamedTuple):
    """Two labels for each bus id. Joined buses share a node, and connected buses share an island."""

    node_of: dict[str, int]
    island_of: dict[str, int]


def connections(draft: Draft) -> Connections:
    """Find the nodes and islands of a draft whose buses and branches are complete."""
    ids = [bus["id"] for bus in draft.rows("buses")]
    document = {"base_mva": draft.document.get("base_mva"), "buses": draft.rows("buses")}
    for table in _BRANCH_TABLES:
        # Ratings connect nothing, and take long to check.
        document[table] = [row | {"ratings": None} if "ratings" in row else row for row in draft.rows(table)]
    try:
        grid = Network.from_document(document)
    except InvalidInput:
        # The whole document will be refused when it is checked, with all its errors. Until then any answer serves.
        each_alone = {id: index for index, id in enumerate(ids)}
        return Connections(each_alone, each_alone)
    return Connections(
        node_of=dict(zip(ids, bus_nodes(grid).tolist(), strict=True)),
        island_of=dict(zip(ids, bus_islands(grid).tolist(), strict=True)),
    )
