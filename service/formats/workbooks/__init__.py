"""Reads networks, profiles and scans from Excel workbooks (.xlsx), and writes networks and results to them."""

from gridsolve.service.formats.workbooks.book import is_workbook, read_only_page
from gridsolve.service.formats.workbooks.network import read
from gridsolve.service.formats.workbooks.writer import (
    WORKBOOK_TYPE,
    left_out_of_workbook,
    require_room_in_workbook,
    write_network_workbook,
    write_result_workbook,
)

__all__ = [
    "WORKBOOK_TYPE",
    "is_workbook",
    "left_out_of_workbook",
    "read",
    "read_only_page",
    "require_room_in_workbook",
    "write_network_workbook",
    "write_result_workbook",
]
