"""Loads, with the law by which each of OpenDSS's models follows the voltage."""

from dataclasses import replace

from gridsolve.service.formats.draft import Row
from gridsolve.service.formats.opendss.conversion import Conversion
from gridsolve.service.formats.opendss.elements.legs import load_like_fields, phases_of
from gridsolve.service.formats.opendss.script.classes import NotModelled, Record
from gridsolve.service.formats.opendss.script.syntax import Terminal
from gridsolve.service.formats.opendss.terminals import SQRT3, leg_kv, legs_of, terminal

_FIXED_LAWS: dict[int, Row] = {
    1: {},
    2: {"const_z_percent": 100},
    3: {"exponent_p": 0, "exponent_q": 2},
    5: {"const_i_percent": 100},
}
_EXPONENTS_MODEL = 4
_ZIP_MODEL = 8
_IMPEDANCE_BELOW_PU = 0.5  # OpenDSS's `vlowpu`, which wins over a lower `vminpu`


def _zip_law(conversion: Conversion, record: Record) -> tuple[Row, float, float]:
    """Return the shares of `zipv`, and what those of P and of Q add up to. Ours always add up to 100 %."""
    shares: list[float] = list(record.values["zipv"] or ())
    if len(shares) < 6:
        raise ValueError("model 8 needs a zipv of seven numbers")
    if any(shares[6:]):
        conversion.differs(record, f"stays on below {shares[6]:g} p.u., where OpenDSS cuts it off")
    law: Row = {}
    for part, (z, i, p) in (("", shares[:3]), ("_q", shares[3:6])):
        total = z + i + p
        if total == 0 and (z or i):
            raise NotModelled("has shares in zipv that add up to 0")
        law |= {f"const_z{part}_percent": 100 * z / (total or 1), f"const_i{part}_percent": 100 * i / (total or 1)}
    return law, sum(shares[:3]), sum(shares[3:6])


def _law(conversion: Conversion, record: Record) -> tuple[Row, float, float]:
    """Return the fields of a load's model, and the factors that it puts on P and on Q."""
    values = record.values
    if values["model"] in _FIXED_LAWS:
        return _FIXED_LAWS[values["model"]], 1, 1
    if values["model"] == _EXPONENTS_MODEL:
        return {"exponent_p": values["cvrwatts"], "exponent_q": values["cvrvars"]}, 1, 1
    if values["model"] == _ZIP_MODEL:
        return _zip_law(conversion, record)
    raise NotModelled(f"has model={values['model']}")


def add_load(conversion: Conversion, record: Record) -> None:
    legs = legs_of(record)
    if len(legs) == 1 or len({len(phases_of(leg)) for leg in legs}) == 1:
        _add(conversion, record, 1)
        return
    # A delta of two phases on the default nodes is such a load: its third conductor is on node 0.
    words = "lies both between phases and to earth, as in OpenDSS; each leg is a load with .1, .2 or .3 in its id"
    conversion.warn(record, words, "assumed")
    for number, leg in enumerate(legs, 1):
        one_leg = {
            "phases": 1,
            "conn": False,
            "kv": leg_kv(record.values),
            "bus1": Terminal(terminal(record, 1).bus, leg),
        }
        _add(conversion, replace(record, name=f"{record.name}.{number}", values=record.values | one_leg), 1 / len(legs))


def _add(conversion: Conversion, record: Record, share: float) -> None:
    values = record.values
    law, p_factor, q_factor = _law(conversion, record)
    kva = share * complex(values["kw"] * p_factor, values["kvar"] * q_factor)
    if values["status"] == "variable":
        kva *= conversion.circuit.load_multiplier
    head, powers = load_like_fields(conversion, record, record.name, kva)
    if values["rneut"] >= 0 and not conversion.neutrals.is_solid(head["bus"]):
        conversion.draft.remark(record.label, "As in OpenDSS's power flow, the rneut of these loads earths nothing")
    if values["vlowpu"] != _IMPEDANCE_BELOW_PU:
        if max(values["vlowpu"], values["vminpu"]) > _IMPEDANCE_BELOW_PU:
            raise NotModelled("has a vlowpu other than 0.5")
        reason = "These loads are impedances below 0.5 p.u., whatever their vlowpu"
        conversion.draft.remark(record.label, reason, "model_differs")
    vm_min_pu = max(values["vminpu"], _IMPEDANCE_BELOW_PU)
    conversion.draft.add(
        "loads",
        **head,
        **powers,
        vn_kv=leg_kv(values) * (1 if powers["connection"] == "delta" else SQRT3),
        **law,
        vm_min_pu=vm_min_pu,
        vm_max_pu=max(values["vmaxpu"], vm_min_pu),
    )
    conversion.note_shapes(record, "loads", share * complex(p_factor, q_factor))
