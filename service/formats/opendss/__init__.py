"""The reader of OpenDSS scripts.

It works in two stages. `script` runs the commands, and ends with a circuit of OpenDSS's own objects. `network` then
has the modules of `elements` turn each object into rows of our tables.
"""

from gridsolve.service.formats.opendss.network import read, read_from_disk

__all__ = ["read", "read_from_disk"]
