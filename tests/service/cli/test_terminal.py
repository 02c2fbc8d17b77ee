"""The installed command, with a terminal, pipes and signals."""

import json
import os
import pty
import signal
import subprocess
import termios
from contextlib import suppress

import pytest

from tests.harness import GRIDSOLVE, Service, clean_environment, eventually
from tests.workloads import endless_job, ring, slow_job, time_series

NASTY = "\x1b[2J\x9b\u202e[red]<b>"
COLUMNS = 60


def written(path, document):
    path.write_text(json.dumps(document))
    return path


def start(*words, **streams):
    environment = clean_environment() | {"COLUMNS": str(COLUMNS), "PYTHONUTF8": "1"}
    # A shell starts a background job with SIGINT ignored, which a child inherits. A handled signal starts afresh.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return subprocess.Popen([GRIDSOLVE, "run", *map(str, words)], env=environment, **streams)
    finally:
        signal.signal(signal.SIGINT, inherited)


def on_terminal(*words, until=None):
    """What the terminal gets, and the exit code. Ctrl-C is pressed once it has got `until`."""
    screen, device = pty.openpty()
    termios.tcsetwinsize(device, (24, COLUMNS))
    shown = b""
    with start(*words, stdout=device, stderr=device) as process:
        os.close(device)
        with suppress(OSError):  # how Linux tells that the other end has closed
            while chunk := os.read(screen, 65536):
                shown += chunk
                if until and until in shown:
                    until = process.send_signal(signal.SIGINT)
    os.close(screen)
    # colorama, which numba imports where it is installed, resets the colours at exit.
    return shown.decode().removesuffix("\x1b[0m"), process.returncode


@pytest.mark.parametrize("output", ["text", "csv", "json"])
def test_an_id_cannot_command_the_terminal(tmp_path, output):
    network = ring()
    network["lines"][0]["id"] = NASTY
    shown, code = on_terminal(written(tmp_path / "grid.json", network), "--output", output, "--table", "lines")
    assert code == 0
    assert r"[2J\x9b\u202e[red]<b>" in shown
    assert shown.replace("\r\n", "").isprintable()
    if output == "text":
        assert max(map(len, shown.splitlines())) <= COLUMNS
        assert "q_charging_mvar" in shown


def test_a_key_in_a_fault_cannot_either(gridsolve):
    refusal = gridsolve("run", ring() | {NASTY: 1}).err
    assert "[red]<b>" in refusal
    assert refusal.replace("\n", "").isprintable()


def test_long_work_shows_a_bar_and_ctrl_c_ends_it_quietly(tmp_path):
    shown, code = on_terminal(written(tmp_path / "year.json", time_series(1_000_000)), until=b"to go")
    assert code == 130
    assert "Solving" in shown
    assert "Traceback" not in shown


def test_ctrl_c_cancels_the_job_on_the_service(service, tmp_path):
    _, code = on_terminal(written(tmp_path / "job.json", endless_job()), "--url", service.url, until=b"to go")
    assert code == 130
    eventually(lambda: service.get("/v1/jobs?limit=1").json["jobs"][0]["status"] == "cancelled")


def test_a_restart_of_the_service_is_sat_out(tmp_path):
    with Service(tmp_path, drain_s=0) as service:
        request = written(tmp_path / "job.json", slow_job(30_000))
        with start(request, "--url", service.url, "--output", "json", stdout=subprocess.PIPE) as process:
            eventually(lambda: service.get("/v1/jobs?status=running").json["jobs"])
            service.stop()
            assert process.poll() is None
            service.start()
            assert json.load(process.stdout)["summary"]["iterations"] == 30_000
        assert len(service.get("/v1/jobs").json["jobs"]) == 1


def test_standard_input_is_read_and_a_reader_that_leaves_is_no_fault():
    with start("-", stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        process.stdin.write(json.dumps(ring()).encode())
        process.stdin.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)
