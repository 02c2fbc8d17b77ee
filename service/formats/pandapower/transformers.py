"""Converts pandapower's two- and three-winding transformers."""

import cmath
import math
import re

from gridsolve.service.formats.draft import Draft, Row, positive
from gridsolve.service.formats.errors import quote
from gridsolve.service.formats.pandapower.branches import loading_limit
from gridsolve.service.formats.pandapower.conversion import Conversion
from gridsolve.service.formats.pandapower.taps import Impedances, Tap, read_tabulated_tap, read_tap
from gridsolve.service.formats.records import Record
from gridsolve.service.formats.windings import (
    SIDES,
    impedance_pu,
    is_odd,
    magnetizing_fields,
    magnetizing_pu,
    pair_fields,
    pi_to_t,
    star,
    vector_group,
)

_WINDING = re.compile(r"(yn|zn|y|z|d)([0-9]{0,2})")
# pandapower names each pair of windings after one of them.
_PAIRS = {"hv": ("hv", "mv"), "lv": ("hv", "lv"), "mv": ("mv", "lv")}


def _tap_and_nameplate(
    trafo: Record, sides: tuple[str, ...], impedances: Impedances, conversion: Conversion
) -> tuple[Tap | None, Record]:
    """Return the tap changer, and the record that has the short-circuit voltages at its present position."""
    if trafo.flag("tap_dependent_impedance", False):
        raise trafo.error("tap_dependent_impedance is not modelled; use tap_dependency_table", "not_modelled")
    if not trafo.flag("tap_dependency_table", False):
        return read_tap(trafo, sides, conversion.draft), trafo
    trafo.asked.update(field for field in trafo.values if re.fullmatch(r"vkr?(_.v)?_percent", field))
    characteristic = conversion.characteristic("trafo_characteristic_table", trafo, "tap_pos")
    return read_tabulated_tap(trafo, sides, characteristic, impedances), characteristic[trafo.number("tap_pos")]


def _impedance_percent(record: Record) -> tuple[complex]:
    return (impedance_pu(*_short_circuit_percent(record, "")),)


def _pair_impedances_percent(record: Record) -> tuple[complex, ...]:
    return tuple(impedance_pu(*_short_circuit_percent(record, f"_{name}")) for name in _PAIRS)


def _short_circuit_percent(record: Record, suffix: str) -> tuple[float, float]:
    vk, vkr = record.number(f"vk{suffix}_percent"), record.number(f"vkr{suffix}_percent")
    if abs(vkr) > abs(vk):
        raise record.error(f"vkr{suffix}_percent is above vk{suffix}_percent")
    return vk, vkr


def _no_load(record: Record) -> tuple[float, float]:
    """Return `i0_percent`, by its magnitude as pandapower takes it, and `pfe_kw`."""
    if record.number("pfe_kw") < 0:
        raise record.error("a negative pfe_kw is not modelled", "not_modelled")
    return abs(record.number("i0_percent")), record.number("pfe_kw")


def _group(record: Record, shifts_deg: Row, draft: Draft) -> tuple[list[str], Row]:
    """Return the connections and our fields. pandapower shifts by its angles alone, so they give the clock."""
    text = re.sub(r"\s", "", (record.text("vector_group") or "").lower())
    parts = _WINDING.findall(text)
    if len(parts) != len(shifts_deg) + 1 or "".join(map("".join, parts)) != text:
        if text not in ("", "nan", "none"):
            draft.warn(f"{record}: vector_group {quote(text)} is not understood, and is ignored.", "ignored_group")
        return [], shifts_deg
    windings = [winding for winding, _ in parts]
    clocks, row = [], {}
    for (winding, digits), (field, shift_deg) in zip(parts[1:], shifts_deg.items(), strict=True):
        if digits and (30 * int(digits) - shift_deg) % 360:
            detail = f"the shift is {shift_deg:g}°, as in pandapower, whatever vector_group's clock number says"
            draft.warn(f"{record}: {detail}.", "ignored_group")
        parity = int(is_odd(windings[0], winding))
        clocks.append(int(shift_deg / 30) if shift_deg % 60 == 30 * parity else parity)
        row[field] = shift_deg - 30 * clocks[-1] or None
    return windings, row | {"vector_group": vector_group(windings, clocks)}


def _zero_sequence(trafo: Record, windings: list[str], vk_percent: float) -> Row:
    row: Row = {}
    if vk0_percent := positive(trafo.optional("vk0_percent")):
        ukr0_percent = trafo.optional("vkr0_percent") or trafo.number("vkr_percent")
        row |= {"uk0_percent": vk0_percent, "ukr0_percent": ukr0_percent}
    if (hv_share := trafo.optional("si0_hv_partial")) is not None:
        row["z0_hv_percent"] = 100 * hv_share
    if mag0_percent := positive(trafo.optional("mag0_percent")):
        # The magnetizing impedance is given as a share of the zero-sequence short-circuit impedance.
        y_pu = 1e4 / (mag0_percent * (vk0_percent or abs(vk_percent)))
        rx = trafo.number("mag0_rx", 0)
        row |= {
            "i0_zero_percent": 100 * y_pu,
            "p0_zero_kw": 1e3 * trafo.number("sn_mva") * y_pu * rx / math.hypot(1, rx),
        }
    earthed = [side for side, winding in zip(("hv", "lv"), windings, strict=False) if winding.endswith("n")]
    if earthed:
        row |= {f"{part}n_{earthed[0]}_ohm": trafo.optional(f"{part}n_ohm") or None for part in "rx"}
    return row


