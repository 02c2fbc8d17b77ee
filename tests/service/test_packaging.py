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
import json, sys, gridsolve
network = gridsolve.read("grid.json")
results = gridsolve.calculate(network, "load_flow"), gridsolve.Client(sys.argv[1]).calculate(network, "load_flow")
print(json.dumps([gridsolve.__file__, *(list(result.frame("buses")["vm_pu"]) for result in results)]))
"""


def build_wheel(directory):
    subprocess.run([sys.executable, "-m", "build", "--no-isolation", "--outdir", directory, ROOT], check=True)
    return next(directory.glob("*.whl"))


def git_url(_):
    if not (ROOT / ".git").exists():
        pytest.skip("this copy is not a git checkout")
    return f"git+{ROOT.as_uri()}"


def lend_compiled_kernels(packages):
    """numba trusts its cache if the source has the same size and time, and compiling takes minutes."""
    for source in [*ROOT.glob("solver/**/*.py"), *ROOT.glob("service/**/*.py")]:
        installed = packages / source.relative_to(ROOT)
        if installed.exists() and installed.read_bytes() == source.read_bytes():
            shutil.copystat(source, installed)
            (installed.parent / "__pycache__").mkdir(exist_ok=True)
            for cached in (source.parent / "__pycache__").glob(f"{source.stem}.*.nb[ic]"):
                shutil.copy(cached, installed.parent / "__pycache__")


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
    with Service(tmp_path / "elsewhere", program=prefix / "bin/gridsolve") as service:
        assert [example["name"] for example in service.get("/examples").json["examples"]] == list(example_files())
        assert service.solve(service.get("/examples/load_flow").json)["summary"]["converged"]
        assert [service.get(page).status for page in ("/", "/console/main.js", "/console/plotly.min.js")] == [200] * 3
        assert service.get("/v1/types").json["lines"]
        program = [prefix / "bin/python", "-I", "-c", PROGRAM, service.url]
        located, here, there = json.loads(subprocess.check_output(program, cwd=tmp_path))
    assert Path(located).parent == packages / "gridsolve"
    assert (packages / "gridsolve/py.typed").exists()
    assert here == there == [bus["vm_pu"] for bus in expected(load_flow())["buses"]]
