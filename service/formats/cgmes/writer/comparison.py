"""What differs between a network and the model that it was read from, and whether an SSH can say so."""

from collections.abc import Iterator
from functools import cached_property

from gridsolve.service.formats.cgmes.model_draft import ModelDraft
from gridsolve.service.formats.draft import Draft, Row
from gridsolve.solver import NETWORK_FORMAT, Network, Notice
from gridsolve.solver.grid.connectivity import bus_nodes

_ENDS = "from_closed to_closed hv_closed mv_closed lv_closed"
_LINK = "p_mw vm_from_pu vm_to_pu q_from_mvar q_to_mvar"
# The fields that the SSH and the SV hold, besides `in_service`.
_STATE = {
    "buses": "vm_pu vm_kv va_deg",
    "loads": "p_mw q_mvar",
    "generators": "p_mw q_mvar vm_pu vm_kv slack regulated_bus",
    "shunts": "step",
    "switches": "closed",
    "lines": _ENDS,
    "branches": f"{_ENDS} tap_pos",
    "transformers": f"{_ENDS} tap_pos",
    "transformers3w": f"{_ENDS} tap_pos",
    "dc_links": _LINK,
    "controls": "vm_min_pu vm_max_pu p_min_mw p_max_mw",
}
# A field whose name has one of these parts is a limit, a cost or a label. A plain flow does not depend on it.
_SIDE_WORDS = {"min", "max", "ratings", "cost", "name", "area", "zone", "equipment", "meta", "participation"}
_SIDE_WORDS |= {"controllable", "curtailable", "order"}
_POSITIONS = ("x", "y")
_SIDE_TABLES = ("controls", "measurements", "interfaces", "areas")


class Comparison:
    """The rows of a network, by table and id, and which of their state's fields differ from the model's.

    Building it raises `InvalidInput` for differences that only another EQ could describe.
    """

    def __init__(self, draft: ModelDraft, network: Network) -> None:
        self.network = network
        self.report = Draft()  # it gathers the errors, and the warnings by reason
        self.before = _rows_by_id(Network.from_document(draft.document))
        self.rows = _rows_by_id(network)
        self._changed: dict[tuple[str, str], set[str]] = {}
        for table, rows in self.rows.items():
            for id, row in rows.items():
                self._compare(table, self.before.get(table, {}).get(id), row)
        self.report.stop_at_errors()

    def known_rows(self, table: str) -> Iterator[tuple[Row, set[str]]]:
        """Yield the rows of a table that the model has too, each with the fields of its state that have changed."""
        for id, row in self.rows.get(table, {}).items():
            if id in self.before.get(table, {}):
                yield row, self._changed.get((table, id), set())

    def are_joined(self, bus: str, other: str) -> bool:
        """Tell whether two buses of the network are one node."""
        return bus == other or self._node_of[bus] == self._node_of[other]

    @cached_property
    def _node_of(self) -> dict[str, int]:
        return dict(zip(self.network["buses"].ids, bus_nodes(self.network).tolist(), strict=True))

    def refuse(self, table: str, id: str, problem: str) -> None:
        self.report.refuse(f"{table} {id!r}: {problem}, and only a new EQ could say so.", "equipment_differs")

    def warnings(self) -> list[Notice]:
        return self.report.finish()[1]

    def _compare(self, table: str, before: Row | None, row: Row) -> None:
        id = row["id"]
        if before is None and table in _SIDE_TABLES:
            self.report.remark(f"{table} {id}", f"Added {table} are not written")
        elif before is None:
            self.refuse(table, id, "it is added")
        elif before != row:
            state = {"in_service", *_STATE.get(table, "").split()}
            fields = {
                name for name in before.keys() | row.keys() if _value(table, before, name) != _value(table, row, name)
            }
            self._changed[table, id] = fields & state
            for name in sorted(fields - state):
                if table in _SIDE_TABLES or name in _POSITIONS or not _SIDE_WORDS.isdisjoint(name.split("_")):
                    self.report.remark(f"{name} of {table} {id}", "Changed limits, costs and labels are not written")
                else:
                    self.refuse(table, id, f"its {name} is changed")


def _rows_by_id(network: Network) -> dict[str, dict[str, Row]]:
    document = network.to_document()
    return {table: {row["id"]: row for row in document[table]} for table in network.sizes}


def _value(table: str, row: Row, name: str) -> object:
    """A field that is left out equals its default."""
    if name in row:
        return row[name]
    row_format = NETWORK_FORMAT.fields[table].item
    assert row_format
    return row_format.fields[name].default
