"""MATPOWER cases: `.m` files, which are parsed and never executed, and `.mat` files."""

from gridsolve.service.formats.matpower.files import read
from gridsolve.service.formats.matpower.script import read_script

__all__ = ["read", "read_script"]
