"""Seeded transmission grids of two areas, for interfaces, the transfer capability and the redispatch."""

import numpy as np

OUTAGE_TABLES = ("lines", "transformers", "transformers3w", "branches")


def corridor(seed):
    """Two rings, joined by two lines, a phase shifter, a 400 kV path and a DC link. The north exports."""
    rng = np.random.default_rng(seed)
    buses = [{"id": f"{area}{k}", "vn_kv": 220, "area": area} for area in "NS" for k in (1, 2, 3)]
    buses += [{"id": f"{area}X", "vn_kv": 400, "area": area} for area in "NS"]
    pairs = ("N1 N2", "N2 N3", "N3 N1", "S1 S2", "S2 S3", "S3 S1", "N2 S1", "S3 N1", "NX SX")
    lines = [
        {"id": a + b, "from_bus": a, "to_bus": b, "r_ohm": 3, "x_ohm": rng.uniform(20, 40)}
        | {"max_i_ka": rng.uniform(0.6, 0.8)}
        for a, b in map(str.split, pairs)
    ]
    step_down = {"id": "TN", "hv_bus": "NX", "lv_bus": "N1", "sn_mva": 300, "vn_hv_kv": 400, "vn_lv_kv": 231}
    three = {"id": "TS", "hv_bus": "SX", "mv_bus": "S3", "lv_bus": "S2", "vn_hv_kv": 400, "vn_mv_kv": 220}
    three |= {"vn_lv_kv": 220, "sn_hv_mva": 300, "sn_mv_mva": rng.uniform(130, 200), "sn_lv_mva": 200}
    three |= {f"uk_{pair}_percent": 14 for pair in ("hv_mv", "hv_lv", "mv_lv")}
    shifter = {"id": "PST", "from_bus": "N3", "to_bus": "S2", "r_pu": 0.004, "x_pu": 0.07, "max_mva": 220}
    generators = [
        {"id": f"G{bus}", "bus": bus, "p_mw": rng.uniform(80, 120), "vm_pu": 1.03, "p_max_mw": rng.uniform(300, 450)}
        | {"participation": rng.uniform(1, 3), "cost_per_mwh": rng.uniform(10, 20) + 30 * (bus[0] == "S")}
        for bus in ("N1", "N2", "N3", "S1", "S2", "S3")
    ]
    generators[0]["slack"] = True
    generators[2]["p_max_mw"] = generators[2]["p_mw"] + 10
    members = [
        {"table": "lines", "element": "N2S1"},
        {"table": "lines", "element": "S3N1", "end": "to"},
        {"table": "transformers3w", "element": "TS", "end": "mv", "factor": -0.5},
        {"table": "dc_links", "element": "Link"},
    ]
    return {
        "buses": buses,
        "lines": lines,
        "transformers": [step_down | {"uk_percent": 13, "pk_kw": 800}],
        "transformers3w": [three],
        "branches": [shifter | {"tap_min": -8, "tap_max": 8, "tap_step_deg": 1.5}],
        "dc_links": [{"id": "Link", "from_bus": "N2", "to_bus": "S2", "p_mw": 40, "loss_mw": 3}],
        "loads": [{"id": f"D{bus}", "bus": bus, "p_mw": 190, "q_mvar": 30} for bus in ("S1", "S2", "S3")],
        "generators": generators,
        "interfaces": [{"id": "gate", "members": members, "p_max_mw": rng.uniform(260, 400)}],
    }


def changed(grid, table, element, **fields):
    """The grid with other values in one row."""
    return grid | {table: [each | fields if each["id"] == element else each for each in grid[table]]}


def moved(grid, moves):
    """The grid with the moves entered as set points."""
    for move in moves:
        grid = changed(grid, move["table"], move["id"], **{move["field"]: move["after"]})
    return grid
