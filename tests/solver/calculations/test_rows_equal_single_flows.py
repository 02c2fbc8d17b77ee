"""Each row of a batch equals that case run alone through `updates`, for every method and option, on seeded grids."""

from itertools import pairwise

import numpy as np
import pytest

from gridsolve.solver import Network, SolverError, calculate
from gridsolve.solver.study.batch_rows import Rows
from gridsolve.solver.study.case_solver import CaseSolver
from tests.grids import generator
from tests.solver.support import curve, operated_grid, row, varied_grid

LIMITS, SHARED, CONTROLS = {"enforce_q_limits": True}, {"distributed_slack": True}, {"apply_controls": True}
DC, UNBALANCED = {"calculation": "dc_flow"}, {"calculation": "unbalanced_load_flow"}
OUTAGE_TABLES = ("lines", "transformers", "transformers3w", "branches", "switches", "generators", "loads", "shunts")
FIGURES = ("p_loss_mw", "vm_min_pu", "vm_max_pu", "max_loading_percent", "violation_count")


def rated_grid(seed):
    """With rated switches, a machine without limits beside one with them, and shares of the slack that run out."""
    grid = varied_grid(seed)
    for switch in grid["switches"]:
        switch["max_i_ka"] = 0.1
    grid["generators"][0] |= {"participation": 2, "p_max_mw": 33}
    grid["generators"] += [
        generator("H3", 110, 20, q_min_mvar=-2, q_max_mvar=3, participation=1),
        generator("H3", 110, 10, id="small", q_min_mvar=-1, q_max_mvar=1),
        generator("H1", 110, 10, q_min_mvar=-1, q_max_mvar=1, vm_pu=1.01),
        generator("H1", 110, 10, id="unlimited", vm_pu=1.01),
    ]
    members = [
        {"table": "branches", "element": "PST", "end": "to"},
        {"table": "lines", "element": "bar", "factor": 0.5},
        {"table": "transformers3w", "element": grid["transformers3w"][0]["id"], "end": "mv", "factor": -1},
    ]
    return grid | {"interfaces": [{"id": "gate", "members": members, "p_min_mw": -5, "p_max_mw": 5}]}


def inverter_grid(seed):
    grid = rated_grid(seed)
    grid["generators"] += [
        {"id": "curve", "bus": "M11", "p_mw": 2, "q_curve": curve(1.01, 0.01, 1), "s_max_mva": 2.1},
        {"id": "factor", "bus": "M02", "p_mw": 1, "power_factor": 0.9, "q_direction": "absorb"},
    ]
    return grid


def node_breaker_grid(seed):
    """Lines, transformers, loads and machines each lie behind a disconnector and a rated breaker."""
    grid = rated_grid(seed)
    rows = [(row, "from_bus") for row in grid["lines"][:-2:2]] + [(grid["lines"][-1], "from_bus")]
    rows += [(row, "hv_bus") for row in grid["transformers"][:2] + grid["transformers3w"]]
    rows += [(row, "bus") for row in grid["loads"][:2] + grid["generators"][1:] + grid["shunts"]]
    for number, (each, key) in enumerate(rows):
        buses = [each[key], f"bay{number}", f"end{number}"]
        grid["buses"] += [row(grid["buses"], each[key]) | {"id": bus} for bus in buses[1:]]
        grid["switches"] += [{"id": b, "from_bus": a, "to_bus": b, "max_i_ka": 0.2} for a, b in pairwise(buses)]
        each[key] = buses[-1]
    return grid


STUDIES = [
    (node_breaker_grid, LIMITS | SHARED),
    (node_breaker_grid, {"keep_islands": True}),
    *((rated_grid, {"method": method}) for method in ("newton_raphson", "fast_decoupled", "decoupled")),
    (rated_grid, {"method": "fast_decoupled"} | LIMITS),
    (rated_grid, {"keep_islands": True, "start": "flat"}),
    *((grid, each) for grid in (inverter_grid, operated_grid) for each in ({}, LIMITS, SHARED, LIMITS | SHARED)),
    (operated_grid, CONTROLS),
    (operated_grid, CONTROLS | LIMITS | SHARED),
    (rated_grid, DC),
    (rated_grid, DC | SHARED),
    (operated_grid, DC | SHARED | {"keep_islands": True}),
    (operated_grid, DC | CONTROLS),
    (varied_grid, UNBALANCED),
    (varied_grid, UNBALANCED | LIMITS),
]
NAMES = [f"{grid.__name__} {' '.join(f'{key}={value}' for key, value in each.items())}" for grid, each in STUDIES]


def single_flow(network, options, updates):
    """None if it has no solution."""
    own = {key: value for key, value in options.items() if key != "calculation"}
    try:
        return calculate(network.updated(updates), options.get("calculation", "load_flow"), own)
    except SolverError:
        return None


def every_output(result):
    tables = (*OUTAGE_TABLES, "buses", "sources", "motors", "dc_links", "controls", "interfaces")
    columns = ((name, key, column) for name in tables for key, column in result.tables[name].items())
    return [
        {"table": name, "field": key}
        for name, key, column in columns
        if isinstance(column, np.ndarray) and column.dtype.kind == "f" and column.ndim == 1 and key != "va_neutral_deg"
    ]


def at_positions(document, result):
    """The updates that leave each controlled element where this flow's controls did."""
    updates = {}
    for control, step in zip(document.get("controls", ()), result.tables["controls"].get("step", ()), strict=True):
        key = "step" if control["table"] == "shunts" else "tap_pos"
        updates.setdefault(control["table"], []).append({"id": control["element"], key: float(step)})
    return updates


