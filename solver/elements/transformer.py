"""Two- and three-winding transformers. Inside its turns, a transformer is in per unit of its tapped voltages."""

from dataclasses import dataclass, replace

import numpy as np

from gridsolve.solver.elements.common import closed_ends, from_size_and_real, terminal_buses
from gridsolve.solver.elements.star import Arm, Sequence, Star
from gridsolve.solver.model.format import SIDES
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array, Table, otherwise, per_table
from gridsolve.solver.model.tables.taps import pair_factors, tap_effect
from gridsolve.solver.model.tables.transformers3w import WINDING_PAIRS, pair_rating_mva
from gridsolve.solver.model.tables.windings import on_tap_side, tapped_kv
from gridsolve.solver.model.vector_group import VectorGroup, parse_vector_group

# A three-limb core's zero-sequence magnetizing reactance in the middle of the T, over X1.
_THREE_LIMB_AGAINST_DELTA = 7 / 6  # X0 = ½ + (½ ∥ 7/6) = 0.85 X1
_THREE_LIMB_AGAINST_STAR = 3.5  # X0 = ½ + 3.5 = 4 X1
_THREE_LIMB_STAR_POINT_PU = 0.6  # three windings, on the HV rating

# Arms hv, mv, lv from the pairs hv–mv, hv–lv, mv–lv.
PAIRS_TO_ARMS = np.array([[1, 1, -1], [1, -1, 1], [-1, 1, 1]]).T / 2
ARMS_TO_PAIRS = np.linalg.inv(PAIRS_TO_ARMS)
# The pair whose impedance a zigzag winding has on its own.
_OWN_PAIR = [0, 0, 1]


@dataclass(frozen=True)
class Windings:
    """The vector groups, as arrays over transformer and winding. Without one the windings are unearthed stars."""

    kind: Array
    clock: Array
    auto: Array


@per_table
def windings(table: Table) -> Windings:
    count = len(SIDES[table.name])
    unknown = VectorGroup(("y",) * count, (0,) * count, False)
    groups = [unknown if text is None else parse_vector_group(text, count) for text in table["vector_group"]]
    return Windings(
        np.array([group.windings for group in groups], dtype="U2").reshape(-1, count),
        np.array([group.clocks for group in groups]).reshape(-1, count),
        np.array([group.auto for group in groups], dtype=bool),
    )


def rating_mva(table: Table) -> Array:
    """Return the rated power of the HV winding, all parallel units together."""
    return table["sn_mva"] * table["parallel"] if table.name == "transformers" else table["sn_hv_mva"]


def _zero_sequence_pu(table: Table, pair: str, z_positive: Array) -> Array:
    uk0 = table[f"uk0_{pair}percent"] / 100
    ukr0 = otherwise(table[f"ukr0_{pair}percent"] / 100, uk0 * z_positive.real / abs(z_positive))
    return np.where(np.isnan(uk0), z_positive, from_size_and_real(uk0, ukr0))


def short_circuit_pu(table: Table, sequence: Sequence) -> tuple[Array, Array]:
    """Return the impedance of each pair of windings in per unit of a rating, and that rating in MVA.

    Both have a row for each transformer and a column for each pair.
    """
    if table.name == "transformers":
        sn_mva = table["sn_mva"]
        nameplate = from_size_and_real(table["uk_percent"] / 100, otherwise(table["pk_kw"], 0) / (1000 * sn_mva))
        side_kv = tapped_kv(table)[np.arange(len(table)), (table["impedance_side"] == "lv").astype(int)]
        z = otherwise(nameplate, (otherwise(table["r_ohm"], 0) + 1j * table["x_ohm"]) * sn_mva / side_kv**2)
        z = _zero_sequence_pu(table, "", z) if sequence == Sequence.ZERO else z
        return z[:, None], rating_mva(table)[:, None]
    impedances = []
    bases = []
    for pair in WINDING_PAIRS:
        sn_mva = pair_rating_mva(table, pair)
        base_mva = otherwise(table["uk_base_mva"], sn_mva)
        bases.append(base_mva)
        z = from_size_and_real(table[f"uk_{pair}_percent"] / 100, table[f"pk_{pair}_kw"] / 1000 * base_mva / sn_mva**2)
        impedances.append(_zero_sequence_pu(table, f"{pair}_", z) if sequence == Sequence.ZERO else z)
    return np.stack(impedances, axis=1), np.stack(bases, axis=1)


