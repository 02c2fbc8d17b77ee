"""What holds for every security analysis: each row is its case run alone, and a resupply is the best there is."""

import json
from itertools import combinations

import numpy as np
import pytest

from gridsolve.solver import Network, SolverError, Study, calculate
from tests.open_rings import open_rings
from tests.solver.support import row, run, varied_grid

FIGURES = ("p_loss_mw", "vm_min_pu", "vm_max_pu", "max_loading_percent")
TABLES = ("buses", "lines", "transformers", "transformers3w", "branches", "switches")
TABLES += ("generators", "loads", "motors", "shunts")


def alone(network, outage, calculation="load_flow", **options):
    """The flow without these ids by table, or None if it has no solution."""
    updates = {name: [{"id": each, "in_service": False} for each in ids] for name, ids in outage.items()}
    try:
        return calculate(network.updated(updates), calculation, options).to_document()
    except SolverError:
        return None


def assert_same_state(found, single):
    assert found["converged"] == (single is not None)
    if single is not None:
        for key in FIGURES:
            assert (found[key] or 0) == pytest.approx(single["summary"].get(key) or 0, rel=1e-5, abs=1e-6), key
        listed = [{(each["table"], each["id"], each["kind"]) for each in of["violations"]} for of in (found, single)]
        assert listed[0] == listed[1]


def rated_grid(seed):
    grid = varied_grid(seed)
    for line in grid["lines"]:
        line["ratings"] = [{"name": "short", "max_mva": 55}]
        line |= {"angle_min_deg": -3, "angle_max_deg": 3}
    grid["sources"][0]["p_max_mw"] = 30
    return grid


@pytest.mark.parametrize(("seed", "calculation"), [(0, "load_flow"), (1, "dc_flow")])
def test_each_outage_and_remedy_equals_its_case_run_alone(seed, calculation):
    grid = rated_grid(seed)
    network = Network.from_document(grid)
    outages = {f"{name} {each['id']}": {name: [each["id"]]} for name in TABLES for each in grid[name]}
    remedies = {
        "shift": {"branches": [{"id": "PST", "shift_deg": 1}], "loads": [{"id": "DK2", "p_mw": 1}]},
        "close": {"switches": [{"id": "H1dead", "closed": True}], "lines": [{"id": "bar", "in_service": True}]},
    }
    result = run(
        grid,
        "contingency",
        calculation=calculation,
        outage_rating="short",
        outages=[{"id": label} | outage for label, outage in outages.items()],
        remedies=[{"id": label, "updates": updates} for label, updates in remedies.items()],
    )
    # Only the lines have that class, and the rest keep their lowest rating.
    for found in result["outages"]:
        if found["id"] != f"buses {grid['sources'][0]['bus']}":
            assert_same_state(found, alone(network, outages[found["id"]], calculation, rating="short"))
    assert len(result["remedies"]) == 2 * result["summary"]["insecure_count"] > 10
    for found in result["remedies"]:
        if found["outage"] != f"buses {grid['sources'][0]['bus']}":
            remedied = network.updated(remedies[found["id"]])
            assert_same_state(found, alone(remedied, outages[found["outage"]], calculation, rating="short"))


def closed(network, closings):
    updates = {}
    for name, tie in closings:
        updates.setdefault(name, []).append({"id": tie, "closed" if name == "switches" else "to_closed": True})
    return network.updated(updates)


def is_radial(grid, outage, closings, dead):
    """Whether each closing joins two parts that are not yet connected. All live buses are one part."""
    part = {bus["id"]: bus["id"] if bus["id"] in dead else "live" for bus in grid["buses"]}

    def join(element):
        one, other = part[element["from_bus"]], part[element["to_bus"]]
        part.update({bus: one for bus, label in part.items() if label == other})
        return one != other

    for line in grid["lines"]:
        is_cut = line["id"] in outage.get("lines", ()) or {line["from_bus"], line["to_bus"]} & {
            *outage.get("buses", ())
        }
        if line.get("to_closed", True) and not is_cut:
            join(line)
    return all(join(row(grid[name], tie)) for name, tie in closings)


def brute_force(grid, outage, max_closings, radial):
    """The best closings and the load that they leave dead, from a flow for every set."""
    network = Network.from_document(grid)

    def dead_in(flow):
        return {bus["id"] for bus in flow["buses"] if not bus["energized"]}

    def lost_mw(flow):
        return round(sum(load["p_mw"] for load in grid["loads"] if load["bus"] in dead_in(flow)), 9)

    after = alone(network, outage)
    ties = [
        (name, each["id"])
        for name in ("lines", "switches")
        for each in grid[name]
        if each["id"].startswith("tie")
        and (ends := {each["from_bus"], each["to_bus"]}) & dead_in(after)
        and ends.isdisjoint(outage.get("buses", ()))
    ]
    trials = [(lost_mw(after), 0, 0, ())]
    for size in range(1, max_closings + 1):
        for closings in combinations(ties, size):
            if radial and not is_radial(grid, outage, closings, dead_in(after)):
                continue
            flow = alone(closed(network, closings), outage)
            if flow and not flow["violations"]:
                trials.append((lost_mw(flow), size, round(flow["summary"]["p_loss_mw"], 7), closings))
    unrestored_mw, _, _, closings = min(trials)
    return [f"{name}/{tie}" for name, tie in closings], unrestored_mw


