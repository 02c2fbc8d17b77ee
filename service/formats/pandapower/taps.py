"""Converts pandapower's tap changers. One whose steps are all alike keeps its step; any other gets a `tap_table`."""

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass

from gridsolve.service.formats.draft import Draft, Row
from gridsolve.service.formats.records import Record
from gridsolve.service.formats.tap_tables import TapPosition, positions_between, tap_table_fields
from gridsolve.solver import InvalidInput

_NOTHING = ("none", "nan", "false", "0", "<na>")
_KINDS = ("ratio", "symmetrical", "ideal", "tabular", *_NOTHING)

Impedances = Callable[[Record], tuple[complex, ...]]


@dataclass(frozen=True)
class Tap:
    """A tap changer. Its positions count from the neutral one."""

    side: str
    position: float
    limits: tuple[float, ...]  # the two ends of its range, if the file has both
    at: Callable[[float], TapPosition | None]
    linear_step: Row | None = None  # our field for one step, where every step is alike

    @property
    def factor(self) -> complex:
        """What the present position makes of the winding's rated voltage."""
        present = self.at(self.position)
        assert present is not None
        return present.factor

    def fields(self, record: Record, draft: Draft) -> Row:
        low, high = min((self.position, *self.limits)), max((self.position, *self.limits))
        if self.linear_step is None:
            positions = positions_between(low, high, self.position)
            return {"tap_side": self.side} | tap_table_fields(record, positions, self.position, self.at, draft)
        limits = {"tap_min": low, "tap_max": high} if self.limits else {}
        return {"tap_side": self.side, "tap_pos": self.position, **limits, **self.linear_step}


def read_tap(record: Record, sides: tuple[str, ...], draft: Draft, name: str = "tap") -> Tap | None:
    """Return the changer `tap` or `tap2` from its step sizes, or None if it has no effect."""
    position, neutral = _optional(record, f"{name}_pos"), _optional(record, f"{name}_neutral")
    percent = _optional(record, f"{name}_step_percent") or 0
    degrees = _optional(record, f"{name}_step_degree") or 0
    limits = _limits(record, name, neutral or 0)
    side = record.choice(f"{name}_side", (*sides, *_NOTHING), "none")
    kind = _kind(record, name)
    if position is None or not (percent or degrees):
        return None
    if side not in sides or neutral is None or kind not in ("ratio", "symmetrical", "ideal"):
        if position != (neutral or 0):
            lacking = f"{name}_side, {name}_neutral or {name}_changer_type"
            draft.warn(f"{record}: {name}_pos has no effect, as in pandapower, for want of {lacking}.", "ignored_tap")
        return None

    def with_added_voltage(steps: float) -> TapPosition:
        return TapPosition(1 + cmath.rect(steps * percent / 100, math.radians(degrees)))

    def only_turned(steps: float) -> TapPosition | None:
        if abs(steps * percent) > 200:
            return None
        return TapPosition(cmath.rect(1, math.radians(steps * degrees) + 2 * math.asin(steps * percent / 200)))

    if kind != "ideal":
        linear_step = None if degrees and percent else {"tap_step_percent": percent}
        tap = Tap(side, position - neutral, limits, with_added_voltage, linear_step)
    elif (degrees and percent) or only_turned(position - neutral) is None:
        raise record.error(f"an ideal phase shifter takes {name}_step_degree, or else a small {name}_step_percent")
    else:
        tap = Tap(side, position - neutral, limits, only_turned, {"tap_step_deg": degrees} if degrees else None)
    if abs(tap.factor) < 1e-9:
        raise record.error(f"{name}_pos leaves the winding no voltage")
    return tap


def read_tabulated_tap(
    record: Record, sides: tuple[str, ...], characteristic: dict[float, Record], impedances: Impedances
) -> Tap | None:
    """Return the changer whose `characteristic` has a row for each of pandapower's positions, the present one too."""
    side = record.choice("tap_side", (*sides, *_NOTHING), "none")
    record.asked.update(("tap_step_percent", "tap_step_degree", "tap_changer_type"))
    neutral = _optional(record, "tap_neutral") or 0
    position = record.number("tap_pos") - neutral
    limits = _limits(record, "tap", neutral)
    if side not in sides:
        return None

    def read(row: Record) -> TapPosition:
        factor = cmath.rect(row.positive("voltage_ratio"), math.radians(row.number("angle_deg", 0)))
        return TapPosition(factor, impedances(row))

    present = read(characteristic[record.number("tap_pos")])

    def at(steps: float) -> TapPosition | None:
        """A load flow needs only the present position, so an error in another one merely ends the range."""
        if steps == position:
            return present
        try:
            return read(characteristic[steps + neutral])
        except (KeyError, InvalidInput):
            return None

    return Tap(side, position, limits, at)


def _optional(record: Record, field: str) -> float | None:
    """Read a number, where some versions write `false` for none."""
    return None if record.raw(field) is False else record.optional(field)


def _limits(record: Record, name: str, neutral: float) -> tuple[float, ...]:
    low, high = _optional(record, f"{name}_min"), _optional(record, f"{name}_max")
    return () if low is None or high is None else (low - neutral, high - neutral)


def _kind(record: Record, name: str) -> str:
    if f"{name}_changer_type" in record.values:
        return record.choice(f"{name}_changer_type", _KINDS, "none")
    return "ideal" if record.flag(f"{name}_phase_shifter", False) else "ratio"  # before 3.0