def _no_load_admittance(table: Table, current_percent: Array, loss_kw: Array) -> Array:
    """Return the magnetizing admittance in per unit of the rating: g from the loss, and b from the current."""
    g = loss_kw / (1000 * table["sn_mva" if table.name == "transformers" else "sn_hv_mva"])
    return from_size_and_real(current_percent / 100, g).conj()


def magnetizing_pu(network: Network, name: str, sequence: Sequence) -> Array:
    """Return each transformer's magnetizing admittance, in per unit of the network's base."""
    table = network[name]
    y = _no_load_admittance(table, otherwise(table["i0_percent"], 0), table["p0_kw"])
    if sequence == Sequence.ZERO:
        x_core: Array | float = _THREE_LIMB_STAR_POINT_PU
        if name == "transformers":
            against_delta = (windings(table).kind == "d").any(axis=1)
            x_positive = abs(short_circuit_pu(table, Sequence.POSITIVE)[0][:, 0].imag)
            x_core = x_positive * np.where(against_delta, _THREE_LIMB_AGAINST_DELTA, _THREE_LIMB_AGAINST_STAR)
        measured = _no_load_admittance(table, table["i0_zero_percent"], otherwise(table["p0_zero_kw"], table["p0_kw"]))
        y = np.where(table.given("i0_zero_percent"), measured, np.where(table["core"] == "three_limb", -1j / x_core, y))
    return y * rating_mva(table) / network.base_mva


def corrected(star: Star, by_pair: Array) -> Star:
    """Multiply each pair of windings' impedance by its correction factor. A neutral's impedance stays as it is."""
    z = star.z * by_pair if star.z.shape[1] == 2 else (star.z @ ARMS_TO_PAIRS * by_pair) @ PAIRS_TO_ARMS
    star = replace(star, z=z, y_star=star.y_star / by_pair[:, 0], y_end=star.y_end / by_pair[:, :1])
    if star.y_earthing is None:
        return star
    return replace(star, y_earthing=star.y_earthing / by_pair[:, _OWN_PAIR[: z.shape[1]]])


def lag_deg(table: Table) -> Array:
    """Return how far each winding lags the reference, from its clock number, its fixed shift and its tap."""
    sides = SIDES[table.name]
    fixed = [table["shift_deg"]] if len(sides) == 2 else [table["shift_mv_deg"], table["shift_lv_deg"]]
    advance = on_tap_side(table, tap_effect(table).shift_deg, 0)
    return 30 * windings(table).clock + np.stack([np.zeros(len(table)), *fixed], axis=1) - advance


def _on_tap(z: Array, r_factor: Array, x_factor: Array) -> Array:
    return z.real * r_factor + 1j * (z.imag * x_factor)


def _three_arms(table: Table, z_pairs: Array, y: Array, sequence: Sequence) -> tuple[Array, Array, Array]:
    """Return the arms' impedances, and the parts of the magnetizing admittance `y` at the star point and the ends."""
    tap = tap_effect(table)
    z_arms = _on_tap(z_pairs, *pair_factors(table)) @ PAIRS_TO_ARMS
    z = _on_tap(z_arms, on_tap_side(table, tap.r_factor, 1), on_tap_side(table, tap.x_factor, 1))
    y_arm = on_tap_side(table, y, 0, "magnetizing_side")
    if sequence == Sequence.ZERO:
        y_arm = np.zeros_like(y_arm)
    y_star = y - y_arm.sum(axis=1)
    # Taps at the star point leave the arm outside their ratio.
    through_taps = on_tap_side(table, np.where(table["tap_at_star_point"], tap.ratio**2, 1), 1)
    z = z / through_taps
    y_arm = y_arm * through_taps
    # Halfway along an arm it makes a T, which is turned into the equal pi.
    stretch = 1 + z * y_arm / 4
    y_end = y_arm / 2 / stretch
    return z * stretch, y_star + y_end.sum(axis=1), y_end


