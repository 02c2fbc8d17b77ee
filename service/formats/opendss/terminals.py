"""Where an object's conductors connect, once the script has ended."""

from collections.abc import Iterator

from gridsolve.service.formats.opendss.script.circuit import Circuit
from gridsolve.service.formats.opendss.script.classes import Record, Values
from gridsolve.service.formats.opendss.script.syntax import Terminal

SQRT3 = 3**0.5
EARTH = 0
LAST_PHASE = 3  # the nodes above it are neutrals and star points
LOAD_LIKE_KINDS = ("load", "generator", "pvsystem", "storage")
PASSIVE_KINDS = ("capacitor", "reactor", "fault")

Leg = tuple[int, int]  # the two nodes that one phase of an element lies between


def terminal(record: Record, number: int, conductor_count: int | None = None) -> Terminal:
    """Return a terminal with a node for each conductor. Nodes that are left out are 1, 2, 3 for the phases, then 0."""
    values = record.values
    given = values["each bus"][number - 1] if "each bus" in values else values.get("bus1" if number == 1 else "bus2")
    conductor_count = conductor_count or values["phases"]
    if given and len(given.nodes) == conductor_count:
        return given
    bus, nodes = given or (f"{record.name}_{number}", ())
    nodes = (*nodes, *range(len(nodes) + 1, values["phases"] + 1), *(EARTH,) * conductor_count)
    return Terminal(bus, nodes[:conductor_count])


def far_terminal(record: Record) -> Terminal:
    """Return the second terminal of a source, capacitor, reactor or fault, which is on earth unless it is given."""
    if record.values["bus2"] is None:
        return Terminal(terminal(record, 1).bus, (EARTH,) * record.values["phases"])
    return terminal(record, 2)


def windings(record: Record) -> list[Terminal]:
    """Return a transformer's terminals. The last node of each is its star point, or the end of its one winding."""
    if not record.windings:
        values = record.values
        record.windings = [terminal(record, n + 1, values["phases"] + 1) for n in range(values["windings"])]
    return record.windings


def is_series(record: Record) -> bool:
    """Tell whether a capacitor, reactor or fault leads to another bus."""
    if record.values.get("conn"):
        return False
    far = far_terminal(record)
    return far.bus != terminal(record, 1).bus and any(far.nodes)


def line_like(circuit: Circuit) -> Iterator[Record]:
    """Yield the lines, and the other objects whose conductors run from one bus to another."""
    yield from circuit.all("line")
    for kind in PASSIVE_KINDS:
        yield from filter(is_series, circuit.all(kind))


def legs_of(record: Record) -> list[Leg]:
    """Return the legs of an element on one bus. A delta of one or two phases has one conductor more than that."""
    count = record.values["phases"]
    if record.values.get("conn"):
        nodes = terminal(record, 1, count + 1).nodes
        return [(nodes[phase], nodes[(phase + 1) % max(count, 3)]) for phase in range(count)]
    if record.kind in LOAD_LIKE_KINDS:
        *nodes_of_phases, star_point = terminal(record, 1, count + 1).nodes
        return [(node, star_point) for node in nodes_of_phases]
    return list(zip(terminal(record, 1).nodes, far_terminal(record).nodes, strict=True))


def leg_kv(values: Values) -> float:
    """Return the rated voltage across one leg of a load, capacitor or reactor."""
    return values["kv"] / SQRT3 if not values["conn"] and values["phases"] > 1 else values["kv"]


def is_closed(record: Record, number: int) -> bool:
    """Tell whether any conductor of a terminal is closed."""
    return not record.opened or any((number, n + 1) not in record.opened for n in range(record.values["phases"]))
