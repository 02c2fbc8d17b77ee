"""Converts power-grid-model's transformers. Their sides come in any order; ours go from high voltage to low."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

from gridsolve.service.formats.draft import Draft, Row
from gridsolve.service.formats.records import Record
from gridsolve.service.formats.tap_tables import TapPosition, positions_between, tap_table_fields
from gridsolve.service.formats.windings import (
    SIDES,
    impedance_pu,
    magnetizing_fields,
    magnetizing_pu,
    pair_fields,
    pi_to_t,
    star,
    vector_group,
)

_CONNECTIONS = {"0": "y", "1": "yn", "2": "d", "3": "z", "4": "zn"}
_ZIGZAG_Z0_OVER_Z1 = 0.1


@dataclass(frozen=True)
class _Winding:
    name: str  # "from" and "to", or "1" to "3"
    side: str
    bus: str
    connection: str
    clock: int  # how far it lags the file's first winding


class _Taps:
    """A transformer's tap changer. Its positions count from `tap_nom`, and the present one is kept within its range."""

    def __init__(self, record: Record) -> None:
        self._record = record
        self._given: dict[str, tuple[float, dict[str, float]]] = {}  # by field: at neutral, and at each end
        neutral = record.whole("tap_nom", 0)
        self._ends = {end: record.whole(f"tap_{end}") - neutral for end in ("min", "max")}
        self._low, self._high = sorted(self._ends.values())
        self.position = min(max(record.whole("tap_pos", neutral) - neutral, self._low), self._high)

    def value(self, field: str, position: float) -> float:
        """Return `uk` or `pk` at a position. It runs linearly from the neutral position to each end of the range."""
        if field not in self._given:
            nominal = self._record.number(field)
            self._given[field] = nominal, {end: self._record.number(f"{field}_{end}", nominal) for end in self._ends}
        nominal, at_ends = self._given[field]
        end = "max" if min(0, self._ends["max"]) <= position <= max(0, self._ends["max"]) else "min"
        return nominal + (at_ends[end] - nominal) * position / self._ends[end] if self._ends[end] else nominal

    def fields(self, windings: list[_Winding], impedances: Callable[[float], tuple[complex, ...]], draft: Draft) -> Row:
        """Return our fields: a step in kV, or a `tap_table` if the `impedances` depend on the position."""
        by_number = {str(index): winding for index, winding in enumerate(windings)}
        winding = by_number[self._record.choice("tap_side", by_number)]
        direction = 1 if self._ends["max"] > self._ends["min"] else -1
        step_kv = direction * self._record.number("tap_size") / 1e3
        if impedances(self._low) == impedances(0) == impedances(self._high):
            span = {"tap_min": self._low, "tap_max": self._high}
            return {"tap_side": winding.side, "tap_pos": self.position, **span, "tap_step_kv": step_kv}

        rated_kv = _rated_kv(self._record)[winding.name]

        def at(position: float) -> TapPosition | None:
            ratio = 1 + position * step_kv / rated_kv
            return TapPosition(ratio, impedances(position)) if ratio > 1e-9 else None

        if at(self.position) is None:
            raise self._record.error("tap_pos leaves the winding no voltage")
        positions = positions_between(self._low, self._high, self.position)
        return {"tap_side": winding.side} | tap_table_fields(self._record, positions, self.position, at, draft)


def _rated_kv(record: Record) -> dict[str, float]:
    names = ("from", "to") if record.kind == "transformer" else ("1", "2", "3")
    return {name: record.positive(f"u{number}") / 1e3 for number, name in enumerate(names, 1)}


def sides_of(record: Record) -> dict[str, str]:
    """Return our side for each of the file's windings, in its order."""
    rated_kv = _rated_kv(record)
    falling = sorted(rated_kv, key=lambda name: -rated_kv[name])
    return {name: (SIDES if len(falling) == 3 else ("hv", "lv"))[falling.index(name)] for name in rated_kv}


def _windings(record: Record, clocks: list[int], draft: Draft) -> tuple[list[_Winding], Row]:
    """Return the windings in the file's order, and the fields that describe them."""
    rated_kv = _rated_kv(record)
    sides = sides_of(record)
    windings = []
    row = Row(id=record.id)
    for name, clock in zip(sides, clocks, strict=True):
        node, status = (f"{word}_{name}" if name.isdigit() else f"{name}_{word}" for word in ("node", "status"))
        side = sides[name]
        connection = _CONNECTIONS[record.choice(f"winding_{name}", _CONNECTIONS)]
        windings.append(_Winding(name, side, record.bus(node, draft), connection, clock))
        row |= {f"vn_{side}_kv": rated_kv[name], f"{side}_closed": record.flag(status)}
        if connection.endswith("n"):
            row |= {f"{part}n_{side}_ohm": record.number(f"{part}_grounding_{name}", 0) or None for part in "rx"}
    ordered = sorted(windings, key=lambda winding: SIDES.index(winding.side))
    hv, *others = ordered
    group = vector_group([winding.connection for winding in ordered], [other.clock - hv.clock for other in others])
    return windings, row | {"vector_group": group}


