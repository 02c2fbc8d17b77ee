"""OpenDSS scripts: `script` runs their text into records, and `network` turns those into our tables."""

from gridsolve.service.formats.opendss.network import read, read_from_disk

__all__ = ["read", "read_from_disk"]
