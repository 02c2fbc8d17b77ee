import json
import os
from dataclasses import dataclass

import pytest

from gridsolve.service.cli import run_command


@dataclass
class Outcome:
    code: int
    data: bytes
    err: str

    @property
    def out(self):
        return self.data.decode()

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def gridsolve(capfdbinary, monkeypatch, tmp_path):
    """Runs the command in this process, which saves the imports. A dict among the words becomes a JSON file."""
    for name in [name for name in os.environ if name.startswith("GRIDSOLVE_")]:
        monkeypatch.delenv(name)
    monkeypatch.chdir(tmp_path)

    def word(given):
        if not isinstance(given, dict):
            return str(given)
        (tmp_path / "input.json").write_text(json.dumps(given))
        return "input.json"

    def run(*words, **variables):
        with monkeypatch.context() as patch:
            for name, value in variables.items():
                patch.setenv(f"GRIDSOLVE_{name.upper()}", value)
            code = run_command([word(each) for each in words])
        out, err = capfdbinary.readouterr()
        return Outcome(code, out, err.decode())

    return run


@pytest.fixture(params=["here", "on a service"])
def run(request, gridsolve):
    """`gridsolve run`, which must behave the same in both places."""
    flags = [] if request.param == "here" else ["--url", request.getfixturevalue("service").url]
    return lambda *words, **variables: gridsolve("run", *words, *flags, **variables)
