"""The impedances of the legs of reactors, capacitors and faults, as a matrix with a row for each phase."""

import math

import numpy as np

from gridsolve.service.formats.opendss.script.classes import NotModelled, Values
from gridsolve.service.formats.opendss.script.effects.lines import transposed
from gridsolve.service.formats.opendss.script.syntax import symmetric
from gridsolve.service.formats.opendss.terminals import leg_kv

_LEAST_FAULT_OHM = 1e-4  # OpenDSS takes this for a resistance of 0


def _rated_ohms(values: Values, kvar: float) -> float:
    return 1e3 * leg_kv(values) ** 2 * values["phases"] / kvar


def _reactor_matrices(values: Values, frequency_ratio: float) -> np.ndarray:
    count = values["phases"]
    if values["rmatrix"] is None or values["xmatrix"] is None:
        raise ValueError("it needs both rmatrix and xmatrix")
    r = np.array(symmetric(values["rmatrix"], count))
    x = np.array(symmetric(values["xmatrix"], count)) * frequency_ratio
    if values["parallel"]:
        return inverse(inverse(r) + inverse(1j * x))
    return r + 1j * x


def _reactor_sequences(values: Values, frequency_ratio: float) -> np.ndarray:
    z1 = values["z1"]
    z0 = z1 if values["z0"] is None else values["z0"]
    if values["phases"] != 3:
        raise NotModelled("has z1 with fewer than three phases")
    if values["z2"] not in (None, z1):
        raise NotModelled("has a z2 other than its z1")
    return np.array(transposed(3, z1.real, z0.real)) + 1j * frequency_ratio * np.array(transposed(3, z1.imag, z0.imag))


def reactor_leg_ohms(values: Values, frequency_hz: float) -> np.ndarray:
    frequency_ratio = frequency_hz / values["basefreq"]
    if values["given by"] in ("matrices", "sequences") and values["conn"]:
        raise NotModelled("is a delta that is given by matrices or sequences")
    if values["given by"] == "matrices":
        return _reactor_matrices(values, frequency_ratio)
    if values["given by"] == "sequences":
        return _reactor_sequences(values, frequency_ratio)
    x_ohm = _rated_ohms(values, values["kvar"]) if values["given by"] == "kvar" else values["x"]
    z_ohm = complex(values["r"], x_ohm * frequency_ratio)
    if values["rp"]:
        z_ohm = z_ohm * values["rp"] / (z_ohm + values["rp"])
    return z_ohm * np.eye(values["phases"])


def capacitor_step_siemens(values: Values, frequency_hz: float) -> complex:
    """Return the admittance of one leg of one step, with the resistance and the filter reactor in series with it."""
    frequency_ratio = frequency_hz / values["basefreq"]
    if values["given by"] == "kvar":  # OpenDSS gives every step the first one's kvar
        siemens = 1j * frequency_ratio * values["kvar"][0] / _rated_ohms(values, 1)
    else:
        siemens = 2e-6j * math.pi * frequency_hz * values["cuf"][0]
    for key in ("cuf", "r", "xl"):
        if len(set((values[key] or ())[: len(values["each state"])])) > 1:
            raise NotModelled(f"has steps with unequal {key}")
    series_ohm = complex(values["r"][0], values["xl"][0] * frequency_ratio)
    if series_ohm and values["conn"]:
        raise NotModelled("is a delta with r or xl")
    return siemens / (1 + siemens * series_ohm)


def fault_leg_ohms(values: Values) -> np.ndarray:
    return (values["r"] or _LEAST_FAULT_OHM) * np.eye(values["phases"], dtype=complex)


def inverse(matrix: np.ndarray) -> np.ndarray:
    try:
        return np.linalg.inv(matrix)
    except np.linalg.LinAlgError:
        raise ValueError("its impedance is 0, or a matrix that has no inverse") from None
