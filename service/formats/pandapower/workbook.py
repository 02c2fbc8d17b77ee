"""Reads the workbook that pandapower's `to_excel` writes, into the form that its JSON files have.

Each table is a sheet, with the index in its first column. The sheets `parameters` and `user_pf_options` hold settings.
"""

from typing import Any

from gridsolve.service.formats.errors import invalid
from gridsolve.service.formats.json_text import read_json
from gridsolve.service.formats.page import Page, StoredNumber, StoredPercent
from gridsolve.service.formats.pandapower.tables import is_skipped
from gridsolve.service.formats.sheet import check_density
from gridsolve.service.formats.upload import Upload
from gridsolve.service.formats.workbooks.book import Book
from gridsolve.solver import InvalidInput

# These hold JSON as text.
_JSON_COLUMNS = ("geo", "object", "points")
_FLAGS = {"true": True, "false": False}


def read_members(upload: Upload) -> dict[str, Any]:
    """Return the network's settings and its tables, each in pandas's `split` orientation."""
    assert upload.archive is not None
    book = Book(upload.archive, upload.limits, upload.warnings)
    # Profiles may be far larger than the network, and only their name is needed, to say that they are not used.
    profiles = [sheet for sheet in book.sheet_names if sheet.endswith("_profiles")]
    sheets = [sheet for sheet in book.sheet_names if not is_skipped(sheet) and sheet not in profiles]
    members: dict[str, Any] = {sheet: {"columns": [], "index": [0], "data": [[]]} for sheet in profiles}
    for sheet, page in zip(sheets, book.pages(sheets), strict=True):
        frame = _frame(page, upload)
        if sheet == "parameters":
            members |= _settings(frame)
        else:
            members[sheet] = _settings(frame) if sheet == "user_pf_options" else frame
    return members


def _frame(page: Page, upload: Upload) -> dict[str, list[Any]]:
    if len(page.lines) < 2:
        return {"columns": [], "index": [], "data": []}
    header, *rows = page.lines
    columns = [str(name) for name in header.cells[1:]]
    filled = sum(len(row.cells) for row in rows)
    check_density(len(rows) * len(columns), filled, f"{page.place(header)} has {len(columns)} columns")
    if page.merged:
        raise invalid("invalid_pandapower", f"{page.place(header)}: the cells {page.merged[0]} are merged.")
    data = []
    for row in rows:
        if len(row.cells) > len(header.cells) or not row.cells[0]:
            raise invalid("invalid_pandapower", f"{page.place(row)} has no index, or a cell without a column's name.")
        values = [_value(cell, name, upload) for cell, name in zip(row.cells[1:], columns, strict=False)]
        data.append(values + [None] * (len(columns) - len(values)))
    return {"columns": columns, "index": [str(row.cells[0]) for row in rows], "data": data}


def _value(cell: str, column: str, upload: Upload) -> Any:
    if isinstance(cell, StoredPercent) and not column.endswith("_percent"):
        return float(cell) / 100
    if isinstance(cell, StoredNumber):
        return float(cell)
    if column in _JSON_COLUMNS and cell:
        text = cell.replace("(", "[").replace(")", "]") if column == "points" else cell  # Python's tuples
        try:
            return read_json(text.encode(), allow_nan=True, limits=upload.limits)
        except InvalidInput:
            return cell  # whoever uses the column says what is wrong with it
    return _FLAGS.get(cell, cell or None)


def _settings(frame: dict[str, list[Any]]) -> dict[str, Any]:
    """Return the one row of settings. Before version 2.0 they ran down the column `parameter`."""
    if frame["columns"] in (["parameter"], ["parameters"]):
        return {name: values[0] for name, values in zip(frame["index"], frame["data"], strict=True)}
    return dict(zip(frame["columns"], frame["data"][0], strict=True)) if frame["data"] else {}
