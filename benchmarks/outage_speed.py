"""N-1 analyses with the options that real studies use, beside lightsim2grid's best setting. Times are CPU time."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from lightsim2grid.lightsim2grid_cpp import ContingencyAnalysisCPP, DistributedSlack, ReactiveLimits

from benchmarks.measuring import Finding, agreement, cpu_timed, faster, in_turns, within
from benchmarks.networks import Document, lightsim_grid, matpower_document, matpower_matrices
from gridsolve import Network, calculate

CASES = ("case_ACTIVSg2000", "case2869pegase")
REAL_OPTIONS = {"enforce_q_limits": True, "distributed_slack": True}
# The peer's algorithms that have both options, each with its policy for new factors: 0 always, 2 never.
_SETTINGS = [(name, policy) for name in ("NROuter_KLUStaticPivot", "NROuterDist_KLUStaticPivot") for policy in (0, 2)]
_TRIED_OUTAGES = 40
_PEER_TAKES_EVERY = 5  # outage, since all of them would take it minutes
_PEER_TOLERANCE_MVA = 1e-6
_PG, _QMAX, _QMIN, _STATUS, _PMAX = 1, 3, 4, 7, 8


def _document(case: str) -> Document:
    """The peer never moves a machine across 0 MW to share the slack, so that is a limit here too."""
    document = matpower_document(case)
    generators = [
        row | {"p_min_mw": max(row["p_min_mw"], 0)} if row["p_mw"] > 0 else row | {"p_max_mw": None, "participation": 0}
        for row in document["generators"]
    ]
    for row in generators:
        row.setdefault("participation", row["p_max_mw"])
    return document | {"generators": generators}


def _peer_grid(case: str, algorithm: str, policy: int) -> tuple[Any, np.ndarray]:
    """Returns the grid and its base case's voltages.

    As for us, each running machine shares the slack by its size, and the slack's reactive power is not limited.
    """
    matrices = matpower_matrices(case)
    machines = matrices["gen"]
    is_slack = np.array([bool(machine.get("slack")) for machine in matpower_document(case)["generators"]])
    machines[is_slack, _QMAX], machines[is_slack, _QMIN] = 1e9, -1e9
    grid, start = lightsim_grid(case, algorithm, matrices)
    weights = machines[:, _PMAX] * (machines[:, _STATUS] > 0) * (machines[:, _PG] > 0)
    grid.set_gen_can_participate_slack((weights > 0).tolist(), weights)
    grid.clear_outer_loops()
    grid.add_outer_loop(DistributedSlack(slack_bus_p_max_mismatch_mw=1e-3, p_residue_eps_mw=1e-6))
    grid.add_outer_loop(ReactiveLimits(max_reactive_power_mismatch=1e-8))
    solved = grid.ac_pf(start, 30, _PEER_TOLERANCE_MVA)
    config = grid.get_ac_algo_config()
    config.int_params = [config.int_params[0], policy, *config.int_params[2:]]
    grid.set_ac_algo_config(config)
    return grid, solved


def _peer_analysis(grid: Any, start: np.ndarray, table: str, rows: list[int]) -> Any:
    analysis = ContingencyAnalysisCPP(grid)
    analysis.change_algorithm(grid.get_algo_name())
    analysis.set_algo_config(grid.get_ac_algo_config())
    analysis.init_from_n_powerflow = True
    for row in rows:
        analysis.add_n1(row) if table == "branches" else analysis.add_contingency_gen(row)
    analysis.compute(start.copy(), 30, _PEER_TOLERANCE_MVA)
    analysis.compute_flows()
    return analysis


def _lowest_voltages(analysis: Any, bus_count: int) -> np.ndarray:
    """Of the outages that it solved. It leaves out those that split the network."""
    lowest = abs(analysis.get_voltages()[:, :bus_count]).min(axis=1)
    return lowest[lowest > 0]


def _with_real_options(case: str, table: str, needed: float, aim: float) -> Finding:
    """Times are per solved outage. The peer's setting is the quickest, on a sample, of those that solve the most."""
    document = _document(case)
    network, buses = Network.from_document(document), len(document["buses"])
    rows = [row for row, each in enumerate(document[table]) if each.get("in_service", True) and not each.get("slack")]
    options = REAL_OPTIONS | {"outages": [{"id": row, table: [document[table][row]["id"]]} for row in rows]}
    trials = []
    for setting in _SETTINGS:
        solve = partial(_peer_analysis, *_peer_grid(case, *setting), table)
        sample, found = rows[:: len(rows) // _TRIED_OUTAGES], []
        seconds = cpu_timed(lambda solve=solve, sample=sample, found=found: found.append(solve(sample)))()
        solved = len(_lowest_voltages(found[0], buses))
        trials.append((solved, seconds / max(solved, 1), setting, solve))
    enough = 0.95 * max(trial[0] for trial in trials)
    _, _, (algorithm, policy), solve = min((trial for trial in trials if trial[0] >= enough), key=lambda each: each[1])
    found = {}
    ours_s, theirs_s = in_turns(
        cpu_timed(lambda: found.update(ours=calculate(network, "contingency", options).tables["outages"])),
        cpu_timed(lambda: found.update(theirs=_lowest_voltages(solve(rows[::_PEER_TAKES_EVERY]), buses))),
        rounds=2,
    )
    # The peer numbers its branches in another order, so each of its answers is set beside the nearest of ours.
    ours = found["ours"]["vm_min_pu"][found["ours"]["converged"]]
    gaps = abs(found["theirs"][:, None] - ours).min(axis=1)
    difference = agreement(np.quantile(gaps, 0.99), 0, 1e-6) + " in 99 %"
    measure = f"N-1 of {case}'s {table}, reactive limits and distributed slack, per solved outage"
    peer = f"lightsim2grid ({algorithm}{', chord' if policy else ''})"
    return faster(measure, ours_s / len(ours), peer, theirs_s / len(gaps), needed, aim, difference=difference)


def _dc(case: str) -> Finding:
    document = matpower_document(case)
    network, (grid, start), found = Network.from_document(document), lightsim_grid(case, "DC_KLU"), {}

    def peer() -> None:
        analysis = ContingencyAnalysisCPP(grid)
        analysis.change_algorithm("DC_KLU")
        analysis.add_all_n1()
        analysis.compute(start.copy(), 1, _PEER_TOLERANCE_MVA)
        found.update(flows=analysis.compute_power_flows(), analysis=analysis)

    ours = partial(calculate, network, "contingency", {"calculation": "dc_flow"})
    ours_s, theirs_s = in_turns(cpu_timed(ours), cpu_timed(peer), rounds=5)
    outputs = [{"table": "branches", "field": "p_from_mw"}]
    tables = calculate(network, "contingency", {"calculation": "dc_flow", "outputs": outputs}).tables
    whole = np.array([not buses for buses in tables["outages"]["deenergized_buses"]])
    # What all branches carry together does not depend on how they are numbered.
    solved = abs(found["analysis"].get_voltages()).max(axis=1) > 0  # it leaves out those that split the network
    theirs = abs(np.nan_to_num(found["flows"][solved])).sum(axis=1)
    # The peer solves a few more outages than leave our network whole, so each of ours is set beside its nearest.
    totals = abs(tables["series"]["values"]).sum(axis=0)[whole]
    difference = agreement(abs(totals[:, None] - theirs).min(axis=1), 0, 1e-4, "MW")
    per_outage_s = ours_s / len(whole), "lightsim2grid", theirs_s / len(theirs)
    return faster(f"DC N-1 of {case}, per solved outage", *per_outage_s, 2, 6, difference=difference)


def _rated_switch(case: str) -> Finding:
    """The largest load moves to a bus of its own, behind a closed switch with a rating."""
    document = matpower_document(case)
    load = max(document["loads"], key=lambda row: row["p_mw"])
    (bus,) = (row for row in document["buses"] if row["id"] == load["bus"])
    switched = document | {
        "buses": [*document["buses"], bus | {"id": "bay"}],
        "loads": [row | {"bus": "bay"} if row is load else row for row in document["loads"]],
        "switches": [{"id": "S", "from_bus": bus["id"], "to_bus": "bay", "max_i_ka": 4}],
    }
    runs = [partial(calculate, Network.from_document(each), "contingency") for each in (switched, document)]
    ours_s, plain_s = in_turns(*map(cpu_timed, runs), rounds=2)
    agreement(*(run().tables["outages"]["p_loss_mw"] for run in runs), 1e-4, "MW")
    return within(f"N-1 of {case} with a rated switch", ours_s, "without it", plain_s, 2)


def _with_tap_controls(document: Document) -> Document:
    """Each transformer towards a bus without a machine holds that bus within 0.01 p.u. of the voltage that it has."""
    solved = calculate(Network.from_document(document), "load_flow").tables["buses"]
    vm_pu, kv = (
        dict(zip(solved["id"], solved["vm_pu"], strict=True)),
        {bus["id"]: bus["vn_kv"] for bus in document["buses"]},
    )
    with_machine, branches, controls = {machine["bus"] for machine in document["generators"]}, [], []
    for branch in document["branches"]:
        bus = min(branch["from_bus"], branch["to_bus"], key=kv.get)
        if kv[branch["from_bus"]] != kv[branch["to_bus"]] and bus not in with_machine:
            branch = branch | {"tap_min": -16, "tap_max": 16, "tap_step_percent": 0.625}
            band = {"bus": bus, "vm_min_pu": vm_pu[bus] - 0.01, "vm_max_pu": vm_pu[bus] + 0.01}
            controls.append({"id": branch["id"], "table": "branches", "element": branch["id"], **band})
        branches.append(branch)
    return document | {"branches": branches, "controls": controls}


def _controls(case: str) -> Finding:
    network = Network.from_document(_with_tap_controls(matpower_document(case)))
    runs = [partial(calculate, network, "contingency", {"apply_controls": applied}) for applied in (True, False)]
    ours_s, plain_s = in_turns(*map(cpu_timed, runs), rounds=2)
    share = np.mean(runs[0]().tables["outages"]["control_moves"] > 0)
    measure = f"N-1 of {case} with {len(network['controls'])} tap controls, which move after {share:.0%} of the outages"
    return within(measure, ours_s, "without them", plain_s, 2)


def run() -> Iterator[Finding]:
    for case in CASES:
        yield _with_real_options(case, "branches", 2, 5)
        yield _with_real_options(case, "generators", 1.3, 3)
        yield _dc(case)
    yield _controls(CASES[0])
    yield _rated_switch(CASES[0])
