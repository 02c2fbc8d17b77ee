"""Transformers of one and of three phases, with two or three windings."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

from gridsolve.service.formats.draft import Row
from gridsolve.service.formats.opendss.conversion import Conversion, conductor_name
from gridsolve.service.formats.opendss.levels import winding_levels
from gridsolve.service.formats.opendss.script.classes import NotModelled, Record, Values, class_of
from gridsolve.service.formats.opendss.script.syntax import Terminal
from gridsolve.service.formats.opendss.terminals import EARTH, LAST_PHASE, SQRT3, is_closed, windings
from gridsolve.service.formats.windings import SIDES, magnetizing_fields, pair_fields, star, vector_group

Sides = dict[str, int]  # the winding, from 0, that is our hv, mv or lv side

_REACTANCES = {(0, 1): "xhl", (0, 2): "xht", (1, 2): "xlt"}
_NEAR_RATING = 1.4  # our format refuses a winding whose rating is a little further than this from its bus
_IN_TURN = ((1, 2, 3), (2, 3, 1), (3, 1, 2))
_MAGNETIZED_WINDING = 1  # OpenDSS puts the magnetizing branch across the second winding


def table_of(record: Record) -> str:
    if record.values["phases"] == 1:
        return "transformers1p"
    return "transformers" if record.values["windings"] == 2 else "transformers3w"


def needs_units(record: Record) -> bool:
    """Tell whether a transformer of several phases is wired in a way that no vector group describes."""
    if record.values["phases"] != 3:
        return record.values["phases"] == 2
    return any(
        nodes[:3] not in _IN_TURN or (not is_delta and EARTH < nodes[3] <= LAST_PHASE)
        for (_, nodes), is_delta in zip(windings(record), record.values["each conn"], strict=True)
    )


def delta_lag(values: Values) -> int:
    """Return how far a delta's voltages lag a star's, in clock hours. With 1, each winding runs to the next phase."""
    first_is_delta, second_is_delta = values["each conn"][:2]
    if first_is_delta == second_is_delta:
        return 1
    high_is_delta = first_is_delta if values["each kv"][0] >= values["each kv"][1] else second_is_delta
    return 1 if high_is_delta == values["leadlag"] else -1


def winding_bus(conversion: Conversion, record: Record, winding: int) -> str:
    """Return the bus that a winding goes to. A star point of its own is earthed at node 0, if at all."""
    bus, nodes = windings(record)[winding]
    if record.values["phases"] == 1:
        return conversion.bus_for(bus, nodes)
    if record.values["each conn"][winding]:
        return bus
    if conversion.neutrals.is_own_star_point(bus, nodes[3]):
        return bus if conversion.neutrals.earthing_ohms(bus, nodes[3]) is None else conversion.bus_for(bus, [EARTH])
    return conversion.bus_for(bus, nodes)


def _sides(values: Values) -> Sides:
    """Order the windings by falling voltage, then by number."""
    falling = sorted(range(values["windings"]), key=lambda winding: -values["each kv"][winding])
    return dict(zip(SIDES if len(falling) == 3 else ("hv", "lv"), falling, strict=True))


def _pair_pu(conversion: Conversion, record: Record, one: int, other: int) -> complex:
    """Return the short-circuit impedance of two windings, on the first winding's rating."""
    values = record.values
    key = _REACTANCES[min(one, other), max(one, other)]
    x_percent = values[key]
    if x_percent == 0:
        x_percent = class_of("transformer").defaults[key]
        conversion.warn(record, f"has {key}=0, for which OpenDSS takes its default of {x_percent:g} %", "assumed")
    r_percent = values["each %r"][one] + values["each %r"][other]
    z_pu = complex(r_percent, x_percent * conversion.circuit.frequency_hz / values["basefreq"]) / 100
    return z_pu / values["base factor"]


