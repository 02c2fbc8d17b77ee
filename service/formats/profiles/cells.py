"""A profile read cell by cell: it forgives what can be understood, and names the place of what cannot."""

from itertools import pairwise

import numpy as np

from gridsolve.service.formats.errors import invalid, unreadable
from gridsolve.service.formats.limits import Limits
from gridsolve.service.formats.profiles.layout import SUMMARY_LABEL, Kind, Layout, Steps, find_layout
from gridsolve.service.formats.sheet import NO_READING, Line, Page, Sheet, truth


def read_cells(page: Page, kind: Kind, limits: Limits) -> Steps:
    layout = find_layout(page)
    sheet, columns = layout.sheet, layout.columns.values()
    limits.check_steps(len(sheet.rows))
    if len(sheet.header.cells) == 1:
        _check_no_gaps(sheet)
    labels = _labels(layout) if layout.labels else []
    values = np.empty((len(sheet.rows), len(columns)))
    for step, row in enumerate(sheet.rows):
        values[step] = [_value(sheet, row, index, kind) for index in columns]
    return Steps(layout, values, labels)


def _check_no_gaps(sheet: Sheet) -> None:
    for above, row in pairwise(sheet.rows):
        if row.number > above.number + 1:
            gap = sheet.page.place(Line(above.number + 1, []))
            raise unreadable("invalid_csv", f"{gap} is empty, and may be a step without a value.")


def _labels(layout: Layout) -> list[str]:
    page, rows = layout.sheet.page, layout.sheet.rows
    labels = layout.joined_labels([layout.sheet.column(index) for index in layout.labels])
    for row, label in zip(rows, labels, strict=True):
        if not label:
            raise invalid("invalid_profile", f"{page.place(row)} has no step label.")
        if SUMMARY_LABEL.fullmatch(label):
            raise invalid("invalid_profile", f"{page.place(row)}, {label!r}, sums up the steps. Remove it.")
    return labels


def _value(sheet: Sheet, row: Line, index: int, kind: Kind) -> float:
    cell = row.cells[index]
    if kind is Kind.READINGS and cell.lower() in NO_READING:
        return np.nan
    try:
        return truth(cell) if kind is Kind.FLAGS else sheet.number(cell)
    except ValueError as reason:
        hint = " If the column holds step labels, name it 'step'." * (index == 0 and row is sheet.rows[0])
        raise invalid("invalid_profile", f"{sheet.place(row, index)}: {reason}.{hint}") from None
