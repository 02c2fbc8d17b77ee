"""Which buses of a draft hang together."""

from collections.abc import Callable

import numpy as np
import scipy

from gridsolve.service.formats.draft import Row
from gridsolve.service.formats.exchange.grid_draft import GridDraft

_SIDES = {
    "switches": ("from", "to"),
    "lines": ("from", "to"),
    "branches": ("from", "to"),
    "transformers": ("hv", "lv"),
    "transformers3w": ("hv", "mv", "lv"),
}
# The solver joins the buses of a line or branch below this impedance, in per unit on 100 MVA.
_JOINING_PU = 1e-9


def islands(draft: GridDraft) -> dict[str, int]:
    """A number for each bus, which those share that closed elements connect."""
    return _groups(draft, lambda table, row: True)


def nodes(draft: GridDraft) -> dict[str, int]:
    """A number for each bus, which those share that are joined without impedance."""
    base_mva = draft.document.get("base_mva", 100)

    def joins(table: str, row: Row) -> bool:
        if table == "lines":
            kv = draft.bus_kv[row["from_bus"]]
            return abs(row["r_ohm"]) + abs(row["x_ohm"]) < _JOINING_PU * kv * kv / 100
        if table == "branches":
            is_tiny = abs(row.get("r_pu", 0)) + abs(row["x_pu"]) < _JOINING_PU * base_mva / 100
            return is_tiny and row.get("ratio", 1) == 1 and not row.get("shift_deg")
        return table == "switches"

    return _groups(draft, joins)


def _groups(draft: GridDraft, connects: Callable[[str, Row], bool]) -> dict[str, int]:
    index = {bus["id"]: at for at, bus in enumerate(draft.rows("buses"))}
    off = {bus["id"] for bus in draft.rows("buses") if "in_service" in bus and not bus["in_service"]}
    pairs = []
    for table, sides in _SIDES.items():
        keys = [(f"{side}_bus", f"{side}_closed") for side in sides]
        for row in draft.rows(table):
            if connects(table, row) and row.get("in_service", True) and row.get("closed", True):
                ends = [index[row[bus]] for bus, closed in keys if row.get(closed, True) and row[bus] not in off]
                pairs += [(ends[0], other) for other in ends[1:]]
    one, other = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
    graph = scipy.sparse.coo_array((np.ones(len(pairs)), (one, other)), shape=(len(index), len(index)))
    return dict(zip(index, scipy.sparse.csgraph.connected_components(graph, directed=False)[1].tolist(), strict=True))
