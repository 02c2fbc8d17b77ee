"""Matches the columns of a network's sheet to the fields of its table."""

import re
from typing import NamedTuple

from gridsolve.service.formats.errors import invalid, quote
from gridsolve.service.formats.sheet import Sheet, is_aside
from gridsolve.service.formats.units import exponent_for, is_convertible, known_unit, split_unit, unit_of_field
from gridsolve.service.schemas import plain_word
from gridsolve.solver import Field

_PHASE_COLUMN = re.compile(r"(\w+)[_.]([abc])")


class Column(NamedTuple):
    number: int  # from 0
    exponent: int  # the power of ten that turns its unit into the field's


def columns_of(sheet: Sheet, element: Field, left_out: list[str]) -> dict[str, list[Column]]:
    """Return each field's column, or its three for the phases. A name that is no field's is kept for validation."""
    found: dict[str, dict[str, Column]] = {}
    for index, header in enumerate(sheet.header.cells):
        name, unit = split_unit(header.strip())
        if sheet.units and not unit:
            unit = sheet.units.cells[index]
        key, phase = _field_of(plain_word(name), unit, element)
        if key not in element.fields:
            key, unit = plain_word(header), ""
            has_content = any(sheet.column(index))
            if is_aside(header, index) and has_content:
                left_out.append(f"The column {quote(header)} is ignored.")
            if is_aside(header, index) or not has_content:
                continue
        column = Column(index, _exponent(sheet, index, unit, key))
        if found.setdefault(key, {}).setdefault(phase, column) != column:
            raise invalid("repeated_key", f"{sheet.page.place(sheet.header, index)}: {quote(header)} is repeated.")
    for key, phases in found.items():
        if sorted(phases) not in ([""], ["a", "b", "c"]):
            place = sheet.page.place(sheet.header, min(phases.values()).number)
            raise invalid("invalid_workbook", f"{place}: {key} takes three columns, ending in _a, _b and _c.")
    return {key: [phases[phase] for phase in sorted(phases)] for key, phases in found.items()}


def _field_of(name: str, unit: str, element: Field) -> tuple[str, str]:
    """Return the field and the phase, if any, that a column stands for. `P [kW]` is `p_mw`."""
    if name in element.fields:
        return name, ""
    if part := _PHASE_COLUMN.fullmatch(name):
        whole = part[1].removesuffix("_abc") + "_abc"
        if whole in element.fields:
            return whole, part[2]
    if known_unit(unit):
        for key in element.fields:
            suffix = (unit_of_field(key) or "").replace("/", "_per_").replace("%", "percent")
            if key == f"{name}_{suffix}" and is_convertible(unit, key):
                return key, ""
    return name, ""


def _exponent(sheet: Sheet, index: int, unit: str, key: str) -> int:
    """Return the power of ten for a column's unit. Under a field without a unit, other words are only a remark."""
    if not unit_of_field(key) and known_unit(unit) != "%":
        if known_unit(unit) and key in ("value", "std_dev"):
            detail = "a measurement is in the unit of its own field; give any other through the column scale"
            raise invalid("invalid_workbook", f"{sheet.place(sheet.header, index)}: {detail}.")
        return 0
    try:
        return exponent_for(unit, key)
    except ValueError as reason:
        raise invalid("invalid_workbook", f"{sheet.place(sheet.header, index)}: {reason}.") from None
