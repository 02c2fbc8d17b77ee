"""A case's matrices as records by column name, checked as far as a load flow uses them."""

import math
from typing import Any

import numpy as np

from gridsolve.service.formats.errors import invalid

Record = dict[str, float]


def matrix_of(case: dict[str, Any], field: str) -> np.ndarray:
    """Return a field of the case that must be a matrix."""
    if not isinstance(case.get(field), np.ndarray):
        raise invalid("invalid_matpower", f"The file gives no real matrix {field!r}, which a MATPOWER case has.")
    return case[field].astype(float, copy=False)


def texts_of(case: dict[str, Any], field: str, count: int) -> list[str | None]:
    """Return the `count` texts of a field, or as many times None if it does not have that many."""
    texts = case.get(field)
    if isinstance(texts, list) and len(texts) == count:
        return [text.strip() or None for text in texts]
    return [None] * count


def records_of(case: dict[str, Any], field: str, columns: list[str], optional: list[str]) -> list[Record]:
    """Return a matrix's rows. The `optional` columns follow the others, and are 0 where the matrix ends early."""
    matrix = matrix_of(case, field)
    names = columns + optional
    if not matrix.size:
        return []
    if matrix.shape[1] < len(columns):
        detail = f"The rows of {field!r} have {matrix.shape[1]} values; MATPOWER's have at least {len(columns)}."
        raise invalid("invalid_matpower", detail)
    padded = np.pad(matrix[:, : len(names)], ((0, 0), (0, max(len(names) - matrix.shape[1], 0))))
    return [dict(zip(names, row, strict=True)) for row in padded.tolist()]


def flaw(record: Record, whole: tuple[str, ...], finite: tuple[str, ...] = ()) -> str | None:
    """Say what is wrong with a row whose named columns must be whole or finite, or return None."""
    for name in whole:
        if not record[name].is_integer():
            return f"{name} is {record[name]}, not a whole number"
    for name in finite:
        if not math.isfinite(record[name]):
            return f"{name} is {record[name]}, not a finite number"
    return None


def finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def bus_id(number: float) -> str:
    return str(int(number))