def add_transformer(record: Record, draft: Draft) -> None:
    windings, row = _windings(record, [0, record.whole("clock")], draft)
    taps = _Taps(record)
    sn_va = record.positive("sn")

    def impedances(position: float) -> tuple[complex]:
        return (impedance_pu(taps.value("uk", position), taps.value("pk", position) / sn_va),)

    pk_w = taps.value("pk", taps.position)
    uk_pu = taps.value("uk", taps.position)
    uk_pu = math.copysign(max(abs(uk_pu), abs(pk_w) / sn_va), uk_pu)
    if any(winding.connection == "zn" for winding in windings):
        row["uk0_percent"] = 100 * _ZIGZAG_Z0_OVER_Z1 * abs(uk_pu)
    i0_pu = abs(record.number("i0"))
    p0_w = record.number("p0")
    if record.optional("i0_zero_sequence") is not None or record.optional("p0_zero_sequence") is not None:
        i0_zero_pu = abs(record.number("i0_zero_sequence", i0_pu))
        p0_zero_w = record.number("p0_zero_sequence", p0_w + record.number("pk") * (i0_zero_pu**2 - i0_pu**2))
        row |= {"i0_zero_percent": 100 * i0_zero_pu, "p0_zero_kw": max(p0_zero_w, 0) / 1e3}
    draft.add_between(
        "transformers",
        {winding.side: winding.bus for winding in windings},
        **row,
        sn_mva=sn_va / 1e6,
        uk_percent=100 * uk_pu,
        pk_kw=pk_w / 1e3,
        i0_percent=100 * i0_pu,
        p0_kw=p0_w / 1e3,
        magnetizing="pi",
        **taps.fields(windings, impedances, draft),
    )


def _arms_pu_per_mva(taps: _Taps, position: float, sn_mva: list[float]) -> list[complex]:
    """Return the star's arms. power-grid-model splits the magnitudes and resistances, and then finds the reactances."""
    ratings_mva = {f"{i + 1}{k + 1}": min(sn_mva[i], sn_mva[k]) for i, k in ((0, 1), (0, 2), (1, 2))}
    magnitudes = star(*(taps.value(f"uk_{pair}", position) / mva for pair, mva in ratings_mva.items()))
    resistances = star(*(taps.value(f"pk_{pair}", position) / 1e6 / mva**2 for pair, mva in ratings_mva.items()))
    return [impedance_pu(z.real, r.real) for z, r in zip(magnitudes, resistances, strict=True)]


def add_three_winding_transformer(record: Record, draft: Draft) -> None:
    windings, row = _windings(record, [0, record.whole("clock_12"), record.whole("clock_13")], draft)
    taps = _Taps(record)
    sn_mva = {winding.side: record.positive(f"sn_{winding.name}") / 1e6 for winding in windings}
    first = windings[0]
    y_pi_mva = magnetizing_pu(record.number("i0") * sn_mva[first.side], record.number("p0") / 1e6)

    def star_at(position: float) -> tuple[dict[str, complex], complex]:
        """Return the arms by side, and the magnetizing admittance. The first arm is a pi in the file, and a T here."""
        arms = dict(zip(sn_mva, _arms_pu_per_mva(taps, position, list(sn_mva.values())), strict=True))
        arms[first.side], y_mva = pi_to_t(arms[first.side], y_pi_mva)
        return arms, y_mva

    def impedances(position: float) -> tuple[complex, ...]:
        arms = star_at(position)[0]
        return tuple(arms[one] + arms[other] for one, other in combinations(SIDES, 2))

    arms, y_mva = star_at(taps.position)
    connections = [winding.connection for winding in windings]
    if "zn" in connections or ("yn" in connections and first.connection != "yn"):
        detail = "its zero sequence is power-grid-model's only with a YN as winding 1 and no ZN"
        draft.warn(f"{record}: {detail}, so unbalanced results differ.", "model_differs")
    draft.add_between(
        "transformers3w",
        {winding.side: winding.bus for winding in windings},
        **row,
        **pair_fields(arms, sn_mva),
        **magnetizing_fields(y_mva / sn_mva["hv"], sn_mva["hv"]),
        magnetizing_side=first.side,
        **taps.fields(windings, impedances, draft),
    )
