"""A network in a workbook: a sheet for each table, and the sheet `network` of settings by name and value."""

import re
from dataclasses import replace
from typing import Any

from gridsolve.service.formats.draft import Draft, Row
from gridsolve.service.formats.errors import invalid, quote, unreadable
from gridsolve.service.formats.json_text import read_json
from gridsolve.service.formats.sheet import Line, Page, Sheet, StoredNumber, is_aside, keyed_sheet, truth
from gridsolve.service.formats.upload import Upload
from gridsolve.service.formats.workbooks.book import Book
from gridsolve.service.schemas import load_network
from gridsolve.solver import NETWORK_FORMAT, Field, InvalidInput, Notice

SETTINGS_SHEET = "network"
_PHASE_COLUMN = re.compile(r"(\w+)[_.]([abc])")
_MOST_FAULTS = 1000
_NUMBER = Field("number")


def table_sheets(declared: Field = NETWORK_FORMAT, prefix: str = "") -> dict[str, Field]:
    """The declaration of a row for each sheet's name, such as `lines` and `types.lines`."""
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
    book, draft, tables = Book(upload.archive, upload.limits, upload.warnings), Draft(), table_sheets()
    sheets: dict[str, str] = {}
    for sheet in book.sheet_names:
        if _plain(sheet) not in (SETTINGS_SHEET, *tables):
            draft.warn(f"The sheet {quote(sheet)} is ignored: no table has that name.")
        elif sheets.setdefault(_plain(sheet), sheet) != sheet:
            raise invalid(
                "repeated_key", f"The sheets {quote(sheets[_plain(sheet)])} and {quote(sheet)} are one table."
            )
    if "buses" not in sheets:
        raise invalid("invalid_workbook", "The workbook has no sheet 'buses', so it is not a network.")
    pages = dict(zip(sheets, book.pages(list(sheets.values())), strict=True))
    reader = _Reader(draft, upload)
    if page := pages.pop(SETTINGS_SHEET, None):
        reader.read_settings(page)
    for table, page in pages.items():
        reader.read_table(table, tables[table], page)
    reader.validate()
    return draft


def _plain(name: str) -> str:
    return re.sub(r"[\s-]+", "_", name.strip().lower())


