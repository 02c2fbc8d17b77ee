"""The DC side of a model: which two converters make a pole, and the resistance between them.

A conductor here is all that closed DC switches, lines and series devices connect. A pole is two converters that have a
conductor with a line to themselves, or that stand back to back. Its current returns by another conductor, or by earth.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from gridsolve.service.formats.cgmes.model import CimObject, Model

CONVERTERS = ("CsConverter", "VsConverter")

_EARTH = ""  # as the id of a node
_LINKING = ("DCLineSegment", "DCSeriesDevice", "DCSwitch", "DCBreaker", "DCDisconnector", "DCGround")
_LEAST_OHM = 1e-6  # stands for a switch, so that every branch has a conductance
_MOST_NODES = 200  # of one conductor; a real one has a few dozen


class Pole(NamedTuple):
    """Two converters that exchange their power. `id` is that of its line, else that of its first converter."""

    id: str
    converters: tuple[CimObject, CimObject]
    loop_ohm: float


class _Branch(NamedTuple):
    equipment: CimObject
    nodes: tuple[str, str]


@dataclass(eq=False)
class _Conductor:
    branches: list[_Branch] = field(default_factory=list)
    converter_nodes: dict[CimObject, str] = field(default_factory=dict)

    @property
    def line(self) -> CimObject | None:
        return next((each.equipment for each in self.branches if each.equipment.kind == "DCLineSegment"), None)

    def resistance_ohm(self, one: CimObject, other: CimObject) -> float:
        """Return the resistance between two of its converters: the voltage that 1 A between them takes."""
        if self.converter_nodes[one] == self.converter_nodes[other]:
            return 0
        nodes = dict.fromkeys(node for branch in self.branches for node in branch.nodes)
        index = {node: number for number, node in enumerate(nodes)}
        if len(index) > _MOST_NODES:
            raise one.error(f"its DC circuit has over {_MOST_NODES} nodes, which is not modelled", "not_modelled")
        conductances = np.zeros((len(index), len(index)))
        for equipment, ends in self.branches:
            ohm = equipment.above_zero("r" if equipment.kind == "DCGround" else "resistance") or 0
            rows = [index[node] for node in ends]
            conductances[np.ix_(rows, rows)] += np.array([[1, -1], [-1, 1]]) / max(ohm, _LEAST_OHM)
        source = index[self.converter_nodes[one]]
        sink = index[self.converter_nodes[other]]
        conductances[sink, sink] += 1  # ties the sink to a reference through 1 Ω, which is taken off again below
        volts = np.linalg.solve(conductances, np.eye(len(index))[source])
        return float(volts[source] - volts[sink])


class DcCircuits:
    """The conductors of a model, as its switches stand."""

    def __init__(self, model: Model) -> None:
        nodes_of = _connected_nodes(model)
        neighbours = defaultdict(list)
        for equipment in model.of_class(*_LINKING):
            nodes = nodes_of[equipment.id] + ([_EARTH] if equipment.kind == "DCGround" else [])
            is_closed = equipment.flag("inService", True) and not equipment.flag("open", False)
            if is_closed and len(nodes) == 2 and nodes[0] != nodes[1]:
                branch = _Branch(equipment, (nodes[0], nodes[1]))
                for node in nodes:
                    neighbours[node].append(branch)
        conductor_of: dict[str, _Conductor] = {}
        self._conductors: dict[CimObject, list[_Conductor]] = {}
        for converter in model.of_class(*CONVERTERS):
            self._conductors[converter] = []
            for node in nodes_of[converter.id][:2]:
                if node not in conductor_of:
                    _trace(node, neighbours, conductor_of)
                conductor_of[node].converter_nodes[converter] = node
                self._conductors[converter].append(conductor_of[node])

    def partner(self, converter: CimObject) -> CimObject | None:
        """Return the converter at the other end of its pole, if it has one of its own."""
        conductors = self._conductors[converter]
        for conductor in conductors:
            other = _only_other(conductor, converter)
            if other and conductor.line:
                return other
        for conductor in conductors:
            other = _only_other(conductor, converter)
            if other and set(self._conductors[other]) == set(conductors):
                return other  # back to back
        return None

    def pole(self, converter: CimObject) -> Pole | None:
        """Return the pole of a converter, which comes first in it."""
        if other := self.partner(converter):
            line = next(filter(None, (each.line for each in self._own_conductors(converter, other))), None)
            # Two converters in series at each end make two poles on one line, so each takes half its loss.
            share = 0.5 if self._in_series(converter) and self._in_series(other) else 1
            return Pole((line or converter).id, (converter, other), share * self._loop_ohm(converter, other))
        beside = self._in_series(converter)
        opposite = self.partner(beside) if beside else None
        if beside and opposite and (other := self._in_series(opposite)):
            return Pole(converter.id, (converter, other), self._loop_ohm(beside, opposite) / 2)
        return None

    def is_cut_off(self, converter: CimObject) -> bool:
        """Tell whether one of its two DC terminals is open, or leads to no other converter."""
        conductors = self._conductors[converter]
        return len(conductors) < 2 or any(len(conductor.converter_nodes) == 1 for conductor in conductors)

    def _in_series(self, converter: CimObject) -> CimObject | None:
        """Return the converter that is stacked on this one, unless the two are the poles of a bipole."""
        for conductor in self._conductors[converter]:
            other = _only_other(conductor, converter)
            if other and not conductor.line and not (self.partner(converter) and self.partner(other)):
                return other
        return None

    def _own_conductors(self, one: CimObject, other: CimObject) -> list[_Conductor]:
        return [conductor for conductor in self._conductors[one] if _only_other(conductor, one) is other]

    def _loop_ohm(self, one: CimObject, other: CimObject) -> float:
        """A return that two poles share counts for nothing, since their currents cancel in it."""
        return sum(conductor.resistance_ohm(one, other) for conductor in self._own_conductors(one, other))


def _only_other(conductor: _Conductor, converter: CimObject) -> CimObject | None:
    if len(conductor.converter_nodes) != 2:
        return None
    return next(other for other in conductor.converter_nodes if other is not converter)


def _connected_nodes(model: Model) -> defaultdict[str, list[str]]:
    """Return, by the id of each piece of DC equipment, the nodes of its terminals that are connected."""
    nodes_of = defaultdict(list)
    for terminal in model.of_class("DCTerminal", "ACDCConverterDCTerminal"):
        node = terminal.reference("DCNode") or terminal.reference("DCTopologicalNode")
        if node and terminal.flag("connected", True):
            nodes_of[terminal.reference("DCConductingEquipment") or ""].append(node)
    return nodes_of


def _trace(start: str, neighbours: dict[str, list[_Branch]], conductor_of: dict[str, _Conductor]) -> None:
    """Enter the conductor of a node in `conductor_of`, for all of its nodes."""
    conductor = conductor_of[start] = _Conductor()
    waiting = [start]
    for node in waiting:
        for branch in neighbours.get(node, ()):
            if node == branch.nodes[0]:
                conductor.branches.append(branch)
            for other in branch.nodes:
                if other not in conductor_of:
                    conductor_of[other] = conductor
                    waiting.append(other)
