"""Requests as they are sent: JSON, with large profiles beside it as binary parts."""

import io
import json
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import orjson

Document = Mapping[str, Any]

_FEWEST_BINARY_VALUES = 1_000
# A form has at most 100 parts, and some are needed for files.
_MOST_BINARY_PARTS = 50
# Python's own encoder refuses these too.
_ONLY_PLAIN_TYPES = orjson.OPT_PASSTHROUGH_DATACLASS | orjson.OPT_PASSTHROUGH_DATETIME


def as_json(document: Document) -> bytes:
    """Raises `ValueError` for NaN and infinity."""
    # orjson is much quicker, but writes NaN as null. That means "not given", and would change the answer silently.
    with suppress(TypeError):
        text = orjson.dumps(document, default=_plain, option=_ONLY_PLAIN_TYPES)
        if b"null" not in text:
            return text
    return json.dumps(document, allow_nan=False, ensure_ascii=False, separators=(",", ":"), default=_plain).encode()


def _plain(value: Any) -> Any:
    """numpy's and pandas' arrays and numbers, and mappings of any kind, as JSON has them."""
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    raise TypeError(f"A request cannot hold a {type(value).__name__}.")


def split_off_arrays(request: Document) -> tuple[Document, dict[str, bytes]]:
    """The request without its profiles' large arrays, and those as .npy files, each named by its JSON Pointer."""
    options = request.get("options")
    if not isinstance(options, Mapping) or not isinstance(options.get("profiles"), list | tuple):
        return request, {}
    profiles = list(options["profiles"])
    parts: dict[str, bytes] = {}
    for index, profile in enumerate(profiles):
        for key in ("values", "scale"):
            if isinstance(profile, Mapping) and _is_worth_a_part(profile.get(key)) and len(parts) < _MOST_BINARY_PARTS:
                file = io.BytesIO()
                np.save(file, profile[key], allow_pickle=False)
                parts[f"/options/profiles/{index}/{key}"] = file.getvalue()
                profiles[index] = {name: value for name, value in profiles[index].items() if name != key}
    return {**request, "options": {**options, "profiles": profiles}}, parts


def _is_worth_a_part(entries: Any) -> bool:
    """What is not finite stays with the JSON, which refuses it. So does a masked array, whose gaps become null."""
    if not hasattr(entries, "tolist") or isinstance(entries, np.ma.MaskedArray):
        return False
    array = np.asarray(entries)
    return array.dtype.kind in "fiub" and array.size >= _FEWEST_BINARY_VALUES and bool(np.isfinite(array).all())
