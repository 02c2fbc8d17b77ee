"""Reads a large, plain CSV profile from bytes to an array in one pass. Its first and last lines tell the layout."""

import numpy as np

from gridsolve.service.formats.counting import count_filled, count_sign
from gridsolve.service.formats.csv_text import read_page
from gridsolve.service.formats.limits import Limits
from gridsolve.service.formats.profiles.layout import SUMMARY_LABEL, Layout, find_layout, long_columns
from gridsolve.service.formats.profiles.target import Kind, ProfileFile, Target
from gridsolve.service.formats.units import shifted
from gridsolve.solver import InvalidInput

# Below this, reading cell by cell is as quick as loading the kernel.
_FEWEST_BYTES = 100_000
_HEAD_LINES = 24
_TAIL_LINES = 12
_LONG_HEADER_WITHIN_BYTES = 2000


def read_bulk(data: bytes, target: Target, limits: Limits) -> ProfileFile | None:
    """Read a wide table from UTF-8. Returns None for a file with anything odd in it, to be read cell by cell."""
    if len(data) < _FEWEST_BYTES or _is_long_table(data, target):
        return None
    # Empty lines take long to tell, and matter only near the limit: among the rows they end the pass anyway.
    line_count = count_sign(data, "\n")
    is_near_limit = not 0 < line_count < limits.max_steps
    if is_near_limit:
        line_count = count_filled(data)
    limits.check_steps(line_count - _HEAD_LINES - _TAIL_LINES)
    sample = _head_and_tail(data)
    try:
        layout = find_layout(read_page(sample.decode()), target)
    except InvalidInput:
        return None
    sheet = layout.sheet
    sample_line_count = count_filled(sample) if is_near_limit else count_sign(sample, "\n")
    step_count = line_count - sample_line_count + len(sheet.rows)
    limits.check_steps(step_count)
    header_line = (sheet.units or sheet.header).number
    is_odd = layout.long or layout.remarks or sheet.page.margin or len(sheet.decimal_signs) != 1
    if is_odd or header_line >= _HEAD_LINES:
        return None
    return _read_rows(data, _after_lines(data, header_line), step_count, layout, target.kind)


def _is_long_table(data: bytes, target: Target) -> bool:
    head = read_page(data[:_LONG_HEADER_WITHIN_BYTES].decode(errors="replace"))
    return any(long_columns(line.cells, target) for line in head.lines[:_HEAD_LINES])


def _after_lines(data: bytes, count: int) -> int:
    offset = 0
    for _ in range(count):
        offset = data.find(b"\n", offset) + 1 or len(data)
    return offset


def _head_and_tail(data: bytes) -> bytes:
    head_end = _after_lines(data, _HEAD_LINES)
    tail_start = len(data)
    for _ in range(_TAIL_LINES):
        tail_start = max(data.rfind(b"\n", head_end, tail_start - 1) + 1, head_end)
    return data[:head_end] + data[tail_start:]


def _read_rows(data: bytes, start: int, step_count: int, layout: Layout, kind: Kind) -> ProfileFile | None:
    from gridsolve.service.formats.profiles.scanner import scan_rows  # numba is slow to load

    sheet = layout.sheet
    if step_count * len(sheet.header.cells) > len(data):  # the rows cannot all be whole
        return None
    is_value = np.zeros(len(sheet.header.cells), bool)
    is_value[[column.number for column in layout.columns.values()]] = True
    values = np.empty((step_count, len(layout.columns)))
    spans = np.empty((step_count, np.count_nonzero(~is_value), 2), np.int64)
    signs = ord(sheet.page.separator), ord(min(sheet.decimal_signs))
    if not scan_rows(np.frombuffer(data, np.uint8), start, *signs, kind is Kind.READINGS, is_value, values, spans):
        return None
    if kind is Kind.FLAGS and not np.isin(values, (0, 1)).all():
        return None
    exponents = np.array([column.exponent for column in layout.columns.values()])
    for exponent in set(exponents.tolist()) - {0}:
        values[:, exponents == exponent] = shifted(values[:, exponents == exponent], exponent)
    label_cells = []
    for index in layout.labels:
        own_spans = spans[:, np.count_nonzero(~is_value[:index])].T.tolist()
        label_cells.append([data[first:last].decode().strip() for first, last in zip(*own_spans, strict=True)])
    labels = layout.joined_labels(label_cells)
    if not all(labels) or any(map(SUMMARY_LABEL.fullmatch, labels)):
        return None
    return ProfileFile(list(layout.columns), values, labels, layout.warnings)
