"""A workbook's sheets as pages of text cells."""

import datetime
import io
import re
import zipfile
from typing import Any

from gridsolve.service.formats.archive import Archive, is_zip
from gridsolve.service.formats.errors import invalid, quote, unreadable
from gridsolve.service.formats.limits import Limits
from gridsolve.service.formats.sheet import Line, Page, StoredNumber, column_letters
from gridsolve.service.formats.workbooks.survey import Survey
from gridsolve.solver import Notice

_BOOK, _LINKS, _TEXTS = "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/sharedStrings.xml"
_COMMON_PARTS = (_TEXTS, _BOOK, _LINKS, "xl/styles.xml")
_ROOT_LINKS = (
    '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"><Relationship Id="rId1" '
    'Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument" '
    f'Target="{_BOOK}"/></Relationships>'
)
_FILLED_ROW = re.compile(rb"</(?:\w++:)?row>")
_MOST_SHEETS = 200
_HALF_SECOND = datetime.timedelta(seconds=0.5)


def is_workbook(data: bytes) -> bool:
    return is_zip(data) and _BOOK.encode() in data


class Book:
    """calamine gets an archive of its own, with only the parts that were surveyed."""

    def __init__(self, archive: Archive, limits: Limits, warnings: list[Notice]) -> None:
        self._archive, self._limits, self._warnings = archive, limits, warnings
        self._text_lengths: list[int] = []
        self._common = {part: name for part in _COMMON_PARTS if (name := archive.find(part))}
        if _BOOK not in self._common or _LINKS not in self._common:
            raise unreadable("invalid_workbook", "The file is no .xlsx workbook.")
        surveys = {part: self._survey(name) for part, name in self._common.items()}
        if any(survey.value_count for survey in surveys.values()) or len(surveys[_BOOK].links) > _MOST_SHEETS:
            raise unreadable("invalid_workbook", f"The workbook is damaged, or has more than {_MOST_SHEETS} sheets.")
        self._is_stale = surveys[_BOOK].is_stale
        targets = {link.get("Id"): link.get("Target", "") for link in surveys[_LINKS].links}
        parts = {link.get("name", ""): targets.get(link.get("id"), "") for link in surveys[_BOOK].links}
        self._parts = {sheet: archive.find(part, _BOOK) for sheet, part in parts.items() if "chartsheets/" not in part}
        self.sheet_names = list(self._parts)

    def pages(self, sheets: list[str]) -> list[Page]:
        parts = [self._part(sheet) for sheet in sheets]
        rows = sum(len(_FILLED_ROW.findall(chunk)) for part in parts for chunk in self._archive.chunks(part))
        self._limits.check_lines(rows)
        surveys = [self._checked_survey(sheet, part) for sheet, part in zip(sheets, parts, strict=True)]
        self._limits.check_values(sum(survey.height * survey.width for survey in surveys), "cells")
        self._limits.check_bytes(sum(survey.text_bytes for survey in surveys))
        surveyed = io.BytesIO()
        with zipfile.ZipFile(surveyed, "w") as copy:
            copy.writestr("_rels/.rels", _ROOT_LINKS)
            for part in {*self._common.values(), *parts}:
                copy.writestr(part, self._archive.read(part))
        surveyed.seek(0)
        return _read_pages(surveyed, sheets)

    def _part(self, sheet: str) -> str:
        if (part := self._parts[sheet]) is None:
            raise unreadable("invalid_workbook", f"The workbook is damaged: the sheet {quote(sheet)} is missing.")
        return part

    def _survey(self, part: str) -> Survey:
        return Survey(self._limits, self._text_lengths).read(self._archive.chunks(part))

    def _checked_survey(self, sheet: str, part: str) -> Survey:
        def place(row: int, column: int) -> str:
            return f"Sheet {quote(sheet)}, cell {column_letters(max(column - 1, 0))}{row}"

        survey = self._survey(part)
        if survey.unusable:
            raise invalid("invalid_workbook", f"{place(*survey.unusable[:2])}: {survey.unusable[2]}.")
        if survey.is_mostly_empty:
            detail = "the sheet reaches this far, and is nearly empty. Delete the stray cells"
            raise invalid("limit_exceeded", f"{place(survey.height, survey.width)}: {detail}.")
        if survey.zero_formula and self._is_stale:
            detail = "its formula counts as the stored 0, though no spreadsheet has calculated the workbook yet"
            self._warnings.append(Notice("", "assumed", f"{place(*survey.zero_formula)}: {detail}."))
        return survey


def read_only_page(data: bytes, limits: Limits, warnings: list[Notice]) -> Page:
    """The first sheet that has anything in it, without spaces around its texts."""
    book = Book(Archive(data, limits), limits, warnings)
    for index, sheet in enumerate(book.sheet_names):
        (page,) = book.pages([sheet])
        if lines := [line for line in map(_stripped, page.lines) if any(line.cells)]:
            if others := book.sheet_names[index + 1 :]:
                detail = f"Only the sheet {quote(sheet)} is read, not {', '.join(map(quote, others[:10]))}."
                warnings.append(Notice("", "ignored", detail))
            return page._replace(lines=lines)
    raise unreadable("invalid_workbook", "The workbook is empty.")


def _stripped(line: Line) -> Line:
    return Line(line.number, [cell if isinstance(cell, StoredNumber) else cell.strip() for cell in line.cells])


def _read_pages(file: io.BytesIO, sheets: list[str]) -> list[Page]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with CalamineWorkbook.from_filelike(file) as book:
            grids = [book.get_sheet_by_name(sheet).to_python(skip_empty_area=False) for sheet in sheets]
    except BaseException as error:
        # A panic of Rust is no Exception, and has no class that could be imported.
        if not isinstance(error, CalamineError | ValueError | OverflowError) and "Panic" not in type(error).__name__:
            raise
        raise unreadable("invalid_workbook", f"The workbook is damaged: {error}.") from None
    return [Page(_lines(grid), name=sheet) for sheet, grid in zip(sheets, grids, strict=True)]


def _lines(grid: list[list[Any]]) -> list[Line]:
    lines = []
    for number, row in enumerate(grid, 1):
        while row and row[-1] == "":
            row.pop()
        if row:
            lines.append(Line(number, list(map(_text, row))))
    return lines


def _text(value: Any) -> str:
    match value:
        case str():
            return value
        case bool():
            return str(value).lower()
        case int() | float():
            return StoredNumber(repr(value).removesuffix(".0"))
        case datetime.datetime() | datetime.time():
            return _to_the_second(value)
        case datetime.date():  # calamine gives a time of midnight so
            return f"{value} 00:00"
    return str(value)


def _to_the_second(moment: datetime.datetime | datetime.time) -> str:
    """A spreadsheet holds fractions of days, so 00:15 may come out a millisecond short."""
    is_time = isinstance(moment, datetime.time)
    exact = datetime.datetime.combine(datetime.date.min, moment) if isinstance(moment, datetime.time) else moment
    rounded = min(exact, datetime.datetime.max - _HALF_SECOND) + _HALF_SECOND
    return (rounded.time().isoformat("seconds") if is_time else rounded.isoformat(" ", "seconds")).removesuffix(":00")
