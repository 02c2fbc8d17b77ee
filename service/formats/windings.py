"""Transformer data in our format's terms, for the readers of other tools' files."""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations

from gridsolve.service.formats.draft import Row

SIDES = ("hv", "mv", "lv")


def impedance_pu(magnitude_pu: float, r_pu: float) -> complex:
    """Return the impedance of this size and resistance.

    The reactance has the sign of the short-circuit voltage, and is 0 where the resistance takes all of it.
    """
    return complex(r_pu, math.copysign(math.sqrt(max(magnitude_pu**2 - r_pu**2, 0)), magnitude_pu))


def magnetizing_pu(i0_pu: float, p0_pu: float) -> complex:
    """Return the inductive admittance that has this no-load current and loss."""
    return impedance_pu(abs(i0_pu), p0_pu).conjugate()


def magnetizing_fields(y_pu: complex, sn_mva: float) -> Row:
    """Return the nameplate's no-load current and loss for an admittance in per unit of `sn_mva`."""
    return {"i0_percent": 100 * abs(y_pu), "p0_kw": 1e3 * sn_mva * max(y_pu.real, 0)}


def pi_to_t(z_pu: complex, y_pu: complex) -> tuple[complex, complex]:
    """Return the series impedance and the shunt of the T that equals a pi."""
    factor = 1 + z_pu * y_pu / 4
    return z_pu / factor, y_pu * factor


def star(hv_mv: complex, hv_lv: complex, mv_lv: complex) -> list[complex]:
    """Return the impedances of a star's three arms, from those between the pairs of windings."""
    half_sum = (hv_mv + hv_lv + mv_lv) / 2
    return [half_sum - mv_lv, half_sum - hv_lv, half_sum - hv_mv]


def pair_fields(arms_pu_per_mva: Mapping[str, complex], sn_mva: Mapping[str, float]) -> Row:
    """Return the nameplate of a three-winding transformer with these arms, which are in per unit on 1 MVA."""
    fields = {f"sn_{side}_mva": sn_mva[side] for side in SIDES}
    for one, other in combinations(SIDES, 2):
        rating_mva = min(sn_mva[one], sn_mva[other])
        z_pu = (arms_pu_per_mva[one] + arms_pu_per_mva[other]) * rating_mva
        fields[f"uk_{one}_{other}_percent"] = math.copysign(100 * abs(z_pu), z_pu.imag)
        fields[f"pk_{one}_{other}_kw"] = round(1e3 * rating_mva * z_pu.real, 12) + 0.0
    return fields


def is_odd(first: str, other: str) -> bool:
    """Tell whether the clock number between two windings, such as "d" and "yn", is odd."""
    return first.startswith("y") != other.startswith("y")


def vector_group(windings: Sequence[str], clocks: Sequence[int]) -> str:
    """Return a vector group such as YNd5. `clocks` are those of the windings after the first."""
    others = (f"{winding}{clock % 12}" for winding, clock in zip(windings[1:], clocks, strict=True))
    return windings[0].upper() + "".join(others)
