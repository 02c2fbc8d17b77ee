"""MATPOWER cases: `.m` files, which are parsed and never executed, and `.mat` files."""

from service.formats.matpower.case import convert_case
from service.formats.matpower.mat_file import is_mat_file, read_mat_file
from service.formats.matpower.script import read_script

__all__ = ["convert_case", "is_mat_file", "read_mat_file", "read_script"]
