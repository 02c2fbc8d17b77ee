"""RAW text to records. One pass finds and counts them; their lines are split only when they are converted."""

import math
import re
from collections.abc import Iterator
from typing import Any

from gridsolve.service.formats.errors import OverLimit, invalid, unreadable
from gridsolve.service.formats.limits import Limits
from gridsolve.service.formats.psse.case import CaseRecord, PsseCase
from gridsolve.service.formats.psse.cells import Cells, split_cells
from gridsolve.service.formats.psse.layouts import HEADER, VERSIONS, Layout, layouts, section_order

# Lines are counted first, as that is quick. Under a low limit the records decide, since some take five lines.
_LINES_ALWAYS_ALLOWED = 100_000
_SECTION_END = re.compile(r"\s*+0(?![^\s,/])")
_FILE_END = re.compile(r"\s*+[Qq]\s*+(/|$)")
_NO_DATA = re.compile(r"[\s,]*+(@!|/|\x1a|$)")
_SYSTEM_WIDE = re.compile(r"\s*+[A-Za-z]{2}")
# Files of other programs often stop before these, which few cases use.
_LABEL_SECTIONS = ("load type", "interface", "interface element")
_OPTIONAL_SECTIONS = ("GNE", "induction machine", *_LABEL_SECTIONS, "substation")
_DC_TAPS_LOCKED = re.compile(r"DCTAPS\s*+=\s*+0", re.IGNORECASE)
_STARTS_WITH_NUMBER = re.compile(r"\s*+[1-9]")
_VERSION_IN_COMMENT = re.compile(r"/\s*+PSS\S{0,5}?E[- ](\d\d)(?!\d)", re.IGNORECASE)
_GNE_VALUES_PER_LINE = 10

Span = list[int]  # the numbers of a record's lines


def read_raw(text: str, limits: Limits) -> PsseCase:
    """Find the sections and records of a RAW file."""
    line_count = max(text.count("\n"), text.count("\r"))
    most_lines = max(limits.max_rows, _LINES_ALWAYS_ALLOWED)
    if line_count > most_lines:
        raise OverLimit(f"The file has {line_count} lines", most_lines, "max_rows")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return _Scanner(text.removesuffix("\n").split("\n"), limits).case()


