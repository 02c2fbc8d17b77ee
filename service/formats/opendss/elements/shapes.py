"""A script's load shapes, as the network's own time series: `daily`, `yearly` and `duty`.

Each series has the time step of its finest shape, and lasts as long as its longest. As in OpenDSS, the first time step
is a shape's first point, and a shape repeats after its last.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator

import numpy as np

from gridsolve.service.formats.draft import Row
from gridsolve.service.formats.opendss.conversion import Conversion, Follower
from gridsolve.service.formats.opendss.elements import inverters
from gridsolve.service.formats.opendss.elements.legs import powers_by_leg
from gridsolve.service.formats.opendss.script.classes import Record
from gridsolve.service.formats.opendss.script.curves import Shape
from gridsolve.service.formats.opendss.script.effects.injections import kvar_per_kw
from gridsolve.service.formats.opendss.terminals import SQRT3, legs_of

_MODES = ("daily", "yearly", "duty")
_TABLES = {"vsource": "sources", "load": "loads"}  # the other classes are generators
_DECIMALS = 10
# A few short shapes can stand for very many values. So many are free, and each number that the script has buys more.
_FREE_VALUES = 2_000_000
_VALUES_PER_NUMBER = 3
_WORK_PER_VALUE = 8  # units whose profiles turn out to be equal still have to be calculated
_HOUR_S = 3600

_Change = tuple[str, str, np.ndarray]  # a field, "scale" or "values", and an entry for each step


def _shape_of(record: Record, mode: str, prefix: str = "") -> Record | None:
    """Return the shape that an object follows in a mode. Without a yearly or duty shape, most take their daily one."""
    values = record.values
    if values.get("status") == "fixed" or (record.kind == "storage" and values["dispmode"] != "follow"):
        return None
    if values.get(prefix + mode) or (mode == "yearly" and record.kind == "generator"):
        return values.get(prefix + mode)
    return values.get(f"{prefix}daily")


def _shapes_of(record: Record, mode: str) -> list[Record]:
    """Return an object's load shape and temperature shape, as far as it has them."""
    return [shape for shape in (_shape_of(record, mode), _shape_of(record, mode, "t")) if shape]


def _times_h(shapes: list[Shape], most_steps: int) -> np.ndarray:
    """Return the time of each step. Shapes with uneven hours are read once an hour, which is OpenDSS's default."""
    step_h = min(shape.interval_h or 1 for shape in shapes)
    count = max(round(max(shape.hours[-1] for shape in shapes) / step_h), 1)
    if count > most_steps:
        raise ValueError(f"they have {count} steps, and the limit is {most_steps} (max_batch_size)")
    return step_h * np.arange(1, count + 1)


def _follows_in_q(follower: Follower) -> bool:
    """Tell whether a shape sets a row's reactive power. A control or a generator's model may do that instead."""
    return follower.mva_per_kva.imag != 0


def _to_powers(follower: Follower, kva: np.ndarray) -> Iterator[_Change]:
    """Yield the changes that give a row what OpenDSS calls these powers. Scaling keeps the shares of its phases."""
    record, row, factor = follower
    parts = {"p_mw": kva.real * factor.real}
    if _follows_in_q(follower):
        parts["q_mvar"] = kva.imag * factor.imag
    for field, totals in parts.items():
        as_written = row[field] if field in row else sum(row[f"{field}_abc"])
        if as_written:
            yield field, "scale", totals / as_written
        elif field in row:
            yield field, "values", totals
        else:
            legs = legs_of(record)
            shares = powers_by_leg((leg, 1e3 / len(legs)) for leg in legs)["p_mw_abc"]
            yield f"{field}_abc", "values", np.outer(totals, shares)


