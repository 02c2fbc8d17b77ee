"""Transformers of one and of three phases."""

from itertools import combinations

from gridsolve.service.formats.draft import Row
from gridsolve.service.formats.opendss.classes import Record, Values
from gridsolve.service.formats.opendss.conversion import CONDUCTORS, Conversion, NotModelled, is_closed, windings
from gridsolve.service.formats.opendss.injections import reactor_ohms
from gridsolve.service.formats.windings import SIDES, magnetizing_fields, pair_fields, star, vector_group

_REACTANCES = {(0, 1): "xhl", (0, 2): "xht", (1, 2): "xlt"}


def table_of(record: Record) -> str:
    values = record.values
    return (
        "transformers1p" if values["phases"] == 1 else "transformers" if values["windings"] == 2 else "transformers3w"
    )


def _sides(values: Values) -> dict[str, int]:
    """Each side's winding, from 0: by falling voltage, then by number."""
    falling = sorted(range(values["windings"]), key=lambda winding: -values["each kv"][winding])
    return dict(zip(SIDES if len(falling) == 3 else ("hv", "lv"), falling, strict=True))


def _pair_pu(values: Values, one: int, other: int) -> complex:
    """On the first winding's rating."""
    r_percent = values["each %r"][one] + values["each %r"][other]
    return complex(r_percent, values[_REACTANCES[min(one, other), max(one, other)]] * values["frequency ratio"]) / 100


def _nameplate(values: Values, one: int, other: int, pair: str = "") -> Row:
    z_pu = _pair_pu(values, one, other)
    if z_pu.imag < 0:
        raise NotModelled("has a negative reactance")
    return {f"uk_{pair}percent": 100 * abs(z_pu), f"pk_{pair}kw": z_pu.real * values["each kva"][0]}


def _voltages_and_taps(values: Values, sides: dict[str, int], regulated: int | None) -> Row:
    """A regulated winding keeps its tap; the others' go into their rated voltages."""
    row: Row = {}
    for side, winding in sides.items():
        kv, tap = values["each kv"][winding], values["each tap"][winding]
        low, high = values["each mintap"][winding], values["each maxtap"][winding]
        if winding != regulated or high <= low:
            row[f"vn_{side}_kv"] = kv * tap
            continue
        step = (high - low) / values["each numtaps"][winding]
        position, lowest, highest = (round((each - 1) / step, 9) + 0.0 for each in (tap, min(low, tap), max(high, tap)))
        row |= {f"vn_{side}_kv": kv, "tap_side": side, "tap_step_percent": round(100 * step, 12)}
        row |= {"tap_pos": position, "tap_min": lowest, "tap_max": highest}
    return row


def delta_lag(values: Values) -> int:
    """In clock hours, how far a delta's voltages lag a star's. With 1 each winding runs to the next phase."""
    first, second = values["each conn"][:2]
    high_is_delta = first if values["each kv"][0] >= values["each kv"][1] else second
    return 1 if first == second or high_is_delta == values["leadlag"] else -1


def _neutral_ohms(conversion: Conversion, record: Record, winding: int) -> complex | None:
    """None where the star point is not earthed."""
    values, (bus, (*_, node)) = record.values, windings(record)[winding]
    if node == 0:
        return 0j
    if node <= 3:
        raise NotModelled("has a star point on a phase")
    conversion.takes_spare_node(bus, node)
    reactors = conversion.neutral_reactors.get((bus, node), [])
    conversion.converted.update(each.label for each in reactors)
    paths = [reactor_ohms(conversion, each) for each in reactors if each.values["enabled"] and not each.opened]
    if values["each rneut"][winding] >= 0:
        paths.append(complex(values["each rneut"][winding], values["each xneut"][winding]))
    return None if not paths else 0j if 0 in paths else 1 / sum(1 / z for z in paths)


