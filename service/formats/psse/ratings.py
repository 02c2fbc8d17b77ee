"""The ratings of a branch or winding. The first is the permanent one, and the others become classes."""

import math
from functools import cache

from gridsolve.service.formats.draft import Row
from gridsolve.service.formats.psse.case import CaseRecord
from gridsolve.service.formats.psse.case_draft import CaseDraft

_CLASSES = ("normal", *(f"RATE{number}" for number in range(2, 13)))
_CLASSES_BEFORE_34 = ("normal", "RATEB", "RATEC")


def rating_classes_of(version: int) -> tuple[str, ...]:
    """Return the class of each of a record's ratings."""
    return _CLASSES if version >= 34 else _CLASSES_BEFORE_34


@cache
def _rating_cells(prefix: str, version: int) -> list[tuple[str, str]]:
    """Return each rating's cell, and the name of its class."""
    return [(f"{prefix}RATE{number}", name) for number, name in enumerate(rating_classes_of(version), 1)]


def rating_fields(record: CaseRecord, prefix: str, buses: dict[str, str], draft: CaseDraft) -> Row:
    """Return `max_mva` and `ratings` from the cells RATE1, RATE2 and so on, whose names may have a `prefix`.

    `buses` are the terminals, by side, at which a rating that is a current holds.
    """
    cells = _rating_cells(prefix, draft.version)
    rated_mva = {name: value for field, name in cells if (value := record.above_zero(field))}
    if not rated_mva:
        return {}
    if "normal" not in rated_mva:
        draft.remark(record.id, "Branches without a first rating get none of the others")
        return {}
    if draft.header.number("XFRRAT" if record.kind == "transformer" else "NXFRAT", 0) > 0:
        if all(bus in draft.bus_kv for bus in buses.values()):
            return {"ratings": _currents(rated_mva, buses, draft)}
        draft.remark(record.id, "Ratings that are currents count as MVA where a bus has no BASKV", "model_differs")
    normal_mva = rated_mva.pop("normal")
    others = [{"name": name, "max_mva": value} for name, value in rated_mva.items()]
    return {"max_mva": normal_mva, "ratings": others or None}


def _currents(rated_mva: dict[str, float], buses: dict[str, str], draft: CaseDraft) -> list[Row]:
    """The file gives a current as the MVA that it carries at the bus's nominal voltage."""
    if len(buses) == 2 and draft.bus_kv[buses["from"]] == draft.bus_kv[buses["to"]]:
        mva_per_ka = math.sqrt(3) * draft.bus_kv[buses["from"]]
        return [{"name": name, "max_i_ka": value / mva_per_ka} for name, value in rated_mva.items()]
    return [
        {"name": name, "side": side, "max_i_ka": value / (math.sqrt(3) * draft.bus_kv[bus])}
        for name, value in rated_mva.items()
        for side, bus in buses.items()
    ]