class _Profiles:
    """The profiles of one series. Rows that change alike share one."""

    def __init__(self, conversion: Conversion, mode: str, times_h: np.ndarray) -> None:
        self.by_entries: dict[Hashable, Row] = {}
        self._conversion = conversion
        self._curves = conversion.circuit.curves
        self._mode = mode
        self._times_h = times_h
        self._values_left = min(
            _FREE_VALUES + _VALUES_PER_NUMBER * self._curves.number_count, self._curves.most_numbers
        )
        self._work_left = _WORK_PER_VALUE * self._values_left

    def add(self, alike: list[Follower]) -> None:
        """Add the profiles of some rows that change in the same way."""
        table = _TABLES.get(alike[0].record.kind, "generators")
        for field, form, entries in self._changes(alike[0]):
            if form == "values" and not entries.any():  # it is 0 already
                continue
            entries = np.round(entries, _DECIMALS) + 0.0
            key = (table, field, form, entries.tobytes())
            if key not in self.by_entries:
                self._values_left -= entries.size
                self.by_entries[key] = {"table": table, "field": field, "ids": [], form: entries.tolist()}
            self.by_entries[key]["ids"] += [follower.row["id"] for follower in alike]
        self._work_left -= len(self._times_h)
        if min(self._values_left, self._work_left) < 0:
            raise ValueError("they would have too many values for the size of the script")

    def _changes(self, follower: Follower) -> Iterator[_Change]:
        record = follower.record
        values = record.values
        if self._mode == "duty" and values.get("dutystart"):
            raise ValueError(f"{record.label} has dutystart, which is not modelled")
        if self._mode == "yearly" and values.get("cvrcurve") not in (None, "none"):
            raise ValueError(f"{record.label} has cvrcurve, which is not modelled")
        shape_record = _shape_of(record, self._mode)
        if shape_record is None:  # a PV system that has only a temperature shape
            yield from _to_powers(follower, self._pv_kva(follower, np.ones(len(self._times_h))))
            return
        shape = self._curves.shape(shape_record)
        p = shape.at(shape.p, self._times_h)
        q = None if shape.q is None else shape.at(shape.q, self._times_h)
        if record.kind == "vsource":  # its shape takes the place of `pu`, or is in kV to earth
            rated_kv = values["basekv"] / (1 if values["phases"] == 1 else SQRT3)
            yield "vm_pu", "scale", p / values["pu"] / (rated_kv if shape.is_actual else 1)
        elif record.kind == "pvsystem":
            yield from _to_powers(follower, self._pv_kva(follower, p))
        elif record.kind == "storage":
            yield from _to_powers(follower, inverters.storage_kva(values, self._curves, p * values["kwrated"]))
        elif shape.is_actual:
            kvar = np.zeros(len(p)) if q is None else q
            if values.get("keeps pf"):
                kvar = np.where(kvar == 0, p * kvar_per_kw(values["pf"]), kvar)
            yield from _to_powers(follower, p + 1j * kvar)
        else:
            # In the yearly mode alone, OpenDSS applies LoadMult to the exempt loads too.
            is_caught = self._mode == "yearly" and values["status"] == "exempt" and record.kind == "load"
            multiplier = self._conversion.circuit.load_multiplier if is_caught else 1
            yield "p_mw", "scale", multiplier * p
            if _follows_in_q(follower):
                yield "q_mvar", "scale", multiplier * (p if q is None else q)

    def _pv_kva(self, follower: Follower, sun: np.ndarray) -> np.ndarray:
        values = follower.record.values
        temperature_c = None
        if heat_record := _shape_of(follower.record, self._mode, "t"):
            heat = self._curves.shape(heat_record)
            temperature_c = heat.at(heat.p, self._times_h)
        dc_kw = inverters.panel_kw(values, self._curves, sun, temperature_c)
        if "s_max_mva" in follower.row:  # under an InvControl, our inverter applies the rating
            return np.asarray(inverters.available_kw(values, self._curves, dc_kw), dtype=complex)
        return inverters.pv_kva(values, self._curves, dc_kw)


def _likeness(follower: Follower, mode: str) -> Hashable:
    """Return a key that is equal for rows that surely change alike, so that a large feeder's loads go together."""
    record = follower.record
    shape = _shape_of(record, mode)
    if record.kind not in ("load", "generator") or shape is None or shape.values["useactual"]:
        return record.kind, record.name
    special = (record.values.get(key) for key in ("status", "dutystart", "cvrcurve"))
    return record.kind, shape.name, _follows_in_q(follower), *special


def _series(conversion: Conversion, mode: str, followers: list[Follower]) -> Row:
    """Build one mode's series. Raises `ValueError` with why it cannot be built."""
    curves = conversion.circuit.curves
    shapes = [curves.shape(shape) for follower in followers for shape in _shapes_of(follower.record, mode)]
    times_h = _times_h(shapes, conversion.draft.limits.max_steps)
    groups = defaultdict(list)
    for follower in followers:
        groups[_likeness(follower, mode)].append(follower)
    profiles = _Profiles(conversion, mode, times_h)
    for alike in groups.values():
        profiles.add(alike)
    step_s = round(float(times_h[0]) * _HOUR_S, 9)
    return {"calculation": "unbalanced_load_flow", "step_s": step_s, "profiles": list(profiles.by_entries.values())}


def _warn_of_triggers(conversion: Conversion) -> None:
    for record, _, _ in conversion.followers:
        if record.kind == "storage" and record.values["dispmode"] != "follow":
            reason = "Only dispmode=follow is modelled over time, so in a time series this storage keeps its power"
            conversion.draft.remark(record.label, reason, "model_differs")


def add_time_series(conversion: Conversion) -> None:
    """Give the document a series for each mode that has shapes of its own. The script's last mode comes first.

    A snapshot does not need them, so one that cannot be built is left out with a warning.
    """
    draft = conversion.draft
    kept = {id(row) for table in ("sources", "loads", "generators") for row in draft.rows(table)}
    followers = [follower for follower in conversion.followers if id(follower.row) in kept]
    last_mode = conversion.circuit.mode[0] if conversion.circuit.mode else "daily"
    series = {}
    for mode in sorted(_MODES, key=lambda mode: mode[:2] != last_mode[:2] and mode[0] != last_mode):
        following = [follower for follower in followers if _shapes_of(follower.record, mode)]
        if not any(each.record.values[mode] or each.record.values.get(f"t{mode}") for each in following):
            continue
        try:
            with np.errstate(all="raise", under="ignore"):
                built = _series(conversion, mode, following)
        except (ValueError, ArithmeticError) as reason:
            draft.warn(f"The {mode} shapes are left out, which only matters to a time series: {reason}.")
            continue
        if built["profiles"]:
            series[mode] = built
    if series:
        draft.document["time_series"] = series
    _warn_of_triggers(conversion)
