"""A large, plain CSV profile, from bytes to an array in one pass. Its first and last lines tell the layout."""

import numpy as np

from gridsolve.service.formats.counting import count_filled, count_sign
from gridsolve.service.formats.csv_text import read_page
from gridsolve.service.formats.limits import Limits
from gridsolve.service.formats.profiles.layout import SUMMARY_LABEL, Kind, Layout, Steps, find_layout
from gridsolve.solver import InvalidInput

# Below this, reading cell by cell is as quick as loading the kernel.
_FEWEST_BYTES = 100_000
_HEAD_LINES, _TAIL_LINES = 24, 12


def read_bulk(data: bytes, kind: Kind, limits: Limits) -> Steps | None:
    """None for a file with anything odd in it, which is then read cell by cell. `data` is UTF-8."""
    if len(data) < _FEWEST_BYTES:
        return None
    # Empty lines take long to tell, and matter only near the limit: among the rows they end the scan anyway.
    line_count = count_sign(data, "\n")
    if is_near_limit := not 0 < line_count < limits.max_steps:
        line_count = count_filled(data)
    limits.check_steps(line_count - _HEAD_LINES - _TAIL_LINES)
    head_end, tail_start = _after_lines(data, _HEAD_LINES), len(data)
    for _ in range(_TAIL_LINES):
        tail_start = max(data.rfind(b"\n", head_end, tail_start - 1) + 1, head_end)
    sample = data[:head_end] + data[tail_start:]
    try:
        layout = find_layout(read_page(sample.decode()))
    except InvalidInput:
        return None
    step_count = (
        line_count - (count_filled(sample) if is_near_limit else count_sign(sample, "\n")) + len(layout.sheet.rows)
    )
    limits.check_steps(step_count)
    header_line = layout.sheet.header.number
    if layout.remarks or len(layout.sheet.decimal_signs) != 1 or header_line >= _HEAD_LINES:
        return None
    return _scan(data, _after_lines(data, header_line), step_count, layout, kind)


def _after_lines(data: bytes, count: int) -> int:
    offset = 0
    for _ in range(count):
        offset = data.find(b"\n", offset) + 1 or len(data)
    return offset


def _scan(data: bytes, start: int, step_count: int, layout: Layout, kind: Kind) -> Steps | None:
    from gridsolve.service.formats.profiles.scanner import scan_rows  # numba is slow to load

    sheet = layout.sheet
    if step_count * len(layout.columns) > len(data):
        return None
    is_value = np.zeros(len(sheet.header.cells), bool)
    is_value[list(layout.columns.values())] = True
    values = np.empty((step_count, len(layout.columns)))
    spans = np.empty((step_count, np.count_nonzero(~is_value), 2), np.int64)
    signs = ord(sheet.page.separator), ord(min(sheet.decimal_signs))
    if not scan_rows(np.frombuffer(data, np.uint8), start, *signs, kind is Kind.READINGS, is_value, values, spans):
        return None
    if kind is Kind.FLAGS and not np.isin(values, (0, 1)).all():
        return None
    starts_and_ends = (spans[:, np.count_nonzero(~is_value[:index])].T.tolist() for index in layout.labels)
    parts = [[data[first:last].decode().strip() for first, last in zip(*span, strict=True)] for span in starts_and_ends]
    labels = layout.joined_labels(parts)
    if not all(labels) or any(map(SUMMARY_LABEL.fullmatch, labels)):
        return None
    return Steps(layout, values, labels)