def _connections(conversion: Conversion, record: Record, sides: dict[str, int]) -> Row:
    values, letters = record.values, []
    row: Row = {}
    for side, winding in sides.items():
        if windings(record)[winding].nodes[:3] != (1, 2, 3):
            raise NotModelled("has a winding that is not on the nodes 1, 2, 3")
        is_delta = values["each conn"][winding]
        z_ohm = None if is_delta else _neutral_ohms(conversion, record, winding)
        letters.append("d" if is_delta else "y" if z_ohm is None else "yn")
        row |= {f"rn_{side}_ohm": z_ohm.real, f"xn_{side}_ohm": z_ohm.imag} if z_ohm else {}
    first, *others = (delta_lag(values) * (letter == "d") for letter in letters)
    return row | {"vector_group": vector_group(letters, [lag - first for lag in others])}


def _add_magnetizing_shunt(conversion: Conversion, record: Record, y_pu: complex, letters_are_wye: bool) -> None:
    """Our three-winding transformer has no place for it at a terminal."""
    values, bus, id = record.values, windings(record)[1].bus, f"transformer:{record.name}"
    kv = values["each kv"][1] * values["each tap"][1]
    mva = y_pu.conjugate() * values["each kva"][0] / 1e3 * (conversion.bus_kv[bus] / kv) ** 2
    fields = {"p_mw": mva.real, "q_mvar": mva.imag, "connection": None if letters_are_wye else "delta"}
    conversion.draft.add("shunts", id=id, bus=bus, in_service=values["enabled"] and is_closed(record, 2), **fields)
    words = f"The shunt {id!r} is added for that transformer's magnetizing, which thus does not count as a loss."
    conversion.draft.warn(words, "added_element")


def _impedances(conversion: Conversion, record: Record, sides: dict[str, int]) -> Row:
    values, sn_mva = record.values, record.values["each kva"][0] / 1e3
    y_pu = complex(values["%noloadloss"], -values["%imag"] / values["frequency ratio"]) / 100
    if table_of(record) == "transformers3w":
        if y_pu:
            earthed = not values["each conn"][1] and windings(record)[1].nodes[3] == 0
            _add_magnetizing_shunt(conversion, record, y_pu, earthed)
        arms = star(*(_pair_pu(values, one, other) / sn_mva for one, other in combinations(sides.values(), 2)))
        ratings = {side: values["each kva"][winding] / 1e3 for side, winding in sides.items()}
        return pair_fields(dict(zip(SIDES, arms, strict=True)), ratings)
    row: Row = {"sn_mva": sn_mva}
    for (one, i), (other, j) in combinations(sides.items(), 2):
        row |= _nameplate(values, i, j, f"{one}_{other}_" if len(sides) == 3 else "")
    across = next(side for side, winding in sides.items() if winding == 1)
    return row | (magnetizing_fields(y_pu, sn_mva) | {"magnetizing": across} if y_pu else {})


def add_transformer(conversion: Conversion, record: Record) -> None:
    values = record.values
    if values["phases"] not in (1, 3) or values["windings"] not in (2, 3):
        raise NotModelled(f"has {values['phases']} phases and {values['windings']} windings")
    if any(is_closed(record, end) for end, _ in record.opened):
        raise NotModelled("has some of a winding's conductors open")
    values["frequency ratio"] = conversion.circuit.frequency_hz / values["basefreq"]
    sides, ends = _sides(values), windings(record)
    row = {"id": record.name, "in_service": values["enabled"]}
    if values["phases"] == 3:
        row |= _connections(conversion, record, sides)
    elif max(max(end.nodes) for end in ends) > 3:
        raise NotModelled("has a node above 3, such as a neutral that is not earthed")
    else:
        row |= {f"{side}_phases": [CONDUCTORS[node] for node in ends[winding].nodes] for side, winding in sides.items()}
    row |= _voltages_and_taps(values, sides, conversion.regulated_windings.get(record.name))
    row |= _impedances(conversion, record, sides)
    row |= {f"{side}_closed": False for side, winding in sides.items() if not is_closed(record, winding + 1)}
    buses = {side: ends[winding].bus for side, winding in sides.items()}
    if values["phases"] == 1 and "mv" in buses:  # a centre tap has two windings on one bus
        row["mv_bus"] = buses.pop("mv")
    conversion.draft.add_between(table_of(record), buses, **row)
