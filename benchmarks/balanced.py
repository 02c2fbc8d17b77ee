"""The balanced methods on a prepared network, branch flows included, against lightsim2grid."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import orjson

from benchmarks.measuring import Finding, agreement, faster, in_turns, timed, within
from benchmarks.networks import lightsim_grid, matpower_document
from gridsolve.service.schemas import load_network
from gridsolve.solver import Network, Study


def _compare(
    case: str, calculation: str, options: dict[str, Any], algorithm: str, limit: int
) -> tuple[float, float, str]:
    network = Network.from_document(matpower_document(case))
    study = Study(network, calculation, options | {"tables": ["buses"]})
    grid, start = lightsim_grid(case, algorithm)
    solve = grid.dc_pf if calculation == "dc_flow" else grid.ac_pf
    # Its tolerance is in MVA.
    ours_s, theirs_s = in_turns(
        lambda: study.run().summary["solve_time_s"], timed(lambda: solve(start.copy(), limit, 1e-6))
    )
    buses, theirs = study.run().tables["buses"], solve(start.copy(), limit, 1e-6)[: network.sizes["buses"]]
    ours = buses.get("vm_pu", abs(theirs)) * np.exp(1j * np.radians(buses["va_deg"]))
    return ours_s, theirs_s, agreement(ours, theirs, 1e-6)


def run() -> Iterator[Finding]:
    for case, needed in (("case1354pegase", 2.5), ("case9241pegase", 3.5), ("case_ACTIVSg25k", 3.5)):
        ours_s, theirs_s, difference = _compare(case, "load_flow", {}, "NRSing_KLU", 20)
        yield faster(
            f"Newton-Raphson, {case}", ours_s, "lightsim2grid (KLU)", theirs_s, needed, 5, difference=difference
        )
    ours_s, theirs_s, difference = _compare("case118", "load_flow", {"method": "gauss_seidel"}, "GaussSeidel", 100_000)
    yield faster("Gauss-Seidel, case118", ours_s, "lightsim2grid", theirs_s, 1, difference=difference)
    ours_s, theirs_s, difference = _compare("case9241pegase", "dc_flow", {}, "DC_KLU", 1)
    yield faster("DC flow, case9241pegase", ours_s, "lightsim2grid (KLU)", theirs_s, 2, 3, difference=difference)

    text = orjson.dumps(matpower_document("case9241pegase"))
    document = orjson.loads(text)
    ours_s, parse_s = in_turns(timed(lambda: load_network(document)), timed(lambda: orjson.loads(text)))
    yield within("Validating case9241pegase", ours_s, "orjson's parse", parse_s, 5)
