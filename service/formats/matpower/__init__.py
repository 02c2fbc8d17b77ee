"""MATPOWER cases: `.m` files, which are parsed and never executed, and `.mat` files."""

from service.formats.matpower.files import read
from service.formats.matpower.script import read_script

__all__ = ["read", "read_script"]