@pytest.mark.parametrize(("seed", "max_closings", "radial"), [(0, 1, True), (2, 3, True), (3, 2, False)])
def test_a_resupply_is_that_of_a_brute_force(seed, max_closings, radial):
    grid = open_rings(seed, ties=7, load_mw=1)
    outages = [{"lines": [bus["id"]]} for bus in grid["buses"][1:]] + [{"buses": [f"{n}.0"]} for n in range(4)]
    outages += [{"lines": ["0.0", "1.1"]}, {"lines": ["2.1", "3.1"]}]
    listed = [{"id": number} | outage for number, outage in enumerate(outages)]
    result = run(grid, "contingency", outages=listed, resupply={"max_closings": max_closings, "radial": radial})
    assert result["violations"] == []
    for outage, found in zip(outages, result["outages"], strict=True):
        closings, unrestored_mw = brute_force(grid, outage, max_closings, radial)
        assert (found["closed"], found["p_unrestored_mw"]) == (closings, pytest.approx(unrestored_mw, abs=1e-8))
    assert {len(found["closed"]) for found in result["outages"]} >= {1, min(max_closings, 2)}


def over_time(scale, **options):
    profiles = [{"table": "loads", "field": key, "scale": list(scale)} for key in ("p_mw", "q_mvar")]
    return {"profiles": profiles, "tables": ["steps", "outages", "worst", "extremes"], **options}


@pytest.mark.parametrize("seed", range(2))
def test_each_step_is_a_whole_analysis(seed, monkeypatch):
    if seed:  # cut both the steps and the outages
        monkeypatch.setattr("gridsolve.solver.study.batch._PART_SECONDS", 1e-5)
        monkeypatch.setattr("gridsolve.solver.calculations.contingency.over_time._FEWEST_OUTAGES_IN_A_PART", 6)
    grid, scale = open_rings(seed), [0.5, 1.4, 100, 1.0, 1.4]
    shared = {"resupply": {}, "monitored": {"lines": ["0.0", "1.0"], "buses": ["0.3", "2.3"]}}
    result = run(grid, "contingency", **over_time(scale, **shared, max_worst=1000))
    assert [step["converged"] for step in result["steps"]] == [factor < 100 for factor in scale]
    singles = {}
    for step in (step for step in result["steps"] if step["converged"]):
        factor = scale[int(step["id"])]
        loads = [
            {"id": each["id"], "p_mw": factor * each["p_mw"], "q_mvar": factor * each["q_mvar"]}
            for each in grid["loads"]
        ]
        single = run(grid, "contingency", {"loads": loads}, **shared, tables=["outages", "worst", "extremes"])
        singles[step["id"]] = single
        for key in (*FIGURES, "violation_count", "insecure_count", "unremedied_count"):
            assert step[key] == pytest.approx(single["summary"][key])
        assert step["worst_outage"] == single["worst"][0]["id"]
        assert [each["id"] for each in result["worst"] if each["step"] == step["id"]] == [
            each["id"] for each in single["worst"]
        ]
    for found in result["outages"]:
        assert found["step"] == ("0" if found["secure"] else "1")
        single = row(singles[found["step"]]["outages"], found["id"])
        for key in (*FIGURES, "closed", "remedy", "p_unrestored_mw"):
            assert found[key] == pytest.approx(single[key])
        assert found["insecure_steps"] == sum(
            not row(each["outages"], found["id"])["secure"] for each in singles.values()
        )
    for position, extreme in enumerate(result["extremes"]):
        each_step = [single["extremes"][position] for single in singles.values()]
        assert extreme["max"] == pytest.approx(max(each["max"] for each in each_step))
        assert extreme["violation_count"] == sum(each["violation_count"] for each in each_step)
    assert len(result["extremes"]) == 4


@pytest.mark.parametrize("options", [{"resupply": {}}, over_time(np.linspace(0.5, 1.5, 6).tolist())])
def test_the_result_does_not_depend_on_who_runs_the_parts(options, monkeypatch):
    monkeypatch.setattr("gridsolve.solver.study.batch._PART_SECONDS", 1e-5)
    grid = open_rings(0)

    def study():
        return Study(Network.from_document(grid), "contingency", options)

    count = study().parts
    parts = [json.loads(json.dumps(study().run_part(part), allow_nan=False)) for part in reversed(range(count))]
    assert count > 2
    assert study().merge(parts[::-1]).to_document() == study().run().to_document()


def test_stored_parts_do_not_grow_as_steps_times_outages(monkeypatch):
    monkeypatch.setattr("gridsolve.solver.calculations.contingency.over_time._MOST_PARTS", 2)
    monkeypatch.setattr("gridsolve.solver.study.batch._PART_SECONDS", 1e-5)
    network = Network.from_document(open_rings(0, length=30, load_mw=0.1))

    def stored(steps):
        study = Study(network, "contingency", over_time(np.linspace(0.5, 1, steps).tolist()))
        return sum(len(json.dumps(study.run_part(part))) for part in range(study.parts))

    assert stored(60) < 1.2 * stored(6)