class _Reader:
    def __init__(self, draft: Draft, upload: Upload) -> None:
        self._draft, self._limits = draft, upload.limits
        self._faults: list[Notice] = []
        self._sheets: dict[str, Sheet] = {}  # by the pointer of their table
        self._setting_places: dict[str, str] = {}
        self._row_count = 0

    def read_settings(self, page: Page) -> None:
        sheet = Sheet(page, Line(0, []), [])
        for line in page.lines:
            name, cell, *_ = (*line.cells, "")
            key, place = _plain(name), page.place(line, 1)
            if (
                (key, _plain(cell)) in (("name", "value"), ("setting", "value")) and not self._setting_places
            ) or not cell:
                continue
            if key in self._setting_places:
                self._faults.append(Notice(f"/{key}", "repeated_key", f"{place}: {quote(name)} is given twice."))
            self._setting_places[key] = place
            try:
                self._draft.document[key] = self._value(cell, NETWORK_FORMAT.fields.get(key, Field("text")), sheet)
            except ValueError as reason:
                self._faults.append(Notice(f"/{key}", "wrong_type", f"{place}: {reason}."))

    def read_table(self, table: str, element: Field, page: Page) -> None:
        *parents, name = table.split(".")
        holder, pointer = self._draft.document, "/" + table.replace(".", "/")
        for parent in parents:
            holder = holder.setdefault(parent, {})
        if not page.lines or not isinstance(holder, dict):
            return
        sheet, left_out = keyed_sheet(page, "id")
        self._sheets[pointer], self._row_count = sheet, self._row_count + len(sheet.rows)
        self._limits.check_rows(self._row_count)
        columns = _columns(sheet, element, left_out)
        holder[name] = [self._row(sheet, line, columns, element, f"{pointer}/{n}") for n, line in enumerate(sheet.rows)]
        for detail in left_out:
            self._draft.warn(f"Sheet {quote(page.name)}: {detail}")

    def _row(self, sheet: Sheet, line: Line, columns: dict[str, list[int]], element: Field, pointer: str) -> Row:
        row = {}
        for key, indices in columns.items():
            if not any(line.cells[index] and not line.cells[index].isspace() for index in indices):
                continue
            field, values = _NUMBER if len(indices) > 1 else element.fields.get(key, Field("text")), []
            try:
                for index in indices:
                    values.append(self._value(line.cells[index], field, sheet))
                row[key] = values if len(indices) > 1 else values[0]
            except ValueError as reason:
                if len(self._faults) < _MOST_FAULTS:
                    self._faults.append(
                        Notice(f"{pointer}/{key}", "wrong_type", f"{sheet.place(line, index)}: {reason}.")
                    )
        return row

    def _value(self, cell: str, field: Field, sheet: Sheet) -> Any:
        """Raises ValueError with the reason."""
        if field.kind == "id" and isinstance(cell, StoredNumber) and cell.lstrip("-").isdigit():
            return int(cell)
        if field.kind in ("id", "text", "choice"):
            return str(cell)
        if field.kind == "boolean":
            return truth(cell)
        if field.kind in ("number", "integer") and not cell.startswith("["):
            number = sheet.number(cell if isinstance(cell, StoredNumber) else cell.strip())
            return int(number) if number.is_integer() and abs(number) < 2**53 else number
        try:
            return read_json(cell.encode(), limits=self._limits)
        except InvalidInput as refusal:
            if field.kind == "any" or not cell.startswith(("[", "{")):
                return str(cell)
            raise ValueError(refusal.faults[0].detail.rstrip(".")) from None

    def validate(self) -> None:
        """Here, while each fault's cell is still known."""
        if self._faults:
            raise InvalidInput(self._faults)
        try:
            load_network(self._draft.document)
        except InvalidInput as refusal:
            raise InvalidInput([self._placed(fault) for fault in refusal.faults]) from None

    def _placed(self, fault: Notice) -> Notice:
        place = self._setting_places.get(fault.pointer[1:])
        if (found := re.match(r"(.+?)/([0-9]+)(?:/([^/]+))?", fault.pointer)) and found[1] in self._sheets:
            sheet, key = self._sheets[found[1]], found[3] or ""
            names = [_plain(name) for name in sheet.header.cells]
            index = next((names.index(name) for name in (key, key.removesuffix("bc")) if name in names), None)
            place = sheet.page.place(sheet.rows[int(found[2])], index)
        return replace(fault, detail=f"{place}: {fault.detail}") if place else fault


def _columns(sheet: Sheet, element: Field, left_out: list[str]) -> dict[str, list[int]]:
    """Each field's column, or its three. A name that is no field's is kept for validation to refuse."""
    found: dict[str, dict[str, int]] = {}
    for index, name in enumerate(sheet.header.cells):
        key, phase = _plain(name), ""
        if key not in element.fields and (part := _PHASE_COLUMN.fullmatch(key)):
            whole = part[1].removesuffix("_abc") + "_abc"
            key, phase = (whole, part[2]) if whole in element.fields else (key, "")
        if key not in element.fields and (is_aside(name, index) or not any(sheet.column(index))):
            left_out += [f"The column {quote(name)} is ignored."] * any(sheet.column(index))
        elif found.setdefault(key, {}).setdefault(phase, index) != index:
            raise invalid("repeated_key", f"{sheet.page.place(sheet.header, index)}: {quote(name)} is repeated.")
    for key, phases in found.items():
        if sorted(phases) not in ([""], ["a", "b", "c"]):
            place = sheet.page.place(sheet.header, min(phases.values()))
            raise invalid("invalid_workbook", f"{place}: {key} takes three columns, ending in _a, _b and _c.")
    return {key: [phases[phase] for phase in sorted(phases)] for key, phases in found.items()}
