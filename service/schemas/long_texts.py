"""The bound on the length of ids, names and labels.

A result repeats them for every step, outage and violation, so one very long id would make a huge result of a small
request. The bound holds for what clients send. It is not the solver's, so that whatever was stored earlier still opens.
"""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

from gridsolve.solver import NETWORK_FORMAT, Field, Network, Notice

LONGEST_TEXT = 1000
# These options hold the text of a whole file, and their readers bound the names in it.
_WHOLE_FILES = ("outage_list",)


def long_texts_in_network(network: Network) -> Iterator[Notice]:
    """An error for the first overlong text of each field. It goes by columns, as a network has many rows."""
    for name in network.sizes:
        table = network[name]
        columns = {"id": table.ids}
        for key, column in table.columns.items():
            if table.fields[key].kind in ("id", "text") and not table.fields[key].target:
                columns[key] = column.tolist()
        for key, texts in columns.items():
            if max(map(len, filter(None, texts)), default=0) > LONGEST_TEXT:
                row = next(row for row, text in enumerate(texts) if text and len(text) > LONGEST_TEXT)
                yield table.notice(row, key, "limit_exceeded", _too_long(key, texts[row]))
    yield from long_texts(NETWORK_FORMAT.fields["name"], network.name, "/name", "name")


def long_texts(declared: Field, value: Any, pointer: str, name: str) -> Iterator[Notice]:
    """An error for each overlong text within a value, such as a job's options."""
    if name in _WHOLE_FILES or not _may_hold_text(declared):
        return
    if isinstance(value, str):
        if len(value) > LONGEST_TEXT:
            yield Notice(pointer, "limit_exceeded", _too_long(name, value))
    elif declared.kind == "either":
        for form in declared.forms:
            if form.kind in ("list", "record"):
                yield from long_texts(form, value, pointer, name)
    elif isinstance(value, Mapping):
        for key in declared.fields.keys() & value.keys():
            yield from long_texts(declared.fields[key], value[key], f"{pointer}/{key}", key)
    elif isinstance(value, list) and declared.item is not None:
        for index, item in enumerate(value):
            if not isinstance(item, str) or len(item) > LONGEST_TEXT:
                yield from long_texts(declared.item, item, f"{pointer}/{index}", f"{name}[{index}]")


@cache
def _may_hold_text(declared: Field) -> bool:
    parts = [*declared.forms, *declared.fields.values()]
    if declared.item is not None:
        parts.append(declared.item)
    return declared.kind in ("id", "text") or any(map(_may_hold_text, parts))


def _too_long(name: str, text: str) -> str:
    return f"{name} has {len(text)} characters, and the limit is {LONGEST_TEXT}."