def _voltages_and_taps(values: Values, sides: Sides, regulated: int | None) -> Row:
    """Return the rated voltages. A regulated winding keeps its tap, and the others' go into their voltages."""
    row: Row = {}
    for side, winding in sides.items():
        kv, tap, low, high, count = (
            values[f"each {key}"][winding] for key in ("kv", "tap", "mintap", "maxtap", "numtaps")
        )
        if winding != regulated or high <= low or count <= 0:
            row[f"vn_{side}_kv"] = kv * tap
            continue
        tap_step = (high - low) / count
        row |= {f"vn_{side}_kv": kv, "tap_side": side, "tap_step_percent": round(100 * tap_step, 12)}
        for key, ratio in (("tap_pos", tap), ("tap_min", min(low, tap)), ("tap_max", max(high, tap))):
            row[key] = round((ratio - 1) / tap_step, 9) + 0.0  # adding 0.0 turns -0.0 into 0.0
    return row


def _star_earthing_ohms(conversion: Conversion, record: Record, winding: int) -> complex | None:
    """Return the impedance from a star point to its bus's neutral, or None if nothing connects them."""
    bus, (*_, star_point) = windings(record)[winding]
    if conversion.neutrals.is_own_star_point(bus, star_point):
        return conversion.neutrals.earthing_ohms(bus, star_point)
    return 0j


def _connections(conversion: Conversion, record: Record, sides: Sides) -> Row:
    """Return a three-phase transformer's vector group and earthing."""
    values = record.values
    row: Row = {}
    letters = []
    lags = []
    for side, winding in sides.items():
        nodes = windings(record)[winding].nodes
        is_delta = values["each conn"][winding]
        # A winding that starts on node 2 gives phase b the angle of phase a, which is four clock hours less lag.
        lags.append(delta_lag(values) * is_delta - 4 * (nodes[0] - 1))
        if is_delta:
            letters.append("d")
            continue
        z_ohm = _star_earthing_ohms(conversion, record, winding)
        letters.append("y" if z_ohm is None else "yn")
        if z_ohm:
            row |= {f"rn_{side}_ohm": z_ohm.real, f"xn_{side}_ohm": z_ohm.imag}
    return row | {"vector_group": vector_group(letters, [lag - lags[0] for lag in lags[1:]])}


def _add_magnetizing_shunt(conversion: Conversion, record: Record, y_pu: complex) -> None:
    """Add the magnetizing branch of three windings as a shunt. Our transformer has no place for it at a terminal."""
    values = record.values
    winding = _MAGNETIZED_WINDING
    bus = winding_bus(conversion, record, winding)
    id = f"transformer:{record.name}"
    kv = values["each kv"][winding] * values["each tap"][winding]
    mva = y_pu.conjugate() * values["each kva"][0] / 1e3 * (conversion.bus_kv[bus] / kv) ** 2
    is_wye = not values["each conn"][winding] and _star_earthing_ohms(conversion, record, winding) == 0
    conversion.draft.add(
        "shunts",
        id=id,
        bus=bus,
        in_service=values["enabled"] and is_closed(record, winding + 1),
        p_mw=mva.real,
        q_mvar=mva.imag,
        connection=None if is_wye else "delta",
    )
    words = f"The shunt {id!r} is added for that transformer's magnetizing, which thus does not count as a loss."
    conversion.draft.warn(words, "added_element")


def _impedances(conversion: Conversion, record: Record, sides: Sides) -> Row:
    values = record.values
    sn_mva = values["each kva"][0] / 1e3
    y_pu = complex(values["%noloadloss"], -values["%imag"] * values["basefreq"] / conversion.circuit.frequency_hz) / 100
    y_pu *= values["base factor"]
    pairs_pu = {
        f"{one}_{other}_" if len(sides) == 3 else "": _pair_pu(conversion, record, sides[one], sides[other])
        for one, other in combinations(sides, 2)
    }
    if table_of(record) == "transformers3w":
        if y_pu:
            _add_magnetizing_shunt(conversion, record, y_pu)
        arms = star(*(z_pu / sn_mva for z_pu in pairs_pu.values()))
        ratings = {side: values["each kva"][winding] / 1e3 for side, winding in sides.items()}
        return pair_fields(dict(zip(SIDES, arms, strict=True)), ratings)
    row: Row = {"sn_mva": sn_mva}
    for pair, z_pu in pairs_pu.items():
        if z_pu.imag < 0:
            raise NotModelled("has a negative reactance")
        row |= {f"uk_{pair}percent": 100 * abs(z_pu), f"pk_{pair}kw": z_pu.real * values["each kva"][0]}
    if y_pu:
        row |= magnetizing_fields(y_pu, sn_mva)
        row["magnetizing"] = next(side for side, winding in sides.items() if winding == _MAGNETIZED_WINDING)
    return row


