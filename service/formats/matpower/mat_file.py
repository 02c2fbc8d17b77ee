"""MAT-files of level 5 (MATLAB's -v6 and -v7): numbers, text, cells and structures.

SciPy's reader can crash the process on a damaged file and inflates without bound, so it is not used on uploads.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridsolve.service.formats.errors import TooLarge, invalid, unreadable
from gridsolve.service.formats.limits import Limits

_HEADER_BYTES = 128
# Types of elements
_MATRIX = 14
_COMPRESSED = 15
_UTF8 = 16
_NUMBER_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_TEXT_TYPES = {17: "u2", 18: "u4"}
# Classes of arrays
_CELL = 1
_STRUCT = 2
_CHAR = 4
_NUMBER_CLASSES = range(6, 16)
_COMPLEX_FLAG = 0x800
_MAX_DEPTH = 2  # a structure, its fields, and their cells
_MOST_VARIABLES = 10_000


class Element(NamedTuple):
    """One tagged piece of a MAT-file: the number of its type, and its bytes."""

    kind: int
    content: memoryview


def read_mat_file(data: bytes, limits: Limits) -> dict[str, Any]:
    """Return the fields of the case in a MAT-file: a structure's, or else the file's own variables."""
    if data.startswith(b"MATLAB 7.3"):
        raise unreadable("invalid_matpower", "MAT-files of version 7.3 are not read. Save the case with -v7.")
    try:
        variables = dict(_Reader(">" if data[126:128] == b"MI" else "<", limits).variables(memoryview(data)))
    except (ValueError, KeyError, OverflowError, struct.error, zlib.error):
        raise unreadable("invalid_matpower", "The MAT-file is damaged or cut short.") from None
    cases = [name for name, value in variables.items() if isinstance(value, dict) and "bus" in value]
    if len(cases) > 1:
        raise invalid("invalid_matpower", f"The MAT-file holds several cases: {', '.join(cases[:5])}. Save just one.")
    return variables[cases[0]] if cases else variables


class _Reader:
    """Reads the elements of one file, and counts what they hold against the limits."""

    def __init__(self, byte_order: str, limits: Limits) -> None:
        self._byte_order = byte_order
        self._limits = limits
        self._bytes_left = limits.max_bytes
        self._value_count = 0
        self._cell_count = 0
        self._variable_count = 0

    def variables(self, data: memoryview) -> Iterator[tuple[str, Any]]:
        for kind, content in self._elements(data[_HEADER_BYTES:]):
            elements = self._elements(self._inflate(content)) if kind == _COMPRESSED else [Element(kind, content)]
            self._count_variables(1)
            for element in elements:
                self._count_variables(1)
                yield self._array(element, 0)

    def _count_variables(self, count: int) -> None:
        self._variable_count += count
        if self._variable_count > _MOST_VARIABLES:
            raise invalid("limit_exceeded", "The MAT-file has thousands of variables or fields. Save just the case.")

    def _inflate(self, data: memoryview) -> memoryview:
        stream = zlib.decompressobj()
        inflated = stream.decompress(data, self._bytes_left + 1)
        self._bytes_left -= len(inflated)
        if self._bytes_left < 0:
            raise TooLarge(self._limits.max_bytes)
        if not stream.eof:
            raise ValueError("the stream is cut short")
        return memoryview(inflated)

    def _elements(self, data: memoryview) -> Iterator[Element]:
        offset = 0
        while offset < len(data):
            kind, size = struct.unpack_from(f"{self._byte_order}II", data, offset)
            if kind >> 16:  # up to four bytes share eight with their tag
                size = kind >> 16
                kind &= 0xFFFF
                start = offset + 4
                offset += 8
            else:
                start = offset + 8
                offset = start + size + (0 if kind == _COMPRESSED else -size % 8)
            if not kind or start + size > min(offset, len(data)):
                raise ValueError("the element does not fit")
            yield Element(kind, data[start : start + size])

    def _numbers(self, element: Element) -> NDArray[Any]:
        return np.frombuffer(element.content, self._byte_order + (_NUMBER_TYPES | _TEXT_TYPES)[element.kind])

    def _array(self, element: Element, depth: int) -> tuple[str, Any]:
        """Return an array's name and value. The value is None for a kind that no case needs."""
        if element.kind != _MATRIX:
            raise ValueError("an array was expected")
        if not element.content:
            return "", np.empty((0, 0))
        parts = self._elements(element.content)
        flags, dimensions, name = islice(parts, 3)
        flag, _ = map(int, self._numbers(flags))
        kind = flag & 0xFF
        label = bytes(name.content).decode("latin-1")
        if depth > _MAX_DEPTH or kind not in (_CELL, _STRUCT, _CHAR, *_NUMBER_CLASSES):
            return label, None
        shape = tuple(map(int, self._numbers(dimensions)[:32]))
        if kind == _CELL:
            count = max(math.prod(shape), 0)
            self._cell_count += count
            self._limits.check_rows(self._cell_count, "cells of text")
            cells = [self._array(part, depth + 1)[1] for part in islice(parts, count)]
            return label, [cell[0] if isinstance(cell, list) and len(cell) == 1 else "" for cell in cells]
        if kind == _STRUCT:
            return label, self._structure(parts, depth) if math.prod(shape) == 1 else None
        real, *imaginary = islice(parts, 2)
        self._value_count += len(real.content) if kind == _CHAR else self._numbers(real).size
        self._limits.check_rows(shape[0] if shape else 0)
        self._limits.check_values(self._value_count)
        if kind == _CHAR:
            return label, [self._text(real)] if shape[:1] == (1,) else None
        if len(shape) != 2 or (flag & _COMPLEX_FLAG and any(self._numbers(part).any() for part in imaginary)):
            return label, None
        with np.errstate(invalid="ignore"):
            return label, self._numbers(real).astype(float).reshape(shape, order="F")

    def _text(self, element: Element) -> str:
        if element.kind == _UTF8:
            return bytes(element.content).decode(errors="replace")
        return self._numbers(element).astype("<u2").tobytes().decode("utf-16-le", "replace")

    def _structure(self, parts: Iterator[Element], depth: int) -> dict[str, Any]:
        name_length, (_, names) = islice(parts, 2)
        (width,) = map(int, self._numbers(name_length))
        self._count_variables(len(range(0, len(names), width)))
        labels = [bytes(names[at : at + width]).split(b"\0")[0].decode("latin-1") for at in range(0, len(names), width)]
        return {label: self._array(field, depth + 1)[1] for label, field in zip(labels, parts, strict=True)}
