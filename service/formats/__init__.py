"""Files as people have them, to documents in our format; and result tables to CSV."""

from service.formats.csv_writer import write_csv
from service.formats.errors import TooLarge, UnreadableFile
from service.formats.json_text import read_json
from service.formats.limits import Limits
from service.formats.networks import FORMATS, ImportedNetwork, read_network
from service.formats.profiles import attach_profiles
from service.formats.text import unpack

__all__ = [
    "FORMATS",
    "ImportedNetwork",
    "Limits",
    "TooLarge",
    "UnreadableFile",
    "attach_profiles",
    "read_json",
    "read_network",
    "unpack",
    "write_csv",
]
