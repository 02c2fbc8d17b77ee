"""Forgives a status point's value its spelling: `true`, `open` or `off` in place of 1 or 0."""

from typing import Any

from gridsolve.solver.model.tags import flag_value, is_flag


def with_flags_as_numbers(tables: Any) -> Any:
    """Return a network or its `additions` with such values as numbers; the same object if there are none."""
    rows = _measurements(tables)
    places = [index for index in _with_flag_words(rows) if is_flag(rows[index].get("field"))]
    if not places:
        return tables
    rows = list(rows)
    for index in places:
        rows[index] = rows[index] | {"value": flag_value(rows[index]["value"])}
    return tables | {"measurements": rows}


def with_flags_in_the_scan(body: dict[str, Any]) -> dict[str, Any]:
    """Move such values from a request's `updates` to its `scan`, which learns from the network what each tag is."""
    rows = _measurements(body.get("updates"))
    places = [index for index in _with_flag_words(rows) if "id" in rows[index]]
    if not places or not isinstance(body.get("scan") or [], list):
        return body
    rows = list(rows)
    moved = []
    for index in places:
        rows[index] = dict(rows[index])
        moved.append({"id": rows[index]["id"], "value": rows[index].pop("value")})
    return body | {"updates": body["updates"] | {"measurements": rows}, "scan": moved + (body.get("scan") or [])}


def _measurements(tables: Any) -> list[Any]:
    rows = tables.get("measurements") if isinstance(tables, dict) else None
    return rows if isinstance(rows, list) else []


def _with_flag_words(rows: list[Any]) -> list[int]:
    values = [row.get("value") if type(row) is dict else None for row in rows]
    if {str, bool}.isdisjoint(map(type, values)):
        return []
    return [index for index, value in enumerate(values) if flag_value(value) is not None]
