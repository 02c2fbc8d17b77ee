"""Reads a network from a workbook: a sheet for each table, and the sheet `network` with settings by name and value."""

import re
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

from gridsolve.service.formats.document_size import DocumentSize
from gridsolve.service.formats.draft import Draft, Row
from gridsolve.service.formats.errors import invalid, quote, unreadable
from gridsolve.service.formats.json_text import read_json
from gridsolve.service.formats.page import Line, Page, StoredNumber
from gridsolve.service.formats.sheet import NUMBER_LIKE, Sheet, footer_warnings, keyed_lines, sheet_of, truth
from gridsolve.service.formats.units import exponent_for, split_unit
from gridsolve.service.formats.upload import Upload
from gridsolve.service.formats.workbooks.book import Book
from gridsolve.service.formats.workbooks.columns import Column, columns_of
from gridsolve.service.schemas import load_network, plain_word
from gridsolve.solver import NETWORK_FORMAT, Field, InvalidInput, Notice
from gridsolve.solver.model.tags import flag_value

SETTINGS_SHEET = "network"
_SETTINGS_HEADERS = (("name", "value"), ("setting", "value"))
_POINTER = re.compile(r"(?P<table>.+?)/(?P<row>[0-9]+)(?:/(?P<field>[^/]+))?")
_MOST_ERRORS = 1000
_NUMBER = Field("number")
_TEXT = Field("text")


def table_sheets(declared: Field = NETWORK_FORMAT, prefix: str = "") -> dict[str, Field]:
    """Return the declaration of a row for each sheet's name, such as `lines` and `types.lines`."""
    sheets = {}
    for name, member in declared.fields.items():
        if member.item:
            sheets[prefix + name] = member.item
        elif member.kind == "record":
            sheets |= table_sheets(member, f"{prefix}{name}.")
    return sheets


def read(upload: Upload) -> Draft:
    if not upload.archive:
        raise unreadable("invalid_workbook", "The file is no .xlsx workbook. Save it as one.")
    draft = Draft(upload.limits)
    book = Book(upload.archive, upload.limits, upload.warnings)
    sheets = _sheets_by_table(book, draft)
    pages = dict(zip(sheets, book.pages(list(sheets.values())), strict=True))
    reader = _Reader(draft)
    if page := pages.pop(SETTINGS_SHEET, None):
        reader.read_settings(page)
    for table, page in pages.items():
        reader.read_table(table, table_sheets()[table], page)
    reader.validate()
    return draft


def _sheets_by_table(book: Book, draft: Draft) -> dict[str, str]:
    """Return the name of each table's sheet. Other sheets are ignored, unless one seems to be a missing table."""
    tables = (SETTINGS_SHEET, *table_sheets())
    sheets: dict[str, str] = {}
    for sheet in book.sheet_names:
        table = plain_word(sheet)
        if table in tables and sheets.setdefault(table, sheet) != sheet:
            raise invalid("repeated_key", f"The sheets {quote(sheets[table])} and {quote(sheet)} are one table.")
    missing = [table for table in tables if table not in sheets]
    for sheet in book.sheet_names:
        name = plain_word(sheet)
        if name in tables:
            continue
        if plurals := {f"{name}s", f"{name}es"}.intersection(missing):
            detail = f"No table is called {quote(sheet)}; did you mean {min(plurals)!r}? Rename the sheet to that"
            raise invalid("invalid_workbook", f"{detail}, or to any other name to leave it out.")
        near = get_close_matches(name[:80], missing, n=1, cutoff=0.7)
        hint = f"; did you mean {near[0]!r}?" if near else "."
        draft.warn(f"The sheet {quote(sheet)} is ignored: no table has that name{hint}")
    if "buses" not in sheets:
        raise invalid("invalid_workbook", "The workbook has no sheet 'buses', so it is not a network.")
    return sheets


