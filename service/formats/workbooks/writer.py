"""Writes a network or a result as a workbook. Text is never a formula or a link."""

import io
from collections.abc import Iterator, Mapping
from typing import Any

import orjson

from gridsolve.service.formats.errors import invalid
from gridsolve.service.formats.tables import Rows, flattened, header_of, table_rows
from gridsolve.service.formats.workbooks.network import SETTINGS_SHEET, table_sheets
from gridsolve.solver import Notice

WORKBOOK_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

# These three are Excel's own limits.
_MOST_ROWS = 1_048_575
_MOST_COLUMNS = 16_384
_MOST_CHARACTERS = 32_767
_MOST_CELLS = 3_000_000  # writing so many takes about 20 s and 600 MB


def write_network_workbook(document: Mapping[str, Any]) -> bytes:
    """Write a valid network, in our spelling, as a workbook that reads back the same."""
    tables = {}
    for name in table_sheets():
        rows: Any = document
        for key in name.split("."):
            rows = rows.get(key) if rows else None
        if rows is not None:
            tables[name] = [dict(flattened(_stored(row))) for row in rows]
    taken = {name.partition(".")[0] for name in table_sheets()} | {"time_series"}
    settings = _stored({key: value for key, value in document.items() if key not in taken})
    return _write({SETTINGS_SHEET: _by_name(settings)} | tables)


def left_out_of_workbook(document: Mapping[str, Any]) -> list[Notice]:
    """Warn of what `write_network_workbook` leaves out. A network's own series are too long for a cell."""
    if not document.get("time_series"):
        return []
    return [Notice("/time_series", "ignored", "A workbook has no place for the network's profiles; JSON keeps them.")]


def _stored(row: Mapping[str, Any]) -> dict[str, Any]:
    """Return the fields that a row gives. `meta` may be of any type, so it is always written as JSON."""
    given = {key: value for key, value in row.items() if value is not None}
    return given | ({"meta": orjson.dumps(given["meta"]).decode()} if "meta" in given else {})


def write_result_workbook(result: Mapping[str, Any]) -> bytes:
    """Write a result that is in the rows layout. A table within the rows of another gets a sheet of its own."""
    sheets: dict[str, Rows] = {name: [] for name in ("summary", "warnings") if name in result}
    for name, content in result.items():
        if isinstance(content, list):
            sheets |= _with_nested(name, table_rows(result, name))
        elif isinstance(content, dict):
            sheets |= _of_record(name, content)
        else:
            sheets["summary"] = sheets.get("summary", []) + _by_name({name: content})
    return _write(sheets)


def _by_name(record: Mapping[str, Any]) -> Rows:
    return [{"name": name, "value": value} for name, value in flattened(record)]


def _is_table(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


def _of_record(name: str, record: Mapping[str, Any]) -> dict[str, Rows]:
    tables = {f"{name}.{key}": table_rows(record, key) for key, value in record.items() if _is_table(value)}
    return {name: _by_name({key: value for key, value in record.items() if not _is_table(value)})} | tables


def _with_nested(name: str, rows: Rows) -> Iterator[tuple[str, Rows]]:
    """Yield a table's sheet, and one such as `details.lines` for each table that lies within its rows."""
    nested: dict[str, Rows] = {key: [] for row in rows for key, value in row.items() if _is_table(value)}
    yield name, [{key: value for key, value in row.items() if key not in nested} for row in rows] if nested else rows
    for key, inner_rows in nested.items():
        for row in rows:
            first_key, first_value = next(iter(row.items()))
            inner_rows += ({f"{name}.{first_key}": first_value, **dict(flattened(each))} for each in row.get(key) or ())
        yield f"{name}.{key}", inner_rows


class _Exact(float):
    """A float that is written with all its digits. XlsxWriter would use 16, and a float may need 17."""

    def __format__(self, _: str) -> str:
        return float.__repr__(self)


def require_room_in_workbook(cell_count: int) -> None:
    if cell_count > _MOST_CELLS:
        detail = f"The workbook would have {cell_count} cells, and the limit is {_MOST_CELLS}. Take CSV or JSON."
        raise invalid("limit_exceeded", detail)


def _write(sheets: Mapping[str, Rows]) -> bytes:
    from xlsxwriter import Workbook

    headers = {name: header_of(rows) for name, rows in sheets.items()}
    for name, rows in sheets.items():
        if len(rows) > _MOST_ROWS or len(headers[name]) > _MOST_COLUMNS:
            raise invalid("limit_exceeded", f"The table {name} is too large for a sheet. Take it as CSV or JSON.")
    require_room_in_workbook(sum(len(row) for rows in sheets.values() for row in rows))
    file = io.BytesIO()
    book = Workbook(file, {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False})
    bold = book.add_format({"bold": True})
    for name, rows in sheets.items():
        sheet = book.add_worksheet(name[:31])
        columns = {key: index for index, key in enumerate(headers[name])}
        sheet.freeze_panes(1, 1)
        sheet.set_row(0, None, bold)
        for key, index in columns.items():
            sheet.set_column(index, index, min(max(len(key) + 2, 12), 40))
            _write_cell(sheet, 0, index, key)
        for number, row in enumerate(rows, 1):
            for key, value in row.items():
                _write_cell(sheet, number, columns[key], value)
    book.close()
    return file.getvalue()


def _write_cell(sheet: Any, row: int, column: int, value: Any) -> None:
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value)
    elif isinstance(value, float) or (isinstance(value, int) and abs(value) < 2**53):
        sheet.write_number(row, column, _Exact(value))
    elif value is not None:
        text = value if isinstance(value, str) else orjson.dumps(value).decode()
        if len(text) > _MOST_CHARACTERS:
            raise invalid("limit_exceeded", f"A value in row {row} of {sheet.name} is too long for a cell. Take JSON.")
        if text.startswith("<r>"):  # write_string would pass this on as XML
            sheet.write_rich_string(row, column, text[0], text[1], text[2:])
        else:
            sheet.write_string(row, column, text)