def _two_arms(table: Table, z_pairs: Array, y: Array, sequence: Sequence) -> tuple[Array, Array, Array]:
    """Return the same as `_three_arms`, for two windings."""
    tap = tap_effect(table)
    z = _on_tap(z_pairs, tap.r_factor[:, None], tap.x_factor[:, None])
    hv_share = np.full(len(table), 0.5)
    # The magnetizing branch lies across one winding, half at each end, or in the middle.
    where = table["magnetizing"][:, None]
    across = where == np.array(table.sides)
    ends = across | (where == "pi")
    in_middle = where[:, 0] == "t"
    if sequence == Sequence.ZERO:
        group = windings(table)
        hv_share = table["z0_hv_percent"] / 100
        ends &= (group.kind == "yn") | group.auto[:, None]
        # A delta shorts what lies across it, and an unearthed winding leaves it to the others.
        in_middle |= (across & ~ends & (group.kind != "d")).any(axis=1)
    y_end = (y / np.maximum(ends.sum(axis=1), 1))[:, None] * ends
    return z * np.stack([hv_share, 1 - hv_share], axis=1), y * in_middle, y_end


def transformer_star(network: Network, name: str, sequence: Sequence) -> Star:
    """Build the circuits of a table of transformers in one sequence, at their present tap positions."""
    table = network[name]
    z_rated, sn_mva = short_circuit_pu(table, sequence)
    z_pairs = z_rated * network.base_mva / sn_mva
    arms = _three_arms if name == "transformers3w" else _two_arms
    z, y_star, y_end = arms(table, z_pairs, magnetizing_pu(network, name, sequence), sequence)
    kv = network["buses"]["vn_kv"][terminal_buses(network, name)]
    ratio = tapped_kv(table) / kv
    closed = closed_ends(network, name)
    joined = np.zeros(len(table), dtype=bool)
    if sequence != Sequence.ZERO:
        turning = np.exp(np.radians(lag_deg(table)) * (-1j if sequence == Sequence.POSITIVE else 1j))
        return Star(z, y_star, y_end, ratio * turning, closed, joined)
    # Stars whose clock numbers are 2, 6 or 10 apart are wound opposite ways, which reverses the zero sequence too.
    polarity = np.where(windings(table).clock % 4 >= 2, -1 + 0j, 1)
    return _connected(network, table, Star(z, y_star, y_end, ratio * polarity, closed, joined), z_pairs, kv)


def _connected(network: Network, table: Table, star: Star, z_pairs: Array, kv: Array) -> Star:
    """Return the zero-sequence circuit, in which each arm leads where its winding's connection takes it."""
    sides = SIDES[table.name]
    group = windings(table)
    auto = group.auto[:, None] & (np.arange(len(sides)) < 2)
    arm = np.where((group.kind == "yn") | auto, Arm.TERMINAL, np.where(group.kind == "d", Arm.EARTH, Arm.OPEN))
    # A zigzag's halves cancel on each limb, so it earths its own side whatever the other windings do.
    y_earthing = np.where(group.kind == "zn", 1 / z_pairs[:, _OWN_PAIR[: len(sides)]], 0)
    units = table["parallel"][:, None] if table.name == "transformers" else 1
    z_ohm = (table.stacked("rn_{}_ohm", sides) + 1j * table.stacked("xn_{}_ohm", sides)) / units
    z_neutral = 3 * z_ohm * network.base_mva / kv**2
    z_neutral[group.auto & (group.kind[:, 0] == "y"), 0] = np.inf
    shared = np.where(group.auto, kv[:, 0] / kv[:, 1], 0)
    return replace(star, arm=arm, y_earthing=y_earthing, z_neutral=z_neutral, shared_neutral=shared)
