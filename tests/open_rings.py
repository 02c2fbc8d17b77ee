"""Seeded medium-voltage grids that are built as rings and run open."""

from itertools import combinations

import numpy as np


def open_rings(seed, feeders=4, length=4, ties=5, load_mw=0.8):
    """Feeders with side branches from one substation. The ties between them are open lines and open switches."""
    rng = np.random.default_rng(seed)
    cable = {"r_ohm_per_km": 0.3, "x_ohm_per_km": 0.15, "c_nf_per_km": 200, "max_i_ka": 0.2}
    grid = {"buses": [{"id": "S"}], "sources": [{"id": "Grid", "bus": "S", "vm_pu": 1.02}]}
    grid |= {"lines": [], "loads": [], "switches": []}
    for feeder in range(feeders):
        for place in range(length):
            bus = f"{feeder}.{place}"
            parent = f"{feeder}.{rng.integers(max(place - 2, 0), place)}" if place else "S"
            p_mw = load_mw * rng.uniform(0.3, 1.7) * (rng.random() > 0.15)
            grid["buses"].append({"id": bus})
            grid["loads"].append({"id": bus, "bus": bus, "p_mw": p_mw, "q_mvar": 0.3 * p_mw})
            grid["lines"].append(
                {"id": bus, "from_bus": parent, "to_bus": bus, "length_km": rng.uniform(0.5, 2)} | cable
            )
    pairs = list(combinations(range(feeders), 2))
    for tie in range(ties):
        ends = [f"{feeder}.{rng.integers(length // 2, length)}" for feeder in pairs[rng.integers(len(pairs))]]
        row = {"id": f"tie {tie}", "from_bus": ends[0], "to_bus": ends[1]}
        if tie % 2:
            grid["switches"].append(row | {"closed": False})
        else:
            grid["lines"].append(row | cable | {"length_km": rng.uniform(1, 3), "to_closed": False})
    for bus in grid["buses"]:
        bus |= {"vn_kv": 20, "vm_min_pu": 0.97, "vm_max_pu": 1.05}
    return grid
