"""Files as people have them, to documents in our format; and result tables to CSV."""

from service.formats.errors import TooLarge, UnreadableFile
from service.formats.json_text import read_json
from service.formats.networks import FORMATS, ImportedNetwork, read_network
from service.formats.text import unpack

__all__ = ["FORMATS", "ImportedNetwork", "TooLarge", "UnreadableFile", "read_json", "read_network", "unpack"]
