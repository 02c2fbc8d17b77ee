"""One winding of a transformer: its ratio, its taps and their control."""

import math

from gridsolve.service.formats.draft import Row
from gridsolve.service.formats.psse.case import CaseRecord
from gridsolve.service.formats.psse.case_draft import CaseDraft
from gridsolve.service.formats.psse.corrections import Corrections

# Values of CW and of COD
_IN_KV, _OF_RATED_VOLTAGE = 2, 3
_HOLDS_VOLTAGE, _HOLDS_POWER, _SHIFTS = 1, 3, (3, 5)
# Files round their ratios, so a limit may lie this share of a step short of the last tap.
_ROUNDING_STEPS = 0.01


class Winding:
    """The present tap is position 0."""

    def __init__(self, record: CaseRecord, number: int, bus: str, draft: CaseDraft, corrections: Corrections) -> None:
        self.record, self.number, self.bus = record, number, bus
        self._draft, self._corrections = draft, corrections
        code = record.code("CW", range(1, 4), 1)
        self._unit = self._bus_kv() if code == _IN_KV else 1.0  # the nominal value of WINDV, RMA and RMI
        self._windv = record.positive(f"WINDV{number}", self._unit)
        self.ratio = self._windv / self._unit * (self.rated_pu() if code == _OF_RATED_VOLTAGE else 1)
        self.angle_deg = self._value("ANG", 0)
        self._mode = record.whole(f"COD{number}", 0)
        self._shifts = abs(self._mode) in _SHIFTS
        self.table = record.whole(f"TAB{number}", 0)
        if self.table and self.table not in corrections:
            draft.remark(record.id, "TAB names a correction table that the file lacks, so the impedance stays as given")
            self.table = 0
        self._step, self._positions = self._steps()

    def _value(self, field: str, default: float) -> float:
        return self.record.number(f"{field}{self.number}", default)

    def _bus_kv(self) -> float:
        if self.bus not in self._draft.bus_kv:
            raise self.record.fault(f"winding {self.number} is given in kV, but bus {self.bus} has no BASKV")
        return self._draft.bus_kv[self.bus]

    def rated_pu(self) -> float:
        rated_kv = self.record.above_zero(f"NOMV{self.number}")
        return rated_kv / self._bus_kv() if rated_kv else 1.0

    def _steps(self) -> tuple[float, range]:
        """A step in degrees or as a share of the present ratio, and the positions between RMI and RMA."""
        high, low = self._value("RMA", 1.1 * self._unit), self._value("RMI", 0.9 * self._unit)
        count = self._value("NTP", 33)
        if count < 2 or high <= low or (low <= 0 and not self._shifts):
            return 0, range(1)
        size, present = (high - low) / (count - 1), self.angle_deg if self._shifts else self._windv
        first = min(math.ceil((low - present) / size - _ROUNDING_STEPS), 0)
        last = max(math.floor((high - present) / size + _ROUNDING_STEPS), 0)
        return size if self._shifts else size / present, range(first, last + 1)

    def correction(self, position: int) -> complex:
        if not self.table:
            return 1
        moved = position * self._step
        return self._corrections.factor(
            self.table, self.angle_deg + moved if self._shifts else self.ratio * (1 + moved)
        )

    def tap_fields(self, z_pu: complex) -> Row:
        first, last = self._positions[0], self._positions[-1]
        if first == last:
            return {}
        if not self.table:
            step = {"tap_step_deg": self._step} if self._shifts else {"tap_step_percent": 100 * self._step}
            return {"tap_min": first, "tap_max": last, **step}
        self._draft.reserve_positions(last - first + 1)
        return {"tap_min": first, "tap_max": last, "tap_table": [self._tap_row(at, z_pu) for at in self._positions]}

    def _tap_row(self, position: int, z_pu: complex) -> Row:
        present, there, moved = z_pu * self.correction(0), z_pu * self.correction(position), position * self._step
        return {
            "tap_pos": position,
            **({"shift_deg": moved} if self._shifts else {"ratio": 1 + moved}),
            "r_factor": max(there.real / present.real, 0) if present.real else 1,  # a complex factor can turn it
            "x_factor": there.imag / present.imag if present.imag else 1,
        }

    def add_control(self, id: str, to_bus: str, has_taps: bool) -> None:
        if not self._mode:
            return
        draft, label = self._draft, f"transformer {id}"
        low, high, held = self._value("VMI", 0.9), self._value("VMA", 1.1), f"{abs(self._value('CONT', 0)):.0f}"
        control = {"id": id, "table": "branches", "element": id}
        if self._mode not in (_HOLDS_VOLTAGE, _HOLDS_POWER):
            draft.remark(label, "Taps with a COD other than 1 and 3 stay where they are")
        elif has_taps and low <= high and self._mode == _HOLDS_POWER:
            draft.add("controls", **control, p_min_mw=low, p_max_mw=high)
        elif has_taps and 0 < low <= high and held in draft.bus_types:
            compensation = self._compensation(held, to_bus, label)
            draft.add("controls", **control, bus=held, vm_min_pu=low, vm_max_pu=high, **compensation)
        else:
            draft.remark(label, "Controls without steps, a bus or a band are left out")

    def _compensation(self, held: str, to_bus: str, label: str) -> Row:
        if not (z_pu := complex(self._value("CR", 0), self._value("CX", 0))):
            return {}
        if held not in (self.bus, to_bus) or held not in self._draft.bus_kv:
            self._draft.remark(label, "CR and CX are not used unless the bus held is an end, and has a BASKV")
            return {}
        z_ohm = z_pu * self._draft.bus_kv[held] ** 2 / self._draft.base_mva
        return {"r_comp_ohm": z_ohm.real, "x_comp_ohm": z_ohm.imag}
