"""Files as people have them, to documents in our format; and results to CSV and workbooks."""

from gridsolve.service.formats.attachments import OUTAGE_LIST, SCAN, attach_files
from gridsolve.service.formats.csv_writer import write_csv
from gridsolve.service.formats.errors import TooLarge, UnreadableFile
from gridsolve.service.formats.json_text import read_json
from gridsolve.service.formats.limits import Limits
from gridsolve.service.formats.networks import (
    FORMATS,
    ImportedNetwork,
    is_opendss_script,
    read_network,
    read_opendss_file,
)
from gridsolve.service.formats.profiles import attach_profiles
from gridsolve.service.formats.scans import attach_scan
from gridsolve.service.formats.text import unpack
from gridsolve.service.formats.workbooks import WORKBOOK_TYPE, write_network_workbook, write_result_workbook

__all__ = [
    "FORMATS",
    "OUTAGE_LIST",
    "SCAN",
    "WORKBOOK_TYPE",
    "ImportedNetwork",
    "Limits",
    "TooLarge",
    "UnreadableFile",
    "attach_files",
    "attach_profiles",
    "attach_scan",
    "is_opendss_script",
    "read_json",
    "read_network",
    "read_opendss_file",
    "unpack",
    "write_csv",
    "write_network_workbook",
    "write_result_workbook",
]
