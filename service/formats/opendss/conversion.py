"""What the readers of the classes share: an object's conductors, its buses' voltages, and how to refuse it."""

from collections import Counter, defaultdict
from collections.abc import Callable, Container, Iterator
from functools import cached_property
from heapq import heappop, heappush
from itertools import chain, count, permutations

from gridsolve.service.formats.draft import Draft
from gridsolve.service.formats.opendss.classes import Record
from gridsolve.service.formats.opendss.records import Circuit
from gridsolve.service.formats.opendss.syntax import Place, Terminal

SQRT3 = 3**0.5
CONDUCTORS = "nabc"  # by node
ONE_BUS_KINDS = ("vsource", "load", "generator", "pvsystem", "storage", "capacitor", "reactor")

_NEAR_BASE = 0.15
_MOST_FAULTS = 50


class NotModelled(Exception):
    """Says, after an object's name, what it has that we lack."""

    def __init__(self, words: str, place: Place | None = None) -> None:
        super().__init__(words)
        self.place = place


def terminal(record: Record, number: int, conductors: int | None = None) -> Terminal:
    """With a node for each conductor. Those left out are 1, 2, 3 for the phases and 0 after them."""
    values = record.values
    given = values["each bus"][number - 1] if "each bus" in values else values.get("bus1" if number == 1 else "bus2")
    conductors = conductors or values["phases"]
    if given and len(given.nodes) == conductors:
        return given
    bus, nodes = given or (f"{record.name}_{number}", ())
    return Terminal(bus, (*nodes, *range(len(nodes) + 1, values["phases"] + 1), *(0,) * conductors)[:conductors])


def is_series(record: Record) -> bool:
    """Whether a capacitor or reactor leads to another bus."""
    if record.values["bus2"] is None or record.values["conn"]:
        return False
    other = terminal(record, 2)
    return other.bus != terminal(record, 1).bus and any(other.nodes)


def windings(record: Record) -> list[Terminal]:
    if not record.windings:
        values = record.values
        record.windings = [terminal(record, n + 1, values["phases"] + 1) for n in range(values["windings"])]
    return record.windings


def is_closed(record: Record, number: int) -> bool:
    return not record.opened or any((number, n + 1) not in record.opened for n in range(record.values["phases"]))


def _level_kv(record: Record) -> list[tuple[str, float]]:
    """Each winding's bus, and the voltage between phases that its rating stands for."""
    single = record.values["phases"] == 1
    pairs = zip(windings(record), record.values["each kv"], strict=True)
    return [(bus, kv * SQRT3 if single and 0 in nodes else kv) for (bus, nodes), kv in pairs]


def _links(circuit: Circuit) -> dict[str, list[tuple[int, str, float]]]:
    """By bus: a rank, a neighbour and their voltages' ratio. Lines rank before transformers, and what is off last."""
    onward: dict[str, list[tuple[int, str, float]]] = defaultdict(list)
    for record in (*circuit.all("line"), *filter(is_series, circuit.all("reactor")), *circuit.all("transformer")):
        rank = 2 if record.opened or not record.values["enabled"] else 0
        if record.kind == "transformer":
            for (bus, kv), (other, other_kv) in permutations(_level_kv(record), 2):
                onward[bus].append((rank + 1, other, other_kv / kv))
        else:
            one, other = terminal(record, 1).bus, terminal(record, 2).bus
            onward[one].append((rank, other, 1))
            onward[other].append((rank, one, 1))
    return onward


def _seeds(circuit: Circuit, found: Container[str]) -> Iterator[tuple[str, float]]:
    """Voltages to carry on from, the best first."""
    sources = sorted(circuit.all("vsource"), key=lambda record: not record.values["enabled"])
    yield from ((terminal(record, 1).bus, record.values["basekv"]) for record in sources)
    for record in circuit.all("transformer"):
        yield from _level_kv(record) if windings(record)[0].bus not in found else ()
    for record in (record for kind in ONE_BUS_KINDS for record in circuit.all(kind)):
        kv = record.values.get("kv") or sources[0].values["basekv"]
        yield terminal(record, 1).bus, kv * SQRT3 if record.values["phases"] == 1 else kv


