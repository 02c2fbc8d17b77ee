"""Loads, with the law by which each of OpenDSS's models follows the voltage."""

from gridsolve.service.formats.draft import Row
from gridsolve.service.formats.opendss.conversion import Conversion
from gridsolve.service.formats.opendss.elements.legs import load_like_fields
from gridsolve.service.formats.opendss.script.classes import NotModelled, Record
from gridsolve.service.formats.opendss.terminals import SQRT3, leg_kv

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


def add_load(conversion: Conversion, record: Record) -> None:
    values = record.values
    p_total = q_total = 1.0
    if values["model"] in _FIXED_LAWS:
        law = _FIXED_LAWS[values["model"]]
    elif values["model"] == _EXPONENTS_MODEL:
        law = {"exponent_p": values["cvrwatts"], "exponent_q": values["cvrvars"]}
    elif values["model"] == _ZIP_MODEL:
        law, p_total, q_total = _zip_law(conversion, record)
    else:
        raise NotModelled(f"has model={values['model']}")
    kva = complex(values["kw"] * p_total, values["kvar"] * q_total)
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
    conversion.note_shapes(record, "loads", complex(p_total, q_total))
