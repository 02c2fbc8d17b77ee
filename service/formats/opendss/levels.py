"""The buses' nominal voltages, and the way from each bus to its source.

OpenDSS finds a bus's voltage base by a power flow without load. We carry the source's voltage through the lines and
the transformers' rated ratios instead, and then take the nearest of the script's bases as it does.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cached_property
from heapq import heappop, heappush
from itertools import count, permutations
from typing import NamedTuple

from gridsolve.service.formats.opendss.script.circuit import Circuit
from gridsolve.service.formats.opendss.script.classes import Record
from gridsolve.service.formats.opendss.terminals import (
    LAST_PHASE,
    LOAD_LIKE_KINDS,
    PASSIVE_KINDS,
    SQRT3,
    line_like,
    terminal,
    windings,
)

_NEAR_BASE = 0.15
# The links are followed in the order of their ranks. The last tells nothing about the voltage.
_LINE, _TRANSFORMER, _SWITCHED_OFF, _NEUTRAL_ALONE = 0, 1, 2, 4
_NO_BUS = ""


class _Link(NamedTuple):
    rank: int
    bus: str
    ratio: float  # that bus's voltage over this one's


class Levels:
    """`bus_kv` has each bus's nominal voltage between phases."""

    def __init__(self, circuit: Circuit) -> None:
        self._circuit = circuit
        self._links = _links(circuit)
        self._traced_kv: dict[str, float] = {}
        self._fed_from: dict[str, str] = {}
        for bus, kv in self._starting_points():
            self._trace(bus, kv)
        bases = {kv: _nearest_base(kv, circuit.voltage_bases) for kv in set(self._traced_kv.values())}
        self.bus_kv = {bus: bases[kv] for bus, kv in self._traced_kv.items()}

    def feeds(self, one: str, other: str) -> bool:
        """Tell whether the first of two neighbouring buses is on the second's way to the source."""
        return self._fed_from.get(other) == one

    def lies_behind(self, bus: str, other: str) -> bool:
        """Tell whether a bus's way to the source leads through another bus, or begins there."""
        return self._spans[bus].start in self._spans[other]

    def _starting_points(self) -> Iterator[tuple[str, float]]:
        """Yield buses with a voltage to carry on from, the most telling first. The later ones are for dead parts."""
        sources = sorted(self._circuit.all("vsource"), key=lambda record: not record.values["enabled"])
        for source in sources:
            yield _rated_level(source, source.values["basekv"])
        source_kv = sources[0].values["basekv"]
        for transformer in self._circuit.all("transformer"):
            if windings(transformer)[0].bus not in self._traced_kv:
                yield from winding_levels(transformer)
        for kind in (*LOAD_LIKE_KINDS, *PASSIVE_KINDS):
            for record in self._circuit.all(kind):
                yield _rated_level(record, record.values.get("kv") or source_kv)
        for bus in self._links:
            yield bus, source_kv

    def _trace(self, start: str, start_kv: float) -> None:
        turn = count()  # of the links of one rank, the one that was met first is followed first
        waiting = [(_LINE, next(turn), start, start_kv, _NO_BUS)]
        while waiting:
            _, _, bus, kv, before = heappop(waiting)
            if bus in self._traced_kv:
                continue
            self._traced_kv[bus] = kv
            self._fed_from[bus] = before
            for link in self._links.get(bus, ()):
                if link.bus not in self._traced_kv:
                    heappush(waiting, (link.rank, next(turn), link.bus, kv * link.ratio, bus))

    @cached_property
    def _spans(self) -> dict[str, range]:
        """Number the buses so that each is followed by all that it feeds. A bus's span holds it and them."""
        sizes: Counter[str] = Counter()
        for bus, before in reversed(self._fed_from.items()):
            sizes[bus] += 1
            sizes[before] += sizes[bus]
        spans = {}
        next_free = {_NO_BUS: 0}
        for bus, before in self._fed_from.items():
            spans[bus] = range(next_free[before], next_free[before] + sizes[bus])
            next_free[before] = spans[bus].stop
            next_free[bus] = spans[bus].start + 1
        return spans


def _rated_level(record: Record, kv: float) -> tuple[str, float]:
    return terminal(record, 1).bus, kv * SQRT3 if record.values["phases"] == 1 else kv


def _is_phase(node: int) -> bool:
    return 1 <= node <= LAST_PHASE


def winding_levels(transformer: Record) -> list[tuple[str, float]]:
    """Return each winding's bus, and the voltage between phases that its rating stands for."""
    levels = []
    values = transformer.values
    for (bus, nodes), kv, is_delta in zip(windings(transformer), values["each kv"], values["each conn"], strict=True):
        if values["phases"] == 1 and not all(map(_is_phase, nodes)):
            levels.append((bus, kv * SQRT3))
        elif values["phases"] > 1 and not is_delta and _is_phase(nodes[-1]):  # a star point on a phase
            levels.append((bus, kv / SQRT3))
        else:
            levels.append((bus, kv))
    return levels


def _links(circuit: Circuit) -> dict[str, list[_Link]]:
    """List each bus's neighbours."""
    links: dict[str, list[_Link]] = defaultdict(list)

    def rank_of(record: Record, rank: int) -> int:
        return rank + _SWITCHED_OFF if record.opened or not record.values["enabled"] else rank

    for record in line_like(circuit):
        one = terminal(record, 1)
        other = terminal(record, 2)
        is_bond = len(one.nodes) == 1 and not _is_phase(one.nodes[0])
        rank = _NEUTRAL_ALONE if is_bond else rank_of(record, _LINE)
        links[one.bus].append(_Link(rank, other.bus, 1))
        links[other.bus].append(_Link(rank, one.bus, 1))
    for record in circuit.all("transformer"):
        for (bus, kv), (other_bus, other_kv) in permutations(winding_levels(record), 2):
            links[bus].append(_Link(rank_of(record, _TRANSFORMER), other_bus, other_kv / kv))
    return links


def _nearest_base(kv: float, bases: tuple[float, ...]) -> float:
    distance, base = min(((abs(1 - kv / base), base) for base in bases), default=(1, kv))
    return base if distance <= _NEAR_BASE else float(f"{kv:.6g}")
