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


class Step(NamedTuple):
    """The fields of a row of `tap_table`."""

    ratio: float = 1
    shift_deg: float = 0
    r_factor: float = 1
    x_factor: float = 1


class TapChanger:
    """`x_ohm` is the reactance that it acts on, seen from its end."""

    def __init__(self, changer: CimObject, x_ohm: float, draft: ModelDraft) -> None:
        self.changer, self._x_ohm, self._draft = changer, x_ohm, draft
        self.shifts = changer.kind != "RatioTapChanger"
        neutral, step = changer.whole("neutralStep"), _present_step(changer, draft)
        self.position = int(step - neutral) if step.is_integer() else step - neutral
        ends = (changer.whole("lowStep") - neutral, changer.whole("highStep") - neutral)
        if not min(ends) <= self.position <= max(ends):
            draft.remark(changer, "The step lies outside lowStep to highStep, so the range is widened", "assumed")
        self.low, self.high = min(*ends, math.floor(self.position)), max(*ends, math.ceil(self.position))
        self._farthest = max(map(abs, ends))
        self.scales_magnetizing = False
        self._table = self._read_table(neutral)

    @property
    def regulates(self) -> bool:
        return is_regulating(self.changer, self._draft.model.find(self.changer, "TapChangerControl"))

    def fields(self) -> Row:
        """Step sizes where all steps are alike, else a table."""
        changer, span = self.changer, {"tap_pos": self.position, "tap_min": self.low, "tap_max": self.high}
        if not self._table and not self.shifts:
            return span | {"tap_step_percent": changer.number("stepVoltageIncrement")}
        if changer.kind == "PhaseTapChangerLinear" and self.at(0).x_factor == self.at(self._farthest).x_factor == 1:
            return span | {"tap_step_deg": changer.number("stepPhaseShiftIncrement")}
        self._draft.reserve_positions(self.high - self.low + 1)
        return span | {"tap_table": [{"tap_pos": at, **self.at(at)._asdict()} for at in range(self.low, self.high + 1)]}

    def at(self, position: float) -> Step:
        if not self._table:
            return self._by_formula(position)
        below, above = self._table[math.floor(position)], self._table[math.ceil(position)]
        return Step(*(one + (other - one) * (position % 1) for one, other in zip(below, above, strict=True)))

    def _read_table(self, neutral: int) -> dict[int, Step]:
        """The range shrinks to the steps around the present one that the table has."""
        changer, model = self.changer, self._draft.model
        name = "PhaseTapChangerTable" if self.shifts else "RatioTapChangerTable"
        table = model.linked(changer, name)
        points = model.referring(f"{name}Point", name, table) if table else []
        self._draft.reserve_positions(len(points))
        steps = {point.whole("step") - neutral: self._step_of(point, point.whole("step") - neutral) for point in points}
        low, high = math.floor(self.position), math.ceil(self.position)
        if low not in steps or high not in steps:
            if changer.kind == "PhaseTapChangerTabular":
                raise changer.fault(f"its {name} has no point for the present step", "missing_field")
            if table:
                self._draft.remark(changer, "Tables that lack the present step give way to stepVoltageIncrement")
            return {}
        while low > self.low and low - 1 in steps:
            low -= 1
        while high < self.high and high + 1 in steps:
            high += 1
        self.low, self.high = low, high
        self.scales_magnetizing = any(point.number("g", 0) or point.number("b", 0) for point in points)
        return steps

    def _step_of(self, point: CimObject, position: int) -> Step:
        usual = 1 if self.shifts else 1 + position * self.changer.number("stepVoltageIncrement", 0) / 100
        factors = (1 + point.number(part, 0) / 100 for part in "rx")
        return Step(point.positive("ratio", usual), point.number("angle", 0), *factors)

    def _by_formula(self, position: float) -> Step:
        changer = self.changer
        if not self.shifts:
            return Step(1 + position * changer.number("stepVoltageIncrement") / 100)
        ratio, angle_rad, reach = self._shifted(position)
        farthest_reach = self._shifted(self._farthest)[2]
        x_factor = self._x_factor(reach / farthest_reach if farthest_reach else 0)
        return Step(ratio, math.degrees(angle_rad), 1, x_factor)

    def _shifted(self, position: float) -> tuple[float, float, float]:
        """The ratio, the angle α, and what the reactance grows with the square of."""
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
        least_ohm, most_ohm = self.changer.above_zero("xMin") or self._x_ohm, self.changer.above_zero("xMax")
        if not most_ohm or not self._x_ohm or most_ohm < least_ohm:
            return 1
        return round((least_ohm + (most_ohm - least_ohm) * share**2) / self._x_ohm, 12)


def _present_step(changer: CimObject, draft: ModelDraft) -> float:
    if (step := changer.optional("step")) is None:
        draft.remark(changer, "The SSH gives no step, so the tap is on its normalStep", "assumed")
        step = changer.number("normalStep")
    for state in draft.model.referring("SvTapStep", "TapChanger", changer):
        if state.number("position", step) != step:
            draft.remark(changer, "The solved state has another step than the SSH, whose is in use", "state_differs")
    return step
