"""pandapower's JSON files, read as data: no object that a file names is ever built."""

from service.formats.pandapower.network import convert_net
from service.formats.pandapower.tables import is_pandapower

__all__ = ["convert_net", "is_pandapower"]