def assert_row(batch, table, position, single, outputs):
    rows, label = batch.tables[table], batch.tables[table]["id"][position]
    assert rows["converged"][position] == (single is not None), label
    if single is None:
        return
    for key in (key for key in FIGURES if key in single.summary):
        assert rows[key][position] == pytest.approx(single.summary[key], abs=1e-4, nan_ok=True), (label, key)
    found, first = np.array(batch.tables["series"]["values"], dtype=float)[:, position], 0
    for output in outputs:
        expected = single.tables[output["table"]][output["field"]]
        error = found[first : first + len(expected)] - expected
        first += len(expected)
        if output["field"].startswith("va_"):  # the angle of a voltage that is all but 0 means nothing
            size = single.tables["buses"].get(output["field"].replace("va_", "vm_").replace("deg", "pu"), 1)
            error = ((error + 180) % 360 - 180) * size
        assert (np.isnan(error) == np.isnan(expected)).all(), (label, output)
        assert abs(np.nan_to_num(error)).max() < 2e-4, (label, output)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(("grid", "options"), STUDIES, ids=NAMES)
def test_each_outage(grid, options, seed):
    document = grid(seed)
    network = Network.from_document(document)
    base = single_flow(network, options, {})
    outages = [{name: [each["id"]]} for name in OUTAGE_TABLES for each in document.get(name, ())]
    outages += [{"lines": ["H0-H1", "H0-H2"], "loads": ["DH3"]}, {"lines": ["H0-H1", "H1-H2"], "transformers": ["TL0"]}]
    outputs = every_output(base)
    listed = [{"id": str(outage), **outage} for outage in outages]
    batch = calculate(network, "contingency", options | {"outages": listed, "outputs": outputs})
    settled = network.updated(at_positions(document, base))
    for position, outage in enumerate(outages):
        updates = {name: [{"id": each, "in_service": False} for each in ids] for name, ids in outage.items()}
        single = single_flow(settled, options, updates)
        assert_row(batch, "outages", position, single, outputs)
        if single is not None:
            dead = base.tables["buses"]["energized"] > single.tables["buses"]["energized"]
            assert (
                batch.tables["outages"]["deenergized_buses"][position] == np.array(network["buses"].ids)[dead].tolist()
            )
            warned = {warning.code for warning in single.warnings} & {"control_out_of_band", "slack_exhausted"}
            assert not warned or batch.tables["outages"]["warning"][position], outage


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(("grid", "options"), STUDIES, ids=NAMES)
def test_each_time_step(grid, options, seed):
    document, rng, count = grid(seed), np.random.default_rng(seed), 14
    network = Network.from_document(document)
    scales = {name: rng.uniform(0.5, 1.2, (count, len(document[name]))) for name in ("loads", "generators")}
    profiles = [
        {"table": name, "field": "p_mw", "ids": [each["id"] for each in document[name]], "scale": scale}
        for name, scale in scales.items()
    ]
    outputs = every_output(single_flow(network, options, {}))
    batch = calculate(network, "time_series", options | {"profiles": profiles, "outputs": outputs})
    for step in range(count):
        updates = {
            name: [
                {"id": each["id"], "p_mw": each["p_mw"] * by}
                for each, by in zip(document[name], scale[step], strict=True)
            ]
            for name, scale in scales.items()
        }
        single = single_flow(network, options, updates)
        assert_row(batch, "steps", step, single, outputs)
        if single is not None:
            network = network.updated(at_positions(document, single))


def test_gauss_seidel_leaves_the_lost_element_out():
    network, options = Network.from_document(varied_grid(0)), {"method": "gauss_seidel", "acceleration": 1.4}
    batch = calculate(network, "contingency", options | {"outages": [{"id": 1, "lines": ["H0-H1"]}]})
    single = single_flow(network, {}, {"lines": [{"id": "H0-H1", "in_service": False}]})
    assert batch.tables["outages"]["p_loss_mw"][0] == pytest.approx(single.summary["p_loss_mw"], abs=1e-4)


@pytest.mark.parametrize("options", [LIMITS | SHARED, DC | SHARED])
def test_real_options_stay_on_the_fast_path(options, monkeypatch):
    alone, attempt = [], Rows.attempt
    monkeypatch.setattr(Rows, "attempt", lambda rows, at, solve: alone.append(at) or attempt(rows, at, solve))
    document = inverter_grid(0)
    row(document["generators"], "GK1")["p_max_mw"] = None
    profiles = [{"table": "loads", "field": "p_mw", "scale": np.linspace(0.5, 1.1, 50)}]
    outputs = [{"table": "generators", "field": "p_mw"}, {"table": "switches", "field": "p_from_mw"}]
    calculate(Network.from_document(document), "time_series", options | {"profiles": profiles, "outputs": outputs})
    assert len(alone) == 1


def test_switches_in_bays_and_moving_taps_stay_on_the_fast_path(monkeypatch):
    alone, flow_of = [], CaseSolver.flow_of
    monkeypatch.setattr(CaseSolver, "flow_of", lambda solver, case: alone.append(case) or flow_of(solver, case))
    document = node_breaker_grid(0)
    listed = [{"id": each["id"], "switches": [each["id"]]} for each in document["switches"][3:]]
    outages = calculate(Network.from_document(document), "contingency", {"outages": listed}).to_document()["outages"]
    assert len(alone) == 2  # those of the transformer with three windings
    load = next(each for each in document["loads"] if each["bus"].startswith("end"))
    cut_off = row(outages, load["bus"])
    assert (cut_off["secure"], cut_off["p_lost_load_mw"]) == (False, pytest.approx(load["p_mw"]))
    alone.clear()
    document = operated_grid(0) | {"generators": [], "dc_links": []}
    moves = calculate(Network.from_document(document), "contingency", CONTROLS).tables["outages"]["control_moves"]
    assert len(alone) < np.count_nonzero(moves) / 2
