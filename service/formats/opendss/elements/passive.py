"""Capacitors, reactors and faults. Each becomes a line if it leads to another bus, and otherwise a shunt."""

from itertools import combinations

import numpy as np

from gridsolve.service.formats.draft import Row
from gridsolve.service.formats.opendss.conversion import Conversion
from gridsolve.service.formats.opendss.elements.legs import in_total_if_even, is_connected, phases_of, powers_by_leg
from gridsolve.service.formats.opendss.elements.lines import add_series_element
from gridsolve.service.formats.opendss.impedances import (
    capacitor_step_siemens,
    fault_leg_ohms,
    inverse,
    reactor_leg_ohms,
)
from gridsolve.service.formats.opendss.script.classes import NotModelled, Record
from gridsolve.service.formats.opendss.terminals import EARTH, SQRT3, Leg, is_series, legs_of, terminal

_ROUNDING = 1e-12


def _plain_legs(conversion: Conversion, record: Record, leg_siemens: np.ndarray) -> dict[Leg, complex]:
    """Replace an element's legs, which may be coupled, by plain admittances between pairs of nodes.

    They are the entries of its nodal admittance matrix, once Kron's reduction has taken its own star point out.
    """
    bus = terminal(record, 1).bus
    legs = legs_of(record)
    nodes = sorted({EARTH, *(node for leg in legs for node in leg)})
    incidence = np.array([[(node == start) - (node == end) for node in nodes] for start, end in legs])
    nodal = incidence.T @ leg_siemens @ incidence
    for star, node in enumerate(nodes):
        if conversion.neutrals.is_own_star_point(bus, node):
            earthing_ohm = conversion.neutrals.earthing_ohms(bus, node)
            if earthing_ohm is not None:
                ends = np.array([(other == node) - (other == EARTH) for other in nodes])
                nodal = nodal + np.outer(ends, ends) / (earthing_ohm or _ROUNDING)
            nodal = nodal - np.outer(nodal[:, star], nodal[star]) / nodal[star, star]
    least = _ROUNDING * abs(leg_siemens).max()
    pairs = combinations(enumerate(nodes), 2)
    return {(one, other): complex(-nodal[i, j]) for (i, one), (j, other) in pairs if abs(nodal[i, j]) > least}


def _shunt_rows(conversion: Conversion, record: Record, id: str, leg_siemens: np.ndarray) -> list[Row]:
    """Return the shunts that stand for an element. With legs both to the neutral and between phases, it needs two."""
    bus = terminal(record, 1).bus
    legs = _plain_legs(conversion, record, leg_siemens)
    rows: list[Row] = []
    for is_delta in (False, True):
        chosen = {leg: siemens for leg, siemens in legs.items() if (len(phases_of(leg)) == 2) == is_delta}
        if chosen:
            kv = conversion.bus_kv[bus] / (1 if is_delta else SQRT3)
            # Rounding must not make equal legs look unequal.
            kva = {leg: complex(f"{1e3 * kv**2 * siemens.conjugate():.14g}") for leg, siemens in chosen.items()}
            rows.append(
                {
                    "id": f"{id}.delta" if rows else id,
                    "bus": conversion.bus_for(bus, (node for leg in chosen for node in leg)),
                    **in_total_if_even(powers_by_leg(kva.items())),
                }
            )
    return rows or [{"id": id, "bus": bus}]


def _add(conversion: Conversion, record: Record, leg_ohms: np.ndarray, in_service: bool) -> None:
    id = f"{record.kind}:{record.name}"
    if is_series(record):
        add_series_element(conversion, record, id, leg_ohms, in_service)
        return
    for row in _shunt_rows(conversion, record, id, inverse(leg_ohms)):
        conversion.draft.add("shunts", **row, in_service=is_connected(record) and in_service)


def add_capacitor(conversion: Conversion, record: Record) -> None:
    values = record.values
    states = values["each state"]
    siemens = capacitor_step_siemens(values, conversion.circuit.frequency_hz)
    if values["given by"] == "kvar" and len(set(values["kvar"][: len(states)])) > 1:
        conversion.warn(record, "has steps of unequal kvar; as in OpenDSS, each has the first one's", "assumed")
    legs = np.eye(values["phases"])
    if is_series(record):
        _add(conversion, record, legs / (siemens * max(sum(states), 1)), values["enabled"] and any(states))
        return
    step = sum(states) if is_connected(record) else 0
    for row in _shunt_rows(conversion, record, record.name, siemens * legs):
        conversion.draft.add("shunts", **row, in_service=values["enabled"], step=step, step_max=len(states))
        if row["id"] != record.name:
            values["has two rows"] = True


def add_reactor(conversion: Conversion, record: Record) -> None:
    if record.name not in conversion.neutrals.earthing_reactors:
        leg_ohms = reactor_leg_ohms(record.values, conversion.circuit.frequency_hz)
        _add(conversion, record, leg_ohms, record.values["enabled"])


def add_fault(conversion: Conversion, record: Record) -> None:
    """Add a fault as the resistance that it is. One with an `ontime` has not yet begun in a snapshot."""
    values = record.values
    if values["r"] < 0:
        raise NotModelled("has a negative r")
    stands = values["enabled"] and values["ontime"] <= 0
    _add(conversion, record, fault_leg_ohms(values), stands)
    if stands:
        conversion.warn(record, "stands in every flow, as no relay, recloser or fuse trips", "assumed")
