"""Published and independently computed results, over HTTP. Each case names its source."""

import json
from pathlib import Path

import pytest

from tests.description import assert_as_described

CASES = {
    f"{path.stem}: {case['name']}": case
    for path in sorted(Path(__file__).parent.glob("*.json"))
    for case in json.loads(path.read_text(encoding="utf-8"))
}


def assert_table(expected, table, tolerance):
    """A row is found by its text fields; only warnings may share them."""
    for row in expected:
        labels = {key: value for key, value in row.items() if isinstance(value, str)}
        found, *others = (candidate for candidate in table if labels.items() <= candidate.items())
        assert not others or "code" in labels
        assert_part(row, found, tolerance)


def assert_part(expected, actual, tolerance):
    for key, wanted in expected.items():
        bound = tolerance.get(key, tolerance.get(key.removesuffix("_abc").split("_")[-1], 1e-9))
        if isinstance(wanted, dict):
            assert_part(wanted, actual[key], tolerance)
        elif isinstance(wanted, list) and wanted and isinstance(wanted[0], dict):
            assert_table(wanted, actual[key], tolerance)
        elif "_deg" in key:
            pairs = zip(wanted, actual[key], strict=True) if key.endswith("_abc") else [(wanted, actual[key])]
            assert all(abs((one - other + 180) % 360 - 180) <= bound for one, other in pairs), (key, expected, actual)
        else:
            assert actual[key] == pytest.approx(wanted, abs=bound), (key, expected)


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_case(service, case):
    if "refused" in case:
        answer = service.post("/v1/jobs", case["request"])
        assert answer.status == 422
        assert [word for word in case["refused"] if word not in answer.body.decode()] == []
    elif "failed" in case:
        job = service.run(case["request"])
        assert (job["status"], job["error"]["code"], job.get("result")) == ("failed", case["failed"], None)
    else:
        result = service.solve(case["request"])
        assert_part(case["expect"], result, case["tolerance"])
        assert_as_described(case["request"]["calculation"], result)
