"""Transformers as rows of `branches`. Two windings are I, t₁ : 1, Z, 1 : t₂, J; three meet at a star bus."""

from typing import Any

from gridsolve.service.formats.draft import Row
from gridsolve.service.formats.psse.case import CaseRecord
from gridsolve.service.formats.psse.case_draft import CaseDraft
from gridsolve.service.formats.psse.corrections import Corrections
from gridsolve.service.formats.psse.ratings import rating_fields
from gridsolve.service.formats.psse.winding import Winding
from gridsolve.service.formats.windings import impedance_pu, magnetizing_pu, star

# Values of CZ and of CM
_ON_SYSTEM_BASE = 1
_ON_OWN_BASE = 2
_AS_LOSS_AND_CURRENT = 2
_WATTS_PER_MW = 1e6
# Round figures can leave an arm of the star with no reactance, which a ratio needs. It gets this share of the largest.
_LEAST_ARM = 1e-5
# STAT: the winding that it opens
_OPEN_WINDING = {2: 2, 3: 3, 4: 1}


def add_transformer(record: CaseRecord, draft: CaseDraft, corrections: Corrections) -> None:
    """Add a branch for two windings, or a star bus and three branches."""
    buses = [draft.bus(record, field) for field in ("IJK" if record.whole("K", 0) else "IJ")]
    id = draft.new_id("branches", f"{'-'.join(buses)}:{record.label('CKT')}", record)
    windings = [Winding(record, number, bus, draft, corrections) for number, bus in enumerate(buses, 1)]
    if len(windings) == 3:
        _add_three_windings(id, record, windings, draft)
        return
    first, second = windings
    z_pu = _pair_impedance_pu(record, "1-2", draft) * second.ratio**2
    shunt = _magnetizing_fields(record, first, draft)
    ratings = rating_fields(record, "WDG1", {"from": first.bus, "to": second.bus}, draft)
    ratio = first.ratio / second.ratio
    _add_winding(id, first, second.bus, z_pu, ratio, draft, in_service=record.is_on(), **shunt, **ratings)


def _add_three_windings(id: str, record: CaseRecord, windings: list[Winding], draft: CaseDraft) -> None:
    status = record.code("STAT", range(5), 1)
    vm_pu = record.number("VMSTAR", 1)
    closed = [status != 0 and _OPEN_WINDING.get(status) != winding.number for winding in windings]
    draft.add(
        "buses",
        id=id,
        name=record.text("NAME"),
        in_service=status != 0,
        vm_pu=vm_pu if vm_pu > 0 else None,
        va_deg=record.number("ANSTAR", 0),
        **{field: draft.buses[windings[0].bus].get(field) for field in ("vn_kv", "area", "zone")},
    )
    arms_pu = star(*(_pair_impedance_pu(record, pair, draft) for pair in ("1-2", "3-1", "2-3")))
    least_pu = _LEAST_ARM * max(map(abs, arms_pu))
    arms_pu = [z_pu if abs(z_pu.imag) > least_pu else complex(z_pu.real, least_pu) for z_pu in arms_pu]
    for winding, z_pu, in_service in zip(windings, arms_pu, closed, strict=True):
        fields = {"in_service": in_service, "equipment": id}
        fields |= rating_fields(record, f"WDG{winding.number}", {"from": winding.bus}, draft)
        if winding.number == 1:
            fields |= _magnetizing_fields(record, winding, draft)
        _add_winding(f"{id}:{winding.number}", winding, id, z_pu, winding.ratio, draft, **fields)
    if record.number("ZCOD", 0) and any(winding.table for winding in windings):
        reason = "Correction tables scale each winding's impedance, though ZCOD asks for each pair's"
        draft.remark(f"transformer {id}", reason, "model_differs")


def _add_winding(
    id: str, winding: Winding, to_bus: str, z_pu: complex, ratio: float, draft: CaseDraft, **fields: Any
) -> None:
    """Add the branch from a winding's bus, and its control. `z_pu` is the impedance before the correction."""
    corrected_pu = z_pu * winding.correction(0)
    taps = winding.tap_fields(z_pu)
    draft.add_between(
        "branches",
        {"from": winding.bus, "to": to_bus},
        id=id,
        name=winding.record.text("NAME"),
        r_pu=corrected_pu.real,
        x_pu=corrected_pu.imag,
        ratio=ratio,
        shift_deg=winding.angle_deg or None,
        **taps,
        **fields,
    )
    winding.add_control(id, to_bus, bool(taps))


def _pair_impedance_pu(record: CaseRecord, pair: str, draft: CaseDraft) -> complex:
    """Return the impedance between two windings on the system's base. A winding's NOMV has no part in it."""
    code = record.code("CZ", range(1, 4), _ON_SYSTEM_BASE)
    r = record.number(f"R{pair}", 0)
    x = record.number(f"X{pair}")
    if code == _ON_SYSTEM_BASE:
        return complex(r, x)
    rating_mva = record.positive(f"SBASE{pair}", draft.base_mva)
    if code == _ON_OWN_BASE:
        return complex(r, x) * draft.base_mva / rating_mva
    # Here R is the load loss in watts, and X the size of the impedance.
    r_pu = r / _WATTS_PER_MW / rating_mva
    if r_pu > abs(x):
        raise record.error(f"the load loss R{pair} is more than the impedance X{pair} allows")
    return impedance_pu(x, r_pu) * draft.base_mva / rating_mva


def _magnetizing_fields(record: CaseRecord, first: Winding, draft: CaseDraft) -> Row:
    y_pu = complex(record.number("MAG1", 0), record.number("MAG2", 0))
    if y_pu and record.code("CM", range(1, 3), _ON_SYSTEM_BASE) == _AS_LOSS_AND_CURRENT:
        rating_mva = record.positive("SBASE1-2", draft.base_mva)
        y_rated = magnetizing_pu(y_pu.imag, y_pu.real / _WATTS_PER_MW / rating_mva)
        y_pu = y_rated * rating_mva / draft.base_mva / first.rated_pu() ** 2
    return {"g_from_pu": y_pu.real or None, "b_from_pu": y_pu.imag or None}
