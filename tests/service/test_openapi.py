import importlib
import json
import re
import subprocess
import sys
from pathlib import Path

import jsonschema
import openapi_spec_validator
import pytest

from gridsolve.service.api.openapi import closed_description, openapi_json, openapi_yaml
from gridsolve.service.bundled import example_files
from tests.harness import ROOT, clean_environment
from tests.workloads import expected, load_flow, ring

SPEC_FILE = ROOT / "openapi.yaml"
BIN = Path(sys.executable).parent


@pytest.fixture(scope="module")
def spec():
    """Closed, so that a field that we return without declaring it fails."""
    return closed_description()


def conforms(document, schema, description):
    reference = {"$ref": f"#/components/schemas/{schema}", "components": description["components"]}
    return jsonschema.Draft202012Validator(reference).is_valid(document)


def run_tool(name, *arguments, cwd):
    environment = clean_environment() | {"no_proxy": "*"}
    outcome = subprocess.run([BIN / name, *arguments], cwd=cwd, env=environment, capture_output=True, text=True)
    assert outcome.returncode == 0, outcome.stdout + outcome.stderr
    return outcome.stdout + outcome.stderr


def test_the_file_is_what_the_service_serves(service):
    service.run(load_flow())  # validating builds schemas, which must not find their way into the description
    is_current = service.get("/openapi.yaml").body == SPEC_FILE.read_bytes()
    assert is_current, "run `make openapi`"


def test_it_is_valid_openapi():
    openapi_spec_validator.validate(json.loads(openapi_json()))


def test_answers_may_gain_fields_but_requests_may_not(service, spec):
    job = service.run(load_flow())
    for part in (job, job["result"], job["result"]["summary"], job["result"]["buses"][0]):
        part["news"] = 1
    published = json.loads(openapi_json())
    assert conforms(job, "Job", published)
    assert not conforms(job, "Job", spec)
    assert not conforms(load_flow(options={"news": 1}), "JobRequest", published)


def test_the_viewer_loads_only_from_the_service(service):
    files = re.findall(r'(?:src|href)="([^"]+)"', service.get("/docs").body.decode())
    assert files
    assert all(service.get(f"/{path}").status == 200 for path in files)


@pytest.mark.parametrize("name", example_files())
def test_each_example_is_served_and_solved_as_described(service, spec, name):
    assert name in [example["name"] for example in service.get("/examples").json["examples"]]
    request = service.get(f"/examples/{name}").json
    job = service.run(request)
    assert job["status"] == "succeeded"
    for schema, document in (("JobRequest", request), ("Job", job)):
        jsonschema.validate(document, {"$ref": f"#/components/schemas/{schema}", "components": spec["components"]})


def test_no_generated_request_breaks_the_service_or_the_description(service, spec, tmp_path):
    (tmp_path / "closed.json").write_text(json.dumps(spec))
    job_id, network_id = service.run(load_flow(name="fuzzed"))["id"], service.store(ring())
    # Real ids, or hardly a request would get past the 404. The deletes are left to made-up ones.
    (tmp_path / "schemathesis.toml").write_text(
        f"""
        [[operations]]
        exclude-method = "DELETE"
        [operations.parameters]
        "path.job_id" = "{job_id}"
        "path.network_id" = "{network_id}"
        "path.name" = "fuzzed"
        "query.wait" = 0
        """
    )
    checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
    options = ["--seed", "1", "--max-examples", "25", "--phases", "fuzzing", "--generation-database", "none"]
    options += ["--checks", checks, "--suppress-health-check", "all"]
    run_tool("schemathesis", "run", "closed.json", "--url", service.url, *options, cwd=tmp_path)


def test_a_generated_client_submits_a_job_and_reads_its_result_in_each_format(service, tmp_path, monkeypatch):
    (tmp_path / "config.yaml").write_text("post_hooks: []")
    (tmp_path / "openapi.yaml").write_text(openapi_yaml(), encoding="utf-8")
    options = ["--meta", "none", "--output-path", "generated", "--config", "config.yaml", "--fail-on-warning"]
    run_tool("openapi-python-client", "generate", "--path", "openapi.yaml", *options, cwd=tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    models = importlib.import_module("generated.models")
    submit_job = importlib.import_module("generated.api.jobs.submit_job")
    request = models.DcFlowRequest.from_dict(load_flow(ring(), calculation="dc_flow"))
    with importlib.import_module("generated").Client(service.url, httpx_args={"trust_env": False}) as client:
        job = submit_job.sync(client=client, body=request, wait=60)
        as_json, as_csv, as_xlsx = (
            importlib.import_module(f"generated.api.jobs.get_result{form}").sync(job.id, client=client, table="buses")
            for form in ("", "_as_csv", "_as_xlsx")
        )
    assert as_json.buses[3].va_deg == job.result.buses[3].va_deg
    assert as_csv == service.get(f"/v1/jobs/{job.id}/result?table=buses&format=csv").body.decode()
    assert as_xlsx.payload.read(2) == b"PK"
    assert isinstance(job, models.DcFlowJob)
    assert job.result.buses[3].va_deg == expected(request.to_dict())["buses"][3]["va_deg"]
