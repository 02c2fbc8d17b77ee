"""What the converters of all classes share: the draft, the buses, and how an object is refused."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from gridsolve.service.formats.draft import Draft, Row
from gridsolve.service.formats.opendss.levels import Levels
from gridsolve.service.formats.opendss.neutrals import Neutrals
from gridsolve.service.formats.opendss.script.circuit import Circuit
from gridsolve.service.formats.opendss.script.classes import NotModelled, Record
from gridsolve.service.formats.opendss.terminals import EARTH, LAST_PHASE

# In Ω/kV². It costs 1e-8 p.u. of voltage for each MVA, and is still far enough from rounding beside a loose neutral.
_JOINING_IMPEDANCE = 1e-8
_MOST_ERRORS = 50
_SHAPE_PROPERTIES = ("daily", "yearly", "duty", "tdaily", "tyearly", "tduty")


class Follower(NamedTuple):
    """An object that follows a shape, with its row."""

    record: Record
    row: Row
    mva_per_kva: complex  # MW per kW and Mvar per kvar; the latter is 0 if its reactive power does not follow


def conductor_name(node: int) -> str:
    """Return our name for a node. Earth and the neutral are both `n`; `Conversion.bus_for` tells them apart."""
    return "nabc"[node] if node <= LAST_PHASE else "n"


class Conversion:
    """A circuit on its way into a draft."""

    def __init__(self, circuit: Circuit, draft: Draft) -> None:
        self.circuit = circuit
        self.draft = draft
        self.levels = Levels(circuit)
        self.neutrals = Neutrals(circuit)
        self.bus_kv = draft.bus_kv = dict(self.levels.bus_kv)
        # The winding, from 0, whose tap each transformer's first regulator moves.
        self.regulated_windings = {
            control.values["transformer"].name: control.values["tapwinding"] - 1
            for control in reversed(circuit.all("regcontrol"))
            if control.values["transformer"]
        }
        self.inverter_controls: dict[str, Record] = {}  # by the name of the PV system that each acts on
        self.followers: list[Follower] = []
        self._error_count = 0
        self._bus_rows: dict[str, Row] = {}
        for bus, vn_kv in self.bus_kv.items():
            self._add_bus(bus, bus, vn_kv=vn_kv, **self.neutrals.bus_fields(bus))

    def convert_each(self, kind: str, convert: Callable[["Conversion", Record], None]) -> None:
        """Convert the objects of a class. One that cannot be converted is refused, or left out if a flow can do so."""
        for record in self.circuit.all(kind):
            try:
                self.circuit.count_matrix(record.values.get("phases", 0))
                if kind != "invcontrol":  # which may turn out to have nothing to act on
                    refuse_lacking(record)
                with np.errstate(all="raise", under="ignore"):
                    convert(self, record)
            except NotModelled as lack:
                words = f"At {lack.place or record.place}, {record.label} {lack}, which is not modelled."
                self._report(record, words, "not_modelled")
            except (ValueError, ArithmeticError) as reason:
                words = str(reason) if isinstance(reason, ValueError) else "its values cannot be calculated with"
                self._report(record, f"At {record.place}, {record.label} is wrong: {words}.", "invalid_opendss")

    def warn(self, record: Record, words: str, code: str) -> None:
        """Warn of an object. The words follow its name."""
        self.draft.warn(f"At {record.place}, {record.label} {words}.", code)

    def differs(self, record: Record, words: str) -> None:
        """Warn that our answer for an object may not be OpenDSS's."""
        self.warn(record, words, "model_differs")

    def bus_for(self, bus: str, nodes: Iterable[int]) -> str:
        """Return the bus for an element on these nodes.

        In our format an element's `n` is its bus's neutral. So where the neutral is not solidly earthed, an element on
        node 0 goes to an added bus, which has the same phases and a solid earth.
        """
        neutral = self.neutrals.node_of.get(bus)
        returns = {node for node in nodes if node == EARTH or node > LAST_PHASE}
        for node in sorted(returns - {EARTH, neutral}):
            if neutral is None:
                raise NotModelled(f"is the only element on {bus[:80]}.{node}")
            raise NotModelled(f"is on {bus[:80]}.{node}, a second node above 3 beside the neutral {neutral}")
        if EARTH not in returns or self.neutrals.is_solid(bus):
            return bus
        if neutral in returns:
            raise NotModelled(f"lies between earth and the neutral {bus[:80]}.{neutral}")
        twin = f"{bus}.earth"
        if twin not in self._bus_rows:
            self.add_joined_bus(twin, bus, [1, 2, 3], "for elements on node 0, beside a neutral that is not solid")
        return twin

    def add_joined_bus(self, id: str, bus: str, nodes: list[int], purpose: str) -> None:
        """Add a solidly earthed bus, and a line of the same id that joins these phases of it to `bus`.

        The id should have a dot, as no bus of a script has one.
        """
        kv = self.bus_kv[id] = self.bus_kv[bus]
        self._add_bus(id, bus, vn_kv=kv, earthing="solid")
        r_ohm = [_JOINING_IMPEDANCE * kv**2 if node in nodes else 0 for node in (1, 2, 3)]
        self.draft.add("lines", id=id, from_bus=id, to_bus=bus, r_ohm_abc=r_ohm, x_ohm_abc=[0, 0, 0])
        self.draft.remark(id, f"These buses, each with a short line, are added {purpose}", "added_element")

    def note_shapes(self, record: Record, table: str, row_per_given: complex = 1 + 1j) -> None:
        """Remember the row that was just added, if its object follows a shape.

        `row_per_given` is the row's P over the object's in its real part, and the same for Q in its imaginary part.
        """
        values = record.values
        if any(map(values.get, _SHAPE_PROPERTIES)):
            self.followers.append(Follower(record, self.draft.rows(table)[-1], row_per_given / 1e3))

    def mark_solid(self, bus: str) -> None:
        """Say that a bus without a neutral node is solidly earthed, as a line's neutral ends on its node 0."""
        if bus not in self.neutrals.node_of:
            self._bus_rows[bus]["earthing"] = "solid"

    def _add_bus(self, id: str, beside: str, **fields: object) -> None:
        x, y = self.circuit.coordinates.get(beside, (None, None))
        self.draft.add("buses", id=id, **fields, x=x, y=y)
        self._bus_rows[id] = self.draft.rows("buses")[-1]

    def _report(self, record: Record, words: str, code: str) -> None:
        if not record.values.get("enabled", True) or record.kind in ("regcontrol", "capcontrol"):
            self.draft.warn(f"{words} It is ignored.")
            return
        self._error_count += 1
        self.draft.refuse(words, code)
        if self._error_count >= _MOST_ERRORS:
            self.draft.stop_at_errors()


def refuse_lacking(record: Record) -> None:
    """Raise `NotModelled` if an object has a property that is not modelled."""
    for key, place in record.lacking.items():
        raise NotModelled(f"has {key}", place)
