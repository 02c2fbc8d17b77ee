"""Documents as Redis holds them: JSON, with their arrays beside it as raw bytes."""

import hashlib
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import orjson

_ALIGNMENT = 16

# Gives the raw bytes from one offset up to another.
ReadBytes = Callable[[int, int], bytes | memoryview]


def digest_of(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


@dataclass(frozen=True)
class Packed:
    """A document in two parts. `outline` is its JSON with null for each array, and a list of where they belong."""

    outline: bytes
    arrays: bytes | memoryview = b""


def pack(document: dict[str, Any], within: str, *, sort_keys: bool = False) -> Packed:
    """Take the arrays out of a document. They are looked for in `document[within]` only."""
    found: list[tuple[list[Any], np.ndarray]] = []
    if within in document:
        document = document | {within: _without_arrays(document[within], [within], found)}
    pieces: list[Any] = []
    places = []
    offset = 0
    for path, array in sorted(found, key=lambda each: str(each[0])):
        places.append({"path": path, "dtype": array.dtype.str, "shape": array.shape, "offset": offset})
        pieces += [np.ascontiguousarray(array).reshape(-1).view(np.uint8).data, bytes(-array.nbytes % _ALIGNMENT)]
        offset += array.nbytes + len(pieces[-1])
    option = orjson.OPT_SERIALIZE_NUMPY | (orjson.OPT_SORT_KEYS if sort_keys else 0)
    outline = orjson.dumps(document | {"arrays": places} if places else document, option=option)
    # One large array is the rule, and it is not copied.
    return Packed(outline, pieces[0] if len(places) == 1 else b"".join(pieces))


def _without_arrays(value: Any, path: list[Any], found: list[tuple[list[Any], np.ndarray]]) -> Any:
    if isinstance(value, np.ndarray):
        if value.dtype.kind not in "biufc":
            return value.tolist()
        found.append((path, value))
        return None
    if isinstance(value, dict):
        return {name: _without_arrays(member, [*path, name], found) for name, member in value.items()}
    if isinstance(value, list | tuple) and value and not isinstance(value[0], str | int | float):
        return [_without_arrays(item, [*path, index], found) for index, item in enumerate(value)]
    return value


def with_arrays(outline: dict[str, Any], read: ReadBytes, rows: range | None = None) -> dict[str, Any]:
    """The document of a parsed outline, which is left as it is. With `rows`, each array holds only those."""
    document = {name: value for name, value in outline.items() if name != "arrays"}
    copied: set[int] = set()
    for path, array in _arrays(outline.get("arrays", []), read, rows):
        container: Any = document
        for name in path[:-1]:
            if id(container[name]) not in copied:
                container[name] = container[name].copy()
                copied.add(id(container[name]))
            container = container[name]
        container[path[-1]] = array
    return document


def _arrays(places: list[Any], read: ReadBytes, rows: range | None) -> Iterator[tuple[list[Any], np.ndarray]]:
    for place in places:
        dtype = np.dtype(place["dtype"])
        shape = place["shape"]
        start = place["offset"]
        if rows is not None:
            start += rows.start * math.prod(shape[1:]) * dtype.itemsize
            shape = [len(rows), *shape[1:]]
        size = math.prod(shape) * dtype.itemsize
        yield place["path"], np.frombuffer(read(start, start + size) if size else b"", dtype).reshape(shape)


def pack_part(part: Any) -> bytes:
    """A batch's part in one string: a line of JSON, and then its arrays."""
    packed = pack({"part": part}, "part")
    padding = b" " * (-(len(packed.outline) + 1) % _ALIGNMENT)
    return b"".join([packed.outline, padding, b"\n", packed.arrays])


def unpack_part(data: bytes) -> Any:
    end = data.index(b"\n")
    arrays = memoryview(data)[end + 1 :]
    return with_arrays(orjson.loads(data[:end]), lambda start, stop: arrays[start:stop])["part"]