class _Scanner:
    """Goes through the lines once, and notes which of them make up each record."""

    def __init__(self, lines: list[str], limits: Limits) -> None:
        self._lines = ["", *lines]  # so that the index is the line's number
        self._next = 1
        self._limits = limits
        self._record_count = 0
        self._version = 0
        self._warnings: list[str] = []

    def case(self) -> PsseCase:
        header = self._header()
        order = section_order(self._version)
        layout = layouts(self._version)
        sections: dict[str, Iterator[CaseRecord]] = {}
        for section in order:
            # Other programs leave these out. Their records begin with a name, and a substation's with its number.
            if section in _LABEL_SECTIONS and _STARTS_WITH_NUMBER.match(self._peek() or ""):
                continue
            spans, is_closed = self._section(section)
            if section == "impedance correction":
                sections[section] = self._correction_points(spans)
            elif section == "substation":
                sections[section] = self._records(section, [span[:1] for span in spans], layout[section])
                sections["substation node"] = self._substation_nodes(spans)
            elif section == "switched shunt" and self._version >= 36:
                sections[section] = self._named_switched_shunts(spans, layout[section])
            elif section in layout:
                sections[section] = self._records(section, spans, layout[section])
            if not is_closed:
                self._check_early_end(section, bool(spans), order)
                break
        return PsseCase(self._version, header, sections, self._warnings)

    def _header(self) -> CaseRecord:
        """Read the first line, the two lines of the title and the solver's settings."""
        if self._peek() is None:
            raise unreadable("invalid_psse", "The file ends before the first line of a RAW case.")
        number = self._take("header")
        header = self._record("header", [number], [list(HEADER)])
        title = " ".join(self._lines[self._next : self._next + 1])
        self._next += 2
        version = header.optional("REV") or self._unstated_version(self._lines[number])
        if version is None or version not in VERSIONS:
            named = "names no version" if version is None else f"is of version {version:g}"
            detail = f"By line {number} the file {named}; RAW {VERSIONS[0]} to {VERSIONS[-1]} can be read."
            raise invalid("unsupported_version", detail + " Save the case as one of those.")
        self._version = int(version)
        values = {**header.values, "TITLE1": title}
        if self._version >= 34:
            while _SYSTEM_WIDE.match(line := self._peek() or ""):
                if _DC_TAPS_LOCKED.search(line):
                    values["DCTAPS"] = 0
                self._next += 1
            if _SECTION_END.match(self._peek() or ""):
                self._next += 1
        return CaseRecord(header.kind, header.id, values)

    def _unstated_version(self, first_line: str) -> int | None:
        """Tell the version of a file without REV. Version 30 has it only in a comment, which may be missing too."""
        if named := _VERSION_IN_COMMENT.search(first_line):
            return int(named[1])
        first_bus = split_cells(self._peek() or "", self._next)
        # Version 30 has the whole numbers AREA and ZONE where later ones have OWNER and VM, and ends with OWNER.
        if len(first_bus) in (10, 11) and all(cell and cell.isdecimal() for cell in first_bus[6:8]):
            self._warnings.append("The file names no version. It is read as 30, whose cells its buses have.")
            return 30
        return None

    def _check_early_end(self, section: str, has_records: bool, order: list[str]) -> None:
        """A file may stop at a Q. Without one it was probably cut short."""
        if self._peek() is not None or (section in _OPTIONAL_SECTIONS and not has_records):
            return
        ending = f"The file ends in line {len(self._lines) - 1}, within the {section} data"
        if order.index(section) <= order.index("branch"):
            raise unreadable("invalid_psse", f"{ending}, before the branch data is complete.")
        self._warnings.append(f"{ending}, without a Q. What should follow is taken to be empty.")

    def _peek(self) -> str | None:
        """Return the next line that holds data, and stay before it."""
        while self._next < len(self._lines):
            if not _NO_DATA.match(line := self._lines[self._next]):
                return line
            self._next += 1
        return None

    def _take(self, section: str) -> int:
        """Return the number of a record's next line. An empty one counts: it leaves its cells at their defaults."""
        while self._next < len(self._lines) and self._lines[self._next].lstrip().startswith("@!"):
            self._next += 1
        if self._next >= len(self._lines):
            detail = f"The file ends in line {len(self._lines) - 1}, within a record of the {section} data."
            raise unreadable("invalid_psse", detail)
        self._next += 1
        return self._next - 1

    def _section(self, section: str) -> tuple[list[Span], bool]:
        """Return the lines of a section's records, and whether a 0 closes it."""
        spans: list[Span] = []
        while (line := self._peek()) is not None and not _FILE_END.match(line):
            first = self._next
            self._next += 1
            if _SECTION_END.match(line):
                return spans, True
            self._record_count += 1
            self._limits.check_rows(self._record_count, "records")
            spans.append([first, *self._further_lines(section, first)])
        return spans, False

    def _further_lines(self, section: str, first: int) -> Span:
        """Return the lines that belong to a record after its first."""
        match section:
            case "transformer":
                count = 4 if self._record(section, [first], [["I", "J", "K"]]).whole("K", 0) else 3
            case "two-terminal DC" | "VSC DC":
                count = 2
            case "multi-terminal DC":
                record = self._record(section, [first], layouts(self._version)[section])
                count = sum(record.whole(field, 0) for field in ("NCONV", "NDCBS", "NDCLN"))
            case "GNE":
                count = 1 + self._gne_value_lines(first)
            case "impedance correction" if self._version >= 34:
                return self._rest_of_table()
            case "substation":
                return self._rest_of_substation()
            case _:
                return []
        return [self._take(section) for _ in range(count)]

    def _gne_value_lines(self, first: int) -> int:
        """Count the lines of a GNE device's values. The counts of their three kinds follow a list of buses."""
        cells = self._cells(first)
        bus_count = self._record("GNE", [first], [["_", "_", "NTERM"]]).whole("NTERM", 1)
        counts = dict(zip(("NREAL", "NINTG", "NCHAR"), cells[3 + bus_count :], strict=False))
        record = CaseRecord("GNE", f"line {first}", counts)
        return sum(math.ceil(record.whole(field, 0) / _GNE_VALUES_PER_LINE) for field in counts)

    def _rest_of_table(self) -> Span:
        """Return a correction table's further lines.

        They hold whole points of three cells. The next table's first line, or a closing 0, has one cell more.
        """
        numbers = []
        while self._peek() is not None and len(self._cells(self._next)) % 3 == 0:
            numbers.append(self._take("impedance correction"))
        return numbers

    def _rest_of_substation(self) -> Span:
        """Return the lines of a substation's nodes. A 0 closes those, its switching devices and its terminals."""
        nodes, _devices, _terminals = (self._section("substation node")[0] for _ in range(3))
        return [span[0] for span in nodes]

    def _cells(self, number: int) -> Cells:
        return split_cells(self._lines[number], number)

    def _record(self, section: str, span: Span, layout: Layout) -> CaseRecord:
        values: dict[str, Any] = {}
        for names, number in zip(layout, span, strict=False):
            values.update(zip(names, self._cells(number), strict=False))
        place = f"line {span[0]}" if len(span) == 1 else f"line {span[0]} to {span[-1]}"
        return CaseRecord(section, place, values)

    def _records(self, section: str, spans: list[Span], layout: Layout) -> Iterator[CaseRecord]:
        return (self._record(section, span, layout) for span in spans)

    def _named_switched_shunts(self, spans: list[Span], layout: Layout) -> Iterator[CaseRecord]:
        """Yield the switched shunts of version 36, whose NAME before the blocks some programs leave out."""
        unnamed = [[cell for cell in layout[0] if cell != "NAME"]]
        for span in spans:
            block_cells = self._cells(span[0])[layout[0].index("NAME") :]
            yield self._record("switched shunt", span, layout if len(block_cells) % 3 else unnamed)

    def _correction_points(self, spans: list[Span]) -> Iterator[CaseRecord]:
        """Yield a record for each point of each correction table, as RAWX has them."""
        names = ("T", "RE", "IM") if self._version >= 34 else ("T", "RE")
        for span in spans:
            table, *cells = (cell for number in span for cell in self._cells(number))
            for at in range(0, len(cells), len(names)):
                point = dict(zip(names, cells[at : at + len(names)], strict=False))
                yield CaseRecord("impedance correction", f"line {span[0]}", {"I": table, **point})

    def _substation_nodes(self, spans: list[Span]) -> Iterator[CaseRecord]:
        for first, *nodes in spans:
            substation = self._cells(first)[0]
            for number in nodes:
                node = self._record("substation node", [number], [["_", "_", "I"]])
                yield CaseRecord(node.kind, node.id, {"IS": substation, **node.values})
