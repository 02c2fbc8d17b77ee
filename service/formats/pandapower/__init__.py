"""Reads pandapower's JSON files and workbooks. They are read as data: no object that a file names is ever built."""

from gridsolve.service.formats.pandapower.network import read

__all__ = ["read"]
