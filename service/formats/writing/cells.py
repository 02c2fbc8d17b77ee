"""Numbers and names as the cells of a text file."""

import re

import numpy as np
import orjson

from gridsolve.solver.equivalent import Array

_DIGITS = 14
# Powers of ten up to this are exact as floats.
_MOST_DECIMALS = 22
# Whatever some program takes for the end of a line or a file, or cannot encode.
_NOT_PRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")


@np.errstate(all="ignore")
def tidy(values: Array) -> Array:
    """Round to 14 digits, so that a figure which went through per unit and back reads as it was given."""
    decimals = np.clip(_DIGITS - 1 - np.floor(np.log10(abs(values))), 0, _MOST_DECIMALS)
    scale = 10.0 ** np.nan_to_num(decimals)
    return np.ascontiguousarray(np.round(values * scale) / scale + 0.0)


def number_cells(values: Array) -> list[str]:
    """Return the numbers as text, and an empty cell for NaN. A flag is 1 or 0."""
    if not len(values):
        return []
    numbers = tidy(values) if values.dtype.kind == "f" else values.astype(np.int64)
    return orjson.dumps(numbers, option=orjson.OPT_SERIALIZE_NUMPY).decode()[1:-1].replace("null", "").split(",")


def on_one_line(text: str) -> str:
    return _NOT_PRINTABLE.sub(" ", text)
