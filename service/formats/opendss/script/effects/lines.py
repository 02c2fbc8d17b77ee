"""The effects of lines and line codes.

Both hold their impedance as "r matrix", "x matrix" and "c matrix", per unit of length. A line does not turn new
sequence values into matrices at once: they are "pending" until OpenDSS builds its admittance matrix, and then replace
any matrices that were given meanwhile. "per length" turns the line's length into the unit that the ohms are for.
"""

import math
from functools import lru_cache, partial
from typing import Any

import numpy as np

from gridsolve.service.formats.opendss.script.classes import METRES, Record, Values
from gridsolve.service.formats.opendss.script.effects.common import ByClass, Effect, Effects
from gridsolve.service.formats.opendss.script.effects.geometries import RATINGS, hang_all, places_of
from gridsolve.service.formats.opendss.script.syntax import Matrix, symmetric

_SEQUENCE_VALUES = ("r1", "x1", "r0", "x0", "c1", "c0")
_TAKEN_FROM_CODE = ("basefreq", *RATINGS, "rg", "xg", "rho", "by sequence", "r matrix", "x matrix", "c matrix")
_SWITCH = {"r1": 1, "x1": 1, "r0": 1, "x0": 1, "c1": 1.1, "c0": 1, "length": 0.001}
_WITHOUT_CODE_OR_UNITS = {
    **dict.fromkeys(("geometry", "own geometry", "code unit", "length unit")),
    "has code": False,
    "per length": 1,
}


@lru_cache(maxsize=256)
def transposed(order: int, positive: float, zero: float) -> Matrix:
    """Return the phase matrix that has these sequence values."""
    own = (2 * positive + zero) / 3
    mutual = (zero - positive) / 3
    return tuple(tuple(own if i == j else mutual for j in range(order)) for i in range(order))


def _from_sequences(values: Values, _: Any = None) -> None:
    """Calculate the matrices. A line of one phase takes the positive sequence alone, but a code does not."""
    order = values.get("phases") or values["nphases"]
    for key in "rxc":
        if values.get("phases") == 1:
            values[f"{key}0"] = values[f"{key}1"]
        values[f"{key} matrix"] = transposed(order, values[f"{key}1"], values[f"{key}0"])
    values["is pending"] = False


def _take_own_impedance(values: Values, by_sequence: bool) -> None:
    """Note that the object now has ohms of its own. A line then forgets its code, its geometry and its units."""
    values["by sequence"] = by_sequence
    values["is pending"] = by_sequence or values["is pending"]
    if "length" in values:
        values |= _WITHOUT_CODE_OR_UNITS


def _set_sequence(values: Values, _: Any) -> None:
    _take_own_impedance(values, by_sequence=True)


def _set_capacitance(values: Values, _: Any) -> None:
    values["has default c"] = False
    _take_own_impedance(values, by_sequence=True)


def _set_susceptance(key: str, values: Values, b_us: float) -> None:
    values[key] = 1e3 * b_us / (2 * math.pi * values["basefreq"])
    _set_capacitance(values, None)


def _set_matrix(key: str, values: Values, rows: Matrix) -> None:
    values[f"{key} matrix"] = symmetric(rows, len(values["r matrix"]))
    if key == "c":
        values["has default c"] = False
    _take_own_impedance(values, by_sequence=False)


def _set_switch(values: Values, is_switch: bool) -> None:
    if is_switch:
        values |= _SWITCH
        _take_own_impedance(values, by_sequence=True)


def _ratio(one_m: float | None, other_m: float | None) -> float:
    """Return the ratio of two units of length, or 1 if either is "none"."""
    return one_m / other_m if one_m and other_m else 1


def _set_length_unit(values: Values, unit_m: float | None) -> None:
    if values["has code"]:
        values["per length"] = _ratio(unit_m, values["code unit"])
    else:
        values["per length"] *= _ratio(unit_m, values["length unit"])
    values["length unit"] = unit_m


def _set_line_code(values: Values, code: Record) -> None:
    given = code.values
    for key in _TAKEN_FROM_CODE:
        values[key] = given[key]
    values["phases"] = given["nphases"]
    values |= {"geometry": None, "own geometry": None, "has code": True, "code unit": given["units"]}
    _set_length_unit(values, values["length unit"])
    if given["by sequence"]:
        values |= {key: given[key] for key in _SEQUENCE_VALUES}
        _from_sequences(values)


def _set_line_phases(values: Values, phases: int) -> None:
    order = len(values["r matrix"])
    if phases != order:
        if values["geometry"] or not values["by sequence"]:
            raise ValueError(f"its matrices or its geometry have {order} conductors")
        _from_sequences(values)


