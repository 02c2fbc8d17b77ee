"""Files as people have them, to documents in our format; and networks and results to files."""

from gridsolve.service.formats.attachments import OUTAGE_LIST, SCAN, attach_files
from gridsolve.service.formats.csv_writer import write_csv, write_csv_chunks
from gridsolve.service.formats.errors import TooLarge, UnreadableFile
from gridsolve.service.formats.exports import EXPORT_FORMATS, ExportedNetwork, write_network
from gridsolve.service.formats.json_text import read_json
from gridsolve.service.formats.limits import Limits
from gridsolve.service.formats.networks import (
    FORMATS,
    ImportedNetwork,
    is_cgmes,
    is_opendss_script,
    read_network,
    read_opendss_file,
)
from gridsolve.service.formats.parquet_writer import PARQUET_TYPE, write_parquet, write_series_parquet
from gridsolve.service.formats.profiles import attach_profiles
from gridsolve.service.formats.scans import attach_scan
from gridsolve.service.formats.tables import series_columns
from gridsolve.service.formats.text import unpack
from gridsolve.service.formats.workbooks import (
    WORKBOOK_TYPE,
    left_out_of_workbook,
    require_room_in_workbook,
    write_network_workbook,
    write_result_workbook,
)

__all__ = [
    "EXPORT_FORMATS",
    "FORMATS",
    "OUTAGE_LIST",
    "PARQUET_TYPE",
    "SCAN",
    "WORKBOOK_TYPE",
    "ExportedNetwork",
    "ImportedNetwork",
    "Limits",
    "TooLarge",
    "UnreadableFile",
    "attach_files",
    "attach_profiles",
    "attach_scan",
    "is_cgmes",
    "is_opendss_script",
    "left_out_of_workbook",
    "read_json",
    "read_network",
    "read_opendss_file",
    "require_room_in_workbook",
    "series_columns",
    "unpack",
    "write_csv",
    "write_csv_chunks",
    "write_network",
    "write_network_workbook",
    "write_parquet",
    "write_result_workbook",
    "write_series_parquet",
]
