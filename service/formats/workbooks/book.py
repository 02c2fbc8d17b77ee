"""Reads a workbook's sheets as pages of text cells."""

import datetime
import io
import re
import zipfile
from decimal import Decimal
from typing import Any

from gridsolve.service.formats.archive import Archive, is_zip
from gridsolve.service.formats.errors import invalid, quote, unreadable
from gridsolve.service.formats.limits import Limits
from gridsolve.service.formats.page import Line, Page, StoredNumber, StoredPercent, column_letters
from gridsolve.service.formats.workbooks.survey import Cell, SharedParts, Survey
from gridsolve.solver import Notice

_BOOK = "xl/workbook.xml"
_LINKS = "xl/_rels/workbook.xml.rels"
_COMMON_PARTS = ("xl/sharedStrings.xml", _BOOK, _LINKS, "xl/styles.xml")
_ROOT_LINKS = (
    '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"><Relationship Id="rId1" '
    'Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument" '
    f'Target="{_BOOK}"/></Relationships>'
)
_FILLED_ROW = re.compile(rb"</(?:\w++:)?row>")
_MOST_SHEETS = 200
_HALF_SECOND = datetime.timedelta(seconds=0.5)

Grid = list[list[Any]]


def is_workbook(data: bytes) -> bool:
    return is_zip(data) and _BOOK.encode() in data


class Book:
    """An .xlsx workbook. Each part is surveyed first, and calamine then gets an archive of only those parts."""

    def __init__(self, archive: Archive, limits: Limits, warnings: list[Notice]) -> None:
        self._archive = archive
        self._limits = limits
        self._warnings = warnings
        self._shared = SharedParts()
        self._common = {part: name for part in _COMMON_PARTS if (name := archive.find(part))}
        if _BOOK not in self._common or _LINKS not in self._common:
            raise unreadable("invalid_workbook", "The file is no .xlsx workbook.")
        surveys = {part: self._survey(name) for part, name in self._common.items()}
        sheets = surveys[_BOOK].links
        if any(survey.value_count for survey in surveys.values()) or len(sheets) > _MOST_SHEETS:
            raise unreadable("invalid_workbook", f"The workbook is damaged, or has more than {_MOST_SHEETS} sheets.")
        self._is_stale = surveys[_BOOK].is_stale
        targets = {link.get("Id"): link.get("Target", "") for link in surveys[_LINKS].links}
        parts = {sheet.get("name", ""): targets.get(sheet.get("id"), "") for sheet in sheets}
        self._parts = {name: archive.find(part, _BOOK) for name, part in parts.items() if "chartsheets/" not in part}
        self.sheet_names = list(self._parts)
        self.hidden_sheets = {sheet.get("name") for sheet in sheets if sheet.get("state", "visible") != "visible"}

    def pages(self, sheets: list[str], keeps_errors: bool = False) -> list[Page]:
        """Read these sheets. A cell with an error such as `#N/A` is refused, or with `keeps_errors` has that text."""
        parts = [self._part(sheet) for sheet in sheets]
        row_count = sum(len(_FILLED_ROW.findall(chunk)) for part in parts for chunk in self._archive.chunks(part))
        self._limits.check_lines(row_count)
        surveys = [self._survey(part) for part in parts]
        for sheet, survey in zip(sheets, surveys, strict=True):
            self._check(sheet, survey, keeps_errors)
        self._limits.check_values(sum(survey.height * survey.width for survey in surveys), "cells")
        self._limits.check_bytes(sum(survey.text_bytes for survey in surveys))
        surveyed = io.BytesIO()
        with zipfile.ZipFile(surveyed, "w") as copy:
            copy.writestr("_rels/.rels", _ROOT_LINKS)
            for part in {*self._common.values(), *parts}:
                copy.writestr(part, self._archive.read(part))
        surveyed.seek(0)
        return list(map(_page, sheets, _read_grids(surveyed, sheets), surveys))

    def _part(self, sheet: str) -> str:
        part = self._parts[sheet]
        if part is None:
            raise unreadable("invalid_workbook", f"The workbook is damaged: the sheet {quote(sheet)} is missing.")
        return part

    def _survey(self, part: str) -> Survey:
        return Survey(self._limits, self._shared).read(self._archive.chunks(part))

    def _check(self, sheet: str, survey: Survey, keeps_errors: bool) -> None:
        def place(cell: Cell) -> str:
            return f"Sheet {quote(sheet)}, cell {column_letters(max(cell.column - 1, 0))}{cell.row}"

        if survey.errors and not keeps_errors:
            cell, error = next(iter(survey.errors.items()))
            raise invalid("invalid_workbook", f"{place(cell)}: it holds the error {error}.")
        if survey.uncalculated:
            detail = "its formula has no stored value. Open the workbook in a spreadsheet, and save it"
            raise invalid("invalid_workbook", f"{place(survey.uncalculated)}: {detail}.")
        if survey.is_mostly_empty:
            detail = "the sheet reaches this far, and is nearly empty. Delete the stray cells"
            raise invalid("limit_exceeded", f"{place(Cell(survey.height, survey.width))}: {detail}.")
        if survey.repeats_long_texts:
            detail = f"repeats long texts in so many cells that they take {survey.text_bytes} characters"
            raise invalid("limit_exceeded", f"Sheet {quote(sheet)} {detail}.")
        if survey.zero_formula and self._is_stale:
            detail = "its formula counts as the stored 0, though no spreadsheet has calculated the workbook yet"
            self._warnings.append(Notice("", "assumed", f"{place(survey.zero_formula)}: {detail}."))


