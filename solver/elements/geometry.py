"""An overhead line's phase matrices from where its wires hang."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gridsolve.solver.model.table import Array, otherwise
from gridsolve.solver.model.tables.lines import CONDUCTORS, NEUTRAL

_MU0 = 4e-7 * np.pi
_EPSILON0 = 8.854e-12
_SOLID_GMR = 0.7788  # e^(−1/4) of the radius
_AC_OVER_DC = 1.02
_CARSON_DEPTH_M = 658.853  # times √(ρ/f): where the earth's return current seems to flow


def _skin_resistance(r_dc: Array, frequency_hz: float) -> Array:
    """Of a solid round wire, in Ω/m."""
    from scipy.special import ive  # slow to import, and seldom needed

    a = (1 + 1j) * np.sqrt(frequency_hz * _MU0 / r_dc)
    return (a * r_dc * ive(0, a) / (2 * ive(1, a))).real


def _wire_impedance(geometry: Mapping[str, Any], wires: Mapping[str, Array], frequency_hz: float) -> Array:
    """Between all wires with the earth as their return, in Ω/m."""
    x, height, rho = wires["x_m"], wires["height_m"], geometry["earth_ohm_m"]
    omega, across = 2 * np.pi * frequency_hz, x[:, None] - x
    gmr = otherwise(wires["gmr_m"], _SOLID_GMR * wires["radius_m"])
    distance = np.hypot(across, height[:, None] - height) + np.diag(gmr)
    r_ac, r_dc = wires["r_ohm_per_km"] / 1000, wires["r_dc_ohm_per_km"] / 1000
    if geometry["earth_model"] == "carson":
        own, earth = otherwise(r_ac, _AC_OVER_DC * r_dc), omega * _MU0 / 8
        to_return = _CARSON_DEPTH_M * np.sqrt(rho / frequency_hz)
    else:  # Deri: images in a mirror at a complex depth
        own, earth = _skin_resistance(otherwise(r_dc, r_ac / _AC_OVER_DC), frequency_hz), 0
        to_return = np.sqrt((height[:, None] + height + 2 * np.sqrt(rho / (1j * omega * _MU0))) ** 2 + across**2)
    return np.diag(own) + earth + 1j * frequency_hz * _MU0 * np.log(to_return / distance)


def _wire_capacitance(wires: Mapping[str, Array]) -> Array:
    """From the images in the earth, in F/m."""
    x, height = wires["x_m"], wires["height_m"]
    radius = otherwise(wires["radius_m"], wires["gmr_m"] / _SOLID_GMR)
    distance = np.hypot(x[:, None] - x, height[:, None] - height) + np.diag(radius)
    return 2 * np.pi * _EPSILON0 * np.linalg.inv(np.log(np.hypot(x[:, None] - x, height[:, None] + height) / distance))


def conductor_matrices_per_km(geometry: Mapping[str, Any], frequency_hz: float) -> tuple[Array, Array]:
    """Return the 4×4 impedance (Ω) and admittance (µS) over a, b, c and n.

    Kron's reduction bundles the wires of each conductor, and earths the `n` wires unless they are kept.
    """
    given = geometry["wires"]
    wires = {key: np.array([wire[key] for wire in given], dtype=float) for key in given[0] if key != "phase"}
    on_phase = np.array([[wire["phase"] == phase for phase in CONDUCTORS] for wire in given], dtype=float)
    if not geometry["keep_neutral"]:
        on_phase[:, NEUTRAL] = 0
    y_series = on_phase.T @ np.linalg.solve(_wire_impedance(geometry, wires, frequency_hz), on_phase)
    absent = np.diag(~on_phase.any(axis=0))
    capacitance = on_phase.T @ _wire_capacitance(wires) @ on_phase
    return 1e3 * (np.linalg.inv(y_series + absent) - absent), 2e9j * np.pi * frequency_hz * capacitance
