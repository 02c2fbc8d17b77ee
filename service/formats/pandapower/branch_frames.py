"""The lines, transformers and switches of a pandapower file."""

from collections import Counter

import numpy as np

from gridsolve.service.formats.pandapower.controller_frames import Controllers
from gridsolve.service.formats.pandapower.frames import Columns, Frames, index_of
from gridsolve.service.formats.writing.case import ExportCase
from gridsolve.solver import Network
from gridsolve.solver.equivalent import Array, Branches, Rating, Rows, has_void_arm, origin, rating_of, winding_lag_deg

# What pandapower's own converters write for "no limit".
_UNRATED_KA = 99_999.0
_UNRATED_MVA = 9_999.0
_FAR_OFF_NOMINAL = 1.4
_SIDES = ("hv", "mv", "lv")
# pandapower names each pair of windings after one of them.
_PAIRS = {"hv": ("hv", "mv"), "mv": ("mv", "lv"), "lv": ("hv", "lv")}
_NO_CHARACTERISTIC = {"id_characteristic_table": np.nan, "tap_dependency_table": False}


def plain_three_windings(network: Network) -> tuple[Array, str]:
    """Tell which three-winding transformers a `trafo3w` can hold, and where these all have their magnetizing branch.

    The others become three transformers at an added bus.
    """
    table = network["transformers3w"]
    is_magnetized = (table["i0_percent"] > 0) | (table["p0_kw"] > 0)
    places = Counter(place for place in table["magnetizing_side"][is_magnetized].tolist() if place in ("hv", "star"))
    place = max(places, key=places.__getitem__, default="hv")
    is_plain = (
        ~table.given("tap_step_deg", "tap_table", "ratings") & ~table["tap_at_star_point"] & ~has_void_arm(network)
    )
    return is_plain & (~is_magnetized | (table["magnetizing_side"] == place)), place


class _Switches:
    """The rows of the table `switch`: first those between buses, and then one for each open end."""

    def __init__(self, case: ExportCase, bus_kv: Array) -> None:
        joins = case.joins
        self._case = case
        self._index = index_of(joins.ids(case.network), "switch")
        case.report.name(joins, self._index.astype(str))
        self._columns: dict[str, list[object]] = {
            "name": list(case.names(joins)),
            "bus": case.numbers[joins.buses[:, 0]].tolist(),
            "element": case.numbers[joins.buses[:, 1]].tolist(),
            "et": ["b"] * len(joins),
            "closed": joins.closed.tolist(),
            "in_ka": (rating_of(case.network, joins).mva / (np.sqrt(3) * bus_kv[joins.buses[:, 0]])).tolist(),
        }

    def add_open_ends(self, kind: str, index: Array, buses: Array, closed: Array) -> None:
        for at, end in np.argwhere(~closed).tolist():
            row = (None, int(self._case.numbers[buses[at, end]]), int(index[at]), kind, False, np.nan)
            for column, value in zip(self._columns.values(), row, strict=True):
                column.append(value)

    def add_to(self, frames: Frames) -> None:
        count = len(self._columns["et"])
        index = np.append(self._index, self._index.max(initial=0) + 1 + np.arange(count - len(self._index)))
        columns = {key: column if key == "name" else np.array(column) for key, column in self._columns.items()}
        frames.add("switch", index, {**columns, "type": None, "z_ohm": 0.0})


