"""The pages that a new user follows run as they are printed."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from gridsolve.service.bundled import example_files
from tests.harness import ROOT, clean_environment


def follow(page, service, folder):
    """Runs each program on the page. Each line of a text that follows one must start a line of its output."""
    text = (ROOT / "docs" / page).read_text(encoding="utf-8").replace("http://127.0.0.1:8080", service.url)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment, printed, checked = clean_environment() | {"PATH": path, "no_proxy": "*"}, [], 0
    for language, block in re.findall(r"```(text|sh|python)\n(.*?)```", text, re.DOTALL):
        if language == "text":
            for shown in block.splitlines():
                assert any(line.startswith(shown) for line in printed), "\n".join([shown, "is not in", *printed])
                checked += 1
            continue
        command = {"sh": ["sh", "-ec"], "python": [sys.executable, "-c"]}[language]
        outcome = subprocess.run([*command, block], cwd=folder, env=environment, capture_output=True, text=True)
        assert outcome.returncode == 0, block + outcome.stderr
        printed = outcome.stdout.splitlines()
    assert checked


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
def test_the_tutorial(service, tmp_path):
    follow("tutorial.md", service, tmp_path)


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
def test_the_page_on_connection_studies(service, tmp_path):
    follow("connections.md", service, tmp_path)


def test_the_page_on_python(gridsolve, service, tmp_path):
    (tmp_path / "grid.json").write_bytes(gridsolve("convert", example_files()["load_flow"]).data)
    follow("python.md", service, tmp_path)


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
def test_the_page_on_dashboards(service, tmp_path):
    follow("dashboards.md", service, tmp_path)
