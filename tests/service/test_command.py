import re
import signal
import socket
import subprocess
import sys
from dataclasses import fields
from importlib.metadata import version
from urllib.parse import urlsplit

import pytest

from gridsolve.service.settings import Settings, flag_of
from tests.harness import GRIDSOLVE, ROOT, START_S, Service, clean_environment, eventually, gridsolve, refused_start


def test_version():
    assert gridsolve("--version").stdout == f"gridsolve {version('gridsolve')}\n"


def test_help_imports_nothing_heavy():
    script = "import sys, gridsolve.service.cli; print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert not {"numpy", "numba", "flask", "redis"} & set(modules)


def test_a_small_run_imports_neither_sparse_matrices_nor_other_readers():
    script = "import sys, gridsolve.service.cli as c; print(c.run_command(sys.argv[1:]), *sys.modules, file=sys.stderr)"
    command = [sys.executable, "-c", script, "run", ROOT / "examples" / "load_flow.json"]
    code, *modules = subprocess.run(command, capture_output=True, text=True, check=True).stderr.split()
    assert code == "0"
    assert not {"scipy.sparse", "gridsolve.service.formats.cgmes", "gridsolve.service.formats.opendss", "flask"} & set(
        modules
    )


def test_a_run_needs_no_stderr():
    command = ["sh", "-c", '"$0" run "$1" 2>&-', GRIDSOLVE, ROOT / "examples" / "load_flow.json"]
    assert b"vm_pu" in subprocess.run(command, capture_output=True, check=True).stdout


def test_the_demo_prints_voltages_and_a_curl_line_and_ctrl_c_leaves_no_process(tmp_path):
    with Service(tmp_path, "--demo", log_level="warning") as service:
        eventually(lambda: "Ready." in service.output)
        example = service.solve(service.get("/examples/load_flow").json)
        assert all(f"{bus['vm_kv']:.3f}" in service.output for bus in example["buses"])
        assert re.search(rf"curl .*{service.url}/v1/jobs", service.output)
        children = service.descendants()
        assert service.stop(signal.SIGINT) == 0
        assert not any(child.is_running() for child in children)
        assert service.log == []


def test_each_write_ends_a_line_so_that_the_greeting_and_the_log_never_share_one(tmp_path):
    # Each write arrives as a datagram of its own.
    reader, writer = socket.socketpair(type=socket.SOCK_DGRAM)
    reader.settimeout(START_S)
    command = [GRIDSOLVE, "serve", "--port", "0", "--workers", "1", "--data-dir", tmp_path, "--demo"]
    environment = clean_environment() | {"PYTHONUNBUFFERED": "1"}
    with writer, subprocess.Popen(command, env=environment, stdout=writer, stderr=writer) as process, reader:
        try:
            writes = [reader.recv(65_536)]
            while not writes[-1].startswith(b"Ready."):
                writes.append(reader.recv(65_536))
        finally:
            process.terminate()
    assert any(text.startswith(b"{") for text in writes)
    assert [text for text in writes if text and not text.endswith(b"\n")] == []


def test_a_port_in_use_is_one_line(service, tmp_path):
    assert "already in use" in refused_start("serve", "--port", urlsplit(service.url).port, cwd=tmp_path)


def test_a_second_service_on_one_data_directory_is_refused(service):
    assert "another gridsolve" in refused_start("serve", "--port", 0, "--data-dir", service.directory / "data")
    assert service.is_ready()


@pytest.mark.parametrize(
    ("arguments", "variables", "words"),
    [
        (["serve", "--host", "0.0.0.0"], {}, "GRIDSOLVE_API_KEYS"),
        (["serve"], {"GRIDSOLVE_API_KEYS": ","}, "GRIDSOLVE_API_KEYS"),
        (["serve"], {"GRIDSOLVE_WORKERS": "many"}, "GRIDSOLVE_WORKERS must be a whole number"),
        (["serve", "--port", "70000"], {"GRIDSOLVE_PORT": "0"}, "--port must be"),
        (["serve", "--cors-origins", "*"], {}, "--cors-origins"),
        (["serve", "--port", "0", "--data-dir", "/dev/null/data"], {}, "data directory"),
        (["worker"], {}, "--redis-url"),
        (["worker", "--redis-url", "localhost"], {}, "redis://"),
    ],
)
def test_a_wrong_setting_is_one_line_that_names_it(tmp_path, arguments, variables, words):
    assert words in refused_start(*arguments, cwd=tmp_path, **variables)


def test_the_manual_lists_every_setting_with_its_default():
    rows = (ROOT / "docs/deployment.md").read_text() + (ROOT / "docs/api.md").read_text()
    for setting in (setting for setting in fields(Settings) if setting.metadata):
        default = re.search(rf"^\| `{flag_of(setting.name)}` \| (.*?) ?\|", rows, re.MULTILINE)[1]
        if type(setting.default) in (int, float):
            assert float(default.replace(",", "")) == setting.default
