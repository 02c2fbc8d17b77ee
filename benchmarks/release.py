"""Release 0.1 as a peer, for the figures that are promised as a share of what it took."""

import compileall
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

from tests.harness import ROOT

COMMIT = "8adce80"


@contextmanager
def earlier_release() -> Iterator[dict[str, str]]:
    """The variables with which the command `gridsolve` runs that release. It is taken from git's history."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(["git", "-C", ROOT, "archive", COMMIT], check=True, stdout=subprocess.PIPE).stdout
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        compileall.compile_dir(folder, quiet=2)
        yield {"PYTHONPATH": folder}
