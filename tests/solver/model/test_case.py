"""A case is a network, a little changed, and cases compose."""

import numpy as np
import pytest

from gridsolve.solver import InvalidInput, Network
from gridsolve.solver.model.case import Case
from gridsolve.solver.model.network import shares_grid, shares_layout
from tests.solver.support import feeder, varied_grid


def test_a_later_change_wins_even_if_it_restores_the_stored_value():
    network = Network.from_document(feeder())
    step = Case.of_values("loads", "p_mw", slice(None), np.array([5.0, 6.0]))
    remedy = Case.of_updates(network, {"loads": [{"id": "DB", "p_mw": 2}]})
    assert step.then(remedy).applied_to(network)["loads"]["p_mw"].tolist() == [2, 6]
    assert remedy.then(step).applied_to(network)["loads"]["p_mw"].tolist() == [5, 6]
    assert network["loads"]["p_mw"].tolist() == [2, 2]


def test_outages_add_up_and_no_change_undoes_them():
    network = Network.from_document(feeder())
    back = Case.of_updates(network, {"lines": [{"id": "AB", "in_service": True}]})
    both = Case(outages={"lines": [0]}).then(back).then(Case(outages={"lines": [1]}))
    assert not both.applied_to(network)["lines"]["in_service"].any()


def test_updates_are_checked():
    with pytest.raises(InvalidInput) as raised:
        Case.of_updates(Network.from_document(feeder()), {"loads": [{"id": "nobody", "p_mw": 2}]})
    assert raised.value.faults[0].pointer == "/updates/loads/0/id"


def test_a_changed_network_shares_only_what_is_still_true():
    network = Network.from_document(varied_grid(0))
    changes = [("loads", "p_mw", 7), ("transformers", "tap_pos", 4), ("lines", "length_km", 1)]
    changed = [Case.of_values(name, key, np.array([0]), value).applied_to(network) for name, key, value in changes]
    assert [shares_grid(each, network) for each in changed] == [True, False, False]
    assert [shares_layout(each, network) for each in changed] == [True, True, False]