def add_branches(
    case: ExportCase, frames: Frames, bus_kv: Array, three_windings: Array, controllers: Controllers
) -> None:
    """Add each branch as a `line` if it changes no voltage, and else as a `trafo`."""
    branches, switches = case.branches, _Switches(case, bus_kv)
    kv = bus_kv[branches.buses]
    is_line = (branches.turns == 1).all(axis=1) & (kv[:, 0] == kv[:, 1]) & (case.taps.end < 0)
    is_line &= ~np.isin(branches.table, ("transformers", "transformers3w"))
    # A line holds what both of its ends have alike.
    y_line = np.where(is_line, branches.y_end[:, 1].real + 0.5j * branches.charging, 0)
    y_line.real[branches.y_end[:, 0].real != y_line.real] = 0
    case.add_shunts(branches, (branches.y_end - y_line[:, None]) / abs(branches.turns) ** 2)
    (rating,) = case.ratings(branches, ())
    percent = branches.field(case.network, "max_loading_percent", 100.0)
    by_kind = {
        "line": (is_line, _line_columns(case, kv[:, 0], 2 * y_line, rating)),
        "trafo": (~is_line, _trafo_columns(case, kv, rating)),
    }
    for kind, (chosen, own_columns) in by_kind.items():
        some = branches[chosen]
        index = index_of(some.ids(case.network), kind)
        first_end, second_end = ("from_bus", "to_bus") if kind == "line" else ("hv_bus", "lv_bus")
        columns = {
            "name": case.names(some),
            first_end: case.numbers[some.buses[:, 0]],
            second_end: case.numbers[some.buses[:, 1]],
            **{
                key: column[chosen] if isinstance(column, np.ndarray) else column for key, column in own_columns.items()
            },
            "parallel": _circuits(case, some).astype(int),
            "df": 1.0,
            "max_loading_percent": percent[chosen],
            "in_service": some.in_service,
        }
        frames.add(kind, index, columns)
        case.report.name(some, index.astype(str))
        switches.add_open_ends(kind[0], index, some.buses, some.closed)
        if kind == "trafo":
            ends = {"hv": some.buses[:, 0], "lv": some.buses[:, 1]}
            controllers.add_for_taps(kind, some, index, ends, columns)
    _add_three_windings(case, frames, three_windings, switches, controllers)
    switches.add_to(frames)


def _circuits(case: ExportCase, branches: Branches) -> Array:
    return branches.field(case.network, "parallel", 1.0)


def _line_columns(case: ExportCase, kv: Array, y_pu: Array, rating: Rating) -> Columns:
    """Return a line's figures for each branch. One without a length has 1 km."""
    network, circuits = case.network, _circuits(case, case.branches)
    length_km = case.branches.field(network, "length_km")
    length_km = np.where(length_km > 0, length_km, 1)
    base_ohm = kv**2 / network.base_mva
    z_ohm_per_km = case.branches.z * base_ohm * circuits / length_km
    y_us_per_km = 1e6 * y_pu / base_ohm / circuits / length_km
    return {
        "length_km": length_km,
        "r_ohm_per_km": z_ohm_per_km.real,
        "x_ohm_per_km": z_ohm_per_km.imag,
        "c_nf_per_km": 1e3 * y_us_per_km.imag / (2 * np.pi * network.frequency_hz),
        "g_us_per_km": y_us_per_km.real,
        "max_i_ka": np.nan_to_num(rating.mva / (np.sqrt(3) * kv) / circuits, nan=_UNRATED_KA),
    }


def _trafo_columns(case: ExportCase, kv: Array, rating: Rating) -> Columns:
    """Return a transformer's figures for each branch. Its rating is `sn_mva`, so the percentages are on that."""
    branches, taps, base_mva = case.branches, case.taps, case.network.base_mva
    is_tapped = taps.end[:, None] == np.arange(2)
    neutral_share = 1 - taps.position * taps.ratio_step  # of the present turns
    neutral_turns = abs(branches.turns) * np.where(is_tapped, neutral_share[:, None], 1)
    # A rated voltage far from its bus's looks like swapped ends. So both windings share such a ratio, which leaves it
    # the same transformer if the impedance is referred to the new voltages.
    is_far = np.maximum(neutral_turns, 1 / neutral_turns).max(axis=1) > _FAR_OFF_NOMINAL
    common_turns = np.where(is_far, np.sqrt(neutral_turns.prod(axis=1)), 1)
    rated_kv = kv * neutral_turns / common_turns[:, None]
    y_middle = branches.y_middle / common_turns**2
    tap_lag_deg = taps.position * taps.step_deg * (is_tapped @ np.array([1, -1]))
    # pandapower takes the rated currents from the rated voltages.
    rated_mva = np.where(rating.is_current, rating.mva * (rated_kv / kv).min(axis=1), rating.mva)
    rated_mva = np.nan_to_num(rated_mva, nan=_UNRATED_MVA)
    z_percent = 100 * branches.z * common_turns**2 * rated_mva / base_mva
    circuits = _circuits(case, branches)
    has_taps, moves_angle = taps.end >= 0, taps.step_deg != 0
    return {
        "sn_mva": rated_mva / circuits,
        "vn_hv_kv": rated_kv[:, 0],
        "vn_lv_kv": rated_kv[:, 1],
        "vk_percent": np.copysign(abs(z_percent), z_percent.imag),
        "vkr_percent": z_percent.real,
        "pfe_kw": 1e3 * y_middle.real * base_mva / circuits,
        "i0_percent": 100 * abs(y_middle) * base_mva / rated_mva,
        "shift_degree": np.angle(branches.turns[:, 0] / branches.turns[:, 1], deg=True) - tap_lag_deg,
        "tap_side": np.array(["hv", "lv", None])[taps.end],
        "tap_changer_type": np.array([None, "Ratio", "Ideal"])[has_taps * (1 + moves_angle)],
        "tap_neutral": np.where(has_taps, 0, np.nan),
        "tap_pos": np.where(has_taps, taps.position, np.nan),
        "tap_min": np.where(has_taps, taps.lowest, np.nan),
        "tap_max": np.where(has_taps, taps.highest, np.nan),
        "tap_step_percent": np.where(has_taps & ~moves_angle, 100 * taps.ratio_step / neutral_share, np.nan),
        "tap_step_degree": np.where(has_taps, taps.step_deg, np.nan),
        **_NO_CHARACTERISTIC,
    }


