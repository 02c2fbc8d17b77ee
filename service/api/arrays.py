"""Profiles that come as binary parts of a form, which spares writing and parsing millions of numbers as text."""

import io
import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from gridsolve.service.jobs.store.compression import MOST_BYTES
from gridsolve.solver import InvalidInput, Notice

# Such a part is named by the JSON Pointer of its place in the request.
_PLACE = re.compile(r"/options/profiles/(?P<index>[0-9]{1,6})/(?P<key>values|scale)")
_HEADER_READERS = {(1, 0): np.lib.format.read_array_header_1_0, (2, 0): np.lib.format.read_array_header_2_0}
_MOST_DIMENSIONS = 3  # time step, element and phase


def is_array_part(name: str) -> bool:
    return name.startswith("/")


def attach_arrays(request: Any, parts: Mapping[str, bytes]) -> None:
    """Put each part, a file in NumPy's .npy format, in its place in the request."""
    for pointer, data in parts.items():
        place = _PLACE.fullmatch(pointer)
        if not place:
            raise _refusal("", f"A binary part is named like /options/profiles/0/values, not {pointer[:80]!r}.")
        match request:
            case {"options": {"profiles": list(profiles)}} if int(place["index"]) < len(profiles):
                profile = profiles[int(place["index"])]
            case _:
                profile = None
        if not isinstance(profile, dict) or profile.get(place["key"]) is not None:
            raise _refusal(pointer, "A binary part needs a profile in the request that leaves this field out.")
        try:
            profile[place["key"]] = _array_of(data)
        except ValueError as reason:
            raise _refusal(pointer, f"The part is not a .npy file of a profile: {str(reason)[:200]}.") from None


def _array_of(data: bytes) -> np.ndarray:
    """NumPy's own `load` would allocate whatever the header claims, and copy the values."""
    file = io.BytesIO(data)
    read_header = _HEADER_READERS.get(np.lib.format.read_magic(file))
    if read_header is None:
        raise ValueError("its version must be 1.0 or 2.0")
    try:
        shape, is_by_column, dtype = read_header(file)
    except Exception:  # the header is a Python literal, whose parser raises many kinds
        raise ValueError("its header is damaged") from None
    if dtype.kind not in "fiub" or not 1 <= len(shape) <= _MOST_DIMENSIONS or min(shape) < 1:
        raise ValueError("it must hold numbers or flags, by time step and perhaps by element and phase")
    count = math.prod(shape)
    if count * dtype.itemsize != len(data) - file.tell():
        raise ValueError("its length does not fit its header")
    if count * np.dtype(float).itemsize > MOST_BYTES:
        raise ValueError(f"it has {count} values, which are too many for one job")
    array = np.frombuffer(data, dtype, count, file.tell()).reshape(shape, order="F" if is_by_column else "C")
    return np.ascontiguousarray(array, bool if dtype.kind == "b" else float)


def _refusal(pointer: str, detail: str) -> InvalidInput:
    return InvalidInput([Notice(pointer, "invalid_profile", detail)])
