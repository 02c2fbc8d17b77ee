"""Seeded networks: a meshed 110 kV grid with 20 kV feeders and 0.4 kV stations, and the parts for small ones."""

import numpy as np

# r, x (ohm/km) and b (µS/km) by voltage level
_CONDUCTORS = {110: (0.12, 0.39, 2.8), 20: (0.2, 0.13, 75), 10: (0.2, 0.12, 90), 0.4: (0.2, 0.08, 0)}
SOURCE_OHMS = {"r_ohm": 0.4, "x_ohm": 3.2, "r0_ohm": 1.1, "x0_ohm": 7.5}


def line(one, other, kv, length_km, **fields):
    r, x, b = _CONDUCTORS[kv]
    per_km = {"r_ohm": r, "x_ohm": x, "b_us": b, "r0_ohm": 3 * r, "x0_ohm": 3.3 * x, "b0_us": 0.6 * b}
    row = {"id": f"{one}-{other}", "from_bus": one, "to_bus": other, "length_km": length_km}
    return row | {f"{key}_per_km": value for key, value in per_km.items()} | fields


def transformer(hv_bus, lv_bus, vector_group, sn_mva=40, kv=(115, 21), uk_percent=12, **fields):
    row = {"id": f"T{lv_bus}", "hv_bus": hv_bus, "lv_bus": lv_bus, "vn_hv_kv": kv[0], "vn_lv_kv": kv[1]}
    rating = {"sn_mva": sn_mva, "uk_percent": uk_percent, "pk_kw": sn_mva * (4 if sn_mva > 2 else 10)}
    return row | rating | {"vector_group": vector_group} | fields


def transformer3w(hv_bus, mv_bus, lv_bus, vector_group, **fields):
    row = {"id": "W", "hv_bus": hv_bus, "mv_bus": mv_bus, "lv_bus": lv_bus, "vector_group": vector_group}
    row |= {"sn_hv_mva": 40, "sn_mv_mva": 25, "sn_lv_mva": 16, "vn_hv_kv": 115, "vn_mv_kv": 21, "vn_lv_kv": 10.5}
    row |= {"uk_hv_mv_percent": 7.1, "uk_hv_lv_percent": 8.4, "uk_mv_lv_percent": 5}
    return row | {"pk_hv_mv_kw": 90, "pk_hv_lv_kw": 70, "pk_mv_lv_kw": 60} | fields


def generator(bus, kv, sn_mva, **fields):
    row = {"id": f"G{bus}", "bus": bus, "p_mw": 0.5 * sn_mva, "vm_pu": 1.02, "sn_mva": sn_mva, "vn_kv": kv}
    return row | {"xdss_pu": 0.18, "r_ohm": 0.004 * kv**2 / sn_mva, "cos_phi": 0.85} | fields


def buses(**kv):
    return [{"id": name, "vn_kv": vn_kv} for name, vn_kv in kv.items()]


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def tap(rng, *sides):
    return {"tap_side": pick(rng, *sides), "tap_pos": int(rng.integers(-3, 4)), "tap_step_percent": 1.5}


def meshed_grid(seed):
    """Ring H0, H1, ... with a chord; feeders M00, ... and M10, ...; stations L0, L1; W1, W2 on three windings."""
    rng = np.random.default_rng(seed)
    ring = [f"H{i}" for i in range(rng.integers(4, 7))]
    kv = dict.fromkeys(ring, 110)
    pairs = [*zip(ring, [*ring[1:], "H0"], strict=True), ("H0", "H2")]
    lines, transformers = [line(*pair, 110, rng.uniform(8, 30)) for pair in pairs], []
    p_mw = {"H1": rng.uniform(20, 50), "H3": rng.uniform(20, 50), "W1": rng.uniform(4, 10), "W2": rng.uniform(1, 4)}
    for k in range(2):
        feeder = [f"M{k}{i}" for i in range(rng.integers(3, 6))]
        kv |= dict.fromkeys(feeder, 20) | {f"L{k}": 0.4}
        lines += [line(pick(rng, *feeder[:i]), feeder[i], 20, rng.uniform(1, 4)) for i in range(1, len(feeder))]
        main, station = (f"Dyn{pick(rng, 1, 5, 7, 11)}" for _ in range(2))
        transformers += [
            transformer(
                pick(rng, *ring[1:]), feeder[0], main, 40, pick(rng, (115, 21), (110, 20)), rng.uniform(10, 14)
            ),
            transformer(feeder[-1], f"L{k}", station, 0.63, (20, 0.4), rng.uniform(4, 6)),
        ]
        p_mw |= {bus: rng.uniform(1, 3) for bus in feeder[1:]} | {f"L{k}": rng.uniform(0.1, 0.4)}
    source = {"id": "Q", "bus": "H0", "vm_pu": rng.uniform(1, 1.04), "sk_mva": rng.uniform(3000, 6000), "rx": 0.1}
    return {
        "buses": buses(**kv, W1=20, W2=10),
        "sources": [source | {"sk_min_mva": 2000, "x0_x": rng.uniform(1, 3), "r0_x0": 0.15}],
        "lines": lines,
        "transformers": transformers,
        "transformers3w": [transformer3w(pick(rng, *ring[1:]), "W1", "W2", "YNyn0d11")],
        "loads": [
            {"id": f"D{bus}", "bus": bus, "p_mw": p, "q_mvar": p * rng.uniform(0, 0.4)} for bus, p in p_mw.items()
        ],
        "generators": [],
    }


def motor(bus, kv, pn_mw):
    row = {"id": f"M{bus}", "bus": bus, "pn_mw": pn_mw, "vn_kv": kv, "cos_phi": 0.87, "efficiency_percent": 96}
    return row | {"locked_rotor_pu": 5.5, "rx": 0.1 if kv > 1 else 0.42}
