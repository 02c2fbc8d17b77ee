"""A transformer as three single-phase units, wired by matching phasors. No sequence network is used."""

import re
from itertools import combinations, permutations, product

import numpy as np

from tests.peers.support import SIDES

PAIRS = ("hv_mv", "hv_lv", "mv_lv")


def _impedance_pu(uk_percent, pk_kw, sn_mva):
    r = pk_kw / 1000 / sn_mva
    return complex(r, np.sqrt((uk_percent / 100) ** 2 - r**2))


def _arms(row):
    """The rating, and each winding's leakage impedance on it."""
    if "sn_mva" in row:
        return row["sn_mva"], [_impedance_pu(row["uk_percent"], row["pk_kw"], row["sn_mva"]) / 2] * 2
    pairs = []
    for pair in PAIRS:
        smaller = min(row[f"sn_{side}_mva"] for side in pair.split("_"))
        pairs.append(_impedance_pu(row[f"uk_{pair}_percent"], row[f"pk_{pair}_kw"], smaller) / smaller)
    return row["sn_hv_mva"], [(sum(pairs) / 2 - opposite) * row["sn_hv_mva"] for opposite in reversed(pairs)]


def _in_phase(one, other):
    return abs(np.angle(one / other)) < 1e-6


def _coils(circuit, kind, terminals, neutral, phases, limbs):
    """Each set of three coils: its share of the line voltage, and the two nodes of its coil on each limb."""
    if kind[0] == "z":
        halves = [[None] * 3, [None] * 3]
        for terminal, phase in zip(terminals, phases, strict=True):
            k, m = next((k, m) for k, m in permutations(range(3), 2) if _in_phase(limbs[k] - limbs[m], phase))
            knee = circuit.node()
            halves[0][k], halves[1][m] = (terminal, knee), (neutral, knee)
        return [(1 / 3, half) for half in halves]
    potential = dict(zip(terminals, phases, strict=True))
    ends = list(permutations(terminals, 2))
    if kind != "d":
        potential[neutral] = 0
        ends = [pair[::way] for pair, way in product([(terminal, neutral) for terminal in terminals], (1, -1))]
    wiring = [next((p, q) for p, q in ends if _in_phase(potential[p] - potential[q], limb)) for limb in limbs]
    return [(1 if kind == "d" else 3**-0.5, wiring)]


def _core_coils(circuit, row, sn_mva, arms, kinds):
    """Coils of 1 kV: a hidden delta for the zero-sequence flux, or a magnetizing impedance on each limb."""
    nodes = [circuit.node(), circuit.node(), circuit.node()]
    z_zero = None
    if "i0_zero_percent" in row:
        z_zero = 100j / row["i0_zero_percent"]
    elif row.get("core") == "three_limb":
        z_zero = 0.6j if len(arms) == 3 else 1j * sum(arms).imag * (7 / 6 if "d" in kinds else 3.5)
    if z_zero:
        return [(1, z_zero, [(0, nodes[0]), (nodes[0], nodes[1]), (nodes[1], 0)])]
    if not row.get("i0_percent"):
        return []
    for node in nodes:
        circuit.impedance(node, 0, 3 / sn_mva / _impedance_pu(row["i0_percent"], row["p0_kw"], sn_mva).conjugate())
    return [(1, 0j, [(node, 0) for node in nodes])]


def add_transformer(circuit, table, row):
    """Returns the names of the three units."""
    groups = re.findall(r"(yn|zn|y|z|d|a)(\d*)", row["vector_group"].lower())
    kinds, (sn_mva, arms) = [kind for kind, _ in groups], _arms(row)
    if zigzag := [kind[0] == "z" for kind in kinds].count(True):
        # The impedance between a zigzag's two halves is all that its zero sequence meets.
        assert zigzag == 1 and len(arms) == 2
        z = sum(arms)
        z_zero = z * row.get("uk0_percent", row["uk_percent"]) / row["uk_percent"]
        arms = [1.5 * z_zero if kind[0] == "z" else z - z_zero for kind in kinds]
    even = np.exp(-2j * np.pi / 3 * np.arange(3))
    limbs, coils, neutral = even * (1 if kinds[0][0] == "y" else np.exp(1j * np.pi / 6)), [], None
    for side, (kind, clock), arm in zip(SIDES[table], groups, arms, strict=True):
        kv = row[f"vn_{side}_kv"]
        if side == row.get("tap_side", "hv"):
            kv *= 1 + row.get("tap_pos", 0) * row.get("tap_step_percent", 0) / 100
        if kind not in ("a", "d"):  # an autotransformer's second winding keeps the first one's neutral
            z_neutral = complex(row.get(f"rn_{side}_ohm", 0), row.get(f"xn_{side}_ohm", 0))
            neutral = 0 if kind.endswith("n") and not z_neutral else circuit.node()
            if neutral:
                circuit.impedance(neutral, 0, z_neutral if kind.endswith("n") else 1e9 * kv**2 / sn_mva)
        terminals = circuit.nodes[row[f"{side}_bus"]]
        if not row.get(f"{side}_closed", True):
            terminals = circuit.three_nodes(kv)
        phases = even * np.exp(-1j * np.pi / 6 * int(clock or 0))
        coils += [(kv * share, arm, ends) for share, ends in _coils(circuit, kind, terminals, neutral, phases, limbs)]
    coils += _core_coils(circuit, row, sn_mva, arms, kinds)
    between = [100 * (one[1] + other[1]).imag for one, other in combinations(coils, 2)]
    return [
        circuit.add(
            "transformer",
            phases=1,
            windings=len(coils),
            buses=[circuit.at(ends[limb]) for _, _, ends in coils],
            kvs=[kv for kv, _, _ in coils],
            kvas=[1000 * sn_mva / 3] * len(coils),
            xscarray=between,
            ppm_antifloat=0,
            **{"%rs": [100 * arm.real for _, arm, _ in coils]},
        )
        for limb in range(3)
    ]