def read_only_page(data: bytes, limits: Limits, warnings: list[Notice], keeps_errors: bool = False) -> Page:
    """Read the first visible sheet that has anything in it, or else such a hidden one. Its texts are stripped."""
    book = Book(Archive(data, limits), limits, warnings)
    sheets = sorted(book.sheet_names, key=lambda sheet: sheet in book.hidden_sheets)
    for index, sheet in enumerate(sheets):
        (page,) = book.pages([sheet], keeps_errors)
        if lines := [line for line in map(_stripped, page.lines) if any(line.cells)]:
            if others := sheets[index + 1 :]:
                detail = f"Only the sheet {quote(sheet)} is read, not {', '.join(map(quote, others[:10]))}."
                warnings.append(Notice("", "ignored", detail))
            return page._replace(lines=lines)
    raise unreadable("invalid_workbook", "The workbook is empty.")


def _stripped(line: Line) -> Line:
    return Line(line.number, [cell if isinstance(cell, StoredNumber) else cell.strip() for cell in line.cells])


def _read_grids(file: io.BytesIO, sheets: list[str]) -> list[Grid]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with CalamineWorkbook.from_filelike(file) as book:
            return [book.get_sheet_by_name(sheet).to_python(skip_empty_area=False) for sheet in sheets]
    except BaseException as error:
        # A panic of Rust is no Exception, and has no class that could be imported.
        if not isinstance(error, CalamineError | ValueError | OverflowError) and "Panic" not in type(error).__name__:
            raise
        raise unreadable("invalid_workbook", f"The workbook is damaged: {error}.") from None


def _page(sheet: str, grid: Grid, survey: Survey) -> Page:
    for cell in (*survey.percent_cells, *survey.errors):
        row = grid[cell.row - 1] if 0 < cell.row <= len(grid) else []
        if 0 < cell.column <= len(row):
            row[cell.column - 1] = survey.errors.get(cell) or _as_percent(row[cell.column - 1])
    lines = []
    for number, row in enumerate(grid, 1):
        while row and row[-1] == "":
            row.pop()
        if row:
            lines.append(Line(number, list(map(_text, row))))
    return Page(lines, name=sheet, merged=tuple(survey.merged)).without_margin()


def _as_percent(value: Any) -> Any:
    """Return a number as it is shown. Its digits are shifted, since 100 * 0.07 is not quite 7."""
    return StoredPercent(Decimal(repr(value)).scaleb(2)) if type(value) in (int, float) else value


def _text(value: Any) -> str:
    match value:
        case str():
            return value
        case bool():
            return str(value).lower()
        case int() | float():
            return StoredNumber(repr(value).removesuffix(".0"))
        case datetime.datetime():
            return _to_the_second(value).isoformat(" ", "seconds").removesuffix(":00")
        case datetime.time():
            moment = _to_the_second(datetime.datetime.combine(datetime.date.min, value))
            return moment.time().isoformat("seconds").removesuffix(":00")
        case datetime.timedelta():  # a time in the format [h]:mm, which goes on to 24:00
            minutes, seconds = divmod(round(value.total_seconds()), 60)
            return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}".removesuffix(":00")
        case datetime.date():  # calamine gives a date at midnight so
            return f"{value} 00:00"
    return str(value)


def _to_the_second(moment: datetime.datetime) -> datetime.datetime:
    """Round a moment. A spreadsheet holds fractions of days, so 00:15 may come out a millisecond short."""
    return (min(moment, datetime.datetime.max - _HALF_SECOND) + _HALF_SECOND).replace(microsecond=0)
