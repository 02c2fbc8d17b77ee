import json

import pytest

from gridsolve.solver import CALCULATIONS
from tests.description import assert_as_described
from tests.harness import ROOT


@pytest.mark.parametrize("calculation", CALCULATIONS)
def test_each_calculation_has_an_example_that_runs_without_a_warning(service, calculation):
    request = json.loads((ROOT / "examples" / f"{calculation}.json").read_text(encoding="utf-8"))
    result = service.solve(request)
    assert request["calculation"] == calculation
    assert result["warnings"] == []
    assert_as_described(calculation, result)
