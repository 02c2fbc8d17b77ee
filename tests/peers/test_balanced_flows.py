"""The load flow and the DC flow against pandapower."""

import numpy as np
import pandapower as pp
import pytest

from tests.grids import buses, generator, line, meshed_grid, motor, pick, tap, transformer
from tests.peers.pandapower_net import pandapower_net
from tests.peers.support import SIDES, assert_within, calculate, column, gap, phasors

pytestmark = pytest.mark.filterwarnings("ignore::Warning:pandapower")
TABLES = {"lines": "res_line", "transformers": "res_trafo", "transformers3w": "res_trafo3w"}


def ordinary_grid(seed):
    rng, document = np.random.default_rng([seed, 3]), meshed_grid(seed)
    for row in document["transformers"]:
        row |= tap(rng, "hv", "lv") | {"i0_percent": rng.uniform(0.2, 0.5), "p0_kw": 0.8 * row["sn_mva"]}
    document["transformers3w"][0] |= tap(rng, "hv", "mv", "lv")
    for row in document["loads"]:
        if row["bus"] not in ("H1", "H3"):
            row |= pick(rng, {}, {"const_z_percent": 30, "const_i_percent": 20}, {"const_i_percent": 100})
    limits = {"q_min_mvar": -10, "q_max_mvar": rng.uniform(5, 30)}
    document["generators"] = [generator("H2", 110, 80, vm_pu=rng.uniform(1, 1.045), **limits)]
    document["shunts"] = [{"id": "C", "bus": "M00", "q_mvar": -rng.uniform(1, 3), "p_mw": 0.01}]
    return document


def varied_grid(seed):
    rng, document = np.random.default_rng([seed, 4]), ordinary_grid(seed)
    document["buses"] += buses(P=110, S=20, dead=20, E=110)
    shift = pick(rng, {"shift_deg": 4}, {"tap_side": pick(rng, "hv", "lv"), "tap_pos": 3, "tap_step_deg": 1.5})
    spare = document["transformers"][0] | {"id": "spare", "tap_pos": 0}
    document["transformers"] += [
        transformer("H1", "P", "YNyn0", 100, (110, 110), **shift),
        spare | pick(rng, {}, {"parallel": 2}, {"lv_closed": False}, {"hv_closed": False}),
    ]
    document["transformers3w"][0] |= {"i0_percent": 0.4, "p0_kw": 30, "magnetizing_side": pick(rng, "star", "hv")}
    document["lines"] += [
        line("P", "H3", 110, 15, parallel=2),
        line("E", "H3", 110, 30),
        line("M02", "M12", 20, 4, **{pick(rng, "from_closed", "to_closed"): False}),
    ]
    document["switches"] = [
        {"id": "closed", "from_bus": "M11", "to_bus": "S"},
        {"id": "open", "from_bus": "S", "to_bus": "dead", "closed": False},
    ]
    document["motors"] = [motor("M10", 20, 1.5)]
    document["generators"] += [
        generator("M00", 21, 10, vm_pu=1.01, q_min_mvar=-3, q_max_mvar=3),
        {"id": "park", "bus": "M10", "p_mw": 2, "q_mvar": -0.3},
    ]
    document["sources"].append(document["sources"][0] | {"id": "second", "bus": "E", "vm_pu": 1.02, "va_deg": -2})
    return document


def flow_gaps(result, net, *patterns):
    gaps = {"sources": gap(column(result["sources"], "p_mw"), net.res_ext_grid.p_mw)}
    for table, name in TABLES.items():
        for key in (pattern.format(side) for side in SIDES[table] for pattern in patterns):
            gaps[f"{table} {key}"] = gap(column(result[table], key), net[name][key].fillna(0))
    return gaps


def run_peer(run, document, **options):
    net = pandapower_net(document)
    losses = document["transformers3w"][0].get("magnetizing_side", "star")
    run(net, numba=False, calculate_voltage_angles=True, trafo3w_losses=losses, **options)
    return net


@pytest.mark.parametrize("seed", range(8))
def test_load_flow(seed):
    document, limited = varied_grid(seed), bool(seed % 2)
    model = "pi" if seed % 4 == 3 else "t"
    if model == "pi":
        document["transformers3w"][0] |= {"i0_percent": 0, "p0_kw": 0}
    for row in document["transformers"]:
        row["magnetizing"] = model
    result = calculate(document, "load_flow", enforce_q_limits=limited, tolerance_pu=1e-11)
    options = {"enforce_q_lims": limited, "trafo_model": model, "tolerance_mva": 1e-9, "max_iteration": 50}
    net = run_peer(pp.runpp, document, lightsim2grid=False, **options)
    ours = phasors(column(result["buses"], "vm_pu"), column(result["buses"], "va_deg"))
    gaps = flow_gaps(result, net, "p_{}_mw", "q_{}_mvar", "i_{}_ka")
    gaps["voltage"] = gap(ours, phasors(net.res_bus.vm_pu.fillna(0), net.res_bus.va_degree.fillna(0)))
    gaps["generators"] = gap(column(result["generators"][:2], "q_mvar"), net.res_gen.q_mvar)
    assert_within(gaps, 1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_dc_flow(seed):
    """pandapower turns a magnetizing T into a pi first, which changes the series reactance; so there is none here."""
    document = varied_grid(seed)
    for row in document["transformers"] + document["transformers3w"]:
        row |= {"i0_percent": 0, "p0_kw": 0}
    result, net = calculate(document, "dc_flow"), run_peer(pp.rundcpp, document)
    live = net.res_bus.va_degree.notna().to_numpy()
    ours = phasors(1, column(result["buses"], "va_deg")[live])
    gaps = flow_gaps(result, net, "p_{}_mw") | {"angle": gap(ours, phasors(1, net.res_bus.va_degree[live]))}
    assert_within(gaps, 1e-9)


@pytest.mark.parametrize("method", ["gauss_seidel", "decoupled", "fast_decoupled"])
@pytest.mark.parametrize("limited", [False, True])
def test_every_method_reaches_newtons_answer_with_its_defaults(method, limited):
    for seed in range(25):
        document = ordinary_grid(seed + 25 * limited)
        found, wanted = (
            calculate(document, "load_flow", method=name, enforce_q_limits=limited)["buses"]
            for name in (method, "newton_raphson")
        )
        ours, theirs = (phasors(column(rows, "vm_pu"), column(rows, "va_deg")) for rows in (found, wanted))
        assert_within({f"grid {seed}": gap(ours, theirs)}, 1e-6)