def _traced(circuit: Circuit) -> tuple[dict[str, float], dict[str, str]]:
    """By bus: its voltage, carried from the source through the rated ratios, and the bus from which it came."""
    onward, turn, source_kv = _links(circuit), count(), circuit.all("vsource")[0].values["basekv"]
    found: dict[str, float] = {}
    fed_from: dict[str, str] = {}
    for seed in chain(_seeds(circuit, found), ((bus, source_kv) for bus in onward if bus not in found)):
        waiting = [(0, 0, *seed, "")]
        while waiting:
            _, _, bus, kv, before = heappop(waiting)
            if bus not in found:
                found[bus], fed_from[bus] = kv, before
                for rank, other, ratio in onward.get(bus, ()):
                    if other not in found:
                        heappush(waiting, (rank, next(turn), other, kv * ratio, bus))
    bases = {kv: _nearest_base(kv, circuit.voltage_bases) for kv in set(found.values())}
    return {bus: bases[kv] for bus, kv in found.items()}, fed_from


def _nearest_base(kv: float, bases: tuple[float, ...]) -> float:
    off, base = min(((abs(1 - kv / base), base) for base in bases), default=(1, kv))
    return base if off <= _NEAR_BASE else float(f"{kv:.6g}")


def _neutral_reactors(circuit: Circuit) -> dict[tuple[str, int], list[Record]]:
    """Those from a node above 3 to earth, by bus and node."""
    found = defaultdict(list)
    for record in circuit.all("reactor"):
        ends = [terminal(record, 1), terminal(record, 2) if record.values["bus2"] else Terminal("", (0,))]
        earth, (bus, nodes) = sorted(ends, key=lambda end: end.nodes)
        if earth.nodes == (0,) and len(nodes) == 1 and nodes[0] > 3 and not record.lacking:
            found[bus, nodes[0]].append(record)
    return found


class Conversion:
    def __init__(self, circuit: Circuit, draft: Draft) -> None:
        self.circuit, self.draft, self._fault_count = circuit, draft, 0
        self.bus_kv, self._fed_from = _traced(circuit)
        draft.bus_kv = self.bus_kv
        self.spare_nodes: Counter[tuple[str, int]] = Counter()
        self.converted: set[str] = set()  # the reactors that have become a transformer's earthing
        self.neutral_reactors = _neutral_reactors(circuit)
        regulators = (each.values for each in circuit.all("regcontrol")[::-1] if each.values["transformer"])
        self.regulated_windings = {each["transformer"].name: each["tapwinding"] - 1 for each in regulators}

    def each(self, kind: str, convert: Callable[["Conversion", Record], None]) -> None:
        """What is disabled, or only a control, stops nothing."""
        for record in self.circuit.all(kind):
            try:
                for key, place in record.lacking.items():
                    raise NotModelled(f"has {key}", place)
                convert(self, record)
            except NotModelled as lack:
                words = f"At {lack.place or record.place}, {record.label} {lack}, which is not modelled."
                self._report(record, words, "not_modelled")
            except (ValueError, ArithmeticError) as reason:
                words = str(reason) if isinstance(reason, ValueError) else "its values cannot be calculated with"
                self._report(record, f"At {record.place}, {record.label} is wrong: {words}.", "invalid_opendss")

    def _report(self, record: Record, words: str, code: str) -> None:
        if not record.values.get("enabled", True) or record.kind in ("regcontrol", "capcontrol"):
            self.draft.warn(f"{words} It is ignored.")
            return
        self._fault_count += 1
        self.draft.refuse(words, code)
        if self._fault_count >= _MOST_FAULTS:
            self.draft.stop_at_errors()

    def differs(self, record: Record, words: str) -> None:
        self.draft.warn(f"At {record.place}, {record.label} {words}.", "model_differs")

    def feeds(self, one: str, other: str) -> bool:
        """Of two neighbouring buses."""
        return self._fed_from.get(other) == one

    @cached_property
    def _spans(self) -> dict[str, range]:
        """The buses are numbered so that each is followed by all that it feeds. Its span holds it and them."""
        sizes: Counter[str] = Counter()
        for bus, before in reversed(self._fed_from.items()):
            sizes[bus] += 1
            sizes[before] += sizes[bus]
        spans, free = {}, {"": 0}
        for bus, before in self._fed_from.items():
            spans[bus] = span = range(free[before], free[before] + sizes[bus])
            free[before], free[bus] = span.stop, span.start + 1
        return spans

    def lies_behind(self, bus: str, other: str) -> bool:
        """Whether its way to the source leads through the other, or begins there."""
        return self._spans[bus].start in self._spans[other]

    def takes_spare_node(self, bus: str, node: int) -> None:
        """A node above 3 is only modelled as one element's own star point."""
        self.spare_nodes[bus, node] += 1
        if self.spare_nodes[bus, node] > 1:
            raise NotModelled(f"shares its star point {bus}.{node} with another element")