def _add_three_windings(
    case: ExportCase, frames: Frames, rows: Array, switches: _Switches, controllers: Controllers
) -> None:
    table = case.network["transformers3w"]
    units = Rows(*origin(table.name, rows))
    if not len(units):
        return
    on_tap_side = table["tap_side"][:, None] == np.array(_SIDES)
    tapped_kv = (table.stacked("vn_{}_kv", _SIDES) * on_tap_side).sum(axis=1)
    step_percent = np.where(
        table.given("tap_step_kv"), 100 * table["tap_step_kv"] / tapped_kv, table["tap_step_percent"]
    )
    has_taps = ~np.isnan(step_percent)
    columns = {
        **{key: table[key] for side in _SIDES for key in (f"sn_{side}_mva", f"vn_{side}_kv")},
        **{f"{side}_bus": case.numbers[table[f"{side}_bus"]] for side in _SIDES},
        "pfe_kw": table["p0_kw"],
        "i0_percent": np.fmax(table["i0_percent"], table["p0_kw"] / (10 * table["sn_hv_mva"])),
        "shift_mv_degree": winding_lag_deg(table)[:, 1],
        "shift_lv_degree": winding_lag_deg(table)[:, 2],
        "tap_side": np.where(has_taps, table["tap_side"], np.array(None)),
        "tap_changer_type": np.where(has_taps, "Ratio", np.array(None)),
        "tap_neutral": np.where(has_taps, 0, np.nan),
        "tap_step_percent": step_percent,
        "tap_step_degree": np.where(has_taps, 0, np.nan),
        **{key: table[key] for key in ("tap_pos", "tap_min", "tap_max", "tap_at_star_point")},
        **{key: table[key] for key in ("max_loading_percent", "in_service")},
    }
    for pair, (one, other) in _PAIRS.items():
        pair_mva = np.minimum(table[f"sn_{one}_mva"], table[f"sn_{other}_mva"])
        base_mva = np.where(table.given("uk_base_mva"), table["uk_base_mva"], pair_mva)
        columns[f"vk_{pair}_percent"] = table[f"uk_{one}_{other}_percent"] * pair_mva / base_mva
        columns[f"vkr_{pair}_percent"] = table[f"pk_{one}_{other}_kw"] / (10 * pair_mva)
    columns = {key: column[rows] for key, column in columns.items()}
    index = index_of(units.ids(case.network), "trafo3w")
    frames.add("trafo3w", index, {"name": case.names(units), **columns, **_NO_CHARACTERISTIC})
    case.report.name(units, index.astype(str))
    buses = table.stacked("{}_bus", _SIDES)[rows]
    switches.add_open_ends("t3", index, buses, table.stacked("{}_closed", _SIDES)[rows])
    controllers.add_for_taps("trafo3w", units, index, dict(zip(_SIDES, buses.T, strict=True)), columns)
