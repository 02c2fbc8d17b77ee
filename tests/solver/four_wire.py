"""Low-voltage feeders with neutrals, for the tests of the flow, the faults and the estimate by phase."""

import numpy as np

from tests.grids import pick

UNBALANCED = "unbalanced_load_flow"
TRANSFORMER = {"id": "T", "hv_bus": "MV", "lv_bus": "0", "sn_mva": 0.4, "vn_hv_kv": 20, "vn_lv_kv": 0.4}
TRANSFORMER |= {"uk_percent": 4, "pk_kw": 4, "vector_group": "Dyn5"}


def cable(one, other, length_km=0.1, **more):
    ohms = {"r_ohm_per_km": 0.3, "x_ohm_per_km": 0.08, "r_neutral_ohm_per_km": 0.5, "length_km": length_km}
    return {"id": f"{one}-{other}", "from_bus": one, "to_bus": other, "max_i_ka": 0.2, **ohms, **more}


def matrix_line(rng, one, other):
    mutual = rng.uniform(0.06, 0.07, (4, 4))
    x_ohm = (mutual + mutual.T) / 2 + 0.015 * np.eye(4)
    r_ohm = 0.005 + np.diag([0.02, 0.02, 0.02, 0.04])
    matrices = {"r_ohm_abcn": r_ohm.tolist(), "x_ohm_abcn": x_ohm.tolist()}
    return {"id": f"{one}-{other}", "from_bus": one, "to_bus": other, **matrices}


def load(bus, *p_kw, **more):
    p_mw = [each / 1000 for each in p_kw]
    return {"id": f"D{bus}", "bus": bus, "p_mw_abc": p_mw, "q_mvar_abc": [each / 4 for each in p_mw], **more}


def plain_feeder(**tables):
    """A transformer, then cables from bus 0 to 1 and on to 2. A table given here replaces the one of that name."""
    return {
        "buses": [{"id": "MV", "vn_kv": 20}, *({"id": name, "vn_kv": 0.4} for name in "012")],
        "sources": [{"id": "S", "bus": "MV", "r_ohm": 0.4, "x_ohm": 3, "behind_impedance": True}],
        "transformers": [dict(TRANSFORMER)],
        "lines": [cable("0", "1"), cable("1", "2")],
        "loads": [load("1", 9, 2, 5), load("2", 12, 3, 1)],
    } | tables


def random_feeder(seed):
    """A feeder with both kinds of line, a ring, a switch, a lateral, earthings of all kinds, a delta and a plant."""
    rng = np.random.default_rng(seed)
    earthings = ({}, {}, {"earthing": "solid"}, {"rn_ohm": 5}, {"rn_ohm": 2, "xn_ohm": 1})
    buses = [{"id": str(bus), "vn_kv": 0.4, **pick(rng, *earthings)} for bus in range(9)]
    ends = [(str(rng.integers(bus)), str(bus)) for bus in range(1, 7)]
    lines = [pick(rng, cable(*pair, rng.uniform(0.03, 0.15)), matrix_line(rng, *pair)) for pair in ends]
    lines += [cable("0", "6", 0.3, id="ring"), cable("4", "8", 0.04, phases=["b"])]
    loads = [load(str(bus), *rng.uniform(0.5, 9, 3)) for bus in range(1, 8)]
    return plain_feeder(
        buses=[{"id": "MV", "vn_kv": 20}, *buses],
        lines=lines,
        switches=[{"id": "3-7", "from_bus": "3", "to_bus": "7"}],
        loads=[*loads, load("8", 0, 4, 0), load("5", 3, 2, 1, id="pump", connection="delta")],
        generators=[{"id": "PV", "bus": "6", "p_mw": 0.005, "phases": ["c"]}],
        shunts=[{"id": "C", "bus": "2", "q_mvar": -0.004}],
    )
