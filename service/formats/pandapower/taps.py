"""pandapower's tap changers. Ours are linear in ratio and angle; any other is fixed on the tap where it stands."""

import cmath
import math
from dataclasses import dataclass

from gridsolve.service.formats.draft import Draft, Row
from gridsolve.service.formats.records import Record

_NOTHING = ("none", "nan", "false", "0", "<na>")
_KINDS = ("ratio", "symmetrical", "ideal", "tabular", *_NOTHING)


@dataclass(frozen=True)
class Tap:
    side: str
    position: float  # from neutral
    factor: complex  # on the winding's rated voltage
    linear_step: Row | None  # our field for one step, where every step is alike
    limits: tuple[float, ...] = ()

    def fields(self, record: Record, draft: Draft) -> Row:
        if self.linear_step is not None:
            span = (self.position, *self.limits)
            limits = {"tap_min": min(span), "tap_max": max(span)} if self.limits else {}
            return {"tap_side": self.side, "tap_pos": self.position, **limits, **self.linear_step}
        draft.warn(f"{record}: its taps differ from step to step, so the tap is fixed where it is.", "fixed_tap")
        position = self.position or float(self.factor != 1)
        return {
            "tap_side": self.side,
            **dict.fromkeys(("tap_pos", "tap_min", "tap_max"), position),
            "tap_step_percent": 100 * (abs(self.factor) - 1) / (position or 1),
            "tap_step_deg": math.degrees(cmath.phase(self.factor)) / (position or 1),
        }


def read_tap(
    record: Record, sides: tuple[str, ...], draft: Draft, table_row: Record | None, name: str = "tap"
) -> Tap | None:
    """The changer `tap` or `tap2`, if it has any effect. `table_row` is its characteristic on this tap, if any."""
    position, neutral, percent, degrees, *ends = (
        None if record.raw(f"{name}_{field}") is False else record.optional(f"{name}_{field}")
        for field in ("pos", "neutral", "step_percent", "step_degree", "min", "max")
    )
    percent, degrees = percent or 0, degrees or 0
    side, kind = record.choice(f"{name}_side", (*sides, *_NOTHING), "none"), _kind(record, name)
    if side in sides and table_row:
        factor = cmath.rect(table_row.positive("voltage_ratio"), math.radians(table_row.number("angle_deg", 0)))
        return Tap(side, (position or 0) - (neutral or 0), factor, None)
    if position is None or not (percent or degrees):
        return None
    if side not in sides or neutral is None or kind not in ("ratio", "symmetrical", "ideal"):
        if position != (neutral or 0):
            lacking = f"{name}_side, {name}_neutral or {name}_changer_type"
            draft.warn(f"{record}: {name}_pos has no effect, as in pandapower, for want of {lacking}.", "ignored_tap")
        return None
    steps, limits = position - neutral, tuple(end - neutral for end in ends if end is not None and None not in ends)
    if kind != "ideal":
        factor = 1 + cmath.rect(steps * percent / 100, math.radians(degrees))
        return Tap(side, steps, factor, None if degrees and percent else {"tap_step_percent": percent}, limits)
    if (degrees and percent) or abs(steps * percent) > 200:
        raise record.fault(f"an ideal phase shifter takes {name}_step_degree, or else a small {name}_step_percent")
    angle = math.radians(steps * degrees) + 2 * math.asin(steps * percent / 200)
    return Tap(side, steps, cmath.rect(1, angle), {"tap_step_deg": degrees} if degrees else None, limits)


def _kind(record: Record, name: str) -> str:
    if f"{name}_changer_type" in record.values:
        return record.choice(f"{name}_changer_type", _KINDS, "none")
    return "ideal" if record.flag(f"{name}_phase_shifter", False) else "ratio"  # before 3.0
