"""A scan of readings, as CSV or a workbook with the columns `id` and `value`, as updates of the measurements."""

from typing import Any

from gridsolve.service.formats.counting import count_filled
from gridsolve.service.formats.csv_text import check_size, read_page
from gridsolve.service.formats.errors import about_file, invalid, quote
from gridsolve.service.formats.limits import USUAL_LIMITS, Limits
from gridsolve.service.formats.sheet import NO_READING, Line, Sheet, keyed_sheet, truth
from gridsolve.service.formats.text import decode
from gridsolve.service.formats.workbooks import is_workbook, read_only_page
from gridsolve.solver import Notice

_FIELDS = ("id", "value", "std_dev", "in_service")
_OTHER_LINES = 100  # of a title, the header and a footer


def attach_scan(
    request: Any,
    data: bytes,
    encoding: str | None = None,
    *,
    limits: Limits = USUAL_LIMITS,
    warnings: list[Notice] | None = None,
) -> Any:
    """The request with an update more for each row. An empty value is a lost reading."""
    updates = (request.get("updates") or {}) if isinstance(request, dict) else None
    if not isinstance(updates, dict) or not isinstance(given := updates.get("measurements") or [], list):
        raise invalid("wrong_type", "The request and its updates must be objects, and measurements a list.", "/updates")
    with about_file("The scan", "/updates/measurements", warnings) as notices:
        if is_workbook(data):
            page = read_only_page(data, limits, notices)
        else:
            check_size(data, limits)
            limits.check_rows(count_filled(data) - _OTHER_LINES)
            page = read_page(decode(data, encoding, notices))
        sheet, left_out = keyed_sheet(page, "id")
        limits.check_rows(len(sheet.rows))
        if not sheet.rows:
            raise invalid("invalid_scan", "It has no rows, so every measurement would keep an old value.")
        columns = _columns(sheet, left_out)
        notices += [Notice("", "ignored", detail) for detail in left_out[:20]]
        rows = [_update(sheet, row, columns) for row in sheet.rows]
    return request | {"updates": updates | {"measurements": given + rows}}


def _columns(sheet: Sheet, left_out: list[str]) -> dict[str, int]:
    names = [name.lower() for name in sheet.header.cells]
    if "value" not in names or any(names.count(field) > 1 for field in _FIELDS):
        raise invalid(
            "invalid_scan", f"{sheet.page.place(sheet.header)} must name the columns id and value, each once."
        )
    left_out += [f"The column {quote(name)} is ignored." for name in names if name and name not in _FIELDS]
    return {field: names.index(field) for field in _FIELDS if field in names}


def _update(sheet: Sheet, row: Line, columns: dict[str, int]) -> dict[str, Any]:
    update: dict[str, Any] = {}
    for field, index in columns.items():
        cell = row.cells[index]
        try:
            if field == "id":
                if not cell:
                    raise ValueError("the cell is empty")
                update[field] = str(cell)
            elif field == "value":
                update[field] = None if cell.lower() in NO_READING else sheet.number(cell)
            elif cell:
                update[field] = truth(cell) if field == "in_service" else sheet.number(cell)
        except ValueError as reason:
            raise invalid("invalid_scan", f"{sheet.place(row, index)}: {reason}.") from None
    return update
