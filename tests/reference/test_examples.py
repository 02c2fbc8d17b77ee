import json

import pytest

from gridsolve.solver import CALCULATIONS
from tests.description import assert_as_described
from tests.harness import ROOT


@pytest.mark.parametrize("calculation", CALCULATIONS)
def test_each_calculation_has_an_example_that_runs_without_an_unexpected_warning(service, calculation):
    request = json.loads((ROOT / "examples" / f"{calculation}.json").read_text(encoding="utf-8"))
    result = service.solve(request)
    assert request["calculation"] == calculation
    # The estimate's example has a bad meter on purpose.
    meant = ["readings_removed"] if calculation == "state_estimation" else []
    assert [warning["code"] for warning in result["warnings"]] == meant
    assert_as_described(calculation, result)