class _Reader:
    """Fills a draft from the pages, and remembers where everything stood, so that an error can name its cell."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._size = DocumentSize(draft.limits)
        self._errors: list[Notice] = []
        self._sheets: dict[str, tuple[Sheet, dict[str, list[Column]]]] = {}  # by the pointer of their table
        self._setting_places: dict[str, str] = {}
        self._row_count = 0

    def read_settings(self, page: Page) -> None:
        sheet = Sheet(page, Line(0, []), [])
        for line in page.lines:
            name, unit = split_unit(line.cells[0].strip())
            key = plain_word(name)
            index = self._setting_column(page, line, key)
            if index is None:
                continue
            cell, place = line.cells[index], page.place(line, index)
            if (key, plain_word(cell)) in _SETTINGS_HEADERS and not self._setting_places:
                continue
            if key in self._setting_places:
                self._errors.append(Notice(f"/{key}", "repeated_key", f"{place}: {quote(name)} is given twice."))
            self._setting_places[key] = place
            try:
                field = NETWORK_FORMAT.fields.get(key, _TEXT)
                self._draft.document[key] = self._value(sheet, cell, key, field, exponent_for(unit, key))
            except ValueError as reason:
                self._errors.append(Notice(f"/{key}", "wrong_type", f"{place}: {reason}."))

    def _setting_column(self, page: Page, line: Line, key: str) -> int | None:
        """Return where a setting's value stands: beside its name, or for a number further right."""
        filled = [index for index, cell in enumerate(line.cells) if index and cell.strip()]
        if not filled:
            return None
        is_number = NETWORK_FORMAT.fields.get(key, _TEXT).kind in ("number", "integer")
        if filled[0] == 1 or (is_number and NUMBER_LIKE.fullmatch(line.cells[filled[0]].strip())):
            return filled[0]
        self._draft.warn(f"{page.place(line, filled[0])} is ignored: a setting's value stands right beside its name.")
        return None

    def read_table(self, table: str, element: Field, page: Page) -> None:
        *parents, name = table.split(".")
        holder = self._draft.document
        for parent in parents:
            holder = holder.setdefault(parent, {})
        if not page.lines or not isinstance(holder, dict):
            return
        lines = keyed_lines(page)
        self._row_count += len(lines.rows)
        self._draft.limits.check_rows(self._row_count)
        sheet = sheet_of(page, lines.header, lines.rows, lines.key_column)
        left_out = footer_warnings(lines.footer)
        columns = columns_of(sheet, element, left_out)
        pointer = "/" + table.replace(".", "/")
        self._sheets[pointer] = sheet, columns
        holder[name] = []
        for number, line in enumerate(sheet.rows):
            row = self._row(sheet, line, columns, element, f"{pointer}/{number}")
            self._size.add(table, row)
            holder[name].append(row)
        for detail in left_out:
            self._draft.warn(f"Sheet {quote(page.name)}: {detail}")

    def _row(self, sheet: Sheet, line: Line, columns: dict[str, list[Column]], element: Field, pointer: str) -> Row:
        row = {}
        for key, own_columns in columns.items():
            if not any(line.cells[column.number].strip() for column in own_columns):
                continue
            is_by_phase = len(own_columns) > 1
            field = _NUMBER if is_by_phase else element.fields.get(key, _TEXT)
            values = []
            try:
                for index, exponent in own_columns:
                    values.append(self._value(sheet, line.cells[index], key, field, exponent))
                row[key] = values if is_by_phase else values[0]
            except ValueError as reason:
                if len(self._errors) < _MOST_ERRORS:
                    detail = f"{sheet.place(line, index)}: {reason}."
                    self._errors.append(Notice(f"{pointer}/{key}", "wrong_type", detail))
        return row

    def _value(self, sheet: Sheet, cell: str, key: str, field: Field, exponent: int) -> Any:
        """Read a cell as the field wants it, or raise ValueError with the reason."""
        if field.kind == "id" and isinstance(cell, StoredNumber) and cell.lstrip("-").isdigit():
            return int(cell)
        if field.kind in ("id", "text", "choice") or (key == "value" and flag_value(cell) is not None):
            return str(cell)
        if field.kind == "boolean":
            return truth(cell)
        if field.kind in ("number", "integer") and not cell.startswith("["):
            number = sheet.quantity(cell if isinstance(cell, StoredNumber) else cell.strip(), key, exponent)
            return int(number) if number.is_integer() and abs(number) < 2**53 else number
        if exponent:
            raise ValueError(f"a list must be in the unit of {key} itself")
        try:
            return read_json(cell.encode(), limits=self._draft.limits)
        except InvalidInput as refusal:
            if field.kind == "any" or not cell.startswith(("[", "{")):
                return str(cell)
            raise ValueError(refusal.faults[0].detail.rstrip(".")) from None

    def validate(self) -> None:
        """Check the network now, while the cell of each error is still known."""
        if self._errors:
            raise InvalidInput(self._errors)
        try:
            load_network(self._draft.document)
        except InvalidInput as refusal:
            raise InvalidInput([self._placed(error) for error in refusal.faults]) from None

    def _placed(self, error: Notice) -> Notice:
        place = self._setting_places.get(error.pointer[1:])
        found = _POINTER.match(error.pointer)
        if found and found["table"] in self._sheets:
            sheet, columns = self._sheets[found["table"]]
            own_columns = columns.get(found["field"] or "")
            place = sheet.page.place(sheet.rows[int(found["row"])], own_columns[0].number if own_columns else None)
        return replace(error, detail=f"{place}: {error.detail}") if place else error
