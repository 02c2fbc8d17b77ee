"""One winding of a transformer: its ratio, its taps and their control."""

import math

from gridsolve.service.formats.draft import Row
from gridsolve.service.formats.psse.case import CaseRecord
from gridsolve.service.formats.psse.case_draft import CaseDraft
from gridsolve.service.formats.psse.corrections import Corrections

# Values of CW
_IN_KV = 2
_OF_RATED_VOLTAGE = 3
# Values of COD
_HOLDS_VOLTAGE = 1
_HOLDS_POWER = 3
_SHIFTS = (3, 5)
# Files round their ratios, so a limit may lie this share of a tap step short of the last tap.
_ROUNDING_TAP_STEPS = 0.01
_MOST_TAPS = 9999  # as in PSS/E


class Winding:
    """Winding `number` of a transformer's record, on `bus`. Tap positions count from the present one, which is 0."""

    def __init__(self, record: CaseRecord, number: int, bus: str, draft: CaseDraft, corrections: Corrections) -> None:
        self.record = record
        self.number = number
        self.bus = bus
        self._draft = draft
        self._corrections = corrections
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
        # A table of angles does not follow taps that move the ratio, nor the other way round.
        self._impedance_follows_tap = bool(self.table) and corrections.is_by_angle(self.table) == self._shifts
        self._tap_step, self._positions = self._taps()

    def _value(self, field: str, default: float) -> float:
        return self.record.number(f"{field}{self.number}", default)

    def _bus_kv(self) -> float:
        if self.bus not in self._draft.bus_kv:
            raise self.record.error(f"winding {self.number} is given in kV, but bus {self.bus} has no BASKV")
        return self._draft.bus_kv[self.bus]

    def rated_pu(self) -> float:
        """Return the winding's rated voltage in per unit of its bus."""
        rated_kv = self.record.above_zero(f"NOMV{self.number}")
        return rated_kv / self._bus_kv() if rated_kv else 1.0

    def _taps(self) -> tuple[float, range]:
        """Return a tap step, in degrees or as a share of the present ratio, and the positions from RMI to RMA."""
        high = self._value("RMA", 1.1 * self._unit)
        low = self._value("RMI", 0.9 * self._unit)
        count = self._value("NTP", 33)
        if count < 2 or high <= low or (low <= 0 and not self._shifts):
            return 0, range(1)
        if count > _MOST_TAPS and self._impedance_follows_tap:
            reason = f"Taps with a correction table and an NTP over {_MOST_TAPS} are fixed where they are"
            self._draft.remark(self.record.id, reason, "fixed_tap")
            return 0, range(1)
        size = (high - low) / (count - 1)
        present = self.angle_deg if self._shifts else self._windv
        first = min(math.ceil((low - present) / size - _ROUNDING_TAP_STEPS), 0)
        last = max(math.floor((high - present) / size + _ROUNDING_TAP_STEPS), 0)
        return size if self._shifts else size / present, range(first, last + 1)

    def correction(self, position: int) -> complex:
        """Return the factor on the winding's impedance at a tap position."""
        if not self.table:
            return 1
        moved = position * self._tap_step if self._impedance_follows_tap else 0
        if self._corrections.is_by_angle(self.table):
            return self._corrections.factor(self.table, self.angle_deg + moved)
        return self._corrections.factor(self.table, self.ratio * (1 + moved))

    def tap_fields(self, z_pu: complex) -> Row:
        """Return the fields for its taps. `z_pu` is the impedance before the correction."""
        first = self._positions[0]
        last = self._positions[-1]
        if first == last:
            return {}
        fields: Row = {"tap_min": first, "tap_max": last}
        if self._impedance_follows_tap:
            self._draft.reserve_positions(last - first + 1)
            present_pu = z_pu * self.correction(0)
            fields["tap_table"] = [self._tap_row(position, z_pu, present_pu) for position in self._positions]
        elif self._shifts:
            fields["tap_step_deg"] = self._tap_step
        else:
            fields["tap_step_percent"] = 100 * self._tap_step
        return fields

    def _tap_row(self, position: int, z_pu: complex, present_pu: complex) -> Row:
        there_pu = z_pu * self.correction(position)
        moved = position * self._tap_step
        return {
            "tap_pos": position,
            **({"shift_deg": moved} if self._shifts else {"ratio": 1 + moved}),
            # A complex factor can turn the resistance negative.
            "r_factor": max(there_pu.real / present_pu.real, 0) if present_pu.real else 1,
            "x_factor": there_pu.imag / present_pu.imag if present_pu.imag else 1,
        }

    def add_control(self, id: str, to_bus: str, has_taps: bool) -> None:
        """Add the control that COD asks for, on the branch `id`."""
        if not self._mode:
            return
        draft = self._draft
        label = f"transformer {id}"
        low = self._value("VMI", 0.9)
        high = self._value("VMA", 1.1)
        regulated = f"{abs(self._value('CONT', 0)):.0f}"
        control = {"id": id, "table": "branches", "element": id}
        if self._mode not in (_HOLDS_VOLTAGE, _HOLDS_POWER):
            draft.remark(label, "Taps with a COD other than 1 and 3 stay where they are")
        elif has_taps and low <= high and self._mode == _HOLDS_POWER:
            draft.add("controls", **control, p_min_mw=low, p_max_mw=high)
        elif has_taps and 0 < low <= high and regulated in draft.bus_types:
            compensation = self._line_drop_compensation(regulated, to_bus, label)
            draft.add("controls", **control, bus=regulated, vm_min_pu=low, vm_max_pu=high, **compensation)
        else:
            draft.remark(label, "Controls without steps, a bus or a band are left out")

    def _line_drop_compensation(self, regulated: str, to_bus: str, label: str) -> Row:
        z_pu = complex(self._value("CR", 0), self._value("CX", 0))
        if not z_pu:
            return {}
        if regulated not in (self.bus, to_bus) or regulated not in self._draft.bus_kv:
            self._draft.remark(label, "CR and CX are not used unless the bus held is an end, and has a BASKV")
            return {}
        z_ohm = z_pu * self._draft.bus_kv[regulated] ** 2 / self._draft.base_mva
        return {"r_comp_ohm": z_ohm.real, "x_comp_ohm": z_ohm.imag}
