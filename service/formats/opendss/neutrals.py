"""What the nodes above 3 stand for, and how they are earthed.

Such a node is its bus's neutral if a line reaches it, or if several elements share it. Our buses have one neutral
each. A node that only one element touches is that element's own star point.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator

from gridsolve.service.formats.draft import Row
from gridsolve.service.formats.opendss.impedances import reactor_leg_ohms
from gridsolve.service.formats.opendss.script.circuit import Circuit
from gridsolve.service.formats.opendss.script.classes import NotModelled, Record
from gridsolve.service.formats.opendss.script.syntax import Terminal
from gridsolve.service.formats.opendss.terminals import (
    EARTH,
    LAST_PHASE,
    LOAD_LIKE_KINDS,
    PASSIVE_KINDS,
    far_terminal,
    is_series,
    legs_of,
    line_like,
    terminal,
    windings,
)

Node = tuple[str, int]  # a bus and the number of one of its nodes


class Neutrals:
    """The neutrals and star points of a circuit."""

    def __init__(self, circuit: Circuit) -> None:
        self.node_of: dict[str, int] = {}  # the neutral of each bus that has one
        self.earthing_reactors: set[str] = set()  # their names; they become no rows of their own
        self._circuit = circuit
        self._earthings: dict[Node, list[complex]] = defaultdict(list)
        self._user_counts: Counter[Node] = Counter()
        self._find_earthing_reactors()
        # What is disabled chooses last, so that it cannot take the neutral from what is in service.
        for record, nodes, is_line in sorted(self._users(), key=lambda user: not user[0].values["enabled"]):
            for bus, node in sorted(nodes):
                self._user_counts[bus, node] += 1
                if is_line or self._user_counts[bus, node] > 1:
                    self.node_of.setdefault(bus, node)
            if record.kind == "transformer" and record.values["enabled"]:
                self._add_rneut(record)

    def is_own_star_point(self, bus: str, node: int) -> bool:
        return node > LAST_PHASE and self.node_of.get(bus) != node and self._user_counts[bus, node] == 1

    def earthing_ohms(self, bus: str, node: int) -> complex | None:
        """Return the impedance from a node to earth, of all its earthings in parallel. None if it has none."""
        paths = self._earthings.get((bus, node))
        if not paths:
            return None
        if 0 in paths:
            return 0j
        siemens = sum(1 / z_ohm for z_ohm in paths)
        return 1 / siemens if siemens else None

    def is_solid(self, bus: str) -> bool:
        """Tell whether a bus's neutral is the same as earth there."""
        return bus not in self.node_of or self.earthing_ohms(bus, self.node_of[bus]) == 0

    def bus_fields(self, bus: str) -> Row:
        """Return the earthing of a bus, if it has a neutral."""
        if bus not in self.node_of:
            return {}
        z_ohm = self.earthing_ohms(bus, self.node_of[bus])
        if z_ohm:
            return {"rn_ohm": z_ohm.real, "xn_ohm": z_ohm.imag}
        return {"earthing": "none" if z_ohm is None else "solid"}

    def _find_earthing_reactors(self) -> None:
        for reactor in self._circuit.all("reactor"):
            values = reactor.values
            earth, (bus, nodes) = sorted((terminal(reactor, 1), far_terminal(reactor)), key=lambda end: end.nodes)
            if earth.nodes != (EARTH,) or nodes[0] <= LAST_PHASE or reactor.lacking:
                continue
            try:
                z_ohm = reactor_leg_ohms(values, self._circuit.frequency_hz)[0, 0]
            except (NotModelled, ValueError, ArithmeticError):
                continue  # it is refused by name when its turn comes
            self.earthing_reactors.add(reactor.name)
            if values["enabled"] and not reactor.opened:
                self._earthings[bus, nodes[0]].append(complex(z_ohm))

    def _users(self) -> Iterator[tuple[Record, set[Node], bool]]:
        """Yield each element on nodes above 3, those nodes, and whether it is a line. Earthings do not count."""
        circuit = self._circuit
        for record in filter(_may_pass_phases, line_like(circuit)):
            nodes = _above_phases(terminal(record, 1), terminal(record, 2))
            if nodes and not self._is_earthing(record):
                yield record, nodes, True
        for record in filter(_may_pass_phases, circuit.all("transformer")):
            if nodes := _above_phases(*_used_terminals(record)):
                yield record, nodes, False
        for kind in ("vsource", *LOAD_LIKE_KINDS, *PASSIVE_KINDS):
            for record in filter(_may_pass_phases, circuit.all(kind)):
                if kind in PASSIVE_KINDS and (is_series(record) or self._is_earthing(record)):
                    continue
                bus = terminal(record, 1).bus
                if nodes := {(bus, node) for leg in legs_of(record) for node in leg if node > LAST_PHASE}:
                    yield record, nodes, False

    def _is_earthing(self, record: Record) -> bool:
        return record.kind == "reactor" and record.name in self.earthing_reactors

    def _add_rneut(self, transformer: Record) -> None:
        """Note the earthing that a transformer gives its star points. A negative `rneut` is none."""
        by_winding = (transformer.values[f"each {key}"] for key in ("conn", "rneut", "xneut"))
        for (bus, nodes), is_delta, r_ohm, x_ohm in zip(windings(transformer), *by_winding, strict=True):
            if not is_delta and r_ohm >= 0 and nodes[-1] > LAST_PHASE:
                self._earthings[bus, nodes[-1]].append(complex(r_ohm, x_ohm))


def _may_pass_phases(record: Record) -> bool:
    """Tell quickly whether an element can be on a node above 3. In most scripts none is."""
    values = record.values
    for given in values.get("each bus") or (values["bus1"], values.get("bus2")):
        if given and given.nodes and max(given.nodes) > LAST_PHASE:
            return True
    return values["phases"] > LAST_PHASE


def _used_terminals(transformer: Record) -> Iterator[Terminal]:
    """Yield a transformer's terminals, without the fourth conductor of a delta, which connects to nothing."""
    for (bus, nodes), is_delta in zip(windings(transformer), transformer.values["each conn"], strict=True):
        yield Terminal(bus, nodes[:3] if is_delta else nodes)


def _above_phases(*terminals: Terminal) -> set[Node]:
    return {(bus, node) for bus, nodes in terminals for node in nodes if node > LAST_PHASE}
