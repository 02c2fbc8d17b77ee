"""Batches on a grid as it is operated: steps carried from row to row, and outages from the base case's."""

import json

import numpy as np
import pytest

from gridsolve.solver import Network, Study
from tests.solver.support import codes, column, row, run

STEP = {"table": "controls", "field": "step"}


def substation(**tables):
    """Two regulated units in parallel feed a 20 kV bar, and a line a load behind it."""
    unit = {"hv_bus": "H", "lv_bus": "M", "sn_mva": 25, "vn_hv_kv": 110, "vn_lv_kv": 20, "uk_percent": 12, "pk_kw": 100}
    unit |= {"vector_group": "YNyn0", "tap_side": "hv", "tap_step_percent": 1, "tap_min": -12, "tap_max": 12}
    band = {"table": "transformers", "bus": "M", "vm_min_pu": 0.99, "vm_max_pu": 1.01}
    return {
        "buses": [{"id": "H", "vn_kv": 110}, {"id": "M", "vn_kv": 20}, {"id": "N", "vn_kv": 20}],
        "sources": [{"id": "S", "bus": "H"}],
        "transformers": [unit | {"id": name} for name in ("T1", "T2")],
        "lines": [
            {"id": "L", "from_bus": "M", "to_bus": "N", "r_ohm": 0.1, "x_ohm": 0.2, "r0_ohm": 0.3, "x0_ohm": 0.6}
        ],
        "loads": [{"id": "D", "bus": "N", "p_mw": 15, "q_mvar": 10}],
        "controls": [band | {"id": name, "element": name} for name in ("T1", "T2")],
    } | tables


def controlled(scale, *profiles):
    loading = {"table": "loads", "field": "q_mvar", "scale": list(scale)}
    return {"profiles": [loading, *profiles], "apply_controls": True, "outputs": [STEP]}


def taps(steps):
    return [{"id": name, "tap_pos": int(step)} for name, step in zip(("T1", "T2"), steps, strict=True)]


@pytest.mark.parametrize("calculation", ["load_flow", "unbalanced_load_flow"])
def test_each_row_is_the_flow_from_the_steps_of_the_row_before(calculation):
    scale = (1 + np.sin(np.arange(60) / 6)).tolist()
    limit = {"default_vm_min_pu": 0.99}
    result, steps = run(substation(), "time_series", **controlled(scale), calculation=calculation, **limit), [0, 0]
    for found, factor, ended in zip(result["steps"], scale, column(result["series"], "values").T, strict=True):
        updates = {"transformers": taps(steps), "loads": [{"id": "D", "q_mvar": 10 * factor}]}
        alone = run(substation(), calculation, updates, apply_controls=True, **limit)
        steps = column(alone["controls"], "step")
        assert (ended.tolist(), found["control_moves"]) == (steps.tolist(), alone["summary"]["control_moves"])
        for key in ("vm_min_pu", "violation_count"):
            assert found[key] == pytest.approx(alone["summary"][key], abs=1e-7)
    assert 0 < result["summary"]["violation_count"] < len(scale)
    assert result["summary"]["control_moves"] == column(result["steps"], "control_moves").sum() > 10


def test_the_parts_of_a_controlled_series_give_one_result_however_they_are_run():
    def study():
        return Study(Network.from_document(substation()), "time_series", controlled(1 + np.sin(np.arange(1200) / 50)))

    whole, parts = study(), []
    for part in range(whole.parts):
        parts.append(json.loads(json.dumps(study().run_part(part, parts[-1]["carry"] if parts else None))))
    assert (whole.sequential, len(parts) > 1, parts[0]["carry"] != {"steps": [0, 0]}) == (True, True, True)
    assert json.loads(json.dumps(study().run_part(1))) == parts[1]
    assert study().merge(parts).to_document() == whole.run().to_document()


def test_a_control_that_is_switched_off_leaves_its_tap_where_it_is():
    switching = {"table": "controls", "field": "in_service", "values": [1, 0, 0, 1]}
    result = run(substation(), "time_series", **controlled([2, 0, 0, 0], switching))
    first, *_, last = steps = result["series"][0]["values"]
    assert (steps[:3], first < last) == ([first] * 3, True)


