"""A job's changes cannot multiply a type's long list, as a network cannot."""

import pytest

from gridsolve.service.schemas.request import changed_network
from gridsolve.solver import InvalidInput, Network
from tests.grids import buses

FIGURES = {"r_ohm_per_km": 0.1, "x_ohm_per_km": 0.4}
RATINGS = [{"ambient_c": tenths / 10, "max_i_ka": 1} for tenths in range(532)]
TYPES = {"lines": [{"id": "plain", **FIGURES}, {"id": "rated", **FIGURES, "ratings": RATINGS}]}


def lines(prefix, count, type_id):
    ends = {"from_bus": "A", "to_bus": "B", "length_km": 1}
    return [{"id": f"{prefix}{number}", "type": type_id, **ends} for number in range(count)]


@pytest.mark.parametrize(("part", "prefix"), [("additions", "new"), ("updates", "L")])
def test_changes_are_refused_beyond_the_bound(part, prefix):
    network = Network.from_document({"buses": buses(A=20, B=20), "types": TYPES, "lines": lines("L", 401, "plain")})

    def changed(count):
        changes = {"additions": None, "updates": None} | {part: {"lines": lines(prefix, count, "rated")}}
        return changed_network(network, **changes)

    assert changed(3)["lines"].given("ratings").sum() == 3
    with pytest.raises(InvalidInput) as refusal:
        changed(401)
    assert [(error.pointer, error.code) for error in refusal.value.faults] == [(f"/{part}", "limit_exceeded")]
