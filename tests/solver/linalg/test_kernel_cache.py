"""The cache of compiled kernels, tried on a small package that is built twice, as an upgrade would do."""

import os
import subprocess
import sys

import pytest

from tests.harness import ROOT

HELPER = """
from gridsolve.solver.linalg.jit import inlined

@inlined
def scaled(x):
    return {factor} * x
"""
KERNEL = """
from gridsolve.solver.linalg.jit import kernel
from toy.constants import OFFSET
from toy.helper import scaled

@kernel
def answer(x):
    return scaled(x) + OFFSET
"""
# Root may write anywhere, so a folder is made read-only by refusing to write in it.
PROGRAM = """
import os, pathlib, sys
if "read-only" in sys.argv:
    def refuse(*_, **__):
        raise PermissionError
    pathlib.Path.write_bytes = pathlib.Path.mkdir = refuse
from toy.main import answer
print(answer(10), sum(answer.stats.cache_hits.values()))
"""


@pytest.fixture
def package(tmp_path):
    folder = tmp_path / "toy"
    folder.mkdir()
    (folder / "main.py").write_text(KERNEL)
    (folder / "helper.py").write_text(HELPER.format(factor=2))
    (folder / "constants.py").write_text("OFFSET = 0")
    return folder


def run(package, *arguments):
    """The kernel's answer in a new process, and whether it came from the cache."""
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    environment |= {"PYTHONPATH": str(ROOT), "XDG_CACHE_HOME": str(package.parent / "home")}
    command = [sys.executable, "-B", "-c", PROGRAM, *arguments]
    answer, hits = subprocess.check_output(command, cwd=package.parent, env=environment).split()
    return int(answer), int(hits) > 0


def test_a_change_in_another_file_reaches_the_kernel(package):
    assert run(package) == (20, False)
    assert run(package) == (20, True)
    (package / "helper.py").write_text(HELPER.format(factor=3))
    assert run(package) == (30, False)
    (package / "constants.py").write_text("OFFSET = 1")
    assert run(package) == (31, False)
    assert len(list(package.glob("__pycache__/*.kernel"))) == 1


def test_a_read_only_cache_is_read_and_what_it_lacks_is_compiled(package):
    assert run(package, "read-only") == (20, False)
    assert run(package) == (20, False)
    assert run(package, "read-only") == (20, True)


def test_a_damaged_file_is_compiled_again(package):
    run(package)
    (cached,) = package.glob("__pycache__/*.kernel")
    cached.write_bytes(cached.read_bytes()[:100])
    assert run(package) == (20, False)