def _warn_of_zero_sequence(trafo: Record, windings: list[str], draft: Draft) -> None:
    """Warn where our one T circuit differs from pandapower, which has a formula for each vector group and study."""
    if "zn" in windings or sorted(windings) == ["y", "yn"] or trafo.optional("rn_ohm") or trafo.optional("xn_ohm"):
        draft.warn(f"{trafo}: its zero sequence is a T circuit, which pandapower's is not.", "model_differs")


def add_trafo(trafo: Record, conversion: Conversion) -> None:
    draft = conversion.draft
    sides = ("hv", "lv")
    tap, nameplate = _tap_and_nameplate(trafo, sides, _impedance_percent, conversion)
    sn_mva = trafo.positive("sn_mva")
    vk_percent, vkr_percent = _short_circuit_percent(nameplate, "")
    i0_percent, p0_kw = _no_load(trafo)
    model = conversion.net.options.choice("trafo_model", ("t", "pi"), "t")
    for field in ("leakage_resistance_ratio_hv", "leakage_reactance_ratio_hv"):
        if trafo.number(field, 0.5) != 0.5 and (i0_percent or p0_kw) and model == "t":
            raise trafo.error(f"a {field} other than 0.5 is not modelled", "not_modelled")
    if (derating := trafo.positive("df", 1)) != 1:
        draft.warn(f"{trafo}: its loading is that of sn_mva, and df goes into max_loading_percent.", "model_differs")
    windings, row = _group(trafo, {"shift_deg": trafo.number("shift_degree", 0)}, draft)
    _warn_of_zero_sequence(trafo, windings, draft)
    row |= {f"vn_{side}_kv": trafo.positive(f"vn_{side}_kv") for side in sides}
    if tap:
        row |= tap.fields(trafo, draft)
    if second := read_tap(trafo, sides, draft, "tap2"):
        draft.warn(f"{trafo}: its second tap changer is fixed where it is, as tap2_percent and a shift.", "fixed_tap")
        row |= {"tap2_side": second.side, "tap2_percent": 100 * (abs(second.factor) - 1)}
        lag_deg = math.degrees(cmath.phase(second.factor)) * (1 if second.side == "hv" else -1)
        row["shift_deg"] = (row["shift_deg"] or 0) + lag_deg
    conversion.add_between(
        "transformers",
        trafo,
        conversion.buses(trafo, *sides),
        **row,
        sn_mva=sn_mva,
        uk_percent=vk_percent,
        pk_kw=10 * vkr_percent * sn_mva,
        i0_percent=i0_percent,
        p0_kw=p0_kw,
        magnetizing=model,
        parallel=trafo.whole("parallel", 1),
        max_loading_percent=loading_limit(trafo, derating),
        on_load_taps=trafo.flag("oltc", False) or None,
        **_zero_sequence(trafo, windings, vk_percent),
    )


def _arms_pu_per_mva(record: Record, sn_mva: dict[str, float]) -> dict[str, complex]:
    ratings_mva = (min(sn_mva[one], sn_mva[other]) for one, other in _PAIRS.values())
    pairs = (z / 100 / mva for z, mva in zip(_pair_impedances_percent(record), ratings_mva, strict=True))
    return dict(zip(SIDES, star(*pairs), strict=True))


def _zero_sequence_3w(trafo: Record) -> Row:
    if not all(positive(trafo.optional(f"vk0_{name}_percent")) for name in _PAIRS):
        return {}
    return {
        f"u{part}0_{one}_{other}_percent": trafo.optional(f"v{part}0_{name}_percent")
        for name, (one, other) in _PAIRS.items()
        for part in ("k", "kr")
    }


def _warn_of_star_point_tap(trafo: Record, tap: Tap, draft: Draft) -> None:
    if "tap_step_degree" in trafo.values and trafo.raw("tap_step_degree") is None and tap.position:
        detail = "its tap at the star point counts, though pandapower overlooks it while tap_step_degree is empty"
        draft.warn(f"{trafo}: {detail}.", "model_differs")


def add_trafo3w(trafo: Record, conversion: Conversion) -> None:
    draft = conversion.draft
    options = conversion.net.options
    tap, nameplate = _tap_and_nameplate(trafo, SIDES, _pair_impedances_percent, conversion)
    sn_mva = {side: trafo.positive(f"sn_{side}_mva") for side in SIDES}
    arms = _arms_pu_per_mva(nameplate, sn_mva)
    places = (*SIDES, "star")
    loss_side = trafo.choice("loss_side", places, options.choice("trafo3w_losses", places, "hv"))
    i0_percent, p0_kw = _no_load(trafo)
    y_mva = magnetizing_pu(i0_percent / 100 * sn_mva.get(loss_side, sn_mva["hv"]), p0_kw / 1e3)
    if options.choice("trafo_model", ("t", "pi"), "t") == "pi" and loss_side in arms:
        arms[loss_side], y_mva = pi_to_t(arms[loss_side], y_mva)
    _, row = _group(trafo, {f"shift_{side}_deg": trafo.number(f"shift_{side}_degree", 0) for side in SIDES[1:]}, draft)
    at_star_point = trafo.flag("tap_at_star_point", False)
    if tap:
        if at_star_point:
            _warn_of_star_point_tap(trafo, tap, draft)
            row["tap_at_star_point"] = True
        row |= tap.fields(trafo, draft)
    conversion.add_between(
        "transformers3w",
        trafo,
        conversion.buses(trafo, *SIDES),
        **{f"vn_{side}_kv": trafo.positive(f"vn_{side}_kv") for side in SIDES},
        **pair_fields(arms, sn_mva),
        **magnetizing_fields(y_mva / sn_mva["hv"], sn_mva["hv"]),
        max_loading_percent=loading_limit(trafo),
        magnetizing_side=loss_side,
        **row,
        **_zero_sequence_3w(trafo),
    )