def test_a_profile_of_a_controlled_tap_sets_where_each_row_starts():
    result = run(
        substation(),
        "time_series",
        **controlled([2, 2], {"table": "transformers", "field": "tap_pos", "values": [0, 0]}),
    )
    assert result["steps"][0]["control_moves"] == result["steps"][1]["control_moves"] > 0


def test_a_control_at_its_end_stop_marks_its_row():
    result = run(substation(), "time_series", **controlled([1, 6, 1]))
    assert ([bool(step["warning"]) for step in result["steps"]], codes(result) >= {"some_doubtful"}) == (
        [False, True, False],
        True,
    )


@pytest.mark.parametrize("frozen", [False, True])
def test_an_outage_starts_from_the_steps_of_the_base_case(frozen):
    base = run(substation(), apply_controls=True)
    result = run(substation(), "contingency", apply_controls=True, freeze_controls=frozen)
    updates = {"transformers": taps(column(base["controls"], "step"))}
    updates["transformers"][0]["in_service"] = False
    alone, found = (
        run(substation(), "load_flow", updates, apply_controls=not frozen)["summary"],
        row(result["outages"], "T1"),
    )
    assert (found["vm_min_pu"], found["control_moves"]) == pytest.approx((alone["vm_min_pu"], alone["control_moves"]))
    assert (found["control_moves"] == 0, result["summary"]["control_moves"]) == (
        frozen,
        base["summary"]["control_moves"],
    )


MACHINE = {"id": "G", "bus": "N", "p_mw": 5, "vm_pu": 1, "participation": 1}
LINK = {"id": "DC", "from_bus": "H", "to_bus": "N", "p_mw": 3, "q_to_mvar": -1}
CURVE = [{"vm_pu": 0.9, "q_mvar": 5}, {"vm_pu": 0.97, "q_mvar": 0}, {"vm_pu": 1.1, "q_mvar": 0}]
OPERATED = [
    ({"generators": [MACHINE]}, {"keep_islands": True}),
    ({"generators": [MACHINE]}, {"distributed_slack": True}),
    ({"generators": [MACHINE | {"regulated_bus": "M"}]}, {}),
    ({"generators": [MACHINE | {"svc": True, "p_mw": 0, "q_min_mvar": -10, "q_max_mvar": 10, "vm_pu": 1.02}]}, {}),
    ({"generators": [{"id": "G", "bus": "N", "p_mw": 1, "q_curve": CURVE}]}, {}),
    ({"dc_links": [LINK]}, {}),
    ({"dc_links": [LINK | {"q_to_mvar": None, "vm_to_pu": 1, "q_min_to_mvar": -1}]}, {}),
]


@pytest.mark.parametrize(("tables", "options"), OPERATED)
def test_outages_and_steps_follow_what_the_single_flow_models(tables, options):
    grid, keys = substation(**tables), ("vm_min_pu", "p_loss_mw", "violation_count")
    elements = [(name, each["id"]) for name in ("transformers", "lines", *tables) for each in grid[name]]
    batch = run(grid, "contingency", outages=[{"id": one, name: [one]} for name, one in elements], **options)
    changes = [{name: [{"id": one, "in_service": False}]} for name, one in elements]
    q_mvar = np.linspace(0, 25, 12).tolist()
    series = run(grid, "time_series", profiles=[{"table": "loads", "field": "q_mvar", "values": q_mvar}], **options)
    changes += [{"loads": [{"id": "D", "q_mvar": each}]} for each in q_mvar]
    for found, updates in zip(batch["outages"] + series["steps"], changes, strict=True):
        alone = run(grid, "load_flow", updates, **options)["summary"]
        assert [found[key] for key in keys] == pytest.approx([alone[key] for key in keys], abs=1e-5)


def test_a_row_has_every_kind_of_warning_of_its_flow():
    machine = MACHINE | {"p_max_mw": 6}
    grid, options = substation(generators=[machine]), {"keep_islands": True, "distributed_slack": True}
    cut = [each["id"] for each in grid["transformers"]]
    (outage,) = run(grid, "contingency", outages=[{"id": "all", "transformers": cut}], **options)["outages"]
    alone = run(grid, "load_flow", {"transformers": [{"id": each, "in_service": False} for each in cut]}, **options)
    details = [each["detail"] for each in alone["warnings"] if each["detail"] in outage["warning"]]
    assert len(details) > 1
    assert "where its p_max_mw is 6" in outage["warning"]
