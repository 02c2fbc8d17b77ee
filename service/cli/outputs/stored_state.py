"""How far a load flow lies from the solved state that its file carries."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from gridsolve.service.cli.outputs.text import table_lines

# A file in these formats is saved from a solved case; in the others the voltages are often just a start.
SOLVED_FORMATS = ("psse", "cgmes")
_WORST = 5

Row = Mapping[str, Any]


@dataclass(frozen=True)
class Deviations:
    """The differences between a solved flow and its file, with a row for each supplied bus that has a voltage in both.

    Each difference is our value less the file's.
    """

    rows: list[Row]
    bus_count: int

    @classmethod
    def between(cls, stored: Sequence[Row], solved: Sequence[Row]) -> "Deviations":
        by_id = {str(bus["id"]): bus for bus in stored}
        rows = (_deviation(by_id.get(bus["id"], {}), bus) for bus in solved if bus["vm_pu"])
        return cls([row for row in rows if row], len(solved))

    @property
    def largest_pu(self) -> float:
        return max((abs(row["difference_pu"]) for row in self.rows), default=math.inf)

    def lines(self, how: str = "") -> Iterator[str]:
        if not self.rows:
            yield "The file carries no solved state to compare with."
            return
        yield f"Against the file's solved state{how}, at {len(self.rows)} of {self.bus_count} buses:"
        worst: dict[str, Row] = {}
        for title, field, unit in (("voltage", "difference_pu", " p.u."), ("angle", "difference_deg", "°")):
            ranked = sorted((row for row in self.rows if row[field] is not None), key=lambda row: -abs(row[field]))
            if ranked:
                largest = abs(ranked[0][field])
                median = abs(ranked[len(ranked) // 2][field])
                yield f"  The {title} differs by at most {largest:.2g}{unit}; the median is {median:.2g}{unit}"
                worst |= {row["id"]: row for row in ranked[:_WORST]}
        yield from table_lines(list(worst.values()))


def carries_state(buses: Sequence[Row]) -> bool:
    """Tell whether the buses carry a solved state. A flat start is none."""
    return any(bus.get("va_deg") for bus in buses) or len({_stored_pu(bus) for bus in buses} - {None, 1.0}) > 1


def _stored_pu(bus: Row) -> float | None:
    if bus.get("vm_kv") and bus.get("vn_kv"):
        return bus["vm_kv"] / bus["vn_kv"]
    return bus.get("vm_pu") or None


def _deviation(stored: Row, solved: Row) -> Row | None:
    if (vm_pu := _stored_pu(stored)) is None:
        return None
    va_deg = stored.get("va_deg")
    return {
        "id": solved["id"],
        "name": stored.get("name"),
        "file_vm_pu": float(vm_pu),
        "vm_pu": solved["vm_pu"],
        "difference_pu": solved["vm_pu"] - vm_pu,
        "file_va_deg": None if va_deg is None else float(va_deg),
        "va_deg": solved["va_deg"],
        "difference_deg": None if va_deg is None else math.remainder(solved["va_deg"] - va_deg, 360),
    }
