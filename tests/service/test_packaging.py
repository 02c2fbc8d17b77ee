"""An installed gridsolve, away from the checkout. Its dependencies are borrowed, so that no network is needed."""

import json
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from gridsolve.service.bundled import example_files
from tests.harness import ROOT, Service
from tests.workloads import expected, load_flow, ring

PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
OFFLINE = ["--no-index", "--no-deps", "--no-build-isolation"]
PROGRAM = """
import json, sys, gridsolve, service, solver
assert service.MINE and solver.MINE
network = gridsolve.read("grid.json")
results = gridsolve.calculate(network, "load_flow"), gridsolve.Client(sys.argv[1]).calculate(network, "load_flow")
print(json.dumps([gridsolve.__file__, *(list(result.frame("buses")["vm_pu"]) for result in results)]))
"""
OLD_PROGRAM = """
import gridsolve, solver
from solver import Network, calculate
assert all(getattr(solver, name) is getattr(gridsolve, name) for name in solver.__all__)
"""


def build_wheel(directory):
    subprocess.run([sys.executable, "-m", "build", "--no-isolation", "--outdir", directory, ROOT], check=True)
    return next(directory.glob("*.whl"))


def git_url(_):
    if not (ROOT / ".git").exists():
        pytest.skip("this copy is not a git checkout")
    return f"git+{ROOT.as_uri()}"


def lend_compiled_kernels(packages):
    """A kernel's file is named by its sources, so the installation finds those that are its own."""
    for cached in [*ROOT.glob("solver/**/*.kernel"), *ROOT.glob("service/**/*.kernel")]:
        copy = packages / "gridsolve" / cached.relative_to(ROOT)
        copy.parent.mkdir(exist_ok=True)
        shutil.copy(cached, copy)


@pytest.mark.parametrize("source", [build_wheel, git_url])
def test_an_install_runs_a_job_from_another_directory(tmp_path, source):
    prefix = tmp_path / "venv"
    venv.create(prefix, symlinks=True)
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": prefix}))
    # A plain path: the checkout's own editable install is not followed.
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    install = ["--python", prefix / "bin/python", "install", "--ignore-installed", "--no-compile", *OFFLINE]
    subprocess.run([*PIP, *install, source(tmp_path)], check=True)
    lend_compiled_kernels(packages)
    (tmp_path / "grid.json").write_text(json.dumps(ring()))
    with Service(tmp_path / "elsewhere", program=prefix / "bin/gridsolve", environment={"PYTHONPATH": ""}) as service:
        assert [example["name"] for example in service.get("/examples").json["examples"]] == list(example_files())
        assert service.solve(service.get("/examples/load_flow").json)["summary"]["converged"]
        assert [service.get(page).status for page in ("/", "/console/main.js", "/console/plotly.min.js")] == [200] * 3
        assert service.get("/v1/types").json["lines"]
        # A program whose own modules are called as our folders are.
        for name, text in {"program": PROGRAM, "service": "MINE = True", "solver": "MINE = True"}.items():
            (tmp_path / f"{name}.py").write_text(text)
        program = [prefix / "bin/python", "-E", "program.py", service.url]
        located, here, there = json.loads(subprocess.check_output(program, cwd=tmp_path))
    subprocess.run([prefix / "bin/python", "-I", "-c", OLD_PROGRAM], check=True, cwd=tmp_path)
    assert {path.name for path in packages.iterdir() if not path.suffix} == {"gridsolve", "solver"}
    assert [path.name for path in (packages / "solver").glob("*.py")] == ["__init__.py"]
    assert Path(located).parent == packages / "gridsolve"
    assert (packages / "gridsolve/py.typed").exists()
    assert here == there == [bus["vm_pu"] for bus in expected(load_flow())["buses"]]