def _set_geometry(values: Values, geometry: Record) -> None:
    given = geometry.values
    values["phases"] = min(given["nphases"], given["nconds"]) if given["reduce"] else given["nconds"]
    values |= {key: given[key] for key in RATINGS}
    values |= {"own geometry": None, "has code": False}
    _from_sequences(values)


def _set_spacing(values: Values, spacing: Record) -> None:
    """Start a geometry of the line's own. Its wires or cables come next, and its neutrals are always reduced."""
    given = spacing.values
    values["phases"] = min(given["nphases"], given["nconds"])
    empty = {"each wire": (None,) * given["nconds"], "nphases": values["phases"], **dict.fromkeys(RATINGS)}
    values |= {"own geometry": places_of(spacing) | empty, "geometry": None, "has code": False}
    _from_sequences(values)


def _set_wires(values: Values, wires: tuple[Record, ...]) -> None:
    if values["own geometry"] is None:
        raise ValueError("the line needs its spacing first")
    values["own geometry"] = dict(values["own geometry"])
    hang_all(values["own geometry"], wires)
    values |= {key: values["own geometry"][key] for key in RATINGS}


def _reduce_neutral(values: Values, wanted: bool) -> None:
    """Carry out a code's `kron`, which puts its neutral at earth potential."""
    order = values["nphases"]
    if wanted and not values["by sequence"] and order > 1:
        kept = [conductor for conductor in range(order) if conductor + 1 != (values["neutral"] or order)]
        reduced = reduced_matrices(values["r matrix"], values["x matrix"], values["c matrix"], np.eye(order)[:, kept])
        for key, matrix in zip("rxc", reduced, strict=True):
            values[f"{key} matrix"] = as_matrix(matrix)
        values |= {"nphases": len(kept), "neutral": None}


def as_matrix(array: np.ndarray) -> Matrix:
    return tuple(map(tuple, array.tolist()))


def reduced_matrices(r: Matrix, x: Matrix, c: Matrix, joins: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return R, X and C of fewer conductors, by Kron's reduction.

    `joins[i, k]` is 1 where the old conductor i is part of the new one k. One that is part of none is earthed.
    """
    z = np.array(r) + 1j * np.array(x)
    try:
        z = np.linalg.inv(joins.T @ np.linalg.solve(z, joins))
    except np.linalg.LinAlgError:
        raise ValueError("its earthed or bundled conductors have no impedance") from None
    z = (z + z.T) / 2  # evens out the rounding
    return z.real, z.imag, joins.T @ np.array(c) @ joins


def _finish_code(values: Values) -> None:
    if values["by sequence"]:
        _from_sequences(values)


def apply_pending_sequences(values: Values) -> bool:
    """Turn a line's pending sequence values into its matrices. Tell whether that replaces matrices given later."""
    if not values["is pending"]:
        return False
    if values["has default c"]:  # OpenDSS then takes the capacitances to be per kft
        values |= {key: values[key] * _ratio(values["length unit"], METRES["kft"]) for key in ("c1", "c0")}
        values["has default c"] = False
    _from_sequences(values)
    return not values["by sequence"]


def _prepare(values: Values) -> None:
    _from_sequences(values)
    _take_own_impedance(values, by_sequence=True)
    values |= {"is pending": False, "has default c": True}


_IMPEDANCES: dict[str, Effect] = {
    **dict.fromkeys(("r1", "x1", "r0", "x0"), _set_sequence),
    **dict.fromkeys(("c1", "c0"), _set_capacitance),
    **{f"{key}matrix": partial(_set_matrix, key) for key in "rxc"},
    "b1": partial(_set_susceptance, "c1"),
    "b0": partial(_set_susceptance, "c0"),
}

PREPARERS: ByClass = {"line": _prepare, "linecode": _prepare}
EFFECTS: Effects = {
    "line": {
        **_IMPEDANCES,
        "switch": _set_switch,
        "units": _set_length_unit,
        "linecode": _set_line_code,
        "phases": _set_line_phases,
        "geometry": _set_geometry,
        "spacing": _set_spacing,
        **dict.fromkeys(("wires", "cncables", "tscables"), _set_wires),
        "like": lambda values, _: values.update(_WITHOUT_CODE_OR_UNITS),
    },
    "linecode": {**_IMPEDANCES, "nphases": _from_sequences, "kron": _reduce_neutral},
}
FINISHERS: ByClass = {"linecode": _finish_code}
