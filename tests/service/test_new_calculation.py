"""A calculation that the service has never heard of, with a kernel that no cache holds."""

import os
from pathlib import Path

import pytest

from tests.harness import Service
from tests.workloads import load_flow

TOY = '''
import time
from pathlib import Path

import numba

from gridsolve.solver.model.fields import number, record
from gridsolve.solver.registry import register
from gridsolve.solver.study.base import Calculation
from gridsolve.solver.study.declaration import Declaration, tables_option
from gridsolve.solver.study.shapes import element_rows, figures, result_shape

FOLDER = Path(__file__).parent


@numba.njit(cache=True)
def scaled(values, factor):
    return values * factor


class Compiling(numba.core.event.Listener):
    """Lets the test decide how long compiling takes, and count how often it happens."""

    def on_start(self, event):
        pass

    def on_end(self, event):
        if event.data["dispatcher"] is scaled and scaled.signatures:
            with (FOLDER / "compiled").open("a") as count:
                count.write("once")
            while not (FOLDER / "may_finish").exists():
                time.sleep(0.05)


class Forecast(Calculation):
    def run(self):
        loads = self.network["loads"]
        p_mw = scaled(loads["p_mw"], float(self.options["growth"]))
        return self.result({"p_mw": p_mw.sum()}, {"forecasts": {"id": loads.ids, "p_mw": p_mw}})


options = record("ForecastOptions", "A toy.", growth=number("A factor.", default=1), tables=tables_option("forecasts"))
result = result_shape(
    "ForecastResult", figures("ForecastSummary", "", "p_mw"), forecasts=element_rows("Forecast", "A load.", "p_mw")
)
numba.core.event.register("numba:compile", Compiling())
register(Declaration("forecast", options, result, Forecast))
'''
# The toy joins the list as soon as the solver has been imported, as its line in the registry would have it.
SITE = """
import sys
from importlib.machinery import PathFinder


class AfterSolver:
    def find_spec(self, name, path, target=None):
        if name != "gridsolve.solver":
            return None
        spec = PathFinder.find_spec(name, path)
        execute = spec.loader.exec_module
        spec.loader.exec_module = lambda module: (execute(module), __import__("toy"))
        return spec


sys.meta_path.insert(0, AfterSolver())
"""


@pytest.fixture(scope="module")
def extended(tmp_path_factory):
    folder = tmp_path_factory.mktemp("toy")
    (folder / "toy.py").write_text(TOY)
    (folder / "sitecustomize.py").write_text(SITE)
    environment = {"PYTHONPATH": os.pathsep.join([str(folder), str(Path(__file__).parents[2])])}
    with Service(folder, environment=environment, workers=2, job_timeout_s=2) as running:
        yield running


def test_its_job_waits_for_one_compilation_while_load_flows_go_on(extended):
    job_id = extended.submit(load_flow(calculation="forecast"))
    assert extended.job(job_id, 2.5)["status"] == "queued"
    assert extended.solve(load_flow())
    (extended.directory / "may_finish").touch()
    assert extended.job(job_id, 100)["status"] == "succeeded"
    assert (extended.directory / "compiled").read_text() == "once"


def test_it_is_checked_described_and_written_as_csv(extended):
    (extended.directory / "may_finish").touch()
    refusal = extended.post("/v1/jobs", load_flow(calculation="forecast", options={"growth": "fast"}))
    assert refusal.json["errors"][0]["pointer"] == "/options/growth"
    job = extended.run(load_flow(calculation="forecast", options={"growth": 4}))
    assert job["result"]["summary"] == {"p_mw": 10}
    sheet = extended.get(f"/v1/jobs/{job['id']}/result?table=forecasts&format=csv").body.decode()
    assert sheet.splitlines()[:2] == ["id,p_mw", "D1,2.0"]
    schemas = extended.get("/openapi.json").json["components"]["schemas"]
    assert "forecast" in schemas["JobRequest"]["discriminator"]["mapping"]
    assert ("growth" in schemas["ForecastOptions"]["properties"], list(schemas["Forecast"]["required"])) == (
        True,
        ["id"],
    )
