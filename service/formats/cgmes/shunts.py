"""Shunt compensators, and the equivalent shunts of reduced grids."""

from itertools import accumulate, pairwise

from gridsolve.service.formats.cgmes.controls import SteppedElement, add_step_control
from gridsolve.service.formats.cgmes.model import CimObject
from gridsolve.service.formats.cgmes.model_draft import ModelDraft
from gridsolve.service.formats.draft import Row

SHUNTS = ("LinearShuntCompensator", "NonlinearShuntCompensator", "EquivalentShunt")


def add_shunt(shunt: CimObject, draft: ModelDraft) -> None:
    """Add a shunt with its sections, and its control."""
    fields = draft.on_one_bus(shunt)
    kv_squared = draft.bus_kv[fields["bus"]] ** 2
    if shunt.kind == "EquivalentShunt":
        draft.add("shunts", **fields, **_powers(_admittance(shunt, "g", "b") * kv_squared))
        return
    sections = _sections(shunt, draft)
    if shunt.kind == "LinearShuntCompensator":
        size = _equal_sections(shunt, sections, kv_squared)
    else:
        size = _unequal_sections(shunt, sections, kv_squared, draft)
    if not shunt.flag("grounded", True):
        size |= {"p0_mw": 0, "q0_mvar": 0}
    draft.add("shunts", **fields, **size)
    can_move = "q_mvar_steps" in size or (size.get("step_max") and size["q_mvar"])
    add_step_control(shunt, "RegulatingControl", SteppedElement("shunts", shunt.id) if can_move else None, draft)


def _admittance(owner: CimObject, conductance: str, susceptance: str) -> complex:
    return complex(owner.number(conductance, 0), owner.number(susceptance))


def _powers(y_mva: complex) -> Row:
    return {"p_mw": y_mva.real, "q_mvar": 0.0 - y_mva.imag}


def _sections(shunt: CimObject, draft: ModelDraft) -> float:
    """Return the number of sections that are switched on."""
    if (sections := shunt.optional("sections")) is None:
        draft.remark(shunt, "The SSH gives no sections, so normalSections are in use", "assumed")
        sections = shunt.number("normalSections")
    if sections < 0:
        raise shunt.error(f"sections is {sections:g}, and must not be negative")
    for state in draft.model.referring("SvShuntCompensatorSections", "ShuntCompensator", shunt):
        if state.number("sections", sections) != sections:
            draft.remark(shunt, "The solved state has other sections than the SSH, whose are in use", "state_differs")
    return sections


def _equal_sections(shunt: CimObject, sections: float, kv_squared: float) -> Row:
    fields = _powers(_admittance(shunt, "gPerSection", "bPerSection") * kv_squared)
    if shunt.optional("b0PerSection"):
        y0_mva = _admittance(shunt, "g0PerSection", "b0PerSection") * kv_squared
        fields |= {"p0_mw": y0_mva.real, "q0_mvar": -y0_mva.imag}
    return fields | {"step": sections, "step_max": max(shunt.number("maximumSections", 0), sections)}


def _unequal_sections(shunt: CimObject, sections: float, kv_squared: float, draft: ModelDraft) -> Row:
    """Return the fields of a nonlinear shunt, each of whose points adds its admittance to those before it."""
    points = draft.model.referring("NonlinearShuntCompensatorPoint", "NonlinearShuntCompensator", shunt)
    points = sorted(points, key=lambda point: point.whole("sectionNumber"))
    totals_mva = [0j, *accumulate(_admittance(point, "g", "b") * kv_squared for point in points)]
    if sections not in range(len(totals_mva)):
        raise shunt.error(f"sections is {sections:g}, and must be a whole number up to its {len(points)} points")
    step = int(sections)
    changes_mvar = [later.imag - earlier.imag for earlier, later in pairwise(totals_mva)]
    is_monotonic = all(change > 0 for change in changes_mvar) or all(change < 0 for change in changes_mvar)
    if not changes_mvar or not is_monotonic:
        draft.remark(shunt, "Shunts whose sections do not all add in one direction are fixed as they are", "fixed_tap")
        return _powers(totals_mva[step])
    loss_mw = totals_mva[step].real / step if step else totals_mva[1].real
    return {"q_mvar_steps": [0.0 - total.imag for total in totals_mva], "step": step, "p_mw": loss_mw or None}
