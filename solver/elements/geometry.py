"""A line's impedance and capacitance matrices, from where its wires and cables lie.

Each wire, and each cable's screen, is a conductor with the earth as its return. Per metre, the impedance between two
of them is

    Z[i, j] = Z_earth + j·f·μ₀·ln(D_return / D[i, j])

where D is their distance, or for i = j the geometric mean radius (GMR); Z[i, i] adds the conductor's own resistance.
Carson's and Deri's models differ in Z_earth and in D_return, the distance to where the return current seems to flow.
Kron's reduction then puts the screens and the earthed wires at earth potential, and joins the wires of a bundle.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from gridsolve.solver.model.table import Array, otherwise
from gridsolve.solver.model.tables.geometries import Wire
from gridsolve.solver.model.tables.lines import CONDUCTORS, NEUTRAL

_MU0 = 4e-7 * np.pi
_EPSILON0 = 8.854e-12
_SOLID_GMR = 0.7788  # e^(−1/4) of the radius
_AC_OVER_DC = 1.02
_CARSON_DEPTH_M = 658.853  # times √(ρ/f): how deep the earth's return current seems to flow


class _Conductors(NamedTuple):
    """The wires, followed by the screens of those that are cables."""

    x_m: Array
    height_m: Array
    r_ohm_per_m: Array
    distance_m: Array  # between each two, with the GMRs on the diagonal


def _column(wires: Sequence[Wire], key: str) -> Array:
    """Return one field of all wires, with NaN where it is not given."""
    return np.array([wire[key] for wire in wires], dtype=float)


def _distances_m(x_m: Array, height_m: Array, other_height_m: Array) -> Array:
    return np.hypot(x_m[:, None] - x_m, height_m[:, None] - other_height_m)


def _resistance_ohm_per_m(wires: Sequence[Wire], earth_model: str, frequency_hz: float) -> Array:
    """Return the wires' AC resistances. Deri's model finds them from the skin effect in a solid round wire."""
    r_ac = _column(wires, "r_ohm_per_km") / 1000
    r_dc = _column(wires, "r_dc_ohm_per_km") / 1000
    if earth_model == "carson":
        return otherwise(r_ac, _AC_OVER_DC * r_dc)

    from scipy.special import ive  # slow to import, and seldom needed

    r_dc = otherwise(r_dc, r_ac / _AC_OVER_DC)
    a = (1 + 1j) * np.sqrt(frequency_hz * _MU0 / r_dc)
    return (a * r_dc * ive(0, a) / (2 * ive(1, a))).real


def _screen_distances_m(cable: Mapping[str, Any], centre_distances_m: Array) -> tuple[Array, float]:
    """Return the geometric mean distances from a screen to the wires, and its own GMR.

    A tube of radius R is at R from its own wire, and at the centres' distance D from any other. For k strands on
    that circle, D becomes (Dᵏ − Rᵏ)^(1/k), and the GMR is (k·GMR_strand·Rᵏ⁻¹)^(1/k).
    """
    radius_m = cable["screen_radius_m"]
    distances_m = np.maximum(centre_distances_m, radius_m)
    k = cable["strand_count"]
    if k is None:
        return distances_m, radius_m
    others = centre_distances_m > 0
    distances_m[others] *= (1 - (radius_m / distances_m[others]) ** k) ** (1 / k)
    return distances_m, radius_m * (k * cable["strand_gmr_m"] / radius_m) ** (1 / k)


def _conductors(wires: Sequence[Wire], earth_model: str, frequency_hz: float) -> _Conductors:
    count = len(wires)
    cables = [index for index, wire in enumerate(wires) if wire["cable"]]
    centres = [*range(count), *cables]
    x_m = _column(wires, "x_m")[centres]
    height_m = _column(wires, "height_m")[centres]
    distance_m = _distances_m(x_m, height_m, height_m)
    gmr_m = list(otherwise(_column(wires, "gmr_m"), _SOLID_GMR * _column(wires, "radius_m")))
    r_ohm_per_m = list(_resistance_ohm_per_m(wires, earth_model, frequency_hz))
    for screen, index in enumerate(cables, count):
        cable = wires[index]["cable"]
        to_wires_m, screen_gmr_m = _screen_distances_m(cable, distance_m[screen, :count])
        distance_m[screen, :count] = to_wires_m
        distance_m[:count, screen] = to_wires_m
        gmr_m.append(screen_gmr_m)
        r_ohm_per_m.append(cable["screen_r_ohm_per_km"] / 1000)
    return _Conductors(x_m, height_m, np.array(r_ohm_per_m), distance_m + np.diag(gmr_m))


def _impedance_ohm_per_m(geometry: Mapping[str, Any], frequency_hz: float) -> Array:
    """Return the impedances between all wires and screens."""
    conductors = _conductors(geometry["wires"], geometry["earth_model"], frequency_hz)
    omega = 2 * np.pi * frequency_hz
    if geometry["earth_model"] == "carson":
        z_earth = omega * _MU0 / 8
        to_return_m = _CARSON_DEPTH_M * np.sqrt(geometry["earth_ohm_m"] / frequency_hz)
    else:  # the return currents are the conductors' images in a mirror at a complex depth
        z_earth = 0
        mirror_depth_m = np.sqrt(geometry["earth_ohm_m"] / (1j * omega * _MU0))
        above_mirror_m = abs(conductors.height_m) + mirror_depth_m
        across_m = conductors.x_m[:, None] - conductors.x_m
        to_return_m = np.sqrt((above_mirror_m[:, None] + above_mirror_m) ** 2 + across_m**2)
    inductive = 1j * frequency_hz * _MU0 * np.log(to_return_m / conductors.distance_m)
    return np.diag(conductors.r_ohm_per_m) + z_earth + inductive


def _capacitance_f_per_m(wires: Sequence[Wire]) -> Array:
    """Return the wires' nodal capacitances.

    Those of bare overhead wires follow from their images in the ground. A cable's field stays inside its screen, and
    a bare wire in the ground has none.
    """
    capacitance = np.zeros((len(wires), len(wires)))
    overhead = [index for index, wire in enumerate(wires) if not wire["cable"] and wire["height_m"] > 0]
    if overhead:
        x_m = _column(wires, "x_m")[overhead]
        height_m = _column(wires, "height_m")[overhead]
        radius_m = otherwise(_column(wires, "radius_m"), _column(wires, "gmr_m") / _SOLID_GMR)[overhead]
        to_images_m = _distances_m(x_m, height_m, -height_m)
        to_wires_m = _distances_m(x_m, height_m, height_m) + np.diag(radius_m)
        capacitance[np.ix_(overhead, overhead)] = np.linalg.inv(np.log(to_images_m / to_wires_m))
    for index, wire in enumerate(wires):
        if cable := wire["cable"]:
            inner_radius_m = cable["insulation_radius_m"] - cable["insulation_thickness_m"]
            capacitance[index, index] = cable["permittivity"] / np.log(cable["insulation_radius_m"] / inner_radius_m)
    return 2 * np.pi * _EPSILON0 * capacitance


def conductor_matrices_per_km(geometry: Mapping[str, Any], frequency_hz: float) -> tuple[Array, Array]:
    """Return a line's 4×4 impedance (Ω) and admittance (µS) over a, b, c and n."""
    wires = geometry["wires"]
    z_all = _impedance_ohm_per_m(geometry, frequency_hz)
    # 1 where a wire is part of one of the line's conductors. What is part of none is earthed.
    part_of = np.zeros((len(z_all), len(CONDUCTORS)))
    part_of[: len(wires)] = [[wire["phase"] == conductor for conductor in CONDUCTORS] for wire in wires]
    if not geometry["keep_neutral"]:
        part_of[:, NEUTRAL] = 0
    y_series = part_of.T @ np.linalg.solve(z_all, part_of)
    absent = np.diag(~part_of.any(axis=0))  # a 1 for each absent conductor lets the matrix be inverted
    z_series = np.linalg.inv(y_series + absent) - absent
    capacitance = part_of[: len(wires)].T @ _capacitance_f_per_m(wires) @ part_of[: len(wires)]
    return 1e3 * z_series, 2e9j * np.pi * frequency_hz * capacitance
