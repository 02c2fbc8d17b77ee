"""Seeded networks with costs, limits and every kind of regulator, for the calculations that derive and optimize."""

import numpy as np

from tests.solver.support import varied_grid


def regulated_grid(seed):
    """`varied_grid` with a Q(U) curve, remote control, a compensator and a DC link."""
    grid = varied_grid(seed)
    curve = [{"vm_pu": 0.9, "q_mvar": 1}, {"vm_pu": 0.99, "q_mvar": 0}, {"vm_pu": 1.1, "q_mvar": -1}]
    grid["buses"] += [{"id": name, "vn_kv": 110} for name in ("plant", "yard", "station")]
    grid["branches"] += [
        {"id": bus, "from_bus": bus, "to_bus": to, "r_pu": 0.01, "x_pu": 0.2}
        for bus, to in (("plant", "yard"), ("yard", "H3"), ("station", "H1"))
    ]
    grid["generators"] += [
        {"id": "curve", "bus": "M10", "p_mw": 0.5, "q_curve": curve, "regulated_bus": "M11"},
        {"id": "remote", "bus": "plant", "p_mw": 8, "vm_pu": 1.02, "regulated_bus": "yard", "participation": 2},
        {"id": "svc", "bus": "M00", "vm_pu": 1.0, "svc": True, "q_min_mvar": -0.5, "q_max_mvar": 0.5},
    ]
    link = {"id": "link", "from_bus": "H3", "to_bus": "station", "p_mw": 6, "loss_percent": 2, "q_from_mvar": 1}
    return grid | {"dc_links": [link | {"vm_to_pu": 1.02, "q_min_to_mvar": -40, "q_max_to_mvar": 30}]}


def priced_grid(seed, regulated=True):
    """The cheap machines could give more than the lines allow."""
    rng, grid = np.random.default_rng(seed), regulated_grid(seed) if regulated else varied_grid(seed)
    grid["sources"][0] |= {"cost_per_mwh": 60, "cost_per_mw2h": 0.01, "cost_fixed_per_h": 5}
    first, second, small = grid["generators"][:3]
    first |= {"p_max_mw": 300, "cost_per_mwh": rng.uniform(10, 30), "cost_per_mw2h": 0.05, "q_max_mvar": 60}
    points = [{"p_mw": p_mw, "cost_per_h": cost} for p_mw, cost in ((0, 10), (10, 110), (20, 510), (30, 1500))]
    second |= {"p_min_mw": 2, "p_max_mw": 40, "cost_points": points}
    small |= {"p_max_mw": 2, "cost_per_mwh": rng.uniform(20, 90), "q_min_mvar": -1, "q_max_mvar": 1}
    for bus in grid["buses"]:
        bus |= {"vm_min_pu": 0.85, "vm_max_pu": 1.12}
    return grid


def with_load(grid, bus, **power):
    return grid | {"loads": [*grid["loads"], {"id": f"more at {bus}", "bus": bus, **power}]}
