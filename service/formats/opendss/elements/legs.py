"""The fields that all elements on one bus share: their bus, their connection and their powers by leg."""

from collections.abc import Iterable

from gridsolve.service.formats.draft import Row
from gridsolve.service.formats.opendss.conversion import Conversion
from gridsolve.service.formats.opendss.script.classes import NotModelled, Record
from gridsolve.service.formats.opendss.terminals import LAST_PHASE, Leg, is_closed, legs_of, terminal

_DELTA_POSITIONS = {frozenset((1, 2)): 0, frozenset((2, 3)): 1, frozenset((3, 1)): 2}


def is_connected(record: Record) -> bool:
    """Tell whether an element on one bus has not been opened. It cannot be opened in part."""
    if any(is_closed(record, number) for number, _ in record.opened):
        raise NotModelled("has some of its conductors open")
    return not record.opened


def phases_of(leg: Leg) -> list[int]:
    """Return the nodes of a leg that are phases: two in a delta, and one in a wye."""
    return [node for node in leg if 1 <= node <= LAST_PHASE]


def powers_by_leg(kva_by_leg: Iterable[tuple[Leg, complex]]) -> Row:
    """Return `connection` and the powers by phase. The nodes decide the connection, whatever `conn` says."""
    mva = [0j, 0j, 0j]
    connections = set()
    for leg, kva in kva_by_leg:
        phases = phases_of(leg)
        if not phases or leg[0] == leg[1]:
            raise NotModelled("has a leg on no phase, or across nothing")
        is_delta = len(phases) == 2
        connections.add("delta" if is_delta else None)
        mva[_DELTA_POSITIONS[frozenset(leg)] if is_delta else phases[0] - 1] += kva / 1e3
    if len(connections) > 1:
        raise NotModelled("lies both between phases and to earth")
    return {
        "connection": connections.pop(),
        "p_mw_abc": [each.real for each in mva],
        "q_mvar_abc": [each.imag for each in mva],
    }


def in_total_if_even(powers: Row) -> Row:
    """Give powers by phase as totals, if the three phases are alike."""
    if len(set(zip(powers["p_mw_abc"], powers["q_mvar_abc"], strict=True))) > 1:
        return powers
    return {"connection": powers["connection"], "p_mw": sum(powers["p_mw_abc"]), "q_mvar": sum(powers["q_mvar_abc"])}


def load_like_fields(conversion: Conversion, record: Record, id: str, kva: complex) -> tuple[Row, Row]:
    """Return the id, bus and state of a load or generator, and its powers: `kva` shared evenly among its legs."""
    legs = legs_of(record)
    bus = conversion.bus_for(terminal(record, 1).bus, (node for leg in legs for node in leg))
    powers = powers_by_leg((leg, kva / len(legs)) for leg in legs)
    return {"id": id, "bus": bus, "in_service": is_connected(record) and record.values["enabled"]}, powers
