"""Converts power-grid-model's sensors to measurements, and its tap regulators to controls."""

import math
from collections.abc import Callable

from gridsolve.service.formats.draft import Draft
from gridsolve.service.formats.power_grid_model.transformers import sides_of
from gridsolve.service.formats.records import Record

_TRANSFORMERS = ("transformer", "three_winding_transformer")
_END_OF_TERMINAL = {0: 0, 1: 1, 6: 0, 7: 1, 8: 2}


class Instruments:
    """The converter of sensors and regulators. It is made once the draft has the elements that they refer to."""

    def __init__(self, components: dict[str, list[Record]], draft: Draft) -> None:
        self._draft = draft
        self._records = {record.id: record for records in components.values() for record in records}
        tables = {name: rows for name, rows in draft.document.items() if isinstance(rows, list)}
        self._rows = {row["id"]: (table, row) for table, rows in tables.items() for row in rows}

    def _target(self, record: Record, field: str) -> Record:
        if (id := str(record.whole(field))) not in self._rows:
            raise record.error(f"{field} is {id}, and no element has that id")
        return self._records[id]

    def _add(self, sensor: Record, suffix: str, field: str, value: float | None, std_dev: float, phase: str) -> None:
        table, row = self._rows[self._target(sensor, "measured_object").id]
        weight = {"std_dev": std_dev} if math.isfinite(std_dev) else {"std_dev": 1, "in_service": False}
        id = f"{sensor.id}:{suffix}:{phase}" if phase else f"{sensor.id}:{suffix}"
        target = {"table": table, "element": row["id"], "field": field, "phase": phase or None}
        self._draft.add("measurements", id=id, **target, value=value, **weight)

    @staticmethod
    def add_by_phase(add: Callable[[Record, str], None], sensor: Record) -> None:
        """Convert an asymmetric sensor as three sensors, one for each phase."""
        lists = {field: value for field, value in sensor.values.items() if isinstance(value, list)}
        for field, value in lists.items():
            if len(value) != 3:
                raise sensor.error(f"{field} must be a list of three numbers")
        for index, phase in enumerate("abc"):
            values = {**sensor.values, **{field: value[index] for field, value in lists.items()}}
            add(Record(sensor.kind, sensor.id, values, sensor.asked), phase)

    def add_voltage_sensor(self, sensor: Record, phase: str = "") -> None:
        node = self._target(sensor, "measured_object")
        sigma_kv = _sigma(sensor, "u_sigma") / 1e3
        self._add(sensor, "u", "vm_kv", _scaled(sensor, "u_measured", 1e3), sigma_kv, phase)
        if (angle := sensor.optional("u_angle_measured")) is not None:
            rated_v = node.positive("u_rated") / (math.sqrt(3) if phase else 1)
            sigma_deg = math.degrees(1e3 * sigma_kv / rated_v)
            self._add(sensor, "angle", "va_deg", math.degrees(angle), sigma_deg, phase)

    def add_power_sensor(self, sensor: Record, phase: str = "") -> None:
        target = self._target(sensor, "measured_object")
        end = self._end(sensor)
        is_turned = target.kind.endswith("load") and self._rows[target.id][0] == "generators"
        has_own_sigmas = sensor.raw("p_sigma") is not None and sensor.raw("q_sigma") is not None
        sensor.asked.add("power_sigma")
        for part, unit in (("p", "mw"), ("q", "mvar")):
            sigma = _sigma(sensor, f"{part}_sigma") if has_own_sigmas else _sigma(sensor, "power_sigma") / math.sqrt(2)
            value = _scaled(sensor, f"{part}_measured", -1e6 if is_turned else 1e6)
            self._add(sensor, part, f"{part}{end}_{unit}", value, sigma / 1e6, phase)

    def add_current_sensor(self, sensor: Record, phase: str = "") -> None:
        value_ka = _scaled(sensor, "i_measured", 1e3)
        sigma_ka = _sigma(sensor, "i_sigma") / 1e3
        self._add(sensor, "i", f"i{self._end(sensor)}_ka", value_ka, sigma_ka, phase)

    def _end(self, sensor: Record) -> str:
        """Return the measured end as it stands in a field's name, such as `_hv`; nothing for a node or an appliance."""
        index = _END_OF_TERMINAL.get(sensor.whole("measured_terminal_type"))
        return "" if index is None else f"_{self._side(sensor, self._target(sensor, 'measured_object'), index)}"

    def _side(self, record: Record, target: Record, index: int) -> str:
        sides = list(sides_of(target).values()) if target.kind in _TRANSFORMERS else ["from", "to"]
        if not 0 <= index < len(sides):
            raise record.error(f"{target} has no such side")
        return sides[index]

    def add_tap_regulator(self, regulator: Record) -> None:
        target = self._target(regulator, "regulated_object")
        if target.kind not in _TRANSFORMERS:
            raise regulator.error(f"{target} is no transformer")
        table, row = self._rows[target.id]
        bus = row[f"{self._side(regulator, target, regulator.whole('control_side'))}_bus"]
        if bus not in self._draft.bus_kv:
            raise regulator.error(f"{target} has two windings on one node")
        set_pu, band_pu = (regulator.number(field) / 1e3 / self._draft.bus_kv[bus] for field in ("u_set", "u_band"))
        self._draft.add(
            "controls",
            id=regulator.id,
            in_service=regulator.flag("status"),
            table=table,
            element=target.id,
            bus=bus,
            vm_min_pu=set_pu - band_pu / 2,
            vm_max_pu=set_pu + band_pu / 2,
            r_comp_ohm=regulator.optional("line_drop_compensation_r") or None,
            x_comp_ohm=regulator.optional("line_drop_compensation_x") or None,
        )


def _scaled(sensor: Record, field: str, divisor: float) -> float | None:
    return None if (value := sensor.optional(field)) is None else value / divisor


def _sigma(sensor: Record, field: str) -> float:
    """Read a standard deviation. An infinite one turns the sensor off."""
    return math.inf if sensor.as_number(sensor.raw(field), field) == math.inf else sensor.positive(field)
