"""Voltage sources, of which the circuit itself is the first."""

from gridsolve.service.formats.draft import Row
from gridsolve.service.formats.opendss.conversion import Conversion
from gridsolve.service.formats.opendss.elements.legs import is_connected
from gridsolve.service.formats.opendss.script.classes import NotModelled, Record
from gridsolve.service.formats.opendss.terminals import EARTH, LAST_PHASE, SQRT3, far_terminal, terminal

# Phases in their natural order, which is all that a source of the positive sequence can feed.
_NODES = ((1,), (2,), (3,), (1, 2, 3), (2, 3, 1), (3, 1, 2))
# In Ω/kV². Scripts give a source without a zero sequence 1e99 Ω, beside which its other sequences would be lost.
_LARGEST_IMPEDANCE = 1e4
_LOST_TO_ROUNDING = 1e15


def _check_frequency(conversion: Conversion, record: Record) -> None:
    """Refuse a source that would give no voltage in OpenDSS."""
    circuit = conversion.circuit
    frequency_hz = record.values["frequency"] or record.values["basefreq"]
    if frequency_hz == circuit.frequency_hz:
        return
    words = f"has {frequency_hz:g} Hz in a circuit of {circuit.frequency_hz:g} Hz"
    if circuit.frequency_place:
        words += " (DefaultBaseFrequency is set too late: move it before New Circuit)"
    raise NotModelled(words, circuit.frequency_place)


def _impedances(conversion: Conversion, record: Record, bus_kv: float) -> Row:
    values = record.values
    z1 = complex(values["r1"], values["x1"])
    z0 = complex(values["r0"], values["x0"])
    if values["model"].startswith("i"):  # the ideal model
        z1 = z0 = values["puzideal"] * values["basekv"] ** 2 / values["basemva"]
    elif values["phases"] == 1:
        z1 = z0 = (2 * z1 + z0) / 3
    elif values["z2"] not in (None, z1):
        raise NotModelled("has a z2 other than its z1")
    if z0.real < 0:
        words = "has a single-phase fault level (2100 MVA unless given) over 1.5 times its three-phase one"
        conversion.differs(record, f"{words}, so its zero-sequence impedance is 0; in OpenDSS it is negative")
        z0 = 0j
    if abs(z0) > _LOST_TO_ROUNDING * abs(z1) > 0:
        conversion.differs(record, "has so large a zero sequence that OpenDSS loses its z1 to rounding; here z1 counts")
    largest_ohm = max(_LARGEST_IMPEDANCE * bus_kv**2, abs(z1))
    if abs(z0) > largest_ohm:
        z0 *= largest_ohm / abs(z0)
    return {"r_ohm": z1.real, "x_ohm": z1.imag, "r0_ohm": z0.real, "x0_ohm": z0.imag}


def _add_own_bus(conversion: Conversion, record: Record, bus: str, node: int) -> str:
    """Give a source of one phase a bus of its own, from which only that phase leads on. Ours always have three."""
    if not conversion.neutrals.is_solid(bus):
        raise NotModelled("has one phase and stands on a neutral that is not solid")
    own_bus = f"vsource.{record.name}"
    conversion.add_joined_bus(own_bus, bus, [node], "for sources of one phase")
    return own_bus


def add_source(conversion: Conversion, record: Record) -> None:
    values = record.values
    bus, nodes = terminal(record, 1)
    star_bus, star_nodes = far_terminal(record)
    if nodes not in _NODES:
        raise NotModelled("is not on one phase, or on the nodes 1, 2, 3 in turn")
    if any(node != EARTH and (node <= LAST_PHASE or star_bus != bus) for node in star_nodes):
        raise NotModelled("has its bus2 neither on earth nor on its bus's neutral")
    _check_frequency(conversion, record)
    bus_kv = conversion.bus_kv[bus]
    has_one_phase = len(nodes) == 1
    bus = conversion.bus_for(bus, star_nodes)
    if has_one_phase:
        bus = _add_own_bus(conversion, record, bus, nodes[0])
    conversion.draft.add(
        "sources",
        id=record.name,
        bus=bus,
        in_service=is_connected(record) and values["enabled"],
        vm_pu=values["pu"] * values["basekv"] * (SQRT3 if has_one_phase else 1) / bus_kv,
        va_deg=values["angle"] + (0, 120, -120)[nodes[0] - 1],  # ours is the angle of phase a
        **_impedances(conversion, record, bus_kv),
        behind_impedance=True,
    )
    conversion.note_shapes(record, "sources")
