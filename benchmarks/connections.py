"""Hosting capacity maps against searches in the peers, and years with storage or curtailment against a plain one."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any

import numpy as np
from opendssdirect import dss
from power_grid_model import PowerGridModel

from benchmarks.batches import even_feeder, series_options
from benchmarks.measuring import Finding, agreement, faster, in_turns, timed, within
from benchmarks.networks import Document, pgm_array
from benchmarks.opendss import script
from benchmarks.unbalanced import PGM_METHODS
from gridsolve.service.formats import read_opendss_file
from gridsolve.solver import Network, calculate

BUSES = 1_000
_VM_MAX_PU = 1.05
_MOST_MW = 40
_BISECTIONS = 17
_VOLTAGE_CHANGE_PU = 0.03
# OpenDSS searches at so many of the buses, and its time is scaled to all of them.
_SAMPLE = 26
_PLANTS = 10
_HOURS = 8_760


def _once(action: Callable[[], Any]) -> tuple[Any, float]:
    """Return what a run that takes too long to repeat gives, and its seconds."""
    started = perf_counter()
    return action(), perf_counter() - started


def _bisection(model: PowerGridModel, plant_ids: np.ndarray, method: str, batches: int) -> np.ndarray:
    """Each batch has one scenario for each bus."""
    fits_mw, breaks_mw = np.zeros(BUSES), np.full(BUSES, float(_MOST_MW))
    for _ in range(batches):
        p_mw = (fits_mw + breaks_mw) / 2
        plants = pgm_array("update", "sym_gen", (BUSES, 1), id=plant_ids[:, None], p_specified=1e6 * p_mw[:, None])
        found = model.calculate_power_flow(
            update_data={"sym_gen": plants},
            output_component_types={"node": ["u_pu"], "line": ["loading"]},
            calculation_method=method,
            threading=-1,
        )
        fits = (found["node"]["u_pu"].max(axis=1) <= _VM_MAX_PU) & (found["line"]["loading"].max(axis=1) <= 1)
        fits_mw, breaks_mw = np.where(fits, p_mw, fits_mw), np.where(fits, breaks_mw, p_mw)
    return fits_mw


def _balanced_map() -> Finding:
    document, peer_input = even_feeder(BUSES)
    plant_ids = 4 * BUSES + np.arange(BUSES)
    idle = {"status": 1, "type": 0, "p_specified": 0, "q_specified": 0}
    peer_input["sym_gen"] = pgm_array("input", "sym_gen", BUSES, id=plant_ids, node=np.arange(BUSES), **idle)
    options = {"default_vm_max_pu": _VM_MAX_PU, "max_p_mw": _MOST_MW}
    ours = partial(calculate, Network.from_document(document), "hosting_capacity", options)
    bisection = partial(_bisection, PowerGridModel(peer_input), plant_ids)
    method = min(PGM_METHODS, key=lambda each: timed(partial(bisection, each, 2))())
    (ours_s,) = in_turns(timed(ours), rounds=3)
    theirs_mw, theirs_s = _once(partial(bisection, method, _BISECTIONS))
    difference = agreement(ours().tables["buses"]["p_mw"], theirs_mw, 1e-4 * _MOST_MW, "MW")
    peer = f"a bisection in power-grid-model ({method})"
    return faster(f"Hosting capacity of {BUSES:,} buses", ours_s, peer, theirs_s, 15, 40, difference=difference)


def _secant_search(bus: str, base_pu: np.ndarray) -> float:
    """The plant at which the largest change of voltage is the allowed one. All plants are in place, but disabled."""
    dss(f"Generator.at_{bus}.enabled=yes")
    dss.Generators.Name(f"at_{bus}")
    before_mw, before_pu, p_mw = 0.0, 0.0, 0.1
    while abs(p_mw - before_mw) > 1e-4 * p_mw:
        dss.Generators.kW(1000 * p_mw)
        dss.Solution.Solve()
        change_pu = abs(np.array(dss.Circuit.AllBusMagPu()) - base_pu).max()
        next_mw = p_mw + (_VOLTAGE_CHANGE_PU - change_pu) * (p_mw - before_mw) / (change_pu - before_pu)
        before_mw, before_pu, p_mw = p_mw, change_pu, next_mw
    dss(f"Generator.at_{bus}.enabled=no")
    return p_mw


def _peer_with_plants(master: Path, buses: list[str]) -> np.ndarray:
    """Read the feeder into OpenDSS with a disabled plant at each of these buses, and return its voltages."""
    dss.Basic.AllowChangeDir(False)
    dss(f'Clear\nRedirect "{master}"\nBatchEdit Transformer..* ppm=.01')
    for bus in buses:
        dss.Circuit.SetActiveBus(bus)
        nodes = dss.Bus.Nodes()
        place = f"bus1={bus}.{'.'.join(map(str, nodes))} phases={len(nodes)} kv={12.47 if len(nodes) > 1 else 7.2}"
        dss(f"New Generator.at_{bus} {place} kw=100 pf=1 vminpu=.5 vmaxpu=1.5 enabled=no")
    dss("Set Tolerance=1e-7 MaxIterations=200 ControlMode=off\nSolve")
    return np.array(dss.Circuit.AllBusMagPu())


def _unbalanced_map(master: Path) -> Finding:
    """The peer heeds only the change of voltage. We also heed the ratings, so answers are compared where those fit."""
    master.write_text(script(trunk=300, laterals=740, houses=590))
    network = Network.from_document(read_opendss_file(master).document)
    primary = [bus for bus in network["buses"].ids if bus[0] in "tl"]
    options = {"calculation": "unbalanced_load_flow", "max_voltage_change_pu": _VOLTAGE_CHANGE_PU}
    options["max_unbalance_percent"] = 100
    sample = np.linspace(20, len(primary) - 1, _SAMPLE).astype(int)
    base_pu = _peer_with_plants(master, [primary[index] for index in sample])
    calculate(network, "hosting_capacity", options | {"buses": primary[:2]})  # loads the kernels
    ours, ours_s = _once(partial(calculate, network, "hosting_capacity", options | {"buses": primary}))
    theirs_mw, theirs_s = _once(lambda: np.array([_secant_search(primary[index], base_pu) for index in sample]))
    buses = ours.tables["buses"]
    comparable = np.array(buses["limited_by"])[sample] == "voltage_change"
    difference = agreement(100 * (buses["p_mw"][sample] / theirs_mw)[comparable], 100, 0.05, "%")
    measure = f"Unbalanced hosting capacity of {len(primary):,} buses, {len(base_pu):,} nodes"
    peer = f"a secant search in OpenDSS, from {_SAMPLE} buses"
    return faster(measure, ours_s, peer, theirs_s * len(primary) / _SAMPLE, 10, difference=difference)


def _sunny_feeder(**fields: Any) -> tuple[Document, dict[str, Any]]:
    """The feeder with PV plants that have these fields and with a battery, and the options of its year."""
    document = even_feeder(BUSES)[0]
    buses = np.linspace(BUSES // _PLANTS, BUSES - 1, _PLANTS).astype(int).tolist()
    document["generators"] = [{"id": bus, "bus": bus, "p_mw": 1.5, "shape": "PV", **fields} for bus in buses]
    battery = {"e_max_mwh": 4, "charge_efficiency_percent": 95, "discharge_efficiency_percent": 95}
    document["generators"].append({"id": "Battery", "bus": BUSES // 2, "p_mw": 1, **battery})
    phase = np.arange(_HOURS) * 2 * np.pi / 24
    sun = np.maximum(np.sin(phase), 0) * np.repeat(np.random.default_rng(4).uniform(0.3, 1.3, _HOURS // 24), 24)
    options = series_options(_HOURS) | {"step_s": 3600}
    options["profiles"] += [
        {"table": "generators", "field": "p_mw", "shape": "PV", "scale": sun},
        {"table": "generators", "field": "p_mw", "ids": ["Battery"], "scale": -np.sin(phase)},
    ]
    return document, options


def _years() -> Iterator[Finding]:
    document, options = _sunny_feeder()
    network, curtailable = Network.from_document(document), Network.from_document(_sunny_feeder(curtailable=True)[0])
    # The limit is set so that a tenth of the steps break it.
    highest_pu = calculate(network, "time_series", options).tables["steps"]["vm_max_pu"]
    options["default_vm_max_pu"] = float(np.quantile(highest_pu, 0.9))
    plain = partial(calculate, network, "time_series", options)
    stored = partial(calculate, network, "time_series", options | {"apply_storage": True})
    curtailed = partial(calculate, curtailable, "time_series", options)
    plain_s, stored_s, curtailed_s = in_turns(timed(plain), timed(stored), timed(curtailed), rounds=2)
    yield within(f"An hourly year with storage on a profile, {BUSES:,} buses", stored_s, "a plain year", plain_s, 2)
    wanted_pu = np.minimum(highest_pu, options["default_vm_max_pu"])
    difference = agreement(curtailed().tables["steps"]["vm_max_pu"], wanted_pu, 2e-6)
    measure = f"An hourly year with {_PLANTS} plants curtailed in a tenth of its steps"
    yield replace(within(measure, curtailed_s, "a plain year", plain_s, 5), difference=difference)


def run() -> Iterator[Finding]:
    yield _balanced_map()
    with TemporaryDirectory() as folder:
        yield _unbalanced_map(Path(folder, "master.dss"))
    yield from _years()