def _units(record: Record) -> Iterator[Record]:
    """Split a transformer into a single-phase unit for each phase, which is how OpenDSS models it."""
    values = record.values
    count = values["phases"]
    are_delta = values["each conn"]
    ratings = {
        "phases": 1,
        "each kv": tuple(
            kv if is_delta else kv / SQRT3 for kv, is_delta in zip(values["each kv"], are_delta, strict=True)
        ),
        "each kva": tuple(kva / count for kva in values["each kva"]),
    }
    for phase in range(count):
        ends = []
        for (bus, nodes), is_delta in zip(windings(record), are_delta, strict=True):
            other_end = (phase + delta_lag(values)) % 3 if is_delta else count
            ends.append(Terminal(bus, (nodes[phase], nodes[other_end])))
        yield replace(record, name=f"{record.name}.{phase + 1}", values=values | ratings, windings=ends)


def add_transformer(conversion: Conversion, record: Record) -> None:
    values = record.values
    if values["phases"] > 3 or values["windings"] not in (2, 3):
        raise NotModelled(f"has {values['phases']} phases and {values['windings']} windings")
    if any(is_closed(record, end) for end, _ in record.opened):
        raise NotModelled("has some of a winding's conductors open")
    if not needs_units(record):
        _add(conversion, record)
        return
    for unit in _units(record):
        _add(conversion, unit)
    reason = "No vector group fits these transformers, so each phase is a single-phase unit with .1, .2 or .3 in its id"
    conversion.draft.remark(record.label, reason, "added_element")


def _rated_for_its_buses(conversion: Conversion, record: Record) -> Record:
    """Rate a transformer for its buses' voltages, if it is written for others. Its ratio and its ohms stay.

    OpenDSS does not mind a three-phase regulator that is given its voltage to earth, and scripts have such.
    """
    values = record.values
    bus, level_kv = winding_levels(record)[0]
    factor = conversion.bus_kv[bus] / level_kv
    if 1 / _NEAR_RATING < factor < _NEAR_RATING:
        factor = 1
    else:
        words = f"is rated for a network of {level_kv:.4g} kV, but its bus {bus[:80]} has {conversion.bus_kv[bus]:g} kV"
        conversion.warn(record, f"{words}; as in OpenDSS, only its ratio and its ohms count", "assumed")
    rated = {"each kv": tuple(kv * factor for kv in values["each kv"]), "base factor": factor**2}
    return replace(record, values=values | rated)


def _add(conversion: Conversion, record: Record) -> None:
    record = _rated_for_its_buses(conversion, record)
    values = record.values
    sides = _sides(values)
    row = {"id": record.name, "in_service": values["enabled"]}
    if values["phases"] == 3:
        row |= _connections(conversion, record, sides)
    else:
        for side, winding in sides.items():
            row[f"{side}_phases"] = [conductor_name(node) for node in windings(record)[winding].nodes]
    buses = {side: winding_bus(conversion, record, winding) for side, winding in sides.items()}
    row |= _voltages_and_taps(values, sides, conversion.regulated_windings.get(record.name))
    row |= _impedances(conversion, record, sides)
    row |= {f"{side}_closed": False for side, winding in sides.items() if not is_closed(record, winding + 1)}
    if values["phases"] == 1 and "mv" in buses:  # a centre tap has two windings on one bus, which needs no twin bus
        row["mv_bus"] = buses.pop("mv")
    conversion.draft.add_between(table_of(record), buses, **row)
