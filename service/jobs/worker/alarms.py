"""A named job's alarms: the violations, or the insecure outages, from which the store works out its `changes`."""

from collections.abc import Iterable, Mapping
from typing import Any

import orjson

from gridsolve.solver import RESULTS, Result


def alarm_tables(calculation: str, options: Mapping[str, Any]) -> tuple[str, ...]:
    """The tables of the result that show the alarms. A job computes them even if its `tables` leaves them out."""
    if calculation == "contingency":
        # With profiles, `worst` lists only the first pairs of a time step and an outage.
        return ("worst", "outages") if options.get("profiles") else ("worst",)
    return ("violations",) if "violations" in RESULTS[calculation].fields else ()


def alarm_lines(calculation: str, result: Result) -> bytes | None:
    """One line of JSON for each alarm, or None for a result that does not report violations."""
    tables = result.tables
    if calculation == "contingency":
        insecure = list(tables["worst"]["id"])
        if "insecure_steps" in (outages := tables.get("outages", {})):
            insecure += [each for each, count in zip(outages["id"], outages["insecure_steps"], strict=True) if count]
        return _lines(("outages", each, "insecure") for each in insecure)
    if "violations" not in tables:
        return None
    violations = tables["violations"]
    return _lines(zip(violations["table"], violations["id"], violations["kind"], strict=True))


def _lines(alarms: Iterable[tuple[str, str, str]]) -> bytes:
    """An element that violates one kind of limit in two fields is one alarm."""
    distinct = dict.fromkeys(alarms)
    return b"\n".join(
        orjson.dumps({"table": str(table), "id": str(id), "kind": str(kind)}) for table, id, kind in distinct
    )
