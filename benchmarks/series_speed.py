"""Time series with the options that real studies use, beside the plain series of the same grid. Times are CPU time."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from benchmarks.batches import BUSES, daily_scale, even_feeder, series_options
from benchmarks.measuring import Finding, agreement, cpu_timed, in_turns, within
from benchmarks.networks import Document
from gridsolve import Network, calculate

STEPS = 2_000
_GENERATORS = 100
_CHECKED_STEP = 24  # about the day's peak


def _feeder(some: int = 0, **fields: Any) -> Document:
    """A feeder with generators all along it, of which the last `some` have these fields."""
    document, apart = even_feeder(BUSES)[0], BUSES // _GENERATORS
    generators = [{"id": bus, "bus": bus, "p_mw": 0.04} for bus in range(apart - 1, BUSES, apart)]
    first = len(generators) - some
    return document | {"generators": generators[:first] + [row | fields for row in generators[first:]]}


def _holding_voltages() -> Document:
    """Every tenth generator holds the voltage that its bus has at the mean load, as far as its limits allow."""
    document = _feeder()
    loads = [{"id": row["id"], "p_mw": 0.75 * row["p_mw"], "q_mvar": 0.75 * row["q_mvar"]} for row in document["loads"]]
    vm_pu = calculate(Network.from_document(document).updated({"loads": loads}), "load_flow").tables["buses"]["vm_pu"]
    for row in document["generators"][9::10]:
        row |= {"vm_pu": vm_pu[row["bus"]], "q_min_mvar": -0.3, "q_max_mvar": 0.3}
    return document


def _beside_plain(measure: str, document: Document, options: dict[str, Any], allowed: float) -> Finding:
    """One step is checked against its single flow."""
    network, plain = Network.from_document(document), series_options(STEPS)
    ours = partial(calculate, network, "time_series", plain | options)
    without = partial(calculate, Network.from_document(_feeder()), "time_series", plain)
    ours_s, plain_s = in_turns(cpu_timed(ours), cpu_timed(without), rounds=5)
    scale = daily_scale(STEPS)[_CHECKED_STEP]
    loads = [
        {key: row[key] if key == "id" else scale * row[key] for key in ("id", "p_mw", "q_mvar")}
        for row in document["loads"]
    ]
    own = {key: value for key, value in options.items() if key not in ("calculation", "outputs")}
    single = calculate(network.updated({"loads": loads}), options.get("calculation", "load_flow"), own).summary
    found = ours().tables["steps"]["max_loading_percent"][_CHECKED_STEP]
    agreement(found, single["max_loading_percent"], 1e-3, "%")
    return within(f"{STEPS:,} steps on {BUSES:,} buses, {measure}", ours_s, "plain", plain_s, allowed)


def run() -> Iterator[Finding]:
    curve = [
        {"vm_pu": vm_pu, "q_mvar": q} for vm_pu, q in zip(np.linspace(0.98, 1.04, 4), (0.02, 0, 0, -0.02), strict=True)
    ]
    yield _beside_plain("one Q(U) curve", _feeder(1, q_curve=curve), {}, 2)
    yield _beside_plain("every generator on Q(U)", _feeder(_GENERATORS, q_curve=curve), {}, 4)
    yield _beside_plain("PV generators with limits", _holding_voltages(), {"enforce_q_limits": True}, 4)
    for table, field in (("generators", "q_mvar"), ("buses", "p_mw"), ("lines", "i_from_ka")):
        outputs = [{"table": table, "field": field}]
        yield _beside_plain(f"{field} of all {table} in outputs", _feeder(), {"outputs": outputs}, 2)
    yield _beside_plain("DC", _feeder(), {"calculation": "dc_flow"}, 1)
