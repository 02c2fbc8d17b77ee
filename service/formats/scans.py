"""Reads a scan from a CSV file or a workbook into the request's field `scan`.

This finds the columns and reads the numbers. What a quality, a time or a text in place of a value means is decided
later, when the scan meets its network.
"""

from typing import Any

from gridsolve.service.formats.counting import count_filled
from gridsolve.service.formats.csv_text import check_size, read_page
from gridsolve.service.formats.errors import about_file, invalid, quote
from gridsolve.service.formats.limits import USUAL_LIMITS, Limits
from gridsolve.service.formats.page import Line, Page
from gridsolve.service.formats.sheet import (
    INDEX_HEADER,
    KeyedLines,
    Sheet,
    footer_warnings,
    joined_label,
    keyed_lines,
    sheet_of,
    truth,
)
from gridsolve.service.formats.text import decode
from gridsolve.service.formats.units import split_unit
from gridsolve.service.formats.workbooks import is_workbook, read_only_page
from gridsolve.service.schemas import plain_word
from gridsolve.solver import Notice

TAG_HEADERS = ("tag", "tag_name", "tagname", "point", "point_name", "name")
_FIELDS = ("id", "value", "quality", "date", "time", "std_dev", "in_service")
_SYNONYMS = {"timestamp": "time", "time_stamp": "time", "datetime": "time", "date_time": "time", "stddev": "std_dev"}
_OTHER_LINES = 100  # of a title, the header and a footer
_ROWS_PER_OVERLONG_ROW = 4


def attach_scan(
    request: Any,
    data: bytes,
    encoding: str | None = None,
    *,
    limits: Limits = USUAL_LIMITS,
    warnings: list[Notice] | None = None,
) -> Any:
    """Return the request with the file's rows after those of its own `scan`."""
    if not isinstance(request, dict) or not isinstance(request.get("scan") or [], list):
        raise invalid("wrong_type", "The request must be an object, and its scan a list.", "/scan")
    with about_file("The scan", "/scan", warnings) as notices:
        if is_workbook(data):
            page = read_only_page(data, limits, notices, keeps_errors=True)
        else:
            check_size(data, limits)
            limits.check_rows(count_filled(data) - _OTHER_LINES)
            page = read_page(decode(data, encoding, notices))
        rows = _read_rows(page, limits, notices)
    return request | {"scan": [*(request.get("scan") or []), *rows]}


def _read_rows(page: Page, limits: Limits, notices: list[Notice]) -> list[dict[str, Any]]:
    lines = keyed_lines(page, TAG_HEADERS)
    limits.check_rows(len(lines.rows))
    left_out = footer_warnings(lines.footer)
    columns = _columns(page, lines, left_out)
    sheet = sheet_of(page, lines.header, _without_overlong_rows(lines, columns), lines.key_column)
    if sheet.units:
        left_out.append(f"{page.place(sheet.units)} is ignored: a tag's unit is given by its measurement's scale.")
    rows = []
    for line in sheet.rows:
        if line.cells[lines.key_column]:
            rows.append(_row(sheet, line, columns))
        else:
            left_out.append(f"{page.place(line)} has no tag, and is ignored.")
    if not rows:
        raise invalid("invalid_scan", "It has no rows, so every measurement would keep an old value.")
    notices += [Notice("", "ignored", detail) for detail in left_out]
    return rows


def _columns(page: Page, lines: KeyedLines, left_out: list[str]) -> dict[str, int]:
    """Return the column of each field that the header names."""
    columns = {"id": lines.key_column}
    problem = f"{page.place(lines.header)} must name the columns id and value, each once."
    for index, header in enumerate(lines.header.cells):
        name, unit = split_unit(header)
        field = _SYNONYMS.get(plain_word(name), plain_word(name))
        if index == lines.key_column or INDEX_HEADER.fullmatch(header):
            continue
        if field not in _FIELDS:
            left_out.append(f"The column {quote(header)} is ignored.")
        elif columns.setdefault(field, index) != index:
            raise invalid("invalid_scan", problem)
        elif unit and field in ("value", "std_dev"):
            left_out.append(f"The unit in {quote(header)} is ignored: a tag's is given by its measurement's scale.")
    if "value" not in columns:
        raise invalid("invalid_scan", problem)
    return columns


def _without_overlong_rows(lines: KeyedLines, columns: dict[str, int]) -> list[Line]:
    """Make a lost reading of a row with too many cells, such as an error text with a comma.

    If there are many, the file as a whole has a wrong form, and they are left to be refused.
    """
    width = len(lines.header.cells)
    if sum(len(row.cells) > width for row in lines.rows) * _ROWS_PER_OVERLONG_ROW > len(lines.rows):
        return lines.rows
    rows = []
    for row in lines.rows:
        if len(row.cells) > width:
            cells = {columns["id"]: row.cells[columns["id"]], columns["value"]: "too many cells"}
            row = Line(row.number, [cells.get(index, "") for index in range(width)])
        rows.append(row)
    return rows


def _row(sheet: Sheet, line: Line, columns: dict[str, int]) -> dict[str, Any]:
    row: dict[str, Any] = {"id": str(line.cells[columns["id"]]), "value": None}
    for field, index in columns.items():
        cell = line.cells[index]
        try:
            if cell and field in ("value", "std_dev"):
                row[field] = sheet.reading(cell)
            elif cell and field == "in_service":
                row[field] = truth(cell)
            elif cell and field == "quality":
                row[field] = str(cell)
        except ValueError as reason:
            raise invalid("invalid_scan", f"{sheet.place(line, index)}: {reason}.") from None
    if time := joined_label(tuple(line.cells[columns[field]] for field in ("date", "time") if field in columns)):
        row["time"] = time
    return row
