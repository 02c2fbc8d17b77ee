"""A stored result in the form that a client asks for. Only the whole, by rows, needs no parsing."""

from typing import Any

import orjson
from flask import Response

from service.api.responses import invalid_parameter, json_response
from service.formats import write_csv

_ALWAYS = ("summary", "warnings")


def result_response(job_id: str, result_json: bytes, table: str | None, format: str, layout: str) -> Response:
    if (table, format, layout) == (None, "json", "rows"):
        return Response(result_json, mimetype="application/json")
    result = orjson.loads(result_json)
    known = [name for name in result if format == "json" or name != "network"]
    if table not in known and (table is not None or format == "csv"):
        wanted = "CSV holds one table, so ?table= is needed" if table is None else f"There is no table {table!r}"
        raise invalid_parameter("table", f"{wanted}. This result has: {', '.join(known)}.")
    if table is not None and format == "csv":
        disposition = f'attachment; filename="{table}-{job_id}.csv"'
        return Response(write_csv(result, table), mimetype="text/csv", headers={"Content-Disposition": disposition})
    chosen = {name: value for name, value in result.items() if table in (None, name) or name in _ALWAYS}
    if layout == "columns":
        chosen |= {
            name: _columns(rows) for name, rows in chosen.items() if isinstance(rows, list) and name != "warnings"
        }
    return json_response(chosen)


def _columns(rows: list[dict[str, Any]]) -> dict[str, list[Any]]:
    return {field: [row[field] for row in rows] for field in (rows[0] if rows else ())}
