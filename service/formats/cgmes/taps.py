"""Tap changers: what each step does to an end's voltage and to the impedance. Positions count from neutral."""

import cmath
import math
from typing import NamedTuple

from gridsolve.service.formats.cgmes.controls import is_regulating
from gridsolve.service.formats.cgmes.model import CimObject
from gridsolve.service.formats.cgmes.model_draft import ModelDraft
from gridsolve.service.formats.draft import Row

CHANGERS = (
    *("RatioTapChanger", "PhaseTapChangerLinear", "PhaseTapChangerSymmetrical"),
    *("PhaseTapChangerAsymmetrical", "PhaseTapChangerTabular"),
)


class TapEffect(NamedTuple):
    """What one position does to a winding. Its fields are those of a row of `tap_table`."""

    ratio: float = 1
    shift_deg: float = 0
    r_factor: float = 1
    x_factor: float = 1


class TapChanger:
    """One changer, with positions from `low` to `high`. `x_ohm` is the reactance that it acts on, seen from its end."""

    def __init__(self, changer: CimObject, x_ohm: float, draft: ModelDraft) -> None:
        self.changer = changer
        self._x_ohm = x_ohm
        self._draft = draft
        self.shifts = changer.kind != "RatioTapChanger"
        neutral = changer.whole("neutralStep")
        present = _present_step(changer, draft)
        self.position = int(present - neutral) if present.is_integer() else present - neutral
        ends = (changer.whole("lowStep") - neutral, changer.whole("highStep") - neutral)
        if not min(ends) <= self.position <= max(ends):
            draft.remark(changer, "The step lies outside lowStep to highStep, so the range is widened", "assumed")
        self.low = min(*ends, math.floor(self.position))
        self.high = max(*ends, math.ceil(self.position))
        self._farthest = max(map(abs, ends))
        self.scales_magnetizing = False
        self._table = self._read_table(neutral)

    @property
    def regulates(self) -> bool:
        return is_regulating(self.changer, self._draft.model.find(self.changer, "TapChangerControl"))

    def fields(self) -> Row:
        """Return its row's tap fields: the size of a tap step where all are alike, else a table."""
        changer = self.changer
        span = {"tap_pos": self.position, "tap_min": self.low, "tap_max": self.high}
        if not self._table and not self.shifts:
            return span | {"tap_step_percent": changer.number("stepVoltageIncrement")}
        if changer.kind == "PhaseTapChangerLinear" and self.at(0).x_factor == self.at(self._farthest).x_factor == 1:
            return span | {"tap_step_deg": changer.number("stepPhaseShiftIncrement")}
        self._draft.reserve_positions(self.high - self.low + 1)
        return span | {"tap_table": [{"tap_pos": at, **self.at(at)._asdict()} for at in range(self.low, self.high + 1)]}

    def at(self, position: float) -> TapEffect:
        """Return the effect of a position, which may lie between two of a table."""
        if not self._table:
            return self._by_formula(position)
        below = self._table[math.floor(position)]
        above = self._table[math.ceil(position)]
        return TapEffect(*(one + (other - one) * (position % 1) for one, other in zip(below, above, strict=True)))

    def _read_table(self, neutral: int) -> dict[int, TapEffect]:
        """Return its table by position, if it has one. The range shrinks to the positions that the table has."""
        changer = self.changer
        model = self._draft.model
        name = "PhaseTapChangerTable" if self.shifts else "RatioTapChangerTable"
        table = model.linked(changer, name)
        points = model.referring(f"{name}Point", name, table) if table else []
        self._draft.reserve_positions(len(points))
        by_position = {point.whole("step") - neutral: point for point in points}
        effects = {position: self._effect_of(point, position) for position, point in by_position.items()}
        low = math.floor(self.position)
        high = math.ceil(self.position)
        if low not in effects or high not in effects:
            if changer.kind == "PhaseTapChangerTabular":
                raise changer.error(f"its {name} has no point for the present step", "missing_field")
            if table:
                self._draft.remark(changer, "Tables that lack the present step give way to stepVoltageIncrement")
            return {}
        while low > self.low and low - 1 in effects:
            low -= 1
        while high < self.high and high + 1 in effects:
            high += 1
        self.low = low
        self.high = high
        self.scales_magnetizing = any(point.number("g", 0) or point.number("b", 0) for point in points)
        return effects

    def _effect_of(self, point: CimObject, position: int) -> TapEffect:
        usual = 1 if self.shifts else 1 + position * self.changer.number("stepVoltageIncrement", 0) / 100
        factors = (1 + point.number(part, 0) / 100 for part in "rx")
        return TapEffect(point.positive("ratio", usual), point.number("angle", 0), *factors)

    def _by_formula(self, position: float) -> TapEffect:
        changer = self.changer
        if not self.shifts:
            return TapEffect(1 + position * changer.number("stepVoltageIncrement") / 100)
        ratio, angle_rad, reach = self._shifted(position)
        farthest_reach = self._shifted(self._farthest)[2]
        x_factor = self._x_factor(reach / farthest_reach if farthest_reach else 0)
        return TapEffect(ratio, math.degrees(angle_rad), 1, x_factor)

    def _shifted(self, position: float) -> tuple[float, float, float]:
        """Return a phase shifter's ratio, its angle α, and the figure with whose square its reactance grows."""
        changer = self.changer
        if changer.kind == "PhaseTapChangerLinear":
            angle_rad = math.radians(position * changer.number("stepPhaseShiftIncrement"))
            return 1, angle_rad, math.sin(angle_rad / 2) if math.isfinite(angle_rad) else 0
        added = position * changer.number("voltageStepIncrement") / 100
        if changer.kind == "PhaseTapChangerSymmetrical":
            angle_rad = 2 * math.atan(added / 2)
            return 1, angle_rad, math.sin(angle_rad / 2)
        # tan α / (sin θ − tan α·cos θ) is the added voltage itself.
        voltage = 1 + added * cmath.rect(1, math.radians(changer.number("windingConnectionAngle")))
        return abs(voltage), cmath.phase(voltage), added

    def _x_factor(self, share: float) -> float:
        """Return the factor on the reactance, which goes from xMin to xMax with the square of `share`."""
        least_ohm = self.changer.above_zero("xMin") or self._x_ohm
        most_ohm = self.changer.above_zero("xMax")
        if not most_ohm or not self._x_ohm or most_ohm < least_ohm:
            return 1
        return round((least_ohm + (most_ohm - least_ohm) * share**2) / self._x_ohm, 12)


def _present_step(changer: CimObject, draft: ModelDraft) -> float:
    """Return the step of the SSH, in the file's own numbering."""
    if (step := changer.optional("step")) is None:
        draft.remark(changer, "The SSH gives no step, so the tap is on its normalStep", "assumed")
        step = changer.number("normalStep")
    for state in draft.model.referring("SvTapStep", "TapChanger", changer):
        if state.number("position", step) != step:
            draft.remark(changer, "The solved state has another step than the SSH, whose is in use", "state_differs")
    return step
